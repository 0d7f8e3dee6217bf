"""Damaged places, odd networks and rubbish: a clear answer, and nothing lost."""

import os
import random
import select
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.api import InputError
from planner.model.problems import OperationError
from planner.model.settings import parse_settings
from planner.model.when import check_rule, holds
from storage.networks.demo.network import demo_network
from storage.sqlite.connection import connect
from storage.sqlite.store import SqliteStore
from tests.builders import build, contents, load, two_feeders

ANALYSES = [
    "analyze",
    "shock",
    "matrix",
    "optimize",
    "spares",
    "actions",
    "check",
    "fault list",
    "reference",
    "simulate --years 20",
    "redundancy",
    "redundancy --out A1",
]


def odd_networks():
    rows = two_feeders()
    return {
        "no loads": rows | {"loads": []},
        "no customers": rows | {"loads": [load("a1", "a1", 0)]},
        "no switches": rows | {"switches": []},
        "all out": rows | {"segments": [row | {"status": "out"} for row in rows["segments"]]},
        "no faults": rows | {"segments": [row | {"failure_rate": 0} for row in rows["segments"]]},
    }


@pytest.mark.parametrize("name", odd_networks())
def test_odd_networks_get_an_answer(cli, store, tmp_path, name):
    store.replace(build(**odd_networks()[name]), name)
    for command in ANALYSES:
        run = cli(*command.split())
        assert run.out or (run.code == 2 and run.err.startswith("error:")), command
        assert "nan" not in run.out.lower().split(), command
        if run.code == 0:
            assert cli(*command.split(), "--json").json, command
    run = cli("report", "report.html")
    assert (tmp_path / "report.html").exists() or "No customer is supplied" in run.err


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


@pytest.mark.parametrize("value", ["nan", "inf", "-inf", "1e999"])
def test_numbers_that_are_none_are_refused(cli, store, value):
    assert cli("set", "segments", "A1", f"length_km={value}").code == 2
    assert cli("set", "settings", "money", f"interest={value}").code == 2
    assert store.latest().number == 1


def near_misses(words):
    return st.lists(st.sampled_from(words) | st.text(max_size=2), max_size=11).map("".join)


@given(
    near_misses(["gust_ms", "month", ">=", "<", "=", " and ", " or ", "21", "-", ".", "e9", "("])
)
def test_any_rule_is_refused_or_can_be_judged(rule):
    try:
        check_rule(rule)
    except ValueError as refusal:
        assert str(refusal)  # noqa: PT017
    else:
        assert holds(rule, {"gust_ms": 3, "month": 2}) in (True, False)


@given(st.lists(near_misses([*"*/,-L#0", "5", "31", "99", "mon"]), min_size=4, max_size=6))
def test_any_cron_line_is_refused_or_kept(fields):
    line = " ".join(fields)
    with suppress(InputError):
        assert parse_settings({"server": {"cron": line}}).server.cron.split() == line.split()


@pytest.mark.parametrize("table", ["segments", "switches", "loads"])
def test_spoiled_tables_are_read_or_refused(cli, folder, table):
    path = folder / f"{table}.csv"
    rng = random.Random(table)
    whole = path.read_bytes()
    for _ in range(15):
        spoiled = bytearray(whole)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(spoiled))
            spoiled[at : at + rng.randint(0, 9)] = rng.choices(b'\0\xff\xc3",;\n\r\t-e9 ', k=2)
        path.write_bytes(spoiled)
        run = cli("analyze", folder)
        assert run.code == 0 or (run.code == 2 and ".csv" in run.err), run.err


def test_ctrl_c_in_long_work(store):
    store.replace(demo_network(), "demo")
    code = (
        "import sys, tui.cli.main as cli, planner.optimiser.search as search, time;"
        "search.optimise = lambda *_: (print(flush=True), time.sleep(60));"
        "sys.exit(cli.main(['optimize']))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130


def test_dashboard_ends_when_its_terminal_drops_without_a_signal(store):
    ours, theirs = os.openpty()
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    process = subprocess.Popen([sys.executable, "-m", "tui.cli"], start_new_session=True, **ends)
    try:
        os.close(theirs)
        shown = b""
        while b"SAIDI" not in shown:
            shown += os.read(ours, 65_536)
        os.write(ours, b"w")
        for _ in range(600):
            if store.latest().number > 1:
                break
            if select.select([ours], [], [], 0.05)[0]:
                os.read(ours, 65_536)
        os.close(ours)
        assert process.wait(30) == 129
    finally:
        process.kill()
    assert "severe" in store.next_to_undo().summary


def test_closed_pipe_leaves_the_exit_code_alone(store):
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "tui.cli", "check", "--limit", "saidi_h=0"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (3, b"")


def test_database_without_write_permission_names_the_file(store, cli, monkeypatch):
    """Root may write anything, so the file is opened as SQLite does when it may not."""
    monkeypatch.setattr("storage.sqlite.store.connect", lambda p, **_: connect(p, read_only=True))
    monkeypatch.setattr("os.access", lambda path, _: not str(path).endswith("-shm"))
    assert cli("analyze").code == 0
    run = cli("state", "set", "severe")
    assert (run.code, store.latest().number) == (1, 1)
    assert f"You need permission to write {store.path}-shm." in run.err
