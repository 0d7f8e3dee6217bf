"""Customers whose expected year breaches a legal limit. One action for each feeder and limit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, log1p
from typing import NamedTuple

import numpy as np

from planner.actions.action import Action
from planner.allocation.yearly import state_columns
from planner.model.arrays import Floats, Indices, Mask, filled, ratio
from planner.model.network import Network, derived
from planner.model.numbers import significant
from planner.model.problems import counted
from planner.model.states import Arrangement, conditions_of
from planner.optimiser.candidates import Candidates
from planner.optimiser.effects import Effects, Switchings
from planner.optimiser.estimates import estimated_gains
from planner.reliability.analysis import supplied_customers
from planner.reliability.contributions import Contribution, contributions
from planner.reliability.outages import Outages, cut_off
from planner.topology.supply import feeders

_SEGMENTS_TO_ANALYSE = 200_000  # in all, over the rounds of the remedies
_MOST_ROUNDS = 60


@dataclass(frozen=True)
class _Limit:
    kind: str
    contribution: Contribution
    most_per_year: float
    breach: str
    shown: Callable[[float], str]


@derived
def legal_actions(network: Network) -> list[Action]:
    rules = network.settings.actions
    outage = contributions(network)
    limits = (
        _Limit(
            kind="long_outages",
            contribution=outage.longer_than(24),
            # At a rate of λ a year, the chance of at least one in a year is 1 − exp(−λ).
            most_per_year=-log1p(-rules.chance_over_24_h),
            breach=f"a yearly chance above {100 * rules.chance_over_24_h:g} % "
            "of an outage over 24 h",
            shown=lambda rate: f"{100 * (1 - exp(-rate)):.1f} %",
        ),
        _Limit(
            kind="many_outages",
            contribution=outage.frequency,
            most_per_year=rules.most_outages,
            breach=f"over {rules.most_outages:g} expected outages a year",
            shown=significant,
        ),
    )
    with network.variants():
        remedies = _Remedies(network)
        return [action for limit in limits for action in _breaches(network, limit, remedies)]


class _State(NamedTuple):
    probability: float
    arrangement: Arrangement
    outages: Outages


class _Year:
    """Outages compiled over the weather states, since these limits concern a real year."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._states = []
        for state in state_columns(network).states:
            conditions = conditions_of(network, [state.id])
            outages = Outages(network, conditions)
            self._states.append(_State(state.probability, conditions.arrangement, outages))

    def by_load(self, contribution: Contribution) -> Floats:
        parts = []
        for state in self._states:
            (figure,) = state.outages.by_load([contribution])
            parts.append(state.probability * filled(figure, 0.0))
        return np.asarray(np.sum(parts, axis=0))

    def causes(self, weights: Floats, contribution: Contribution) -> Floats:
        """What each segment's faults add to the figure of the loads with these weights."""
        arrangements = {state.arrangement for state in self._states}
        cuts = {each: cut_off(self._network, each, weights) for each in arrangements}
        parts = [
            state.probability * state.outages.by_segment(cuts[state.arrangement], contribution)
            for state in self._states
        ]
        return np.asarray(np.sum(parts, axis=0))


def _breaches(network: Network, limit: _Limit, remedies: "_Remedies") -> list[Action]:
    rates = _Year(network).by_load(limit.contribution)
    customers = network.loads["customers"]
    over = np.flatnonzero((rates > limit.most_per_year) & (customers > 0))
    groups = feeders(network, Arrangement())
    by_feeder: dict[int, list[int]] = {}
    for load in over[np.argsort(-rates[over], kind="stable")].tolist():
        by_feeder.setdefault(int(groups.of_load[load]), []).append(load)
    actions = []
    for feeder, loads in by_feeder.items():
        name = network.loads.ids[loads[0]]
        reason = (
            f"{counted(customers[loads].sum(), 'customer')} with {limit.breach}. "
            f"The worst is {name}, with {limit.shown(rates[loads[0]])}."
        )
        what = "Plan measures for this feeder"
        effect = "Open it to see the causes."
        action = Action(
            ground="legal",
            kind=limit.kind,
            target=groups.ids[feeder],
            what=what,
            reason=reason,
            effect=effect,
            evidence=("load", name),
        )
        actions.append(remedies.completed(action, limit, np.array(loads), rates))
    return actions


class _Remedies:
    """Helps the worst load in the way that gives most for the money, until all are in limit."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._rounds_left = max(3, min(_MOST_ROUNDS, _SEGMENTS_TO_ANALYSE // len(network.segments)))

    @cached_property
    def _effects(self) -> Effects:
        return Effects(Candidates(self._network), ["saidi_h"])

    def completed(self, action: Action, limit: _Limit, loads: Indices, rates: Floats) -> Action:
        if self._rounds_left <= 0:
            return action
        found = self._effects.candidates
        switchings = frozenset[int]()
        cabled = np.zeros(len(self._network.segments), np.bool_)
        while self._rounds_left > 0 and (excess := rates[loads] - limit.most_per_year).max() > 0:
            self._rounds_left -= 1
            more = self._with_next_measure(
                limit, int(loads[excess.argmax()]), float(excess.max()), switchings, cabled
            )
            if more is None:
                break
            switchings, cabled = more
            rates = _Year(self._variant(switchings, cabled)).by_load(limit.contribution)
        taken = [found.switching(number) for number in sorted(switchings)]
        taken += [found.cabling(row) for row in np.flatnonzero(cabled).tolist()]
        if not taken:
            return replace(action, effect="No cable or switch helps. It needs a second feed.")
        left = self._network.loads["customers"][loads[rates[loads] > limit.most_per_year]].sum()
        result = (
            f"Leaves {counted(left, 'customer')} above the limit"
            if left
            else "Brings all within the limit"
        )
        listed = "; ".join(measure.description for measure in taken)
        return replace(
            action,
            what=taken[0].description if len(taken) == 1 else f"Take {len(taken)} measures",
            effect=f"{result}, the worst at {limit.shown(rates[loads].max())}: {listed}.",
            cost=sum(measure.cost for measure in taken),
            changes=tuple(change for measure in taken for change in measure.changes),
        )

    def _variant(self, switchings: Switchings, cabled: Mask) -> Network:
        return self._effects.network_with(switchings).replaced(
            [self._effects.candidates.with_cable(cabled)]
        )

    def _with_next_measure(
        self, limit: _Limit, load: int, excess: float, switchings: Switchings, cabled: Mask
    ) -> tuple[Switchings, Mask] | None:
        found = self._effects.candidates
        weights = np.zeros(len(self._network.loads))
        weights[load] = 1.0
        # What each segment adds for this load: with the cablings so far, with all, and with none.
        now, as_cable, as_built = (
            _Year(self._variant(switchings, rows)).causes(weights, limit.contribution)
            for rows in (cabled, found.can_cable, np.zeros_like(cabled))
        )
        gains = estimated_gains(
            self._effects,
            switchings,
            limit.contribution,
            filled(ratio(now, as_built), 1.0),
            weights,
        )
        gains *= supplied_customers(self._network, Arrangement())
        gains[sorted(switchings)] = 0.0
        # What goes beyond the excess is worth nothing.
        device_worth = np.minimum(gains, excess) / found.cost
        cable_worth = filled(np.minimum(now - as_cable, excess) / found.cable_cost, 0.0)
        best_device = device_worth.max(initial=0)
        best_cable = cable_worth.max(initial=0)
        if max(best_device, best_cable) < 1e-18:
            return None
        if best_device >= best_cable:
            return switchings | {int(device_worth.argmax())}, cabled
        # Cablings add up, so all that beat the best device are taken at once, short of the excess.
        rows = np.flatnonzero(cable_worth > best_device)
        rows = rows[np.argsort(-cable_worth[rows], kind="stable")]
        short_of_it = np.cumsum((now - as_cable)[rows]) < excess
        return switchings, cabled | np.isin(
            np.arange(len(cabled)), rows[: max(1, short_of_it.sum())]
        )
