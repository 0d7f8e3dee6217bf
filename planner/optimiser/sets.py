"""The search for the best set of measures.

1. Take every candidate, to see how far it is possible to get.
2. Put a low price on the figure, and take the measures that pay at that price. Raise the price
   and repeat, until the goal is met or the budget is passed. This traces cost against risk.
3. Polish the best set so far, by trying one, two and more changes to its switchings.

Only the switchings are searched. Each set of them is completed with its best cablings.

Step 3 also tries single cablings that may move a tie's limit of voltage or current.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np

from planner.allocation.risk import Cell
from planner.model.arrays import Floats
from planner.model.numbers import percent
from planner.optimiser.best_set import BestSet, Selection, Trial, figures_with, rows_of
from planner.optimiser.cables import lines_that_limit_ties
from planner.optimiser.candidates import Candidates
from planner.optimiser.effects import AS_IS, CABLED, Effects, Switchings
from planner.optimiser.goals import FIGURES, OUT_OF_REACH, Target, cell_of
from planner.optimiser.pricing import Priced, Pricing

Progress = Callable[[float], object]  # gets the share done, and may raise to stop the search

_PRICE_FACTOR = 1.5  # from one round to the next
_MOST_PRICES = 45
_NEAR_ENOUGH = 0.99  # of all that can be gained
_POINTS_PER_PRICE = 12
_SHORTLIST = 14
_MOST_CHANGES_AT_ONCE = 12
_MOST_SETS_TO_CONSIDER = 50_000
_MOST_CABLINGS_TO_SETTLE = 6


class SetSearch:
    def __init__(
        self, candidates: Candidates, target: Target, effort: float, progress: Progress
    ) -> None:
        self._target = target
        self._candidates = candidates
        self._progress = progress
        self._effects = Effects(candidates, FIGURES)
        self._start = self._effects.unchanged[AS_IS].sum(axis=1)  # the FIGURES with no measure
        self._direction = target.direction(self._start)
        self._pricing = Pricing(self._effects, self._direction, self._report)
        # An analysis takes longer on a large network, so that gets fewer.
        segments = len(candidates.network.segments)
        self._polishing_analyses = round(effort * min(400, 1_500_000 / segments))
        self._analyses_per_price = max(2, round(effort * min(30, 160_000 / segments)))
        if self._effects.has_load_flows:
            self._polishing_analyses //= 2
        self._share_done = 0.0
        self._best = BestSet(self._effects, target)
        self.best_possible = self._start
        self.curve: list[tuple[float, Cell]] = [(0.0, cell_of(self._start))]  # cost and figures

    def run(self) -> Selection:
        self._best.consider(Trial(frozenset()), self._effects.unchanged)
        if self._target.is_met(self._start) or not self._direction.any():
            return self._best.selection
        self._take_everything()
        can_reach = self._best.score != OUT_OF_REACH
        last = self._raise_the_price(can_reach)
        # If some cables harm a tie, a smaller set may reach what all of them together cannot.
        if can_reach or self._best.suspects.any():
            self._polish(last)
        if self._best.score == OUT_OF_REACH:
            return Selection(last.switchings, last.cabled)
        return self._best.selection

    def what_is_left(self, chosen: Selection) -> list[str]:
        """A note that names the three segments whose faults still add most."""
        estimate = self._effects.of(chosen.switchings)
        shares = self._best.exact_shares(chosen.switchings, chosen.cabled, estimate)
        as_is, as_cable = self._direction @ shares
        left = np.where(chosen.cabled, as_cable, as_is)
        ids = self._candidates.network.segments.ids
        worst = [row for row in np.argsort(-left, kind="stable")[:3].tolist() if left[row] > 0]
        named = ", ".join(f"{ids[row]} ({percent(left[row] / left.sum())})" for row in worst)
        return [f"What is left comes most from faults on {named}."] if worst else []

    def _report(self) -> None:
        self._progress(self._share_done)

    def _take_everything(self) -> None:
        """Finds `best_possible`. A new tie has faults of its own, so try without those too."""
        everything = frozenset(range(len(self._candidates.cost)))
        new_ties = frozenset(np.flatnonzero(self._candidates.is_kind("tie")).tolist())
        outcomes = []
        for switchings in dict.fromkeys([everything - new_ties, everything]):
            for settled in dict.fromkeys(
                [frozenset[int](), frozenset(self._cablings_for_ties(switchings))]
            ):
                shares = self._effects.of(switchings, settled)
                as_is, as_cable = self._direction @ shares
                cabled = as_cable < as_is
                cabled[list(settled)] = True
                exact = self._best.exact_shares(switchings, cabled, shares)
                outcomes.append(figures_with(exact, cabled))
                self._best.consider(Trial(switchings, settled), shares)
                if self._effects.cabling_moves_limits:
                    self._best.judge(Selection(switchings, cabled, settled), exact)
        self.best_possible = min(outcomes, key=lambda figures: float(self._direction @ figures))

    def _cablings_for_ties(self, switchings: Switchings) -> list[int]:
        """The cablings that may let a tie pick up more, the most promising first."""
        effects = self._effects
        if not effects.cabling_moves_limits:
            return []
        network = effects.network_with(switchings)
        rows: list[int] = lines_that_limit_ties(
            network, effects.cabled, self._candidates.can_cable
        ).tolist()
        return rows

    def _raise_the_price(self, can_reach: bool) -> Priced:
        """Gives the set that pays at the last price."""
        candidates = self._candidates
        direction = self._direction
        budget = self._target.budget
        now = self._pricing.priced(frozenset(), 0.0, self._effects.unchanged)
        as_is, as_cable = direction @ now.shares
        gain_per_cost = np.append(
            (as_is - as_cable) / candidates.cable_cost, self._pricing.gains(now) / candidates.cost
        )
        possible_gain = float(direction @ (self._start - self.best_possible))
        if possible_gain <= 0:
            return now
        # Begin at the price at which the very best candidate just pays.
        price = 1 / np.nanmax(gain_per_cost, initial=possible_gain / 1e9)
        figures = self._start
        last_cost = 0.0
        for rounds in range(1, _MOST_PRICES + 1):
            price *= _PRICE_FACTOR
            now = self._pricing.priced(now.switchings, price, now.shares)
            now = self._pricing.improve(now, price, self._analyses_per_price)
            self._best.consider(Trial(now.switchings), now.shares)
            cost = self._best.cost(now.switchings, rows_of(now.cabled))
            if cost != last_cost or not self._effects.cabling_moves_limits:
                exact = self._best.exact_shares(now.switchings, now.cabled, now.shares)
                figures = figures_with(exact, now.cabled)
                if self._effects.cabling_moves_limits:
                    self._best.judge(Selection(now.switchings, now.cabled), exact)
                self._extend_curve(now, cost, figures)
            last_cost = cost
            # The number of rounds is not known beforehand, so the progress only nears 60 %.
            self._share_done = max(self._share_done, 0.6 * (1 - 0.85**rounds))
            self._report()

            if self._target.is_met(figures) or (budget is not None and cost > budget):
                break
            share_gained = float(direction @ (self._start - figures)) / possible_gain
            if share_gained >= (1 - 1e-9 if can_reach else _NEAR_ENOUGH):
                break
        return now

    def _extend_curve(self, now: Priced, cost: float, exact_figures: Floats) -> None:
        """Adds this set to the curve, and those on the way to it, with fewer of its cablings."""
        highest_cost, _ = self.curve[-1]
        if self._effects.cabling_moves_limits:  # each of those would need an analysis of its own
            if cost > highest_cost:
                self.curve.append((cost, cell_of(exact_figures)))
            return
        rows = np.flatnonzero(now.cabled)
        costs = self._candidates.cable_cost
        gains = (now.shares[AS_IS] - now.shares[CABLED])[:, rows]  # [figure, cabling]
        best_first = np.argsort(-(self._direction @ gains) / costs[rows], kind="stable")
        # spent[n] and figures[:, n] are for the switchings with the n best cablings.
        # Switchings for 100 and cablings for 20 and 30 give a `spent` of 100, 120 and 150.
        spent = self._best.cost(now.switchings, frozenset()) + np.cumsum(
            np.append(0.0, costs[rows[best_first]])
        )
        gained = np.cumsum(np.hstack([np.zeros((len(FIGURES), 1)), gains[:, best_first]]), axis=1)
        figures = now.shares[AS_IS].sum(axis=1, keepdims=True) - gained
        # Of those beyond the curve's end, take evenly spaced ones, counted back from the last.
        beyond = np.flatnonzero(spent > highest_cost)
        spacing = len(beyond) // _POINTS_PER_PRICE + 1
        for count in reversed(beyond[::-spacing].tolist()):
            self.curve.append((float(spent[count]), cell_of(figures[:, count])))

    def _polish(self, last: Priced) -> None:
        """Tries sets near the best, and starts over from each that is better."""
        limit = self._effects.evaluations + self._polishing_analyses
        done_before = self._share_done
        while self._effects.evaluations < limit:
            for trial in self._sets_near_best(last):
                share_left = (limit - self._effects.evaluations) / self._polishing_analyses
                self._share_done = done_before + (0.98 - done_before) * (1 - share_left)
                self._report()
                is_better = self._best.consider(
                    trial, self._effects.of(trial.switchings, trial.settled)
                )
                if is_better or self._effects.evaluations >= limit:
                    break
            else:
                return  # none of them was better

    def _sets_near_best(self, last: Priced) -> Iterator[Trial]:
        """Untried sets that could beat the best, those that differ least from it first."""
        best = self._best.selection
        # Here a cabling is numbered too: by its row, after all the switchings.
        count = len(self._candidates.cost)
        taken = [*sorted(best.switchings), *(count + row for row in sorted(best.settled))]
        shortlist = [*(count + row for row in self._cablings_to_settle()), *self._shortlist(last)]
        movable = [*taken, *shortlist]
        # A move drops those of its measures that are taken, and takes the others.
        single_moves = combinations(movable, 1)
        swaps = ((dropped, added) for added in shortlist for dropped in taken)
        most_changes = min(len(movable), _MOST_CHANGES_AT_ONCE)
        larger_moves = (combinations(movable, size) for size in range(2, most_changes + 1))
        # With no budget, the best score is a cost, and a better set must not cost more.
        budget = self._target.budget
        most_cost = self._best.score.main if budget is None else budget
        costs = np.append(self._candidates.cost, self._candidates.cable_cost)
        for move in islice(chain(single_moves, swaps, *larger_moves), _MOST_SETS_TO_CONSIDER):
            numbers = frozenset(taken) ^ frozenset(move)
            if costs[list(numbers)].sum() <= most_cost:
                trial = Trial(
                    switchings=frozenset(number for number in numbers if number < count),
                    settled=frozenset(number - count for number in numbers if number >= count),
                )
                if trial not in self._best.tried:
                    yield trial

    def _cablings_to_settle(self) -> list[int]:
        """Those that may lift a tie's limit, and the most rewarding of those that may lower one."""
        best = self._best.selection
        as_is, as_cable = self._direction @ self._effects.unchanged
        rows = np.flatnonzero(self._best.suspects & (as_cable < as_is))
        gain_per_cost = (as_is - as_cable)[rows] / self._candidates.cable_cost[rows]
        suspects = rows[np.argsort(-gain_per_cost, kind="stable")].tolist()
        helpful = self._cablings_for_ties(best.switchings)
        return [
            row
            for ranking in (helpful, [row for row in suspects if row not in helpful])
            for row in [row for row in ranking if row not in best.settled][
                :_MOST_CABLINGS_TO_SETTLE
            ]
        ]

    def _shortlist(self, last: Priced) -> list[int]:
        """Promising switchings that the best set lacks: the leaders of four rankings, in turn."""
        candidates = self._candidates
        best = self._best.selection
        gains = self._pricing.gains(replace(last, switchings=best.switchings, cabled=best.cabled))
        gains_alone = self._pricing.gains(replace(last, switchings=frozenset(), cabled=best.cabled))
        merits = (
            gains / candidates.cost,
            gains,
            gains_alone / candidates.cost,  # these may do better in place of one that is taken
            candidates.is_tie * 1.0,  # ties have no estimate
        )
        rankings = [np.argsort(-merit, kind="stable")[:_SHORTLIST].tolist() for merit in merits]
        in_turn = chain.from_iterable(zip(*rankings, strict=True))
        return [number for number in dict.fromkeys(in_turn) if number not in best.switchings]
