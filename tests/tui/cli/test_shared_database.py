"""The server, the dashboard and the commands as separate processes on one database."""

import random
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta

from pytest import approx

from storage.sqlite.run_log import SqliteRunLog
from tests.planner.live.server.test_runner import configure
from tests.tui.dashboard.driver import dashboard, until
from tests.web import Answer, smhi


@contextmanager
def process(*arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *map(str, arguments)], **pipes) as started:
        try:
            yield started
        finally:
            started.kill()


async def test_a_storm_from_forecast_to_compensation(store, web, cli):
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    run_log = SqliteRunLog(store)

    def ago(hours):
        return (now - timedelta(hours=hours)).isoformat()

    async def server_has(**figures):
        await until(
            lambda: (
                (runs := run_log.runs(1))
                and all(runs[0].figures.get(k) == approx(v) for k, v in figures.items())
            )
        )

    web.answer = Answer(smhi(now - timedelta(hours=1), (12, 22, 0, -9), (12, 5, 0, -9)))
    feed = {"source": "smhi", "latitude": 58, "longitude": 16, "url": web.url, "follow": True}
    configure(store, forecast=feed, compensation={"year": 2026}, limits={"risk": "off"})
    with process("-m", "tui.cli", "serve", "--every", "1h", "--webhook", web.url) as server:
        await server_has(saifi=0.14 * 3.11, customers_out=0)
        async with dashboard(store.path, (100, 36)) as user:
            await user.sees("▲ severe auto")
            await user.press("7")
            await user.sees("Forecast from SMHI")
            assert "next " in user.lines[0]

            await user.press("r", *"A1", "down", *ago(13), "enter")
            await user.sees("■ 40 without power")
            await user.sees("48.0k SEK owed")
            await server_has(
                faults=1, customers_out=40, customers_over_12_h=40, compensation=48_000
            )
            await until(lambda: web.alerts == [("customers_over_12_h", "raised")])

            assert "Open D" in user.cursor_line
            await user.press("d", *ago(11), "enter")
            assert "Close NO 2:00 h 30" in user.cursor_line
            await user.press("d", *ago(11), "enter")
            await user.sees("■ 10 without power")
            # Feeder B now carries A2 too. Its 90 customers meet both lines' faults.
            await server_has(customers_out=10, compensation=12_000, saifi=0.2 * 3.11)

            assert cli("fault", "clear", "A1", "--at", ago(0.5)).code == 0
            await user.sees("0 faults, and nobody is without power")
            await until(lambda: web.alerts[1:] == [("customers_over_12_h", "cleared")])
            await user.press("d", "enter")
            await user.press("d", "enter")
            await user.press("d", "enter")
            await user.sees("Nothing to switch")
            await server_has(faults=0, customers_out=0, compensation=12_000, saifi=0.14 * 3.11)
            assert "185 customer hours, and 12.0k SEK" in " ".join(user.lines)

            await user.press("8")
            await user.sees("change")
            await user.press("enter")
            assert "switch NO back to normal" in user.screen
            await user.press("escape", "p")
            assert "40 fault 1 on A1" in user.cursor_line
            await user.press("j", "j", "enter")
            assert "◀ REPLAY" in user.screen
            assert "10 out, longest 2:00 h · 1 fault" in user.screen
            assert (
                store.latest().network.tables["status"].find("schedule.runner")["value"] == "server"
            )

        server.send_signal(signal.SIGTERM)
        log = server.communicate(timeout=20)[1]
    assert server.returncode == 0
    assert [
        log.count(text)
        for text in ("ALERT Customers past 12 h", "CLEARED", "Stopped.", "Traceback")
    ] == [1, 1, 1, 0]
    assert [row["customers"] for row in cli("fault", "log", "--json").json["outages"]] == [30, 10]
    assert len(web.requests) == 1


WRITER = """
import itertools, pathlib, sys, time
from planner.model.change import Change
from storage.sqlite.store import SqliteStore
with SqliteStore(pathlib.Path(sys.argv[1])) as store:
    for n in itertools.count():
        name = f"{sys.argv[2]}-{n}"
        row = {"node": "a1", "customers": 1}
        store.commit(lambda _: [Change("loads", name + half, row) for half in "ab"])
        print(name, flush=True)
        time.sleep(0.005 * (n % 2))
"""


def test_kill_at_random_moments_loses_nothing_that_was_acknowledged(store):
    rng = random.Random(9)
    acknowledged = []
    run_log = SqliteRunLog(store)
    for round_number in range(3):
        with (
            process("-m", "tui.cli", "serve", "--every", "0.1s") as server,
            process("-c", WRITER, store.path, f"x{round_number}") as one,
            process("-c", WRITER, store.path, f"y{round_number}") as other,
        ):
            acknowledged += [one.stdout.readline().strip(), other.stdout.readline().strip()]
            assert any("Run (" in line for line in server.stderr)
            for victim in rng.sample([server, one, other], 3):
                time.sleep(rng.uniform(0, 0.2))
                assert victim.poll() is None
                victim.kill()
            acknowledged += (one.stdout.read() + other.stdout.read()).split()
    with closing(sqlite3.connect(store.path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    stored = set(store.latest().network.loads.ids[3:])
    assert {name + half for name in acknowledged for half in "ab"} <= stored
    assert {edit.id for entry in store.entries() for edit in entry.edits} == stored
    assert len(stored) == 2 * (store.latest().number - 1)
    assert all(run.figures["errors"] == 0 for run in run_log.runs())


async def test_dashboard_runs_the_schedule_unless_it_is_read_only(store):
    async with dashboard(store.path, read_only=True, notifications=True) as user:
        await user.press("w", "4", "j", "e")
        await user.sees("read-only, so nothing can be changed")
        assert "Edit" not in user.screen
        assert "read-only" in user.lines[0]
    assert (store.latest().number, SqliteRunLog(store).runs()) == (1, [])
    async with dashboard(store.path) as user:
        await user.sees("next ")
        await user.press("8")
        await user.sees("start 1 normal")
