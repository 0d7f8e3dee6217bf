import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime

import pytest

from planner.api import Change, InputError
from planner.model.problems import OperationError
from storage.networks.demo.network import demo_network
from storage.sqlite import schema
from storage.sqlite.store import SqliteStore
from tests.builders import contents, load


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def lengthen(store, km):
    return store.commit(lambda _: [Change("segments", "A1", {"length_km": km})])


def test_file_uses_wal_and_strict_tables(store):
    assert sql(store.path, "PRAGMA journal_mode") == [("wal",)]
    loose = "SELECT name FROM pragma_table_list WHERE NOT strict AND name NOT LIKE 'sqlite_%'"
    assert sql(store.path, loose) == []


def test_change_is_stored_with_its_journal_row(store):
    before = datetime.now(UTC)
    lengthen(store, 2.5)
    assert sql(store.path, "SELECT length_km FROM segments WHERE id = 'A1'") == [(2.5,)]
    assert sql(store.path, "SELECT * FROM journal_edits") == [
        (2, "segments", "A1", '{"length_km": 1.0}', '{"length_km": 2.5}')
    ]
    entry = store.entries()[-1]
    assert before <= entry.at <= datetime.now(UTC)
    assert entry.who.endswith("(command)")
    assert lengthen(store, 2.5) is None


def test_change_is_rolled_back_if_its_journal_row_fails(store):
    sql(
        store.path, "CREATE TRIGGER t BEFORE INSERT ON journal BEGIN SELECT RAISE(ABORT, 'no'); END"
    )
    with pytest.raises(OperationError):
        lengthen(store, 9)
    assert sql(store.path, "SELECT length_km FROM segments WHERE id = 'A1'") == [(1.0,)]
    assert store.latest().network.segments.find("A1")["length_km"] == 1


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (Change("segments", "A1", {"type": "no_such_type"}), "no_such_type"),
        (Change("loads", "a1", {"node": "nowhere"}), "nowhere"),
        (Change("segments", "A2", None), "A2"),  # the switch D sits on it
    ],
)
def test_change_that_leaves_the_network_invalid_is_refused_whole(store, change, named):
    before = contents(store.latest().network)
    with pytest.raises(InputError, match=named):
        store.commit(lambda _: [Change("loads", "b1", {"customers": 1}), change])
    assert sql(store.path, "SELECT count(*) FROM journal") == [(1,)]
    with SqliteStore(store.path) as other:
        assert contents(other.latest().network) == contents(store.latest().network) == before


def test_ids_stay_text(store):
    for name in ("007", "1e3", "x'); DROP TABLE loads; --"):
        store.commit(lambda _, name=name: [Change("loads", name, load(name, "a1"))])
        assert sql(store.path, "SELECT id FROM loads ORDER BY rowid")[-1] == (name,)


def test_undo_walks_back_through_edits_states_and_imports(store):
    steps = [
        lambda: lengthen(store, 3),
        lambda: store.set_state("severe"),
        lambda: store.commit(lambda _: [Change("switches", "D", None)]),
        lambda: store.commit(lambda _: [Change("settings", "shock", {"floor_ohm": {"tiles": 9}})]),
        lambda: store.replace(demo_network(), "demo"),
    ]
    history = []
    for step in steps:
        history.append(contents(store.latest().network))
        step()
    for expected in reversed(history):
        store.undo()
        with SqliteStore(store.path) as other:
            assert contents(other.latest().network) == contents(store.latest().network) == expected
    store.undo()
    assert len(store.latest().network.segments) == 0
    with pytest.raises(InputError, match="nothing to undo"):
        store.undo()


def test_undo_refuses_if_a_newer_change_came_between(store):
    seen = lengthen(store, 2)
    lengthen(store, 3)
    with pytest.raises(InputError, match="newer change"):
        store.undo(seen.revision)


def test_newer_file_is_refused_untouched(store, cli):
    sql(store.path, "PRAGMA user_version = 999")
    run = cli("state", "set", "severe")
    assert (run.code, "Upgrade gridrisk" in run.err) == (2, True)
    with pytest.raises(InputError, match="format 999"):
        lengthen(store, 2)
    assert sql(store.path, "SELECT count(*) FROM journal") == [(1,)]


def test_other_files_are_refused_untouched(tmp_path, cli, folder):
    sql(tmp_path / "other.db", "CREATE TABLE theirs (x)")
    (tmp_path / "notes.txt").write_text("Not a database at all. " * 9)
    for name, message in (("other.db", "another program's"), ("notes.txt", "is not a database")):
        before = (tmp_path / name).read_bytes()
        run = cli("import", folder, "--db", name)
        assert (run.code, message in run.err) == (2, True)
        assert (tmp_path / name).read_bytes() == before


def test_migration_runs_once_and_keeps_the_data(store, monkeypatch):
    expected = contents(store.latest().network)
    version = len(schema.MIGRATIONS)
    sql(store.path, "ALTER TABLE loads DROP COLUMN priority")
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, schema.match_definitions])
    with SqliteStore(store.path) as migrated:
        assert contents(migrated.latest().network) == expected
    assert sql(store.path, "PRAGMA user_version") == [(version + 1,)]
    backup = f"{store.path}.format-{version}.backup"
    assert sql(backup, "PRAGMA user_version") == [(version,)]
    assert sql(backup, "SELECT count(*) FROM loads") == [(3,)]


def test_backup_holds_what_is_committed_while_another_writes(store, cli, tmp_path):
    lengthen(store, 7)
    with store.transaction(write=True):
        store.database.execute("DELETE FROM loads")
        assert cli("backup", "copy.db").code == 0
        store.database.rollback()
    with SqliteStore(tmp_path / "copy.db") as copy:
        assert contents(copy.latest().network) == contents(store.latest().network)
        assert copy.entries() == store.entries()
        lengthen(copy, 8)
        assert "is in use" in cli("backup", "copy.db", "--force").err
    assert "--force" in cli("backup", "copy.db").err
    assert cli("backup", "copy.db", "--force").code == 0
    for own in ("grid.db", "grid.db-wal"):
        assert "the database itself" in cli("backup", own, "--force").err
    assert "no place for a file" in cli("backup", "nowhere/copy.db").err


def test_failed_migration_changes_nothing(store, monkeypatch):
    def broken(database):
        database.execute("DELETE FROM loads")
        database.execute("no such statement")

    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, broken])
    with pytest.raises(OperationError):
        SqliteStore(store.path)
    assert sql(store.path, "SELECT count(*) FROM loads") == [(3,)]


def test_writers_in_several_processes_lose_nothing(store):
    script = """
import sys, pathlib
from planner.model.change import Change
from storage.sqlite.store import SqliteStore
with SqliteStore(pathlib.Path(sys.argv[1])) as store:
    for _ in range(10):
        store.commit(lambda n: [Change("loads", "a1", {"customers": n.loads["customers"][0] + 1})])
"""
    writers = [subprocess.Popen([sys.executable, "-c", script, store.path]) for _ in range(8)]
    assert [writer.wait() for writer in writers] == [0] * 8
    assert store.latest().network.loads.find("a1")["customers"] == 10 + 80


def test_a_column_that_is_filled_only_far_down_is_loaded(store, monkeypatch):
    monkeypatch.setattr("storage.sqlite.tables._ROWS_AT_A_TIME", 2)
    store.commit(lambda _: [Change("segments", "T", {"area": "north", "built_year": 1970})])
    with SqliteStore(store.path) as afresh:
        assert contents(afresh.latest().network) == contents(store.latest().network)
