"""Puts a runner together from its database, its lock and its connections."""

from collections.abc import Mapping
from typing import Any

from planner.live.server.records import Connections
from planner.live.server.runner import Runner
from planner.live.service import LivePlanner
from storage.forecast.feed import refresh
from storage.server.alerts import deliver
from storage.server.metrics import write_metrics
from storage.server.scheduler_lock import SchedulerFileLock
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.store import SqliteStore

CONNECTIONS = Connections(refresh_forecast=refresh, deliver=deliver, write_metrics=write_metrics)


def runner_for(
    planner: LivePlanner,
    store: SqliteStore,
    *,
    is_server: bool,
    overrides: Mapping[str, Any] | None = None,
) -> Runner:
    lock = SchedulerFileLock(store.path, is_server=is_server)
    return Runner(
        planner=planner,
        run_log=SqliteRunLog(store),
        connections=CONNECTIONS,
        lock=lock,
        name="server" if is_server else "dashboard",
        overrides=overrides,
    )
