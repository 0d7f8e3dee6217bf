"""Decides which process runs a database's schedule. The locks die with their process."""

from pathlib import Path

from filelock import FileLock, Timeout


class SchedulerFileLock:
    """A server goes before a dashboard, and the first server before the others.

    There are two lock files. Whoever runs the schedule has the `schedule` lock. A server also keeps
    the `server` lock, and a dashboard that finds that one taken gives the schedule up.
    """

    def __init__(self, database: Path, *, is_server: bool) -> None:
        real = database.resolve()
        self._is_server = is_server
        self._server, self._schedule = (
            FileLock(real.with_name(f"{real.name}-{name}.lock"), blocking=False, thread_local=False)
            for name in ("server", "schedule")
        )

    def hold(self) -> bool:
        if not _take(self._server):
            self._schedule.release(force=True)
            return False
        if not self._is_server:
            self._server.release()
        return _take(self._schedule)

    def release(self) -> None:
        self._schedule.release(force=True)
        self._server.release(force=True)


def _take(lock: FileLock) -> bool:
    try:
        return lock.is_locked or bool(lock.acquire())
    except Timeout:
        return False
