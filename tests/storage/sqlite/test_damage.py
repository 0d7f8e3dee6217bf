"""A full disk, a lock, damage and no permission: a clear answer, and nothing lost."""

import pytest

from planner.model.problems import OperationError
from storage.networks.demo.network import demo_network
from storage.sqlite.connection import connect
from storage.sqlite.store import SqliteStore
from tests.builders import contents


def test_full_disk_loses_nothing(store):
    before = contents(store.latest().network)
    store.database.execute("PRAGMA max_page_count = 1")  # no page more than it has
    with pytest.raises(OperationError, match="The disk is full"):
        store.replace(demo_network(), "demo")
    assert contents(store.latest().network) == before


def test_locked_database_can_still_be_read(store, cli, monkeypatch):
    monkeypatch.setattr("storage.sqlite.connection._WAIT_FOR_LOCK_S", 0.01)
    with store.transaction(write=True):
        assert "held it locked" in cli("state", "set", "severe").err
        assert cli("analyze").code == 0


def test_damaged_database_is_named_and_not_backed_up(cli, tmp_path):
    path = tmp_path / "grid.db"
    with SqliteStore(path, create=True) as store:
        store.replace(demo_network(), "demo")
    whole = path.read_bytes()
    path.write_bytes(whole[: len(whole) // 3].ljust(len(whole), b"\xff"))
    for command in (["analyze"], ["backup", "copy.db"]):
        run = cli(*command)
        assert (run.code, "damaged" in run.err, "grid.db" in run.err) == (1, True, True), run.err
    assert not (tmp_path / "copy.db").exists()


def test_database_without_write_permission_names_the_file(store, cli, monkeypatch):
    """Root may write anything, so the file is opened as SQLite does when it may not."""
    monkeypatch.setattr("storage.sqlite.store.connect", lambda p, **_: connect(p, read_only=True))
    monkeypatch.setattr("os.access", lambda path, _: not str(path).endswith("-shm"))
    assert cli("analyze").code == 0
    run = cli("state", "set", "severe")
    assert (run.code, store.latest().number) == (1, 1)
    assert f"You need permission to write {store.path}-shm." in run.err
