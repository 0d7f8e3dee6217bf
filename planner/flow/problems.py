"""Says which feeders have no load flow or a doubtful one, why, and what to do about it."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from planner.electrical.defects import Defect, carrying, names_by_owner
from planner.electrical.feeder_sets import feeder_sets, set_defects
from planner.electrical.levels import levels
from planner.electrical.per_unit import LoadLevel, branches
from planner.electrical.solved import solved
from planner.electrical.transformers import transformers
from planner.model.arrays import NONE, Indices, Mask, pick
from planner.model.links import load_nodes, nodes, source_nodes
from planner.model.network import Network, derived
from planner.model.numbers import significant
from planner.model.problems import counted, some_of
from planner.model.states import Arrangement
from planner.topology.graph import components
from planner.topology.supply import feeders, supply
from planner.topology.wiring import wiring

_MOST_TO_EXPLAIN = 10
_DIVERGES = Defect("no_convergence")


@dataclass(frozen=True, kw_only=True)
class Problems:
    # By feeder.
    note: list[str]  # empty if all is well
    is_solved: Mask
    diverges: Mask

    notes: list[str]  # feeders with the same cause share one


@derived
def feeder_of_node(network: Network, arrangement: Arrangement) -> Indices:
    """NONE without supply, and at a source that has no equipment or load of its own."""
    known = feeders(network, arrangement)
    paths = supply(network, arrangement)
    of_node = pick(known.of_segment, paths.feeding_segment, NONE)
    in_station = pick(known.head_segment == NONE, known.of_segment, False)
    at_source = in_station & (paths.tree.parent == NONE)
    of_node[paths.upstream_node[at_source]] = known.of_segment[at_source]
    of_node[load_nodes(network)] = known.of_load
    return of_node


@derived
def problems(network: Network, arrangement: Arrangement, level: LoadLevel) -> Problems:
    known = feeders(network, arrangement)
    count = len(known.ids)
    # By cause, as the end of a sentence: the feeders that it holds for.
    causes: dict[str, list[int]] = defaultdict(list)
    is_solved = np.ones(count, np.bool_)
    diverges = np.zeros(count, np.bool_)
    undrawn = set(
        feeder_of_node(network, arrangement)[solved(network, arrangement, level).is_undrawn]
    )
    for feeder, defect in _defects_by_feeder(network, arrangement, level).items():
        is_solved[feeder] = False
        diverges[feeder] = defect.kind == "no_convergence"
        cause = f"no load flow, since {_reason(network, defect, level)}"
        if feeder in undrawn:
            cause += " The figures of the station's other feeders leave this load out."
        causes[cause].append(feeder)

    is_live = carrying(network, arrangement) & supply(network, arrangement).live_segment
    is_zero = branches(network).has_zero_impedance & is_live
    for feeder, names in names_by_owner(is_zero, known.of_segment, network.segments.ids).items():
        cause = (
            f"the resistance or impedance of {some_of(names)} is zero, or next to it, so the "
            "voltages beyond may be too high. Check r_ohm_per_km, or a transformer's impedance_pct."
        )
        causes[cause].append(feeder)

    note = [""] * count
    notes = []
    for cause, own in causes.items():
        for feeder in own:
            note[feeder] = f"{note[feeder]} {cause[0].upper()}{cause[1:]}".strip()
        noun = "Feeder" if len(own) == 1 else "Feeders"
        notes.append(f"{noun} {some_of(known.ids[own])}: {cause}")
    if others := [feeder for own in list(causes.values())[_MOST_TO_EXPLAIN:] for feeder in own]:
        names = list(dict.fromkeys(known.ids[others]))
        notes[_MOST_TO_EXPLAIN:] = [
            f"The table of feeders has such a note for {counted(len(names), 'more feeder')} "
            f"({some_of(names)})."
        ]
    notes += _unequal_sources(network, arrangement)
    return Problems(note=note, is_solved=is_solved, diverges=diverges, notes=notes)


def _defects_by_feeder(
    network: Network, arrangement: Arrangement, level: LoadLevel
) -> dict[int, Defect]:
    """What has supply but no result either has a defect in its data, or did not converge."""
    flow = solved(network, arrangement, level)
    feeder_of_segment = feeders(network, arrangement).of_segment
    of_node = feeder_of_node(network, arrangement)
    nodes_without = np.isnan(flow.voltage_pu) & (of_node != NONE)
    segments_without = np.isnan(flow.current_pu) & (feeder_of_segment != NONE)
    segments_without &= carrying(network, arrangement)
    if not nodes_without.any() and not segments_without.any():
        return {}
    sets = feeder_sets(network, arrangement)
    defects = set_defects(network, arrangement)
    feeder = np.append(of_node[nodes_without], feeder_of_segment[segments_without])
    own_set = np.append(sets.of_node[nodes_without], sets.of_segment[segments_without])
    unsolved, first = np.unique(feeder, return_index=True)
    pairs = zip(unsolved.tolist(), own_set[first].tolist(), strict=True)
    return {feeder: defects.get(own, _DIVERGES) for feeder, own in pairs}


def _reason(network: Network, defect: Defect, level: LoadLevel) -> str:
    """What is wrong, to follow "since", and its remedy."""
    names = some_of(defect.segments or defect.sources)
    if defect.kind == "no_convergence":
        return (
            f"it does not converge: the {level} load cannot be fed, and the voltage would "
            "collapse. Check the loads' kW, the lengths, the impedances and the voltage_kv. If "
            "they are right, move load to another feeder or reinforce this one."
        )
    if defect.kind == "no_voltage":
        unstated = network.sources.ids[np.isnan(network.sources["voltage_kv"])]
        return f"no voltage is known for {names}. Give {some_of(unstated)} a voltage_kv."
    if defect.kind == "no_impedance":
        return (
            f"no impedance is known for {names}. Give a conductor, such as 'Al 50', or give "
            "r_ohm_per_km and x_ohm_per_km on the segment or its type."
        )
    node_kv = levels(network).node_kv
    if defect.kind == "source_level":
        source = network.sources.index[defect.sources[0]]
        return (
            f"the source {names} has {network.sources['voltage_kv'][source]:g} kV, but is joined "
            f"to one with {node_kv[source_nodes(network)[source]]:g} kV. Correct its voltage_kv, "
            "or put an open switch or a transformer between them."
        )
    row = network.segments.index[defect.segments[0]]
    from_kv, to_kv = node_kv[nodes(network).of_end.reshape(2, -1)[:, row]]
    is_transformer = transformers(network).is_transformer[row]
    if defect.kind == "two_levels":
        remedy = "Correct its secondary_kv" if is_transformer else "Open it, or add a transformer"
        return (
            f"two voltage levels are joined by {names}: {from_kv:g} kV and {to_kv:g} kV. "
            f"{remedy}, or correct the voltage_kv or secondary_kv that feeds it."
        )
    if defect.kind == "no_transformer":
        return (
            f"low-voltage line ({names}) lies at {to_kv:g} kV. Add the transformer that feeds it, "
            "or correct its type or the source's voltage_kv."
        )
    if defect.kind == "no_secondary_kv":
        return (
            f"medium-voltage line ({names}) lies behind a transformer that is taken to give "
            f"{to_kv:g} kV. Give that transformer its secondary_kv, or correct the line's type."
        )
    fields = (
        "rating_kva, impedance_pct, load_loss_kw and no_load_loss_kw"
        if is_transformer
        else "r_ohm_per_km, x_ohm_per_km and c_nf_per_km"
    )
    return f"the data of {names} is beyond anything real. Check the units of {fields}."


@derived
def _unequal_sources(network: Network, arrangement: Arrangement) -> list[str]:
    """For sources that closed lines join, and that hold different voltages."""
    sources = network.sources
    held_kv = sources["voltage_kv"] * sources["voltage_pu"]
    is_feeding = wiring(network, arrangement).feeding & ~np.isnan(held_kv)
    if len(set(held_kv[is_feeding])) < 2:
        return []
    joins = carrying(network, arrangement) & ~transformers(network).is_transformer
    from_node, to_node = nodes(network).of_end.reshape(2, -1)
    _, region = components(len(nodes(network).first_end), from_node[joins], to_node[joins])
    notes = []
    for names in names_by_owner(is_feeding, region[source_nodes(network)], sources.ids).values():
        own_kv = held_kv[sources.rows_of(names)]
        if not np.isclose(own_kv.min(), own_kv.max()):
            notes.append(
                f"The sources {some_of(names)} run in parallel at {significant(own_kv.min(), 4)} "
                f"to {significant(own_kv.max(), 4)} kV, which drives a current between them. "
                "Check their voltage_kv and voltage_pu, and that no tie is closed by mistake."
            )
    return notes
