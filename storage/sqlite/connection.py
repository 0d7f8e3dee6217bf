"""Opening the database, and its transactions."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlite_utils import Database

from planner.model.problems import InputError, OperationError

_WAIT_FOR_LOCK_S = 30.0
_REMEDIES = {
    "SQLITE_BUSY": "Another program has held it locked. Try again when that has finished.",
    "SQLITE_FULL": "The disk is full. Free some space and try again.",
    "SQLITE_READONLY": "Check the permissions of the file and its folder.",
    "SQLITE_CANTOPEN": "Check the path, and the permissions of the file and its folder.",
    "SQLITE_CORRUPT": "The file is damaged. Restore it from a backup, or import into a new one.",
}


def connect(path: Path, *, read_only: bool = False) -> Database:
    if sqlite3.sqlite_version_info < (3, 37):
        raise OperationError(
            f"gridrisk needs SQLite 3.37 or later, and this Python has {sqlite3.sqlite_version}."
        )
    with explained(path):
        # Transactions are begun by hand, and the owner keeps to one thread at a time.
        connection = sqlite3.connect(
            f"{path.absolute().as_uri()}?mode={'ro' if read_only else 'rwc'}",
            uri=True,
            timeout=_WAIT_FOR_LOCK_S,
            isolation_level=None,
            check_same_thread=False,
        )
        database = Database(connection, execute_plugins=False, strict=True)
        database.execute("PRAGMA foreign_keys = ON")
        database.execute("PRAGMA synchronous = FULL")
    return database


@contextmanager
def transaction(database: Database, path: Path, *, write: bool) -> Iterator[None]:
    """A writer takes the lock first: a deferred transaction fails at once beside another writer."""
    with explained(path):
        database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        try:
            yield
            database.commit()
        finally:
            database.rollback()


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns SQLite's failures into messages that name the file and a remedy."""
    try:
        yield
    except sqlite3.Error as failure:
        code = "_".join(getattr(failure, "sqlite_errorname", "").split("_")[:2])
        if code == "SQLITE_NOTADB":
            raise InputError(f"{path} is not a database. Name another file with --db.") from None
        remedy = _REMEDIES.get(code, "")
        if code in ("SQLITE_READONLY", "SQLITE_CANTOPEN"):
            remedy = _permission_needed(path) or remedy
        raise OperationError(f"{path}: {failure}. {remedy}".strip()) from failure


def _permission_needed(path: Path) -> str | None:
    """SQLite's own files beside the database need write permission too."""
    if path.exists() and not os.access(path.parent, os.W_OK):
        return "Even to read it, SQLite must write in its folder. Allow that, or copy it elsewhere."
    for file in (path, Path(f"{path}-shm"), Path(f"{path}-wal")):
        if file.exists() and not os.access(file, os.W_OK):
            return f"You need permission to write {file}."
    return None
