"""The database's format, and the migrations that bring an older file up to it."""

import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sqlite_utils import Database

from planner.model.fields import fields_of, key_of
from planner.model.problems import InputError
from planner.model.tables import TABLES
from storage.sqlite.backup import back_up
from storage.sqlite.connection import explained, transaction

APPLICATION_ID = int.from_bytes(b"grsk")
_TRIES_TO_ENTER_WAL = 100


def match_definitions(database: Database) -> None:
    """Adds the tables and columns that the row definitions have and the file lacks."""
    for name in TABLES:
        table = database.table(name)
        fields = fields_of(name)
        types: dict[str, Any] = {f: int if s.kind is bool else s.kind for f, s in fields.items()}
        if not table.exists():
            required = {field for field, spec in fields.items() if spec.required}
            table.create(types, pk=key_of(name), not_null=required, strict=True)
        for field in [field for field in fields if field not in table.columns_dict]:
            table.add_column(field, types[field])
            database.execute(f'UPDATE "{name}" SET "{field}" = ?', [fields[field].default])


def _first_format(database: Database) -> None:
    match_definitions(database)
    database.table("settings").create({"section": str, "json": str}, pk="section")
    journal = database.table("journal")
    journal.create(
        {"revision": int, "at": str, "who": str, "action": str, "summary": str, "undoes": int},
        pk="revision",
        not_null={"at", "who", "action", "summary"},
    )
    journal.create_index(["undoes"], unique=True)
    edits = database.table("journal_edits")
    edits.create(
        {"revision": int, "table_name": str, "id": str, "old": str, "new": str},
        not_null={"revision", "table_name", "id"},
        foreign_keys=[("revision", "journal", "revision")],
    )
    edits.create_index(["revision"])
    database.table("replaced_tables").create(
        {"revision": int, "table_name": str, "json_zlib": bytes},
        pk=("revision", "table_name"),
        foreign_keys=[("revision", "journal", "revision")],
    )
    database.table("observed").create({"count": int})
    database.execute("INSERT INTO observed VALUES (0)")
    run = {"at": str, "cause": str, "revision": int, "state": str, "figures": str, "errors": str}
    database.table("runs").create({"id": int, **run, "seconds": float}, pk="id")
    alert = {
        "at": str,
        "name": str,
        "is_raised": int,
        "value": float,
        "limit": float,
        "message": str,
    }
    database.table("alerts").create({"id": int, **alert}, pk="id")
    database.table("alerts").create_index(["name"])
    database.table("undelivered").create(
        {"alert": int, "target": str, "attempts": int, "error": str},
        pk=("alert", "target"),
        foreign_keys=[("alert", "alerts", "id")],
    )


# The format version is the number of these that a file has had. Never change a released one.
# For a new table or field in the row definitions, append `match_definitions`.
MIGRATIONS: list[Callable[[Database], None]] = [
    _first_format,
    match_definitions,  # 2: trips, holds, crews' names and rewirings
    match_definitions,  # 3: signs, generators, duties, callouts, and the loads of each outage
    match_definitions,  # 4: electrical data, devices that fail, and temporary faults
]


def prepare(database: Database, path: Path, *, read_only: bool = False) -> None:
    """Refuses a file that is not ours or is too new, and migrates one that is old."""
    with transaction(database, path, write=False):
        if checked_version(database, path) == len(MIGRATIONS):
            return
    if read_only:
        raise InputError(
            f"{path} must be brought up to date first. Open it once without --read-only."
        )
    with explained(path):
        _enter_wal(database)
    with transaction(database, path, write=True):
        # Read again under the lock: another process may have got here first.
        version = checked_version(database, path)
        if 0 < version < len(MIGRATIONS):
            back_up(path, path.with_name(f"{path.name}.format-{version}.backup"), overwrite=True)
        for migration in MIGRATIONS[version:]:
            migration(database)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def checked_version(database: Database, path: Path) -> int:
    ((application,),) = database.execute("PRAGMA application_id").fetchall()
    ((version,),) = database.execute("PRAGMA user_version").fetchall()
    if application != APPLICATION_ID and (application or version or database.table_names()):
        raise InputError(f"{path} is another program's database. Name another file with --db.")
    if version > len(MIGRATIONS):
        raise InputError(
            f"{path} has format {version}, and this gridrisk reads up to {len(MIGRATIONS)}. "
            "Upgrade gridrisk. The file has not been touched."
        )
    return int(version)


def _enter_wal(database: Database) -> None:
    # SQLite does not wait for the lock here, as it does elsewhere.
    for tries_left in reversed(range(_TRIES_TO_ENTER_WAL)):
        try:
            database.execute("PRAGMA journal_mode = WAL").fetchall()
        except sqlite3.OperationalError as failure:
            if not tries_left or not failure.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise
            time.sleep(0.05)
        else:
            return
