"""The switchings that pay when an improvement is worth a given price.

A price turns the figure into money, so that there is one sum to minimise:

    total = the cost of the measures + price × the figure that is left

If an hour of SAIDI is priced at 1,000,000, a recloser for 150,000 that saves 0.2 h lowers the total
by 50,000, and so it pays. At half that price it does not.

Feeders hardly affect each other, so one analysis tries a move on every feeder at once, and keeps
those whose own feeders gained. The combination is then analysed as a whole before it is accepted.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, filled, pick, ratio, sums
from planner.model.links import nodes
from planner.model.states import Arrangement
from planner.optimiser.effects import AS_IS, CABLED, Effects, Switchings
from planner.optimiser.estimates import estimated_gains
from planner.reliability.contributions import contributions
from planner.reliability.durations import Durations
from planner.topology.supply import feeders, supply

_TRIES_PER_FEEDER = 2
_R_PER_CUSTOMERS = 1000  # R12 and R24 count outages per this many customers


@dataclass(frozen=True, kw_only=True)
class Priced:
    """A set of switchings, with the cablings that pay beside them."""

    switchings: Switchings
    shares: Floats  # from `Effects.of`
    cabled: Mask  # by segment
    by_feeder: Floats  # spending, plus the price of what is left

    @property
    def total(self) -> float:
        return float(self.by_feeder.sum())


class Pricing:
    """`direction` weighs the FIGURES into the one that is priced: see `Target.direction`."""

    def __init__(
        self, effects: Effects, direction: Floats, after_analysis: Callable[[], object]
    ) -> None:
        self._effects = effects
        self._direction = direction
        self._after_analysis = after_analysis
        self._candidates = candidates = effects.candidates
        network = effects.network

        # By segment: its feeder. Dead segments make one more, since NONE % count is count − 1.
        groups = feeders(network, Arrangement())
        self._feeder_count = len(groups.ids) + 1
        self._segment_feeder = groups.of_segment % self._feeder_count
        # A new tie's line belongs to the feeder of its from-node.
        feeding_segment = supply(network, Arrangement()).feeding_segment
        new_lines = candidates.segment[candidates.is_kind("tie")]
        from_nodes = nodes(network).of_end[new_lines]
        self._segment_feeder[new_lines] = self._segment_feeder[feeding_segment[from_nodes]]

        # By switching: the feeders on its two sides. Only for a tie can they differ.
        self._feeder = self._segment_feeder[candidates.segment]
        beyond = pick(groups.of_segment, feeding_segment[candidates.node], NONE)
        self._far_feeder = np.where(candidates.is_tie, beyond % self._feeder_count, self._feeder)

    def priced(self, switchings: Switchings, price: float, shares: Floats | None = None) -> Priced:
        """Analyses the set, unless its `shares` are known already."""
        if shares is None:
            shares = self._effects.of(switchings)
            self._after_analysis()
        # By segment: the price of its faults as it is, and as cable with the cable's cost added.
        as_is, as_cable = price * (self._direction @ shares)
        as_cable += filled(self._candidates.cable_cost, np.inf)
        chosen = sorted(switchings)
        by_feeder = sums(self._segment_feeder, np.minimum(as_is, as_cable), self._feeder_count)
        by_feeder += sums(self._feeder[chosen], self._candidates.cost[chosen], self._feeder_count)
        return Priced(
            switchings=switchings, shares=shares, cabled=as_cable < as_is, by_feeder=by_feeder
        )

    def gains(self, now: Priced, also: Switchings = frozenset()) -> Floats:
        """The estimated gain of each switching that is not taken yet, were `also` taken too."""
        outage = contributions(self._effects.network)
        saidi_weight, r12_weight, r24_weight = self._direction.tolist()

        def contribution(durations: Durations) -> Floats:
            over_12_h = r12_weight * outage.longer_than(12)(durations)
            over_24_h = r24_weight * outage.longer_than(24)(durations)
            hours = saidi_weight * outage.hours(durations)
            return np.asarray(hours + _R_PER_CUSTOMERS * (over_12_h + over_24_h))

        # The estimate is made on the lines as they are, so scale down those that are cabled.
        as_is = self._direction @ now.shares[AS_IS]
        as_cable = self._direction @ now.shares[CABLED]
        weight = np.where(now.cabled, filled(ratio(as_cable, as_is), 1.0), 1.0)
        gains = estimated_gains(self._effects, now.switchings | also, contribution, weight)
        gains[sorted(now.switchings)] = 0.0
        return gains

    def improve(self, now: Priced, price: float, most_evaluations: int) -> Priced:
        """Adds switchings while that pays, then tries ties, and last drops what no longer pays."""
        limit = self._effects.evaluations + most_evaluations
        while self._effects.evaluations < limit:
            profit = price * self.gains(now) - self._candidates.cost
            better = self._try(now, self._additions(profit), price, limit)
            if better is now:
                break
            now = better
        now = self._try(now, self._tie_packages(now, price), price, limit + most_evaluations // 2)
        removals = [frozenset([number]) for number in sorted(now.switchings)]
        return self._try(now, removals, price, limit + most_evaluations)

    def _best_on(self, feeder: int, profit: Floats, most: int) -> Indices:
        """The feeder's most profitable switchings."""
        own = np.flatnonzero((self._feeder == feeder) & (profit > 0))
        return own[np.argsort(-profit[own], kind="stable")[:most]]

    def _additions(self, profit: Floats) -> list[Switchings]:
        return [
            frozenset([int(number)])
            for feeder in np.unique(self._feeder[profit > 0])
            for number in self._best_on(feeder, profit, _TRIES_PER_FEEDER)
        ]

    def _tie_packages(self, now: Priced, price: float) -> list[Switchings]:
        """A remote tie is of little use without remote switches to isolate the fault."""
        ties = frozenset(np.flatnonzero(self._candidates.is_tie).tolist()) - now.switchings
        if not ties:
            return []
        profit = price * self.gains(now, ties) - self._candidates.cost
        packages: list[Switchings] = []
        for tie in sorted(ties):
            sides = {int(self._feeder[tie]), int(self._far_feeder[tie])}
            partners = [
                int(best) for side in sorted(sides) for best in self._best_on(side, profit, 1)
            ]
            packages.append(frozenset([tie]))
            if partners:
                packages.append(frozenset([tie, *partners]))
        return packages

    def _try(self, now: Priced, moves: list[Switchings], price: float, limit: int) -> Priced:
        """Makes the moves that pay. A move drops its switchings if they are taken, else adds them.

        With sets, `^` does just that: {1, 2} ^ {2, 3} is {1, 3}.
        """
        at_first = now.switchings
        while moves and self._effects.evaluations < limit:
            moved = now.switchings ^ at_first  # no later move may undo these
            batch, moves = self._on_separate_feeders([move for move in moves if not move & moved])
            if not batch:
                break
            trial = self.priced(now.switchings ^ frozenset().union(*batch), price)
            change = trial.by_feeder - now.by_feeder
            paying = [move for move in batch if change[sorted(self._feeders_of(move))].sum() < 0]
            if 0 < len(paying) < len(batch):
                trial = self.priced(now.switchings ^ frozenset().union(*paying), price)
            if trial.total < now.total:
                now = trial
        return now

    def _on_separate_feeders(
        self, moves: list[Switchings]
    ) -> tuple[list[Switchings], list[Switchings]]:
        """A batch of moves that share no feeder, and the moves that must wait for a later one."""
        batch = []
        waiting = []
        claimed = set[int]()
        for move in moves:
            own = self._feeders_of(move)
            if own & claimed:
                waiting.append(move)
            else:
                batch.append(move)
                claimed |= own
        return batch, waiting

    def _feeders_of(self, move: Switchings) -> set[int]:
        return {int(side[number]) for number in move for side in (self._feeder, self._far_feeder)}
