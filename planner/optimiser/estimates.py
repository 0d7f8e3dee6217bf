"""A quick estimate of what each switching would gain, to choose which ones to analyse.

A device splits its zone in two. Faults below it no longer hit the loads above it, and faults above
it no longer hit the loads below if those have another way to a source. Radial zones come out
exactly, and meshed ones roughly.

    S ─[breaker]── L1 ──┬─?── L2 ──┐      a has 10 customers, and b has 30.
                        a          b      L2 has 0.1 faults a year, which take 4 h to repair.

A recloser at the ? keeps L2's faults from a. That gains 0.1 × 4 × 10 = 4 customer hours a year,
or 0.1 h of SAIDI. It does nothing for b, which has no other way to a source.

Here a vertex is a segment or a node: the segments first, as in `topology.wiring`.
"""

import numpy as np

from planner.backfeed.stages import closable_ties
from planner.model.arrays import NONE, Floats, Indices, Mask, pick, sums
from planner.model.links import load_nodes, nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement, conditions_of
from planner.optimiser.candidates import Candidates
from planner.optimiser.effects import Effects, Switchings
from planner.reliability.analysis import supplied_customers
from planner.reliability.contributions import Contribution
from planner.reliability.outages import Outages
from planner.topology.capacity import binding_limits
from planner.topology.forest import Forest
from planner.topology.stages import Stage, first_stage, later_stages, with_end_times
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
    count = len(base.segments)
    parent = _supply_tree(candidates, switchings)
    vertex = _vertices_below(candidates)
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
        """By vertex: what its faults add in a year for one customer, up to this time after each."""
        own = sum(
            (share * each.accrued(contribution, time_h) for share, each in outages), np.zeros(count)
        )
        return np.append(own * weight * (time_h > 0), np.zeros(len(parent) - count))

    # In each stage, a device gains the part of the outages that falls in that stage.
    # A fuse or a recloser acts at once, and remote control only after `remote_h`.
    is_remote = candidates.is_kind("remote")
    gains = np.zeros(len(vertex))
    for number, (stage, until_h) in enumerate(with_end_times(_stages_without_load_flows(network))):
        splits = _ZoneSplits(network, stage, parent, customers, ties_can_close=number > 0)
        for chosen, acts_at_h in ((~is_remote, 0.0), (is_remote, remote_h)):
            if until_h > acts_at_h:
                in_stage = accrued(until_h) - accrued(max(acts_at_h, stage.time_h))
                gains[chosen] += splits.gains(in_stage)[vertex[chosen]]
    gains[candidates.is_tie] = 0.0
    return gains / supplied_customers(base, Arrangement())


def _stages_without_load_flows(network: Network) -> list[Stage]:
    """A tie is taken to hold its voltage. One with too little capacity is left open."""
    normal = Arrangement()
    first = first_stage(network, normal)
    capacity_kw = binding_limits(network, normal, first.zone_of_section, first.tree)
    left_open = np.flatnonzero(closable_ties(network, normal) & np.isfinite(capacity_kw))
    return [first, *later_stages(network, normal, tuple(left_open.tolist()))]


def _supply_tree(candidates: Candidates, switchings: Switchings) -> Indices:
    """Each vertex's parent: a segment's upstream node, and a node's feeding segment."""
    network = candidates.network
    paths = supply(network, Arrangement())
    count = len(network.segments)
    of_segments = np.where(paths.live_segment, count + paths.upstream_node, NONE)
    parent = np.append(of_segments, paths.feeding_segment)
    # The line of a new tie that is built hangs from its from-node.
    is_new_tie = candidates.is_kind("tie")
    built = [candidates.segment[number] for number in switchings if is_new_tie[number]]
    parent[built] = count + nodes(network).of_end[built]
    return parent


def _vertices_below(candidates: Candidates) -> Indices:
    """By switching, the vertex just below its device: the segment, or the node at its far end."""
    network = candidates.network
    at_start = supply(network, Arrangement()).upstream_node[candidates.segment] == candidates.node
    return np.where(at_start, candidates.segment, len(network.segments) + candidates.node)


class _ZoneSplits:
    """For every vertex at once: how a device just above it would split its zone, in one stage."""

    def __init__(
        self,
        network: Network,
        stage: Stage,
        parent: Indices,
        customers: Floats,
        *,
        ties_can_close: bool,
    ) -> None:
        parts = sections(network, Arrangement())
        self._zone = zone = stage.zone_of_section[np.append(parts.of_segment, parts.of_node)]
        # The supply tree, cut at the zones' borders so that a sum stays within its zone.
        self._is_inside: Mask = pick(zone, parent, NONE) == zone  # in its parent's zone
        self._within_zone = Forest(np.where(self._is_inside, parent, NONE))
        # By zone: the customers that a fault there cuts off.
        self._cut_off = stage.tree.up(sums(zone, customers, stage.zones))

        # At each border, the next zone either depends on this one or has another way to a source.
        beyond_border = np.flatnonzero(~self._is_inside & (parent != NONE))
        at_border = parent[beyond_border]
        next_zone = zone[beyond_border]
        depends = stage.tree.parent[next_zone] == zone[at_border]

        # By vertex: the customers that are cut off below it, with those of the dependent zones.
        dependent = sums(at_border[depends], self._cut_off[next_zone[depends]], len(parent))
        self._cut_off_below = self._within_zone.up(customers + dependent)

        # By vertex: whether there is another feed below it, from such a zone or through a tie.
        has_feed = np.zeros(len(parent), np.bool_)
        has_feed[at_border[~depends]] = True
        if ties_can_close:
            switches = network.switches
            ties = np.flatnonzero(
                (switches["open"] == 1) & (switches["switching_h"] <= stage.time_h)
            )
            tie_nodes = nodes(network).of_end[switch_ends(network)[ties]]
            has_feed[switch_segments(network)[ties]] = True
            has_feed[len(network.segments) + tie_nodes] = True
        self._has_feed_below = self._within_zone.up(has_feed, np.logical_or)

    def gains(self, faults: Floats) -> Floats:
        """By vertex. `faults` is what each vertex's faults add for one customer who is cut off."""
        faults_below = self._within_zone.up(faults)
        faults_above = sums(self._zone, faults, len(self._cut_off))[self._zone] - faults_below
        customers_below = self._cut_off_below
        customers_above = np.maximum(0.0, self._cut_off[self._zone] - customers_below)
        gains: Floats = (
            faults_below * customers_above + self._has_feed_below * faults_above * customers_below
        )
        return gains * self._is_inside  # at a border, the zone is split already
