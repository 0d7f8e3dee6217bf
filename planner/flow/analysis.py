"""The load flow in an engineer's units, by node, segment, load and feeder."""

from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from planner.backfeed.notes import tie_checks, tie_notes
from planner.electrical.defects import carrying
from planner.electrical.levels import has_voltages, levels
from planner.electrical.per_unit import LoadLevel, branches, load_kw
from planner.electrical.solved import solved
from planner.flow.assumed import assumed
from planner.flow.problems import feeder_of_node, problems
from planner.flow.violations import is_too_high, is_too_low, tie_table, violations
from planner.model.arrays import NONE, Array, Columns, Floats, Indices, pick, sums
from planner.model.links import load_nodes, nodes
from planner.model.network import Network, derived
from planner.model.problems import InputError, counted, some_of
from planner.model.results import short_repr
from planner.model.states import Arrangement, Conditions
from planner.topology.supply import feeders, supplied_loads, supply

NO_VOLTAGE = "There is no load flow, since no source has a voltage_kv."


@dataclass(frozen=True, kw_only=True, repr=False)
class Flow:
    """NaN stands where there is no supply, no load flow or no rating. A dead segment has 0 A."""

    conditions: Conditions
    level: LoadLevel
    system: dict[str, float]
    nodes: Columns
    segments: Columns
    loads: Columns
    feeders: Columns
    violations: Columns
    ties: Columns
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            state=self.conditions.name,
            level=self.level,
            lowest_voltage_pu=self.system["lowest_voltage_pu"],
            violations=len(self.violations["kind"]),
        )


def load_flow(network: Network, conditions: Conditions, level: LoadLevel = "peak") -> Flow:
    """Of the conditions, only the switching matters. So the weather needs no new load flow."""
    if level not in ("peak", "mean"):
        raise InputError(f"`load` is 'peak' or 'mean', not {level!r}.")
    if not has_voltages(network):
        raise InputError(f"{NO_VOLTAGE} Give each source its rated voltage between phases.")
    return replace(_flow(network, conditions.arrangement, level), conditions=conditions)


def peak_flow(network: Network, conditions: Conditions) -> Flow | None:
    """None for a network that states no voltage."""
    return load_flow(network, conditions) if has_voltages(network) else None


@derived
def _flow(network: Network, arrangement: Arrangement, level: LoadLevel) -> Flow:
    found = problems(network, arrangement, level)
    by_node = _nodes(network, arrangement, level)
    by_segment = _segments(network, arrangement, level)
    by_load = _loads(network, arrangement, level)
    by_feeder = _feeders(network, arrangement, level, by_node, by_segment)
    notes = list(found.notes)
    if len(dead := by_load["id"][~by_load["supplied"]]):
        notes.append(f"Left out, having no supply: {counted(len(dead), 'load')} ({some_of(dead)}).")
    return Flow(
        conditions=Conditions(arrangement=arrangement),
        level=level,
        system={
            "load_kw": float(by_feeder["load_kw"].sum()),
            "loss_kw": float(by_feeder["loss_kw"].sum()),
            "lowest_voltage_pu": float(np.fmin.reduce(by_node["voltage_pu"])),
            "highest_voltage_pu": float(np.fmax.reduce(by_node["voltage_pu"])),
            "highest_loading": float(np.fmax.reduce(by_feeder["highest_loading"], initial=np.nan)),
        },
        nodes=by_node,
        segments=by_segment,
        loads=by_load,
        feeders=by_feeder,
        violations=violations(
            network.settings.flow,
            nodes=by_node,
            segments=by_segment,
            diverging_feeders=by_feeder["id"][found.diverges],
        ),
        ties=tie_table(tie_checks(network, arrangement)),
        notes=notes + assumed(network, arrangement, level).notes + tie_notes(network, arrangement),
    )


@derived
def _node_names(network: Network) -> Array:
    return np.fromiter(nodes(network).first_end, object)


@derived
def _feeder_names(network: Network, arrangement: Arrangement) -> dict[str, Array]:
    """By table. Kept apart, since most edits leave them as they are."""
    known = feeders(network, arrangement)
    return {
        "nodes": pick(known.ids, feeder_of_node(network, arrangement), None),
        "segments": pick(known.ids, known.of_segment, None),
        "loads": pick(known.ids, known.of_load, None),
    }


def _nodes(network: Network, arrangement: Arrangement, level: LoadLevel) -> Columns:
    rules = network.settings.flow
    voltage_pu = solved(network, arrangement, level).voltage_pu
    return {
        "id": _node_names(network),
        "feeder": _feeder_names(network, arrangement)["nodes"],
        "supplied": supply(network, arrangement).live_node,
        "voltage_pu": voltage_pu,
        "rated_kv": levels(network).node_kv,
        "too_low": is_too_low(voltage_pu, rules),
        "too_high": is_too_high(voltage_pu, rules),
        "estimated": assumed(network, arrangement, level).in_voltage,
    }


def _segments(network: Network, arrangement: Arrangement, level: LoadLevel) -> Columns:
    """I = i × 1 MVA / (√3 U). A transformer's current is that on its secondary side."""
    flow = solved(network, arrangement, level)
    branch = branches(network)
    paths = supply(network, arrangement)
    taken = assumed(network, arrangement, level)
    base_a = 1000 / (sqrt(3) * branch.kv)
    # A line with an open end draws only its charging current, and none is known without its data.
    has_near_voltage = ~np.isnan(pick(flow.voltage_pu, paths.upstream_node, np.nan))
    is_stub = ~carrying(network, arrangement) & has_near_voltage
    is_idle = ~paths.live_segment | (is_stub & np.isnan(flow.current_pu))
    current_pu = np.where(is_idle, 0.0, flow.current_pu)
    into_one_kw = np.where(is_idle, 0.0, 1000 * flow.power_at_one_mva.real)
    into_other_kw = np.where(is_idle, 0.0, 1000 * flow.power_at_other_mva.real)
    loading = current_pu / branch.rating_mva
    return {
        "id": network.segments.ids,
        "feeder": _feeder_names(network, arrangement)["segments"],
        "current_a": np.where(is_idle, 0.0, current_pu * base_a),
        "loading": loading,
        "rated_a": branch.rating_mva * base_a,
        "power_kw": np.maximum(into_one_kw, into_other_kw),
        "loss_kw": np.maximum(into_one_kw + into_other_kw, 0.0),
        "overloaded": loading > network.settings.flow.highest_loading,
        "estimated": taken.in_loading,
        "assumed": taken.of_segment,
    }


def _loads(network: Network, arrangement: Arrangement, level: LoadLevel) -> Columns:
    return {
        "id": network.loads.ids,
        "feeder": _feeder_names(network, arrangement)["loads"],
        "supplied": supplied_loads(network, arrangement),
        "load_kw": load_kw(network, level),
        "voltage_pu": solved(network, arrangement, level).voltage_pu[load_nodes(network)],
        "assumed": assumed(network, arrangement, level).of_load,
    }


def _feeders(
    network: Network,
    arrangement: Arrangement,
    level: LoadLevel,
    by_node: Columns,
    by_segment: Columns,
) -> Columns:
    known = feeders(network, arrangement)
    found = problems(network, arrangement, level)
    of_node = feeder_of_node(network, arrangement)
    count = len(known.ids)

    def total(owner: Indices, values: Array) -> Floats:
        """What has no feeder is summed in one more entry, which is dropped."""
        return sums(np.where(owner == NONE, count, owner), values, count + 1)[:count]

    lowest = _largest_of_each(of_node, -by_node["voltage_pu"], count)
    highest = _largest_of_each(of_node, by_node["voltage_pu"], count)
    loading = np.where(by_segment["current_a"] > 0, by_segment["loading"], np.nan)
    most_loaded = _largest_of_each(known.of_segment, loading, count)
    beyond_limits = (
        total(of_node, by_node["too_low"] | by_node["too_high"])
        + total(known.of_segment, by_segment["overloaded"])
        + found.diverges
    )
    estimates = total(of_node, by_node["estimated"]) + total(
        known.of_segment, by_segment["estimated"]
    )
    return {
        "id": known.ids,
        "solved": found.is_solved,
        "load_kw": total(known.of_load, load_kw(network, level)),
        "current_a": pick(by_segment["current_a"], known.head_segment, np.nan),
        "loss_kw": total(known.of_segment, by_segment["loss_kw"]),
        "lowest_voltage_pu": pick(by_node["voltage_pu"], lowest, np.nan),
        "lowest_node": pick(by_node["id"], lowest, None),
        "highest_voltage_pu": pick(by_node["voltage_pu"], highest, np.nan),
        "highest_loading": pick(by_segment["loading"], most_loaded, np.nan),
        "most_loaded": pick(by_segment["id"], most_loaded, None),
        "violations": beyond_limits.astype(np.intp),
        "estimated": estimates > 0,
        "note": np.array(found.note, object),
    }


def _largest_of_each(owner: Indices, values: Floats, count: int) -> Indices:
    """By owner: the first row with its largest value, or NONE if it has no value."""
    rows = np.flatnonzero((owner != NONE) & ~np.isnan(values))
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, owner[rows], values[rows])
    at_largest = rows[values[rows] == largest[owner[rows]]][::-1]  # the last write stands
    found = np.full(count, NONE)
    found[owner[at_largest]] = at_largest
    return found
