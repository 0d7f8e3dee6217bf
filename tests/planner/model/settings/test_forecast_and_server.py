"""[forecast] and [server]. Fetching and alerting are shown by the tests of the feed and runner."""

import asyncio
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from planner.api import Change
from planner.live.server.runner import Runner
from planner.live.service import LivePlanner
from planner.storm.outlook import following, outlook
from storage.server.assembly import CONNECTIONS
from storage.server.scheduler_lock import SchedulerFileLock
from storage.sqlite.run_log import SqliteRunLog
from tests.planner.model.settings.shown import shows
from tests.web import met, smhi

TO_SEVERE = [Change("current", "weather", {"state": "severe"})]


def configure(store, **by_heading):
    store.commit(lambda _: [Change("settings", *heading) for heading in by_heading.items()])


def with_gale_forecast(cli, store, **settings):
    """The network now, with a forecast from 3 h ago of gusts of 22 m/s, which is severe."""
    now = datetime.now(UTC)
    Path("gale.json").write_bytes(smhi(now - timedelta(hours=3), (12, 22, 0, -9)))
    configure(store, forecast=settings)
    assert cli("forecast", "--file", "gale.json").code == 0
    return store.latest().network.at(now)


@shows("forecast.file")
def test_the_file_is_read_again_at_each_refresh(cli, store):
    configure(store, forecast={"source": "file", "file": "saved.json"})
    for gust_ms in (9, 22):
        Path("saved.json").write_bytes(smhi(datetime.now(UTC), (6, gust_ms, 0, -9)))
        (period,) = cli("forecast", "--json").json["periods"]
        assert period["gust_ms"] == gust_ms


@shows("forecast.gust_factor")
def test_gust_factor_makes_gusts_of_the_mean_wind(cli, store):
    configure(store, forecast={"gust_factor": 2.2})
    Path("saved.json").write_bytes(met(datetime.now(UTC), (0, 10, "cloudy", 0, 0)))
    period = cli("forecast", "--file", "saved.json", "--json").json["periods"][0]
    assert (period["gust_ms"], period["state"]) == (pytest.approx(2.2 * 10), "severe")


@shows("forecast.follow")
@pytest.mark.parametrize(("follow", "changes"), [(True, TO_SEVERE), (False, [])])
def test_the_state_follows_the_forecast_only_if_asked_to(cli, store, follow, changes):
    assert following(with_gale_forecast(cli, store, follow=follow)) == changes


@shows("forecast.trusted_h")
@pytest.mark.parametrize(("trusted_h", "is_old"), [(2.9, True), (3.1, False)])
def test_a_forecast_older_than_trusted_h_is_old_and_not_followed(cli, store, trusted_h, is_old):
    network = with_gale_forecast(cli, store, follow=True, trusted_h=trusted_h)
    assert outlook(network).is_old == is_old
    assert following(network) == ([] if is_old else TO_SEVERE)


@shows("server.cron", "network.timezone")
async def test_the_cron_line_sets_the_next_run_in_the_networks_zone(store):
    """06:30 on 2 March in Tokyo is 21:30 the day before in UTC."""
    configure(store, server={"cron": "30 6 2 3 *"}, network={"timezone": "Asia/Tokyo"})
    announced = asyncio.Queue()

    def note_next_run(snapshot):
        if row := snapshot.revision.network.tables["status"].find("schedule.next_at"):
            announced.put_nowait(datetime.fromisoformat(row["value"]))

    async with LivePlanner(store, [], poll_s=0.01) as planner:
        planner.subscribe(note_next_run)
        lock = SchedulerFileLock(store.path, is_server=True)
        runner = Runner(planner, SqliteRunLog(store), CONNECTIONS, lock, "server")
        running = asyncio.create_task(runner.run())
        try:
            next_at = await asyncio.wait_for(announced.get(), timeout=30)
        finally:
            running.cancel()
            await asyncio.gather(running, return_exceptions=True)
    assert f"{next_at.astimezone(UTC):%m-%d %H:%M}" == "03-01 21:30"
