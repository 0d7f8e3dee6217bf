"""What the optimiser is asked for, and the best cablings to go with a set of switchings."""

from dataclasses import dataclass
from math import inf, isfinite
from typing import Literal, NamedTuple, get_args

import numpy as np

from planner.allocation.risk import Cell, RiskScale
from planner.model.arrays import Floats, Indices, Mask
from planner.model.numbers import compact
from planner.model.problems import InputError

Figure = Literal["saidi_h", "r12", "r24"]
FIGURES: tuple[Figure, ...] = get_args(Figure)  # the order in every array of figures
_CORE_ITEMS = 16
_MARGIN = 1e-9  # keeps a result on the right side of a limit, whatever the order of summing


def figures_of(cell: Cell) -> Floats:
    return np.array([cell.saidi_h, cell.r12, cell.r24])


def cell_of(figures: Floats) -> Cell:
    saidi_h, r12, r24 = figures.tolist()
    return Cell(saidi_h=saidi_h, r12=r12, r24=r24)


@dataclass(frozen=True)
class Goal:
    """Give at most one. With none, it is a risk value in the acceptable band."""

    risk_below: float | None = None
    saidi_h: float | None = None
    budget: float | None = None
    minimise: str = "saidi_h"  # within a budget: one of FIGURES, as the user typed it

    def __post_init__(self) -> None:
        given = [each for each in (self.risk_below, self.saidi_h, self.budget) if each is not None]
        if len(given) > 1:
            raise InputError("Give one goal: a risk value, a SAIDI or a budget.")
        if any(not (isfinite(value) and value >= 0) for value in given) or self.risk_below == 0:
            raise InputError("A goal must be a number above 0.")
        if self.budget is None and self.minimise != "saidi_h":
            raise InputError("What to minimise can be chosen only for a budget.")
        if self.minimise not in FIGURES:
            raise InputError(f"Minimise one of: {', '.join(FIGURES)}.")

    def wording(self, scale: RiskScale, currency: str) -> str:
        if self.budget is not None:
            figure = self.minimise.removesuffix("_h").upper()
            return f"the lowest {figure} for {compact(self.budget)} {currency}"
        if self.saidi_h is not None:
            return f"a SAIDI of {self.saidi_h:g} h or less"
        return f"a risk value below {self.risk_below or scale.rules.avoid_from:g}"


class Score(NamedTuple):
    """How good a set of measures is. Lower is better, and `main` is compared first."""

    main: float  # the cost; within a budget, the figure that is left
    second: float  # within a budget, the cost


OUT_OF_REACH = Score(inf, inf)  # the set misses the goal, or costs more than the budget


@dataclass(frozen=True, kw_only=True)
class Target:
    """The goal as weighted sums of the FIGURES: limits to get under, or one sum to minimise.

    Goal                        forms            limits
    SAIDI of 2 h or less        (1, 0, 0)        2
    Risk below a value          (0, 1, −1)       for R12 − R24, from the risk classes
                                (0, 0, 1)        for R24, likewise
    Lowest R12 for a budget     (0, 1, 0)        0
    """

    forms: Floats  # [form, figure]
    limits: Floats  # by form
    budget: float | None

    @classmethod
    def of(cls, goal: Goal, scale: RiskScale) -> "Target":
        form: dict[Figure, Floats] = dict(zip(FIGURES, np.eye(len(FIGURES)), strict=True))
        if goal.budget is not None:
            forms = [form[figure] for figure in FIGURES if figure == goal.minimise]
            limits = np.zeros(1)
        elif goal.saidi_h is not None:
            forms = [form["saidi_h"]]
            limits = np.array([goal.saidi_h * (1 + _MARGIN / 1000)])
        else:
            forms = [form["r12"] - form["r24"], form["r24"]]
            risk_below = goal.risk_below or scale.rules.avoid_from
            limits = np.array(scale.limits_below(risk_below)) * (1 - _MARGIN)
        return cls(forms=np.array(forms), limits=limits, budget=goal.budget)

    def is_met(self, figures: Floats) -> bool:
        return self.budget is None and bool((self.forms @ figures <= self.limits).all())

    def score(self, figures: Floats, cost: float) -> Score:
        if self.budget is None:
            return Score(cost, 0.0) if self.is_met(figures) else OUT_OF_REACH
        (value,) = self.forms @ figures
        return Score(_without_noise(value), cost) if cost <= self.budget else OUT_OF_REACH

    def direction(self, figures: Floats) -> Floats:
        """One form that stands for all those that are over their limits.

        Each is divided by its present value, so that 1 % counts the same in all. With a SAIDI of
        4 h and a goal of 2 h, it is (0.25, 0, 0).
        """
        values = self.forms @ figures
        weights = np.divide(1, values, out=np.zeros_like(values), where=values > self.limits)
        return np.asarray(weights @ self.forms)

    def best_cablings(
        self, figures: Floats, gains: Floats, costs: Floats, spent: float
    ) -> tuple[Score, Mask]:
        """The score, and the cablings chosen. `gains` is [figure, cabling].

        `figures` are those with no cabling, and `spent` is the cost of the switchings.

        This is a knapsack problem. The cablings are ranked by gain per cost: the best are taken,
        the worst are left, and all subsets of the 16 in between, the core, are tried. So it is
        exact for up to 16 cablings. The ranking alone would not do. With a budget of 10, costs of
        6, 5 and 5, and gains of 7, 5 and 5, it takes the first and gains 7. The other two gain 10.
        """
        values = self.forms @ figures  # by form
        gains = self.forms @ gains  # now [form, cabling]
        excess = values - self.limits
        chosen = np.zeros(len(costs), np.bool_)
        if self.budget is None and (excess <= 0).all():
            return Score(spent, 0.0), chosen
        money_left = inf if self.budget is None else self.budget - spent
        if money_left < 0:
            return OUT_OF_REACH, chosen

        # Going down the ranking, find where the goal is first met or the money runs out.
        ranked = _ranked(gains, costs, excess, money_left)
        if self.budget is None:
            is_far_enough = _covers(np.cumsum(gains[:, ranked], axis=1), excess)
        else:
            is_far_enough = np.cumsum(costs[ranked]) > money_left
        taken, core = _taken_and_core(ranked, is_far_enough)

        subset_costs, subset_gains = _subset_sums(costs, gains, taken, core)
        if self.budget is None:
            meets = _covers(subset_gains, excess)
            best = int(np.argmin(np.where(meets, subset_costs, inf)))
            score = Score(spent + float(subset_costs[best]), 0.0) if meets[best] else OUT_OF_REACH
        else:
            (value,) = values  # a budget has one form
            (gain,) = subset_gains
            best = int(np.argmax(np.where(subset_costs <= money_left, gain, -inf)))
            score = Score(_without_noise(value - gain[best]), spent + float(subset_costs[best]))
        is_in_best = (best >> np.arange(len(core))) & 1 == 1  # its binary digits, the last first
        chosen[taken] = True
        chosen[core[is_in_best]] = True
        return score, chosen


def _without_noise(figure: float) -> float:
    """Rounding noise must not justify a cost."""
    return float(f"{figure:.10g}")


def _ranked(gains: Floats, costs: Floats, excess: Floats, money_left: float) -> Indices:
    """The cablings that help and can be paid for, the most worth for its cost first."""
    # A cabling's worth is the share of each form's excess that it removes, summed over the forms.
    worth = np.divide(1, excess, out=np.zeros_like(excess), where=excess > 0) @ gains
    useful = np.flatnonzero((worth > 0) & (costs <= money_left))
    return useful[np.argsort(-worth[useful] / costs[useful], kind="stable")]


def _covers(gains: Floats, excess: Floats) -> Mask:
    """For each column of gains, whether it removes the excess of every form."""
    return np.asarray((gains - excess[:, None] >= 0).all(axis=0))


def _taken_and_core(ranked: Indices, is_far_enough: Mask) -> tuple[Indices, Indices]:
    """The core lies around the first that is far enough. All that rank before it are taken."""
    middle = int(np.argmax(is_far_enough)) if is_far_enough.any() else len(ranked)
    start = max(0, min(middle - _CORE_ITEMS // 2, len(ranked) - _CORE_ITEMS))
    return ranked[:start], ranked[start : start + _CORE_ITEMS]


def _subset_sums(
    costs: Floats, gains: Floats, taken: Indices, core: Indices
) -> tuple[Floats, Floats]:
    """The cost, and the gain by form, of each subset of the core together with all of `taken`.

    Each cabling doubles the list: a core of a and b gives none, a, b, a + b. So a subset's number,
    written in binary, says which cablings it holds.
    """
    items = np.vstack([costs, gains])  # the row of costs, and then a row for each form
    subsets = items[:, taken].sum(axis=1, keepdims=True)
    for item in core:
        subsets = np.hstack([subsets, subsets + items[:, [item]]])
    return subsets[0], subsets[1:]
