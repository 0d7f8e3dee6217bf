"""Runs the schedule. The server does this, and so does a dashboard while there is no server."""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from time import monotonic
from typing import Any, Literal, NamedTuple

from planner.live.server.alert_sender import AlertSender
from planner.live.server.figures import alerts_of, evaluate, run_of
from planner.live.server.records import Alert, Connections, Observation, Run, RunLog, SchedulerLock
from planner.live.server.schedule import Schedule, Timer
from planner.live.service import LivePlanner, describe
from planner.live.snapshot import Snapshot
from planner.live.threads import in_background
from planner.model.settings import Settings, merged, parse_settings
from planner.model.times import zone_named
from planner.model.units import stamp
from planner.storm.outlook import feed_status, following

_log = logging.getLogger("gridrisk")
_SERVER_WEBHOOKS = "server.webhooks"
_CLOCK_JUMP_S = 30.0
_FORECAST_CHECK_S = 60.0
_PAUSE_S = 0.05  # lets a burst of changes become one run


class _KnownSettings(NamedTuple):
    stored: Settings
    with_overrides: Settings


class Runner:
    """Several may share a database: one holds the lock, and the others stand by.

    The work is three loops, for runs, the forecast and alerts, so that a slow feed or webhook holds
    nothing else up. A failure in any is logged and put in the next run's errors.
    """

    def __init__(
        self,
        planner: LivePlanner,
        run_log: RunLog,
        connections: Connections,
        lock: SchedulerLock,
        name: Literal["server", "dashboard"],
        overrides: Mapping[str, Any] | None = None,
        tick_s: float = 0.5,
    ) -> None:
        self._planner = planner
        self._run_log = run_log
        self._connections = connections
        self._lock = lock
        self._name = name
        self._overrides = overrides or {}
        self._tick_s = tick_s
        self._settings: _KnownSettings | None = None
        self._alert_sender = AlertSender(planner, run_log, connections, self._targets)
        self._causes: dict[str, None] = {}  # of the next run: a set that keeps its order
        self._wake = asyncio.Event()
        self._wake_forecast = asyncio.Event()
        self._failures: dict[str, str] = {}  # by loop, until a run has recorded them
        self._raised: dict[str, Alert] | None = None  # by figure. None until read from the log.
        self._timer: Timer | None = None
        self._last_revision = 0

    @property
    def settings(self) -> Settings:
        stored = self._planner.snapshot.revision.network.settings
        if self._settings is None or self._settings.stored is not stored:
            with_overrides = parse_settings(merged(stored.changed_values(), self._overrides))
            self._settings = _KnownSettings(stored, with_overrides)
        return self._settings.with_overrides

    def _targets(self) -> list[str]:
        """A dashboard that stands in for the server also uses the webhooks that the server had."""
        own = self.settings.server.webhooks
        row = self._planner.snapshot.revision.network.tables["status"].find(_SERVER_WEBHOOKS)
        return (
            own if self._name == "server" or row is None else [*own, *json.loads(str(row["value"]))]
        )

    def request(self, cause: str) -> None:
        self._causes[cause] = None
        self._wake.set()

    async def run(self) -> None:
        """Until it is cancelled."""
        try:
            while True:
                if not self._lock.hold():
                    _log.info("Another process runs the schedule. Standing by.")
                    while not self._lock.hold():
                        await asyncio.sleep(self._tick_s)
                await self._while_holding_lock()
        finally:
            self._lock.release()

    async def _while_holding_lock(self) -> None:
        def changed(_: Snapshot) -> None:
            self._wake.set()

        status = self._planner.snapshot.revision.network.tables["status"].find("schedule.next_at")
        due = status and status["value"] and datetime.fromisoformat(str(status["value"]))
        first_cause = "missed" if due and due <= self._planner.clock() else "start"
        self._causes = {first_cause: None}
        self._raised = None
        self._planner.subscribe(changed)
        self._update_timer(restart=True)
        loops = [
            asyncio.create_task(self._loop("run", self._wake, self._run_if_due)),
            asyncio.create_task(
                self._loop("forecast", self._wake_forecast, self._refresh_forecast)
            ),
            asyncio.create_task(
                self._loop("alerts", self._alert_sender.wake, self._alert_sender.deliver)
            ),
        ]
        try:
            offset_s = self._clock_offset_s()
            while self._lock.hold():
                await asyncio.sleep(self._tick_s)
                jump_s = self._clock_offset_s() - offset_s
                offset_s = self._clock_offset_s()
                if has_jumped := abs(jump_s) > _CLOCK_JUMP_S:
                    _log.warning("The clock jumped by %+.0f s. The schedule starts afresh.", jump_s)
                    self.request(f"clock {jump_s:+.0f} s")
                self._update_timer(restart=has_jumped)
        finally:
            self._planner.unsubscribe(changed)
            if self._timer:
                self._timer.stop()
                self._timer = None
            for loop in loops:
                loop.cancel()
            await asyncio.gather(*loops, return_exceptions=True)

    def _clock_offset_s(self) -> float:
        """Stays the same, unless the clock is set or the machine has been asleep."""
        return self._planner.clock().timestamp() - monotonic()

    def _update_timer(self, *, restart: bool) -> None:
        def due() -> None:
            self.request("schedule")
            self._wake_forecast.set()

        server = self.settings.server
        schedule = Schedule(server.every_s, server.cron, zone_named(self.settings.network.timezone))
        if restart or self._timer is None or self._timer.schedule != schedule:
            if self._timer:
                self._timer.stop()
            self._timer = Timer(schedule, due)
            self._wake.set()
            _log.info("Running the schedule: %s.", schedule)

    async def _loop(
        self, name: str, wake: asyncio.Event, work: Callable[[], Awaitable[float]]
    ) -> None:
        """`work` gives the longest time to wait before it is called again."""
        while True:
            wake.clear()
            try:
                wait_s = await work()
            except Exception as failure:
                wait_s = 5.0
                if self._failures.get(name) != (error := describe(failure)):
                    _log.error("The %s job failed: %s", name, error)
                self._failures[name] = error
            with suppress(TimeoutError):
                async with asyncio.timeout(wait_s):
                    await wake.wait()

    async def _run_if_due(self) -> float:
        planner = self._planner
        began_s = monotonic()
        if self._raised is None:
            self._raised = {
                alert.name: alert for alert in await planner.with_store(self._run_log.raised)
            }
        if following(planner.snapshot.revision.network):
            entry = await planner.commit(
                lambda network: following(network.at(planner.clock())), automatic=True
            )
            _log.info("Following the forecast: %s.", entry.summary if entry else "no change")
        if "schedule" in self._causes:
            planner.retry_failed()
        await planner.catch_up()
        await planner.head_start()
        live = planner.snapshot
        settings = self.settings
        causes = list(self._causes)
        # One revision, however many follow meanwhile. The planner shares the work on it.
        snapshot = await in_background(partial(evaluate, live.revision, planner.clock()))
        snapshot = replace(snapshot, store_error=live.store_error)
        if snapshot.revision.number != self._last_revision and not {"start", "missed"} & {*causes}:
            causes.append("change")
            self._wake_forecast.set()
        run = run_of(snapshot, planner.clock(), "+".join(causes) or "limit", monotonic() - began_s)
        alerts = alerts_of(run, settings.limits, self._raised)
        if causes or alerts:
            await self._record(run, alerts, causes)
        await self._announce_next_run()
        await asyncio.sleep(_PAUSE_S)
        return _FORECAST_CHECK_S

    async def _record(self, run: Run, alerts: list[Alert], causes: list[str]) -> None:
        server = self.settings.server
        failures = dict(self._failures)
        latest = (self._raised or {}) | {alert.name: alert for alert in alerts}
        raised = {name: alert for name, alert in latest.items() if alert.is_raised}
        if server.prometheus_file:
            try:
                await in_background(
                    partial(self._connections.write_metrics, server.prometheus_file, run, raised)
                )
            except Exception as failure:
                failures["metrics"] = describe(failure)
        run = replace(run, errors={**run.errors, **failures, **self._alert_sender.errors})
        await self._planner.with_store(
            partial(self._run_log.record, run, server.keep_runs, alerts, self._targets())
        )
        self._raised = raised
        self._last_revision = run.revision
        self._causes = {cause: None for cause in self._causes if cause not in causes}
        self._failures = {name: e for name, e in self._failures.items() if name not in failures}
        _log.info(
            "Run (%s) on revision %d, state %s, in %.2f s.",
            run.cause,
            run.revision,
            run.state,
            run.seconds,
        )
        for name, error in run.errors.items():
            _log.error("%s: %s", name, error)
        for alert in alerts:
            _log.warning("%s %s.", "ALERT" if alert.is_raised else "CLEARED", alert.message)
            self._alert_sender.wake.set()

    async def _announce_next_run(self) -> None:
        if self._timer:
            status = {"schedule.next_at": stamp(self._timer.next_at), "schedule.runner": self._name}
            if self._name == "server":
                status[_SERVER_WEBHOOKS] = json.dumps(
                    self._overrides.get("server", {}).get("webhooks", [])
                )
            known = self._planner.snapshot.revision.network.tables["status"]
            if any((known.find(key) or {}).get("value") != value for key, value in status.items()):
                await self._planner.with_store(partial(self._run_log.observe, Observation(status)))

    async def _refresh_forecast(self) -> float:
        planner = self._planner
        status = feed_status(planner.snapshot.revision.network)
        observation = await in_background(
            partial(self._connections.refresh_forecast, self.settings, status, planner.clock())
        )
        if observation is not None:
            await planner.with_store(partial(self._run_log.observe, observation))
            await planner.catch_up()
            new_status = feed_status(planner.snapshot.revision.network)
            if any(new_status.get(key) != status.get(key) for key in ("issued_at", "error")):
                self.request("forecast")
        return _FORECAST_CHECK_S
