import gc
import json
import shutil
from dataclasses import dataclass

import pytest
from hypothesis import settings

from planner.electrical import partial, solved
from planner.electrical.remembered import forget_all
from planner.electrical.solver import solve
from storage.sqlite.store import SqliteStore
from tests.builders import CASES, TYPES, build, load, segment, switch, two_feeders
from tests.planner.storm.control_room import FAULTS, ControlRoom
from tests.web import Web
from tui.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # as the command does. At the default, much of the time is collection.


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """No test may touch the user's own databases."""
    monkeypatch.setattr(
        "storage.sqlite.locations.user_data_path", lambda *_, **__: tmp_path / "data"
    )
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


@pytest.fixture
def case(cli):
    def imported(name):
        assert cli("import", FAULTS / name).code == 0
        return ControlRoom(cli)

    return imported


@pytest.fixture
def control_room(cli, store):
    return ControlRoom(cli)


@pytest.fixture
def trunk(cli, store):
    """S1 -CB1- L1 -a- D1 L2 -b- D2 L3 -c- TIE X -CB2- S2, and the branch a -F- L4 -e."""
    lines = {"L1": "S1 a", "L2": "a b", "L3": "b c", "L4": "a e", "X": "S2 c"}
    network = build(
        sources=[{"node": "S1"}, {"node": "S2"}],
        types=TYPES,
        segments=[segment(name, *ends.split()) for name, ends in lines.items()],
        switches=[
            switch("CB1", "L1", "S1", "breaker"),
            switch("D1", "L2", "a"),
            switch("D2", "L2", "b"),
            switch("F", "L4", "a", "fuse"),
            switch("TIE", "X", "c", open=True),
            switch("CB2", "X", "S2", "breaker"),
        ],
        loads=[load("a", "a", 100), load("b", "b", 20), load("c", "c", 50), load("e", "e", 7)],
    )
    store.replace(network, "trunk")
    return ControlRoom(cli)


@pytest.fixture
def solves(monkeypatch):
    """The cases solved for the whole network's load flow, starting with none remembered."""
    cases = []
    forget_all()
    for module in (solved, partial):
        monkeypatch.setattr(module, "solve", lambda case: cases.append(case) or solve(case))
    return cases
