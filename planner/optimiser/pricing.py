"""The switchings that pay when an improvement is worth a given price.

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


@dataclass(frozen=True)
class Priced:
    switchings: Switchings
    shares: Floats
    cabled: Mask
    by_feeder: Floats  # spending, plus the price of what is left

    @property
    def total(self) -> float:
        return float(self.by_feeder.sum())


class Pricing:
    def __init__(self, effects: Effects, direction: Floats, step: Callable[[], object]) -> None:
        self._effects = effects
        self._direction = direction
        self._step = step
        self._candidates = candidates = effects.candidates
        groups = feeders(effects.network, Arrangement())
        self._feeder_count = len(groups.ids) + 1
        self._segment_feeder = groups.of_segment % self._feeder_count
        feeding = supply(effects.network, Arrangement()).feeding_segment
        new = candidates.segment[candidates.kind == "tie"]
        self._segment_feeder[new] = self._segment_feeder[
            feeding[nodes(effects.network).of_end[new]]
        ]
        beyond = feeding[candidates.node]
        self._feeder = self._segment_feeder[candidates.segment]
        self._far_feeder = np.where(
            candidates.is_tie,
            pick(groups.of_segment, beyond, NONE) % self._feeder_count,
            self._feeder,
        )

    def priced(self, switchings: Switchings, price: float, shares: Floats | None = None) -> Priced:
        if shares is None:
            shares = self._effects.of(switchings)
            self._step()
        as_is, as_cable = price * (self._direction @ shares)
        as_cable += filled(self._candidates.cable_cost, np.inf)
        chosen = sorted(switchings)
        by_feeder = sums(self._segment_feeder, np.minimum(as_is, as_cable), self._feeder_count)
        by_feeder += sums(self._feeder[chosen], self._candidates.cost[chosen], self._feeder_count)
        return Priced(switchings, shares, as_cable < as_is, by_feeder)

    def gains(self, now: Priced, also: Switchings = frozenset()) -> Floats:
        """The estimated gain of each switching that is not taken yet."""
        outage = contributions(self._effects.network)
        saidi, r12, r24 = self._direction.tolist()

        def contribution(lengths: Durations) -> Floats:
            long = r12 * outage.longer_than(12)(lengths) + r24 * outage.longer_than(24)(lengths)
            return np.asarray(saidi * outage.hours(lengths) + 1000 * long)

        as_is = self._direction @ now.shares[AS_IS]
        as_cable = self._direction @ now.shares[CABLED]
        weight = np.where(now.cabled, filled(ratio(as_cable, as_is), 1.0), 1.0)
        gains = estimated_gains(self._effects, now.switchings | also, contribution, weight)
        gains[sorted(now.switchings)] = 0.0
        return gains

    def improve(self, now: Priced, price: float, most_evaluations: int) -> Priced:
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
            partners = [int(n) for side in sorted(sides) for n in self._best_on(side, profit, 1)]
            packages += {frozenset([tie]): None, frozenset([tie, *partners]): None}
        return packages

    def _try(self, now: Priced, moves: list[Switchings], price: float, limit: int) -> Priced:
        """A move adds or removes its switchings, whichever changes something."""
        at_first = now.switchings
        while moves and self._effects.evaluations < limit:
            batch = []
            waiting = []
            claimed = set[int]()
            for move in [move for move in moves if not move & (now.switchings ^ at_first)]:
                own = {int(side[n]) for n in move for side in (self._feeder, self._far_feeder)}
                if own & claimed:
                    waiting.append(move)
                else:
                    batch.append((move, sorted(own)))
                    claimed |= own
            moves = waiting
            if not batch:
                break
            trial = self.priced(
                now.switchings ^ frozenset().union(*(move for move, _ in batch)), price
            )
            good = [move for move, own in batch if (trial.by_feeder - now.by_feeder)[own].sum() < 0]
            if 0 < len(good) < len(batch):
                trial = self.priced(now.switchings ^ frozenset().union(*good), price)
            if trial.total < now.total:
                now = trial
        return now
