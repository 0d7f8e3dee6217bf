"""A consistent copy of a database that may be in use."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.model.problems import InputError, OperationError
from storage.sqlite.connection import connect, explained


def back_up(source: Path, target: Path, *, overwrite: bool = False) -> None:
    """The copy appears whole and checked, or not at all."""
    if not target.absolute().parent.is_dir() or target.is_dir():
        raise InputError(f"{target} is no place for a file. Name a file in a folder that exists.")
    if str(target.resolve()) in [
        f"{source.resolve()}{end}" for end in ("", "-wal", "-shm", "-journal")
    ]:
        raise InputError(f"{target} is the database itself, or a part of it. Name another file.")
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists. Name another file, or add --force.")
    if (log := Path(f"{target}-wal")).exists() and log.stat().st_size:
        raise InputError(f"{target} is in use, as {log.name} shows. Name another file.")
    if not os.access(target.absolute().parent, os.W_OK):
        raise OperationError(f"Cannot write {target}: its folder does not permit that.")
    with TemporaryDirectory(prefix=".backup-", dir=target.absolute().parent) as scratch:
        draft = Path(scratch) / target.name
        with (
            closing(connect(source, read_only=True)) as original,
            explained(target),
            closing(sqlite3.connect(draft)) as copy,
        ):
            original.conn.backup(copy)
            (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise OperationError(
                f"{source} is damaged, so no backup was made. Keep the older ones."
            )
        draft.chmod(source.stat().st_mode | 0o200)  # settings may hold a webhook's secret
        draft.replace(target)
