"""Customers whose expected year breaches a legal limit. One action for each feeder and limit."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log1p

import numpy as np

from planner.allocation.actions.action import Action
from planner.allocation.optimiser.candidates import Candidates
from planner.allocation.optimiser.goals import Target
from planner.allocation.yearly import state_columns
from planner.model.arrays import Floats, filled
from planner.model.network import Network, derived
from planner.model.numbers import significant
from planner.model.problems import counted, some_of
from planner.model.states import Arrangement, conditions_of
from planner.reliability.measures import measures
from planner.reliability.outages import Measure, Outages, cut_off
from planner.topology.supply import feeders

_MOST_TO_REMEDY = 10  # for each limit; every remedy takes an analysis


@dataclass(frozen=True)
class _Limit:
    kind: str
    measure: Measure
    most_per_year: float
    breach: str
    shown: Callable[[float], str]


@derived
def duty_actions(network: Network) -> list[Action]:
    rules, kinds = network.settings.actions, measures(network, (24,))
    limits = (
        _Limit(
            "long_outages",
            kinds["over_24h"],
            -log1p(-rules.chance_over_24_h),
            f"a yearly chance above {100 * rules.chance_over_24_h:g} % of an outage over 24 h",
            lambda rate: f"{100 * (1 - exp(-rate)):.1f} %",
        ),
        _Limit(
            "many_outages",
            kinds["frequency"],
            rules.most_outages,
            f"over {rules.most_outages:g} expected outages a year",
            significant,
        ),
    )
    with network.variants():
        year = _Year(network)
        return [action for limit in limits for action in _breaches(network, year, limit)]


class _Year:
    """Outages compiled over the weather states, since these limits concern a real year."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._states = []
        for state in state_columns(network)[1]:
            conditions = conditions_of(network, [state.id])
            self._states.append((state.probability, conditions, Outages(network, conditions)))

    def by_load(self, measure: Measure) -> Floats:
        parts = [p * filled(outages.by_load([measure])[0], 0.0) for p, _, outages in self._states]
        return np.asarray(np.sum(parts, axis=0))

    def causes(self, load: int, measure: Measure) -> Floats:
        weights = (np.arange(len(self.network.loads)) == load).astype(np.float64)
        cuts = {
            a: cut_off(self.network, a, weights)
            for a in {c.arrangement for _, c, _ in self._states}
        }
        parts = [
            p * outages.by_segment(cuts[c.arrangement], measure) for p, c, outages in self._states
        ]
        return np.asarray(np.sum(parts, axis=0))


def _breaches(network: Network, year: _Year, limit: _Limit) -> list[Action]:
    rates, customers = year.by_load(limit.measure), network.loads["customers"]
    over = np.flatnonzero((rates > limit.most_per_year) & (customers > 0))
    if not len(over):
        return []
    groups = feeders(network, Arrangement())
    by_feeder: dict[int, list[int]] = {}
    for load in over[np.argsort(-rates[over], kind="stable")].tolist():
        by_feeder.setdefault(int(groups.of_load[load]), []).append(load)
    candidates = Candidates(network, ["cable"])
    cabled = _Year(network.replaced([candidates.all_cabled()]))
    actions: list[Action] = []
    for feeder, loads in by_feeder.items():
        worst, name = loads[0], network.loads.ids[loads[0]]
        reason = (
            f"{counted(customers[loads].sum(), 'customer')} with {limit.breach}. "
            f"The worst is {name}, with {limit.shown(rates[worst])}."
        )
        what, effect, cost = "Plan measures for this feeder", "Open it to see the causes.", np.nan
        if len(actions) < _MOST_TO_REMEDY:
            gains = year.causes(worst, limit.measure) - cabled.causes(worst, limit.measure)
            rows = np.flatnonzero(candidates.can_cable & (gains > 0))
            goal = Target(np.eye(1), np.array([limit.most_per_year]), None)
            (price, _), chosen = goal.best_cablings(
                rates[[worst]], gains[None, rows], candidates.cable_cost[rows], 0.0
            )
            if np.isfinite(price):
                rows, cost = rows[chosen], price
                km = network.segments["length_km"][rows].sum()
                what = f"Cable {significant(km)} km: {some_of(network.segments.ids[rows])}"
                left = max(0.0, rates[worst] - gains[rows].sum())
                effect = f"Brings {name} down to {limit.shown(left)}."
            else:
                effect = "Cabling alone is not enough. It needs a second feed or more switches."
        target = groups.ids[feeder]
        actions.append(
            Action("legal", limit.kind, target, what, reason, effect, ("load", name), float(cost))
        )
    return actions
