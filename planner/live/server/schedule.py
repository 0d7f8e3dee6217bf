"""When runs are due."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from apscheduler.schedulers.asyncio import AsyncIOScheduler
from apscheduler.triggers.base import BaseTrigger
from cronsim import CronSim


@dataclass(frozen=True)
class Schedule:
    every_s: float
    cron: str | None
    zone: tzinfo

    def __str__(self) -> str:
        return f"cron {self.cron} in {self.zone}" if self.cron else f"every {self.every_s:g} s"

    def after(self, moment: datetime) -> datetime:
        """In UTC. As in cron, a job at a fixed time runs once on a day when clocks change."""
        if self.cron is None:
            return moment.astimezone(UTC) + timedelta(seconds=self.every_s)
        times = (due.astimezone(UTC) for due in CronSim(self.cron, moment.astimezone(self.zone)))
        return next(due for due in times if due > moment)


class _Trigger(BaseTrigger):  # type: ignore[misc]
    """APScheduler's own cron trigger counts weekdays from Monday, and fires twice in autumn."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule

    def get_next_fire_time(self, previous: datetime | None, now: datetime) -> datetime:
        due = self._schedule.after(previous or now)
        return due if due > now else self._schedule.after(now)


class Timer:
    """Calls back on the event loop whenever a run is due."""

    def __init__(self, schedule: Schedule, on_due: Callable[[], object]) -> None:
        async def due() -> None:
            on_due()

        self.schedule = schedule
        self._scheduler = AsyncIOScheduler(timezone=UTC)
        self._scheduler.start()
        # By default, a run that is a second late is dropped.
        self._job = self._scheduler.add_job(
            due, _Trigger(schedule), misfire_grace_time=None, coalesce=True
        )

    @property
    def next_at(self) -> datetime:
        next_at: datetime = self._job.next_run_time
        return next_at

    def stop(self) -> None:
        self._scheduler.remove_all_jobs()
        self._scheduler.shutdown(wait=False)
