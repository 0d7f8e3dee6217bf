"""The optimiser.

First the price of an improvement is raised step by step, which traces cost against risk up to the
goal. Then the best set is polished, by trying one, two and more changes to its switchings. The
effort is counted in analyses, not seconds, so the same input always gives the same answer.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice
from math import inf

import numpy as np

from planner.allocation.comparison import row_of
from planner.allocation.matrix import MatrixRow, scale_for
from planner.allocation.risk import Cell, RiskScale
from planner.allocation.yearly import state_columns
from planner.model.alternatives import Alternative, packed
from planner.model.arrays import Floats, Mask
from planner.model.network import Network
from planner.model.numbers import compact, percent, significant
from planner.model.problems import counted
from planner.model.results import short_repr
from planner.model.rows import UNCHANGED
from planner.optimiser.candidates import KINDS, Candidates, Measure
from planner.optimiser.effects import AS_IS, CABLED, Effects, Switchings
from planner.optimiser.goals import FIGURES, Goal, Target
from planner.optimiser.pricing import Priced, Pricing
from planner.reliability.notes import planning_notes

Progress = Callable[[float], object]  # gets the share done, and may raise to stop the search

_PRICE_STEP = 1.5
_MOST_PRICES = 45
_NEAR_ENOUGH = 0.99  # of all that can be gained
_POINTS_PER_PRICE = 12
_SHORTLIST = 14
_MOST_SETS_TO_CONSIDER = 50_000


@dataclass(frozen=True, kw_only=True)
class Plan:
    goal: str
    reached: bool
    measures: list[Measure]
    before: MatrixRow
    after: MatrixRow  # from the real analysis of the measures together
    best_possible: Cell  # with every candidate taken
    curve: list[tuple[float, Cell]]  # cost against figures
    scale: RiskScale
    currency: str
    notes: list[str]
    is_for_budget: bool
    figure: str  # the one that the goal is about

    def __repr__(self) -> str:
        return short_repr(
            self, goal=self.goal, reached=self.reached, measures=len(self.measures), cost=self.cost
        )

    @property
    def cost(self) -> float:
        return sum(measure.cost for measure in self.measures)

    def as_alternative(self, name: str) -> Alternative:
        changes = _packed(self.measures)
        return Alternative(name, round(self.cost, 2), f"Optimised for {self.goal}", changes=changes)

    @property
    def summary(self) -> str:
        def figures(cell: Cell) -> str:
            risk = significant(self.scale.value(cell))
            return f"risk {risk}, SAIDI {significant(cell.saidi_h)} h, R24 {significant(cell.r24)}"

        if not self.measures:
            why = (
                "no measure both helps and fits"
                if self.is_for_budget
                else "nothing is needed"
                if self.reached
                else "it cannot be reached, as no candidate helps"
            )
            return f"To get {self.goal}, {why}. Unchanged it is {figures(self.before.compiled)}."
        spending = (
            f"{counted(len(self.measures), 'measure')} for {compact(self.cost)} {self.currency}"
        )
        outcome = (
            f"{figures(self.after.compiled)}; unchanged it is {figures(self.before.compiled)}."
        )
        if self.reached:
            return f"To get {self.goal}: {spending}. That gives {outcome}"
        return (
            f"The goal, {self.goal}, cannot be reached: all candidates together give "
            f"{figures(self.best_possible)}. With {spending} it is {outcome}"
        )


def optimise(
    network: Network,
    goal: Goal,
    kinds: Collection[str] = KINDS,
    effort: float = 1.0,
    progress: Progress = lambda _: None,
) -> Plan:
    before = row_of(network, Alternative(UNCHANGED))
    scale = scale_for(network.settings.risk, state_columns(network)[1], before.cells)
    candidates = Candidates(network, kinds)
    search = _Search(candidates, Target.of(goal, scale), effort, progress)
    switchings, cabled = search.run()
    measures = [candidates.switching(number) for number in sorted(switchings)]
    measures += [candidates.cabling(segment) for segment in np.flatnonzero(cabled).tolist()]
    cost = sum(measure.cost for measure in measures)
    currency = network.settings.network.currency
    after = row_of(network, Alternative("", cost, changes=_packed(measures)))
    figures = np.array([getattr(after.compiled, figure) for figure in FIGURES])
    reached = goal.budget is not None or search.target.is_met(figures * (1 - 1e-12))
    notes = [] if reached else search.what_is_left(switchings, cabled)
    if not reached and measures and scale.value(after.compiled) == scale.value(before.compiled):
        notes.append("These measures do not move the risk value.")
    progress(1.0)
    return Plan(
        goal=goal.wording(scale, currency),
        reached=reached,
        measures=measures,
        before=before,
        after=after,
        best_possible=Cell(*search.best_possible.tolist()),
        curve=search.curve,
        scale=scale,
        currency=currency,
        notes=notes + candidates.cautions(switchings) + candidates.notes + planning_notes(network),
        is_for_budget=goal.budget is not None,
        figure="risk" if goal.budget is None and goal.saidi_h is None else goal.minimise,
    )


def _packed(measures: list[Measure]) -> str:
    return packed(change for measure in measures for change in measure.changes)


class _Search:
    def __init__(
        self, candidates: Candidates, target: Target, effort: float, progress: Progress
    ) -> None:
        self.target = target
        self._candidates = candidates
        self._progress = progress
        self._effects = Effects(candidates, FIGURES)
        self._start = self._effects.unchanged[AS_IS].sum(axis=1)
        self._direction = target.direction(self._start)
        self._pricing = Pricing(self._effects, self._direction, self._report)
        size = len(candidates.network.segments)
        self._polishing = round(effort * min(400, 1_500_000 / size))
        self._per_price = max(2, round(effort * min(30, 160_000 / size)))
        self._done = 0.0
        self._tried: set[Switchings] = set()
        self._best: tuple[tuple[float, float], Switchings, Mask]
        self._best = ((inf, inf), frozenset(), np.zeros(size, np.bool_))
        self.best_possible = self._start
        self.curve = [(0.0, Cell(*self._start.tolist()))]

    def run(self) -> tuple[Switchings, Mask]:
        self._consider(frozenset(), self._effects.unchanged)
        if self.target.is_met(self._start) or not self._direction.any():
            return self._best[1:]
        everything = frozenset(range(len(self._candidates.cost)))
        new_ties = frozenset(np.flatnonzero(self._candidates.kind == "tie").tolist())
        extremes = []
        # A new line has faults of its own, so taking everything need not be best.
        for switchings in dict.fromkeys([everything - new_ties, everything]):
            shares = self._effects.of(switchings)
            as_is, as_cable = self._direction @ shares
            extremes.append(self._figures(shares, as_cable < as_is))
            self._consider(switchings, shares)
        self.best_possible = min(extremes, key=lambda figures: float(self._direction @ figures))
        can_reach = self._best[0][0] < inf
        last = self._raise_the_price(can_reach)
        if not can_reach:
            return last.switchings, last.cabled
        self._polish(last)
        return self._best[1:]

    def what_is_left(self, switchings: Switchings, cabled: Mask) -> list[str]:
        as_is, as_cable = self._direction @ self._effects.of(switchings)
        left = np.where(cabled, as_cable, as_is)
        ids = self._candidates.network.segments.ids
        worst = [row for row in np.argsort(-left, kind="stable")[:3].tolist() if left[row] > 0]
        named = ", ".join(f"{ids[row]} ({percent(left[row] / left.sum())})" for row in worst)
        return [f"What is left comes most from faults on {named}."] if worst else []

    def _report(self) -> None:
        self._progress(self._done)

    def _figures(self, shares: Floats, cabled: Mask) -> Floats:
        return np.asarray(np.where(cabled, shares[CABLED], shares[AS_IS]).sum(axis=1))

    def _cost(self, switchings: Switchings) -> float:
        return float(self._candidates.cost[list(switchings)].sum())

    def _consider(self, switchings: Switchings, shares: Floats) -> bool:
        """Completes the switchings with their best cablings. True if that is the best so far."""
        self._tried.add(switchings)
        rows = np.flatnonzero(self._candidates.can_cable)
        score, chosen = self.target.best_cablings(
            shares[AS_IS].sum(axis=1),
            (shares[AS_IS] - shares[CABLED])[:, rows],
            self._candidates.cable_cost[rows],
            self._cost(switchings),
        )
        if not score < self._best[0]:
            return False
        cabled = np.zeros_like(self._best[2])
        cabled[rows[chosen]] = True
        self._best = (score, switchings, cabled)
        return True

    def _raise_the_price(self, can_reach: bool) -> Priced:
        candidates = self._candidates
        direction = self._direction
        budget = self.target.budget
        now = self._pricing.priced(frozenset(), 0.0, self._effects.unchanged)
        as_is, as_cable = direction @ now.shares
        returns = np.append(
            (as_is - as_cable) / candidates.cable_cost, self._pricing.gains(now) / candidates.cost
        )
        possible = float(direction @ (self._start - self.best_possible))
        if possible <= 0:
            return now
        price = 1 / np.nanmax(returns, initial=possible / 1e9)
        for step in range(_MOST_PRICES):
            price *= _PRICE_STEP
            now = self._pricing.priced(now.switchings, price, now.shares)
            now = self._pricing.improve(now, price, self._per_price)
            self._consider(now.switchings, now.shares)
            figures = self._figures(now.shares, now.cabled)
            cost = self._cost(now.switchings) + float(candidates.cable_cost[now.cabled].sum())
            self._trace(now)
            gained = float(direction @ (self._start - figures)) / possible
            self._done = max(self._done, 0.6 * (1 - 0.85 ** (step + 1)))
            self._report()
            if self.target.is_met(figures) or (budget is not None and cost > budget):
                break
            if gained >= (1 - 1e-9 if can_reach else _NEAR_ENOUGH):
                break
        return now

    def _trace(self, now: Priced) -> None:
        """Adds this set to the curve, and those on the way to it, with fewer of its cablings."""
        rows = np.flatnonzero(now.cabled)
        costs = self._candidates.cable_cost
        gains = (now.shares[AS_IS] - now.shares[CABLED])[:, rows]
        order = np.argsort(-(self._direction @ gains) / costs[rows], kind="stable")
        spent = self._cost(now.switchings) + np.cumsum(np.append(0.0, costs[rows[order]]))
        gained = np.cumsum(np.hstack([np.zeros((len(FIGURES), 1)), gains[:, order]]), axis=1)
        figures = now.shares[AS_IS].sum(axis=1, keepdims=True) - gained
        new = np.flatnonzero(spent > self.curve[-1][0])
        for n in new[:: -(len(new) // _POINTS_PER_PRICE + 1)][::-1].tolist():
            self.curve.append((float(spent[n]), Cell(*figures[:, n].tolist())))

    def _polish(self, last: Priced) -> None:
        limit = self._effects.evaluations + self._polishing
        begun = self._done
        while self._effects.evaluations < limit:
            for switchings in self._neighbours(last):
                self._done = begun + (0.98 - begun) * (
                    1 - (limit - self._effects.evaluations) / self._polishing
                )
                self._report()
                if (
                    self._consider(switchings, self._effects.of(switchings))
                    or self._effects.evaluations >= limit
                ):
                    break
            else:
                return

    def _neighbours(self, last: Priced) -> Iterator[Switchings]:
        """Untried sets that could beat the best, those that differ least from it first."""
        (score, _), best, cabled = self._best
        candidates = self._candidates
        gains = self._pricing.gains(replace(last, switchings=best, cabled=cabled))
        afresh = self._pricing.gains(replace(last, switchings=frozenset(), cabled=cabled))
        ranked = [
            np.argsort(-each, kind="stable")[:_SHORTLIST].tolist()
            for each in (
                gains / candidates.cost,
                gains,
                afresh / candidates.cost,
                candidates.is_tie * 1.0,
            )
        ]
        others = dict.fromkeys(
            n for rank in zip(*ranked, strict=True) for n in rank if n not in best
        )
        movable = [*sorted(best), *others]
        most = score if self.target.budget is None else self.target.budget
        moves = chain(
            combinations(movable, 1),
            ((out, new) for new in others for out in sorted(best)),
            *(combinations(movable, count) for count in range(2, min(len(movable), 12) + 1)),
        )
        for move in islice(moves, _MOST_SETS_TO_CONSIDER):
            switchings = best ^ frozenset(move)
            if switchings not in self._tried and self._cost(switchings) <= most:
                yield switchings
