"""New reserve feeds for the real network: add the one that pays best, and start over.

All pairs of nearby nodes are estimated at once on the zone trees. Only the most promising go
through the real analysis, and every saving that is reported comes from that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.allocation.yearly import state_columns
from planner.model.arrays import NONE, Floats, Indices, pick, sums
from planner.model.catalogue import catalogue, type_is, type_rows
from planner.model.change import Change
from planner.model.links import load_nodes, nodes
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import Arrangement, conditions_of
from planner.money.cables import cable_for
from planner.money.lifecycle import annuity_factor
from planner.money.power import with_power
from planner.money.prices import unit_cost
from planner.reliability.analysis import weighted_cut
from planner.reliability.contributions import contributions
from planner.reliability.indices import indices, load_weights
from planner.reliability.outages import Outages
from planner.topology.ancestors import common_ancestors
from planner.topology.forest import Forest
from planner.topology.geometry import centres, distances_m, nearby_pairs
from planner.topology.stages import stages
from planner.topology.supply import supply
from planner.topology.wiring import sections

_SHORTEST_KM = 0.05  # the nodes' positions are not known better than this
_TRIES = 6
_LEAST_EXTENT_M = 100  # coordinates that span less are in degrees or km


@dataclass(frozen=True, kw_only=True)
class Tie:
    """A cable that is live from `from_node`, with an open, remote-controlled breaker at its end."""

    id: str
    from_node: str
    to_node: str
    type: str
    length_km: float
    switching_h: float
    cost: float
    annual_cost: float
    saving: float = 0.0  # in interruption cost a year, once the ties before it are built

    @property
    def pays(self) -> bool:
        return self.saving > self.annual_cost

    @property
    def line(self) -> Change:
        fields = ("from_node", "to_node", "type", "length_km")
        return Change("segments", self.id, {field: getattr(self, field) for field in fields})

    @property
    def switch(self) -> Change:
        row = {"segment": self.id, "node": self.to_node, "kind": "breaker", "open": True}
        return Change("switches", self.id, {**row, "switching_h": self.switching_h})


def with_rows(network: Network, changes: Sequence[Change]) -> Network:
    """Adds rows that are known to be valid, without the checks of `apply_changes`."""
    return network.replaced(
        network.tables[table].edited(
            {}, (), [{"id": c.id, **(c.values or {})} for c in changes if c.table == table]
        )
        for table in {change.table for change in changes}
    )


def find_ties(network: Network, most: int, runners_up: int = 0) -> list[Tie]:
    """Up to `most` ties: those that pay, then some that save the most for their cost."""
    if not most or _extent_m(network) < _LEAST_EXTENT_M:
        return []
    search = _Search(with_power(network))
    found: list[Tie] = []
    for must_pay, count in ((True, most), (False, runners_up)):
        limit = min(most, len(found) + count)
        while len(found) < limit and (tie := search.add_best(must_pay)):
            found.append(tie)
    return found


def position_notes(network: Network) -> list[str]:
    """Why the search for ties may have missed some."""
    unplaced = network.loads.ids[np.isnan(network.loads["x"] + network.loads["y"])]
    if len(unplaced) == len(network.loads):
        return ["New ties are not considered, since the loads have no x and y."]
    if _extent_m(network) < _LEAST_EXTENT_M:
        return [
            f"New ties are not considered: all loads lie within {_LEAST_EXTENT_M} m. Check that "
            "x and y are metres, not degrees or km."
        ]
    if len(unplaced):
        return [f"No x or y, so a better tie may end near these loads: {some_of(unplaced)}."]
    return []


def _extent_m(network: Network) -> float:
    points = np.column_stack([network.loads["x"], network.loads["y"]])
    points = points[~np.isnan(points).any(axis=1)]
    return float(np.ptp(points, axis=0).max()) if len(points) else 0.0


def _sites(network: Network) -> tuple[Indices, Floats, Indices]:
    """The lines at whose far end a tie may start, where that is, and the transformers above it.

    Only loads have coordinates, so a node is placed among those that it feeds directly.
    """
    paths = supply(network, Arrangement())
    loads = network.loads
    count = len(network.segments)
    per_km = type_is(network, "per", "km")
    is_line = per_km & ~type_is(network, "voltage", "lv")
    tops = Forest(np.where(is_line, NONE, paths.tree.parent))
    line_above = tops.down(np.where(is_line, np.arange(count), NONE), np.maximum)
    line = pick(line_above, paths.feeding_segment[load_nodes(network)], NONE)
    points = np.column_stack([loads["x"], loads["y"]])
    known = (line != NONE) & ~np.isnan(points).any(axis=1)
    lines, group = np.unique(line[known], return_inverse=True)
    named = np.array(["transformer" in name.lower() for name in catalogue(network).ids])
    steps_down = ~per_km & (named[type_rows(network)] | ~np.isnan(network.segments["rating_kva"]))
    return (
        lines,
        centres(points[known], group, np.ones(len(group)), len(lines)),
        paths.tree.down(steps_down.astype(np.intp))[lines],
    )


class _Search:
    def __init__(self, network: Network) -> None:
        self._network = network
        settings = network.settings
        lines, points, transformers = _sites(network)
        starts_at_from = (
            nodes(network).of_end[lines] == supply(network, Arrangement()).upstream_node[lines]
        )
        self._names = np.where(
            starts_at_from, network.segments["to_node"][lines], network.segments["from_node"][lines]
        )
        one, other = nearby_pairs(points)
        same_voltage = transformers[one] == transformers[other]
        self._one = one[same_voltage]
        self._other = other[same_voltage]
        straight_km = distances_m(points, self._one, self._other) / 1000
        self._length_km = np.maximum(
            _SHORTEST_KM, np.round(straight_km * settings.reference.geometry_factor, 3)
        )
        self._cable = cable_for(network)
        self._cost = self._length_km * self._cable.cost_per_km + unit_cost(network, "recloser")
        self._annual = self._cost / annuity_factor(settings.money.interest, settings.money.years)
        self._is_free = self._length_km <= settings.measures.longest_tie_km
        # Ties are automation, as in the matrix: they help less in bad weather.
        self._states = [
            (state.probability * state.automation_effect, conditions_of(network, [state.id]))
            for state in state_columns(network)[1]
            if state.automation_effect
        ]
        self._outage_cost = self._analysed(network)

    def add_best(self, must_pay: bool) -> Tie | None:
        def merit(saving: Floats | float, annual: Floats | float) -> Floats:
            return np.asarray(saving - annual if must_pay else saving / annual)

        if not self._is_free.any():
            return None
        hoped = merit(self._estimates(), self._annual) * self._is_free
        best = None
        best_merit = 1e-6
        for pair in np.argsort(-hoped, kind="stable")[:_TRIES].tolist():
            if hoped[pair] <= best_merit:
                break
            tie = self._tie(pair)
            network = with_rows(self._network, [tie.line, tie.switch])
            saving = self._outage_cost - self._analysed(network)
            if (found := float(merit(saving, tie.annual_cost))) > best_merit:
                best = (pair, replace(tie, saving=saving), network)
                best_merit = found
        if best is None:
            return None
        pair, tie, self._network = best
        self._is_free[pair] = False
        self._outage_cost -= tie.saving
        return tie

    def _tie(self, pair: int) -> Tie:
        network = self._network
        ends = self._names[[self._one[pair], self._other[pair]]]
        # Its own faults trip the side that keeps it live, so that is where less is at stake.
        section = sections(network, Arrangement()).of_node[nodes(network).numbers(ends)]
        at_stake = weighted_cut(network, Arrangement(), "cost_per_h")[0][section]
        start, end = ends[np.argsort(at_stake, kind="stable")].tolist()
        name = f"{start}/{end}/tie"
        while name in network.segments.index or name in network.switches.index:
            name += "+"
        return Tie(
            id=name,
            from_node=start,
            to_node=end,
            type=self._cable.type,
            length_km=float(self._length_km[pair]),
            switching_h=network.settings.measures.remote_h,
            cost=float(self._cost[pair]),
            annual_cost=float(self._annual[pair]),
        )

    def _analysed(self, network: Network) -> float:
        columns = contributions(network).by_column()
        total = 0.0
        for share, conditions in self._states:
            outages = Outages(network, conditions)
            for weight, figure in indices(())["interruption_cost"].terms:
                cut = weighted_cut(network, conditions.arrangement, weight)
                total += share * float(outages.by_segment(cut, columns[figure]).sum())
        return total

    def _estimates(self) -> Floats:
        """A fault in a zone above just one end no longer holds up the branch with that end."""
        network = self._network
        hours = contributions(self._network).hours
        parts = sections(network, Arrangement())
        all_stages = stages(network, Arrangement())
        site = parts.of_node[nodes(network).numbers(self._names)]
        per_h = sums(
            parts.of_node[load_nodes(network)], load_weights(network, "cost_per_h"), parts.count
        )
        outages = [(share, Outages(network, conditions)) for share, conditions in self._states]
        total = np.zeros(len(self._one))
        for stage, until_h in zip(
            all_stages, [*(s.time_h for s in all_stages[1:]), np.inf], strict=True
        ):
            from_h = max(stage.time_h, network.settings.measures.remote_h)
            if until_h <= from_h:
                continue
            waited_h = np.zeros(len(parts.of_segment))
            for share, each in outages:
                waited_h += share * (each.accrued(hours, until_h) - each.accrued(hours, from_h))
            tree = stage.tree
            zone = stage.zone_of_section
            zone_h = sums(zone[parts.of_segment], waited_h, stage.zones)
            below = tree.up(sums(zone, per_h, stage.zones))
            saved = tree.down(below * pick(zone_h, tree.parent, 0.0))
            one = zone[site[self._one]]
            other = zone[site[self._other]]
            meeting = common_ancestors(tree, one, other)
            for end in (one, other):
                # A fault in the zone where the two paths meet takes out both ends.
                total += saved[end] - saved[_just_below(tree, meeting, end)]
        return total


def _just_below(tree: Forest, top: Indices, end: Indices) -> Indices:
    """The child of `top` on the way down to `end`, or `end` if that is `top`."""
    count = len(tree.parent)
    position = tree.preorder(tree.sizes(), np.arange(count))
    keys = tree.parent * count + position
    order = np.argsort(keys)
    child = order[np.searchsorted(keys[order], top * count + position[end], side="right") - 1]
    return np.where(top == end, end, child)
