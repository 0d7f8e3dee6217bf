"""The load flow's columns in the network tree."""

import numpy as np

from planner.flow.analysis import load_flow
from planner.flow.profile import far_nodes
from planner.flow.violations import is_too_high, is_too_low
from planner.model.arrays import NONE, Array, pick
from planner.model.links import load_nodes
from planner.model.network import Network, derived_keeping
from planner.model.states import Arrangement, Conditions
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.flow import loading_column, voltage_column
from tui.sheets.outline import outline
from tui.sheets.sheet import Column, texts

# What the column Limits shows, by precedence. A filter finds a row by these words or by "limits".
_STATES = ("overloaded", "low voltage", "high voltage", "cannot be fed", "no flow", "▲ in branch")
_SHOWN = texts([*_STATES, ""])
_VALUES = texts([*(f"out of limits: {state}" for state in _STATES[:4]), "no flow", None, None])


@derived_keeping(2)
def flow_columns(network: Network, arrangement: Arrangement) -> list[Column]:
    """At peak load. A segment has the voltage at its far end, and a feeder its worst figures."""
    rules = network.settings.flow
    flow = load_flow(network, Conditions(arrangement=arrangement))
    rows = outline(network, arrangement)
    far = far_nodes(network, arrangement)
    nodes = flow.nodes
    by_feeder = flow.feeders

    def arranged(
        nothing: object, *, feeder: Array, segment: Array | None = None, load: Array | None = None
    ) -> Array:
        """`nothing` is for switches, the heading of what is dead, and any kind not given."""
        return rows.arranged(
            np.append(feeder, np.full(1, nothing)),
            np.full(len(network.segments), nothing) if segment is None else segment,
            np.full(len(network.switches), nothing),
            np.full(len(network.loads), nothing) if load is None else load,
        )

    def of_nodes(key: str, nothing: object, *, feeder: Array) -> Array:
        at_far_end = pick(nodes[key], far, nothing)
        return arranged(
            nothing, feeder=feeder, segment=at_far_end, load=nodes[key][load_nodes(network)]
        )

    lowest_pu = by_feeder["lowest_voltage_pu"]
    highest_pu = by_feeder["highest_voltage_pu"]
    shows_highest = is_too_high(highest_pu, rules) & ~is_too_low(lowest_pu, rules)
    voltage_pu = of_nodes(
        "voltage_pu", np.nan, feeder=np.where(shows_highest, highest_pu, lowest_pu)
    )
    loading = arranged(
        np.nan,
        feeder=by_feeder["highest_loading"],
        segment=np.where(far != NONE, flow.segments["loading"], np.nan),
    )
    is_supplied = of_nodes("supplied", False, feeder=~by_feeder["solved"])
    breaches = [
        loading > rules.highest_loading,
        is_too_low(voltage_pu, rules),
        is_too_high(voltage_pu, rules),
        arranged(False, feeder=~by_feeder["solved"] & (by_feeder["violations"] > 0)),
    ]
    # A branch may be folded, so its first row tells of any breach within it.
    breaches_so_far = np.append(0, np.cumsum(np.any(breaches, axis=0)))
    in_branch = rows.starts_branch & (breaches_so_far[rows.end] > breaches_so_far[:-1])
    conditions = [*breaches, is_supplied & np.isnan(voltage_pu), in_branch]
    state = np.select(conditions, range(len(_STATES)), len(_STATES))
    estimated = by_feeder["estimated"]
    return [
        voltage_column(
            "voltage_pu",
            "Volt pu",
            voltage_pu,
            rules=rules,
            is_estimated=of_nodes("estimated", False, feeder=estimated),
            missing="",
        ),
        loading_column(
            "loading",
            loading,
            rules=rules,
            is_estimated=arranged(False, feeder=estimated, segment=flow.segments["estimated"]),
            missing="",
        ),
        Column(
            "limits",
            "Limits",
            _VALUES[state],
            tone=lambda row: "bad" if state[row] < len(breaches) else "warn",
            drop_rank=0 if (state < len(_STATES)).any() else EXPORT_ONLY,
            label=lambda row: _SHOWN[state[row]],
            help="What is out of limits at peak load. The filter `limits` lists it all.",
        ),
    ]
