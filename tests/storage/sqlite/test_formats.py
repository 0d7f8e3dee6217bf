"""A database of every format opens whole. Each holds the two feeders, some edits and a storm."""

import shutil
from contextlib import closing

import pytest
from sqlite_utils import Database

from planner.api import analyze
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.schema import MIGRATIONS
from storage.sqlite.store import SqliteStore
from tests.builders import build, contents, two_feeders
from tests.formats.write import FOLDER, restore, write_fixture


@pytest.fixture(params=range(1, len(MIGRATIONS) + 1))
def old(request, tmp_path):
    return restore(FOLDER / f"{request.param}.sql", tmp_path / "old.db")


def test_no_stored_value_is_lost(old):
    with closing(Database(old)) as database:
        before = {table.name: list(table.rows) for table in database.tables}
    with SqliteStore(old) as store:
        for name, rows in before.items():
            for was, now in zip(rows, store.database[name].rows, strict=True):
                assert was.items() <= now.items()


def test_the_schema_becomes_that_of_a_new_file(old, store):
    """Fails when a field is added without a migration."""

    def columns(opened):
        return {table.name: table.columns_dict for table in opened.database.tables}

    with SqliteStore(old) as migrated:
        assert columns(migrated) == columns(store)


def test_its_storm_goes_on(old, cli):
    result = cli("--db", old, "fault", "list", "--json").json
    assert [fault["segment"] for fault in result["faults"]] == ["A2"]
    assert {row["id"]: row["position"] for row in result["switches"]}["D"] == "open"
    assert "a2" in [row["id"] for row in result["loads"]]


def test_it_can_be_used_and_undone(old):
    with SqliteStore(old) as store:
        network = store.latest().network
        assert network.settings.money.interest == 0.04
        assert analyze(network.without_storm()).system["saifi"] == pytest.approx(
            0.4 * 0.3 + 0.6 * 0.1
        )
        assert SqliteRunLog(store).runs()[0].state == "severe"
        while store.next_to_undo().action != "import":
            store.undo()
        assert contents(store.latest().network) == contents(build(**two_feeders()))


def test_one_command_writes_the_next_fixture(tmp_path, cli, capsys):
    newest = len(MIGRATIONS)
    shutil.copy(FOLDER / f"{newest - 1}.sql", tmp_path)
    with pytest.raises(SystemExit, match="nothing was written"):
        write_fixture(tmp_path, ["set switches D kind=none"])

    fixture, _ = write_fixture(tmp_path, ["set loads b1 customers=61"])
    assert fixture == tmp_path / f"{newest}.sql"
    capsys.readouterr()
    # A read-only command refuses a file that still needs migrating.
    run = cli("--db", restore(fixture, tmp_path / "new.db"), "--read-only", "journal", "--json")
    entry = run.json["entries"][-1]
    assert "61" in entry["summary"]
    assert entry["who"].startswith("operator")
    with pytest.raises(SystemExit, match="never changed"):
        write_fixture(tmp_path, [])
