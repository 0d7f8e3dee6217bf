"""New reserve feeds for the real network: add the one that pays best, and start over.

All pairs of nearby nodes are estimated at once on the zone trees. Only the most promising go
through the real analysis, and every saving that is reported comes from that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.allocation.limits import tie_sentences
from planner.allocation.yearly import state_columns
from planner.backfeed.notes import tie_checks
from planner.electrical.levels import has_voltages
from planner.electrical.limits import Limit
from planner.electrical.per_unit import branches
from planner.model.arrays import Floats
from planner.model.change import Change
from planner.model.links import nodes
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import Arrangement, conditions_of
from planner.money.cables import cable_for
from planner.money.lifecycle import annuity_factor
from planner.money.power import with_power
from planner.money.prices import unit_cost
from planner.optimiser.sites import tie_sites
from planner.optimiser.tie_estimates import estimated_savings
from planner.reliability.analysis import weighted_cut
from planner.reliability.contributions import contributions
from planner.reliability.indices import indices
from planner.reliability.outages import Outages
from planner.topology.geometry import distances_m, nearby_pairs
from planner.topology.wiring import sections

_SHORTEST_KM = 0.05  # the nodes' positions are not known better than this
_TRIES = 6  # pairs that are analysed for each tie
_LEAST_MERIT = 1e-6  # less is rounding noise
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
    is_checked: bool = False  # for voltage and current
    limit: Limit | None = None  # what keeps it from picking up all that some fault cuts off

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
    new_rows: dict[str, list[dict[str, Any]]] = {}
    for change in changes:
        new_rows.setdefault(change.table, []).append({"id": change.id, **(change.values or {})})
    return network.replaced(
        network.tables[table].edited({}, removed=(), added=rows) for table, rows in new_rows.items()
    )


def find_ties(network: Network, most: int, runners_up: int = 0) -> list[Tie]:
    """Up to `most` ties: those that pay, then some that save the most for their cost."""
    if not most or _extent_m(network) < _LEAST_EXTENT_M:
        return []
    search = _TieSearch(with_power(network))
    found: list[Tie] = []
    for must_pay, count in ((True, most), (False, runners_up)):
        limit = min(most, len(found) + count)
        while len(found) < limit and (tie := search.add_best(must_pay)):
            found.append(tie)
    return found


def new_tie_notes(network: Network, ties: Sequence[Tie]) -> list[str]:
    """Which limits bind them, and why any are unchecked."""
    notes = [note for tie in ties for note in tie_sentences(tie.id, tie.limit, is_checked=True)]
    if unchecked := [tie for tie in ties if not tie.is_checked]:
        lines = with_rows(network, [tie.line for tie in unchecked])
        if not has_voltages(network):
            cause = "no source has a voltage_kv"
        elif branches(lines).lacks_impedance[-1]:
            cause = f"the type {unchecked[-1].type} has no r_ohm_per_km"
        else:
            cause = "a feeder's electrical data is missing or wrong"
        names = some_of([tie.id for tie in unchecked])
        notes.append(f"Voltages and currents are unchecked for {names}, since {cause}.")
    return notes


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


@dataclass(frozen=True, kw_only=True)
class _Trial:
    """A tie that has been through the real analysis."""

    pair: int
    tie: Tie
    network: Network  # with the tie built


class _TieSearch:
    """Holds the network with the ties that have been added so far."""

    def __init__(self, network: Network) -> None:
        self._network = network
        settings = network.settings
        sites = tie_sites(network)
        self._names = sites.names
        # The arrays below have an entry for each pair of sites that a tie could join.
        one, other = nearby_pairs(sites.points)
        same_voltage = sites.have_same_voltage(one, other)
        self._one = one[same_voltage]
        self._other = other[same_voltage]
        straight_km = distances_m(sites.points, self._one, self._other) / 1000
        self._length_km = np.maximum(
            _SHORTEST_KM, np.round(straight_km * settings.reference.geometry_factor, 3)
        )
        self._cable = cable_for(network)
        self._cost = self._length_km * self._cable.cost_per_km + unit_cost(network, "recloser")
        self._annual_cost = self._cost / annuity_factor(
            settings.money.interest, settings.money.years
        )
        self._can_build = self._length_km <= settings.measures.longest_tie_km
        # Ties are automation, as in the matrix: they help less in bad weather.
        _, states = state_columns(network)
        self._states = [
            (state.probability * state.automation_effect, conditions_of(network, [state.id]))
            for state in states
            if state.automation_effect
        ]
        self._interruption_cost_now = self._interruption_cost(network)

    def add_best(self, must_pay: bool) -> Tie | None:
        """The tie with the greatest net saving or, if it need not pay, saving for its cost."""

        def merit(saving: Floats | float, annual_cost: Floats | float) -> Floats:
            return np.asarray(saving - annual_cost if must_pay else saving / annual_cost)

        if not self._can_build.any():
            return None
        node = nodes(self._network).numbers(self._names)
        savings = estimated_savings(self._network, self._states, node[self._one], node[self._other])
        estimated_merit = merit(savings, self._annual_cost) * self._can_build
        best: _Trial | None = None
        best_merit = _LEAST_MERIT
        for pair in np.argsort(-estimated_merit, kind="stable")[:_TRIES].tolist():
            if estimated_merit[pair] <= best_merit:
                break
            trial = self._trial(pair)
            if (real_merit := float(merit(trial.tie.saving, trial.tie.annual_cost))) > best_merit:
                best = trial
                best_merit = real_merit
        if best is None:
            return None
        self._network = best.network
        self._can_build[best.pair] = False
        self._interruption_cost_now -= best.tie.saving
        return best.tie

    def _trial(self, pair: int) -> _Trial:
        tie = self._tie(pair)
        network = with_rows(self._network, [tie.line, tie.switch])
        saving = self._interruption_cost_now - self._interruption_cost(network)
        (check,) = (each for each in tie_checks(network, Arrangement()) if each.id == tie.id)
        judged = replace(tie, saving=saving, is_checked=check.is_checked, limit=check.limit)
        return _Trial(pair=pair, tie=judged, network=network)

    def _tie(self, pair: int) -> Tie:
        network = self._network
        ends = self._names[[self._one[pair], self._other[pair]]]
        # Its own faults trip the side that keeps it live, so that is where less is at stake.
        section = sections(network, Arrangement()).of_node[nodes(network).numbers(ends)]
        at_first_stage, *_ = weighted_cut(network, Arrangement(), "cost_per_h")
        at_stake = at_first_stage[section]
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
            annual_cost=float(self._annual_cost[pair]),
        )

    def _interruption_cost(self, network: Network) -> float:
        """A year's, with each state weighted by its probability and its automation effect."""
        columns = contributions(network).by_column()
        total = 0.0
        for share, conditions in self._states:
            outages = Outages(network, conditions)
            for weight, figure in indices(())["interruption_cost"].terms:
                cut = weighted_cut(network, conditions.arrangement, weight)
                total += share * float(outages.by_segment(cut, columns[figure]).sum())
        return total
