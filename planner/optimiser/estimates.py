"""A quick estimate of what each switching would gain, to choose which ones to analyse.

A device splits its zone in two. Faults below it no longer hit the loads above it, and faults above
it no longer hit the loads below if those have another way to a source. Radial zones come out
exactly, and meshed ones roughly.
"""

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, pick, sums
from planner.model.links import load_nodes, nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement, conditions_of
from planner.optimiser.effects import Effects, Switchings
from planner.reliability.analysis import supplied_customers
from planner.reliability.contributions import Contribution
from planner.reliability.outages import Outages
from planner.topology.forest import Forest
from planner.topology.stages import Stage, stages
from planner.topology.supply import supply
from planner.topology.wiring import sections


def estimated_gains(
    effects: Effects,
    switchings: Switchings,
    contribution: Contribution,
    weight: Floats,
    load_weights: Floats | None = None,
) -> Floats:
    """By switching, per customer. `weight` scales each segment's faults. Ties get no estimate."""
    candidates = effects.candidates
    base = effects.network
    network = effects.network_with(switchings)
    paths = supply(base, Arrangement())
    count = len(base.segments)
    # The supply tree, over segments and then nodes. A device sits just above one of its vertices.
    parent = np.append(
        np.where(paths.live_segment, count + paths.upstream_node, NONE), paths.feeding_segment
    )
    built = [candidates.segment[n] for n in switchings if candidates.kind[n] == "tie"]
    parent[built] = count + nodes(base).of_end[built]
    at_start = paths.upstream_node[candidates.segment] == candidates.node
    vertex = np.where(at_start, candidates.segment, count + candidates.node)
    customers = sums(
        count + load_nodes(base),
        base.loads["customers"] if load_weights is None else load_weights,
        len(parent),
    )
    remote_h = base.settings.measures.remote_h
    outages = [
        (
            state.probability * state.automation_effect,
            Outages(base, conditions_of(base, [state.id])),
        )
        for state in effects.states
        if state.automation_effect
    ]

    def accrued(time_h: float) -> Floats:
        own = sum(
            (share * each.accrued(contribution, time_h) for share, each in outages), np.zeros(count)
        )
        return np.append(own * weight * (time_h > 0), np.zeros(len(parent) - count))

    gains = np.zeros(len(vertex))
    all_stages = stages(network, Arrangement())
    for stage, until_h in zip(
        all_stages, [*(s.time_h for s in all_stages[1:]), np.inf], strict=True
    ):
        split = _Split(network, stage, parent, customers, is_first=stage is all_stages[0])
        for chosen, from_h in (
            (candidates.kind != "remote", 0.0),
            (candidates.kind == "remote", remote_h),
        ):
            if until_h > from_h:
                faults = accrued(until_h) - accrued(max(from_h, stage.time_h))
                gains[chosen] += split.gains(faults)[vertex[chosen]]
    gains[candidates.is_tie] = 0.0
    return gains / supplied_customers(base, Arrangement())


class _Split:
    def __init__(
        self, network: Network, stage: Stage, parent: Indices, customers: Floats, is_first: bool
    ) -> None:
        parts = sections(network, Arrangement())
        self._zone = zone = stage.zone_of_section[np.append(parts.of_segment, parts.of_node)]
        self._inside: Mask = pick(zone, parent, NONE) == zone
        self._within = Forest(np.where(self._inside, parent, NONE))
        self._cut = stage.tree.up(sums(zone, customers, stage.zones))
        border = np.flatnonzero(~self._inside & (parent != NONE))
        hangs = stage.tree.parent[zone[border]] == zone[parent[border]]
        hanging = sums(parent[border[hangs]], self._cut[zone[border[hangs]]], len(parent))
        self._cut_below = self._within.up(customers + hanging)
        way_out = np.zeros(len(parent), np.bool_)
        way_out[parent[border[~hangs]]] = True
        if not is_first:
            switches = network.switches
            count = len(network.segments)
            ties = np.flatnonzero(
                (switches["open"] == 1) & (switches["switching_h"] <= stage.time_h)
            )
            way_out[switch_segments(network)[ties]] = True
            way_out[count + nodes(network).of_end[switch_ends(network)[ties]]] = True
        self._way_out_below = self._within.up(way_out, np.logical_or)

    def gains(self, faults: Floats) -> Floats:
        below = self._within.up(faults)
        above = sums(self._zone, faults, len(self._cut))[self._zone] - below
        spared_above = np.maximum(0.0, self._cut[self._zone] - self._cut_below)
        gains: Floats = below * spared_above + self._way_out_below * above * self._cut_below
        return gains * self._inside
