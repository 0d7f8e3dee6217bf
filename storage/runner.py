"""A runner, wired to the database and the world outside."""

from collections.abc import Mapping
from typing import Any

from planner.live.server.runner import Runner
from planner.live.service import LivePlanner
from storage.lead import FileLead
from storage.outside import World
from storage.sqlite.ledger import SqliteLedger
from storage.sqlite.store import SqliteStore


def runner_for(
    planner: LivePlanner,
    store: SqliteStore,
    *,
    is_server: bool,
    overrides: Mapping[str, Any] | None = None,
) -> Runner:
    lead, name = FileLead(store.path, is_server=is_server), "server" if is_server else "dashboard"
    return Runner(planner, SqliteLedger(store), World(), lead, name, overrides)
