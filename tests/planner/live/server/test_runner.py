import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from zoneinfo import ZoneInfo

import pytest

from planner.api import Change
from planner.live import analyses
from planner.live.server.figures import ANALYSES
from planner.live.server.records import Alert, Observation
from planner.live.server.runner import Runner
from planner.live.server.schedule import Schedule
from planner.live.service import LivePlanner
from planner.model.states import current_states
from planner.storm.records import report_faults
from storage.server.alerts import deliver
from storage.server.assembly import CONNECTIONS
from storage.server.scheduler_lock import SchedulerFileLock
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.store import SqliteStore
from tests.tui.dashboard.driver import until
from tests.web import Answer, smhi

STOCKHOLM = ZoneInfo("Europe/Stockholm")


def configure(store, **headings):
    store.commit(lambda _: [Change("settings", name, values) for name, values in headings.items()])


@asynccontextmanager
async def running(path, is_server=True, **options):
    with SqliteStore(path) as own:
        async with LivePlanner(own, ANALYSES, poll_s=0.02, **options) as planner:
            lock = SchedulerFileLock(path, is_server=is_server)
            name = "server" if is_server else "dashboard"
            runner = Runner(
                planner=planner,
                run_log=SqliteRunLog(own),
                connections=CONNECTIONS,
                lock=lock,
                name=name,
                tick_s=0.02,
            )
            task = asyncio.create_task(runner.run())
            yield
            assert not task.done()
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)


def causes(store):
    return [run.cause for run in SqliteRunLog(store).runs()]


def errors(store):
    return {name: text for run in SqliteRunLog(store).runs() for name, text in run.errors.items()}


@pytest.mark.parametrize(
    ("line", "start", "expected"),
    [
        ("0 6 * * 1-5", "2026-12-18T07:00", ["Mon 06:00+0100", "Tue 06:00+0100"]),
        ("0 6 * * 0", "2026-12-18T07:00", ["Sun 06:00+0100", "Sun 06:00+0100"]),
        ("0 6 22 * 7", "2026-12-18T07:00", ["Sun 06:00+0100", "Tue 06:00+0100"]),
        ("30 2 * * *", "2026-10-24T12:00", ["Sun 02:30+0200", "Mon 02:30+0100"]),
        ("30 2 * * *", "2026-03-28T12:00", ["Sun 03:00+0200", "Mon 02:30+0200"]),
        ("30 * * * *", "2026-10-25T01:45", ["Sun 02:30+0200", "Sun 02:30+0100"]),
    ],
)
def test_cron_lines_mean_what_they_do_in_cron(line, start, expected):
    schedule = Schedule(0, line, STOCKHOLM)
    first = datetime.fromisoformat(start).replace(tzinfo=STOCKHOLM)
    times = list(accumulate(range(2), lambda due, _: schedule.after(due), initial=first))[1:]
    assert [f"{due.astimezone(STOCKHOLM):%a %H:%M%z}" for due in times] == expected


async def test_runs_on_the_interval_and_on_changes_within_the_retention(store):
    configure(store, server={"every_s": 0.1, "keep_runs": 3})
    async with running(store.path):
        await until(lambda: causes(store) == ["schedule"] * 3)
        configure(store, server={"every_s": 900})
        store.set_state("severe")
        await until(lambda: SqliteRunLog(store).runs()[-1].state == "severe")
    last = SqliteRunLog(store).runs()[-1]
    assert ("change" in last.cause, last.revision, len(causes(store))) == (True, 4, 3)
    assert last.figures["saifi"] == pytest.approx(0.14 * 3.11)


async def test_runs_missed_during_downtime_are_made_up_once(store):
    SqliteRunLog(store).observe(Observation({"schedule.next_at": "2020-01-01T00:00:00+00:00"}))
    for expected in (["missed"], ["missed", "start"]):
        async with running(store.path):
            await until(lambda expected=expected: len(causes(store)) == len(expected))
            await asyncio.sleep(0.2)
        assert causes(store) == expected


async def test_one_runs_at_a_time_and_a_server_goes_before_a_dashboard(store):
    def runner():
        return (store.latest().network.tables["status"].find("schedule.runner") or {}).get("value")

    async with running(store.path, is_server=False):
        await until(lambda: runner() == "dashboard")
        async with running(store.path), running(store.path):
            await until(lambda: runner() == "server")
            store.set_state("severe")
            await until(lambda: "change" in causes(store))
            await asyncio.sleep(0.3)
            assert causes(store) == ["start", "start", "change"]
        await until(lambda: runner() == "dashboard")


async def test_alert_fires_once_clears_once_and_is_retried_across_a_restart(store, web, tmp_path):
    configure(
        store,
        server={"every_s": 0.1, "webhooks": [web.url], "prometheus_file": "m.prom"},
        limits={"saifi": 0.2},
    )
    web.post_code = 503
    async with running(store.path):
        store.set_state("severe")
        await until(lambda: "webhook http://127.0.0.1" in errors(store))
        assert 'gridrisk_alert{name="saifi"} 1\n' in (tmp_path / "m.prom").read_text()
    web.post_code = 200
    async with running(store.path):
        await until(lambda: web.posted)
        store.set_state("extreme")
        await until(lambda: SqliteRunLog(store).runs()[-1].state == "extreme")
        store.set_state("normal")
        await until(lambda: len(web.posted) == 2)
        await asyncio.sleep(0.3)
    assert web.alerts == [("saifi", "raised"), ("saifi", "cleared")]
    assert (web.posted[0]["value"], web.posted[0]["limit"]) == (pytest.approx(0.14 * 3.11), 0.2)


async def test_dashboard_that_stands_in_uses_the_servers_webhooks(store, web):
    SqliteRunLog(store).observe(Observation({"server.webhooks": f'["{web.url}"]'}))
    configure(store, limits={"saifi": 0})
    async with running(store.path, is_server=False):
        await until(lambda: web.alerts == [("saifi", "raised")])


def test_other_addresses_go_through_apprise(web):
    deliver(
        web.url.replace("http", "json"),
        Alert(
            at=datetime.now(UTC), name="r24", is_raised=True, value=9, limit=5, message="Too high"
        ),
        "North",
    )
    assert (web.posted[0]["title"], web.posted[0]["message"]) == (
        "gridrisk North: ALERT",
        "Too high",
    )


async def test_clock_jump_is_recorded_and_time_alone_can_raise_an_alert(store):
    store.commit(lambda network: report_faults(network, ["B1"], datetime.now(UTC)))
    shift = [timedelta()]
    async with running(store.path, clock=lambda: datetime.now(UTC) + shift[0]):
        await until(lambda: causes(store))
        shift[0] = timedelta(hours=13)
        await until(
            lambda: [a.name for a in SqliteRunLog(store).raised()] == ["customers_over_12_h"]
        )
        await until(lambda: "clock +46800 s" in " ".join(causes(store)))
        shift[0] = timedelta()
        await until(lambda: "clock -46800 s" in " ".join(causes(store)))


async def test_failing_jobs_are_recorded_and_tried_again(store, web, monkeypatch):
    web.answer = Answer(b"rubbish")
    feed = {"source": "smhi", "latitude": 1, "longitude": 1, "url": web.url}
    configure(store, server={"every_s": 0.1, "prometheus_file": "no/such/folder"}, forecast=feed)
    async with running(store.path):
        with monkeypatch.context() as patch:
            patch.setattr(analyses, "assess_shock", lambda *_: 1 / 0)
            store.set_state("severe")
            await until(
                lambda: errors(store).keys() == {"failing_fuses", "metrics", "forecast feed"}
            )
            assert "saidi_h" in SqliteRunLog(store).runs()[-1].figures
        await until(lambda: "failing_fuses" not in SqliteRunLog(store).runs()[-1].errors)
    assert [(a.name, a.is_raised) for a in SqliteRunLog(store).alerts()] == [("errors", True)]
    assert len(web.requests) == 1


async def test_state_follows_the_forecast_only_if_asked_and_not_held(store, tmp_path):
    def state():
        return current_states(store.latest().network)["weather"]

    async def after_a_run():
        await until(
            lambda: (
                (runs := SqliteRunLog(store).runs()) and runs[-1].revision == store.latest().number
            )
        )
        await asyncio.sleep(0.2)
        return state()

    (tmp_path / "f.json").write_bytes(
        smhi(datetime.now(UTC) - timedelta(minutes=5), (6, 22, 0, -9))
    )
    configure(store, forecast={"source": "file", "file": "f.json"})
    async with running(store.path):
        await until(lambda: len(store.latest().network.tables["forecast"]))
        assert await after_a_run() == "normal"
        configure(store, forecast={"follow": True})
        await until(lambda: state() == "severe")
        assert "follow" in store.next_to_undo().summary
        store.set_state("normal")
        assert await after_a_run() == "normal"
        store.set_state(None)
        await until(lambda: state() == "severe")


def test_check(cli, store, folder):
    assert cli("check").code == cli("check", folder).code == 0
    breached = cli("check", "--limit", "saifi=0.1")
    assert (breached.code, "■ SAIFI /yr: 0.123, above the limit of 0.1" in breached.out) == (
        3,
        True,
    )
    assert (
        cli("check", "--limit", "saifi=high").err
        == "error: --limit, limits.saifi: 'high' is not a number.\n"
    )
    assert "five fields" in cli("serve", "--cron", "* * *").err
    assert "Did you mean 'Europe/Stockholm'" in cli("serve", "--timezone", "Europe/Stokholm").err
