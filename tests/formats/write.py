"""Writes the fixture for a new database format.

    python -m tests.formats.write "set switches D success=0.9" "fault trip B"

It migrates the previous format's fixture, runs the given gridrisk commands on it, and saves the
dump. The commands should put a value in each new field, for later migrations to keep.
"""

import os
import shlex
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from sqlite_utils import Database

from storage.sqlite.schema import APPLICATION_ID, MIGRATIONS
from storage.sqlite.store import SqliteStore
from tui.cli.main import main

FOLDER = Path(__file__).parent


def restore(dump, path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(dump.read_text("utf-8"))
    return path


def write_fixture(folder, commands):
    """Gives the new file, and the new columns that the commands left empty."""
    version = len(MIGRATIONS)
    fixture = folder / f"{version}.sql"
    if fixture.exists():
        sys.exit(f"{fixture} exists, and a fixture is never changed. Add a migration first.")
    # The journal would otherwise name whoever runs this.
    with TemporaryDirectory() as scratch, patch.dict(os.environ, LOGNAME="operator"):
        path = restore(folder / f"{version - 1}.sql", Path(scratch) / "grid.db")
        old_columns = _columns(path)
        with SqliteStore(path):  # opening migrates it
            pass
        for command in commands:
            if main(["--db", str(path), *shlex.split(command)]) != 0:
                sys.exit(f"'{command}' failed, so nothing was written.")
        with closing(Database(path)) as database:
            lines = [
                f"PRAGMA application_id = {APPLICATION_ID};",
                f"PRAGMA user_version = {version};",
                "PRAGMA journal_mode = WAL;",
                *database.conn.iterdump(),
            ]
            empty = [
                f"{table}.{column}"
                for table, column in sorted(_columns(path) - old_columns)
                if not database[table].count_where(f'"{column}" IS NOT NULL')
            ]
    fixture.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return fixture, empty


def _columns(path):
    with closing(Database(path)) as database:
        return {(table.name, column) for table in database.tables for column in table.columns_dict}


if __name__ == "__main__":
    written, still_empty = write_fixture(FOLDER, sys.argv[1:])
    print(f"Wrote {written}.")
    if still_empty:
        print(f"No row has a value in: {', '.join(still_empty)}.")
        print("To fill them, delete the file and run this again with more commands.")
