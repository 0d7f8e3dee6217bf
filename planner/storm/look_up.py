"""Whether a load is out, why, and until when."""

import numpy as np

from planner.model.arrays import NONE, Columns, Indices
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.storm.report import StormReport
from planner.switchgear.grid import present_grid
from planner.switchgear.replay import played


def load_states(network: Network, report: StormReport) -> Columns:
    """Every load, in the order of its table. `state` is `on` unless something else is known."""
    loads = network.loads
    storm = played(network, -1)
    out = report.situation.loads["row"]
    state = np.where(storm.is_counted, "on", "unconnected").astype(object)
    state[loads.rows_of(list(storm.unexplained_calls))] = "reported"
    state[loads.rows_of(report.generators)] = "generator"
    # The log follows only the loads that have customers.
    is_dead = np.array(storm.state.feed)[present_grid(network).of_load] == NONE
    state[is_dead & (state == "on")] = "out"
    columns = {"id": loads.ids, "customers": loads["customers"], "state": state}
    for name in ("since_s", "expected_s", "earliest_s", "latest_s", "cause", "device", "waits_for"):
        columns[name] = np.full(len(loads), np.nan if name.endswith("_s") else None)
        columns[name][out] = report.loads[name]
    for load, since_s in storm.unexplained_calls.items():
        columns["since_s"][loads.index[load]] = since_s
    return columns


def loads_named(network: Network, text: str) -> Indices:
    """The load with that name, or else all that have it in theirs, in any case."""
    if text in network.loads.index:
        return np.array([network.loads.index[text]])
    folded = text.casefold()
    rows = np.flatnonzero([folded in name.casefold() for name in network.loads.ids])
    if not len(rows):
        raise InputError(f"There is no load '{text}'.{suggestion(text, network.loads.index)}")
    return rows
