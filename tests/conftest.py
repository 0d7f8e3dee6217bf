import json
import shutil
from dataclasses import dataclass

import pytest
from hypothesis import settings

from storage.sqlite.store import SqliteStore
from tests.builders import CASES, build, two_feeders
from tests.web import Web
from tui.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """No test may touch the user's own databases."""
    monkeypatch.setattr("storage.locations.user_data_path", lambda *_, **__: tmp_path / "data")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("GRIDRISK_DB", str(tmp_path / "grid.db"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("GRIDRISK_WEBHOOK", raising=False)
    monkeypatch.chdir(tmp_path)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def store(tmp_path):
    """The database that commands use too, holding the two-feeder network."""
    with SqliteStore(tmp_path / "grid.db", create=True) as opened:
        opened.replace(build(**two_feeders()), "two feeders")
        yield opened


@pytest.fixture
def web():
    with Web() as server:
        yield server


@pytest.fixture
def folder(tmp_path):
    """A copy of RBTS Bus 2, case E, to spoil."""
    return shutil.copytree(CASES / "rbts-bus2-e", tmp_path / "bus2")
