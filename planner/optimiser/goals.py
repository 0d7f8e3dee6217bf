"""What the optimiser is asked for, and the best cablings to go with a set of switchings."""

from dataclasses import dataclass
from math import inf, isfinite

import numpy as np

from planner.allocation.risk import RiskScale
from planner.model.arrays import Floats, Mask
from planner.model.numbers import compact
from planner.model.problems import InputError

FIGURES = ("saidi_h", "r12", "r24")
_CORE_ITEMS = 16
_MARGIN = 1e-9  # keeps a result on the right side of a limit, whatever the order of summing


@dataclass(frozen=True)
class Goal:
    """Give at most one. With none, it is a risk value in the acceptable band."""

    risk_below: float | None = None
    saidi_h: float | None = None
    budget: float | None = None
    minimise: str = "saidi_h"  # within a budget

    def __post_init__(self) -> None:
        given = [v for v in (self.risk_below, self.saidi_h, self.budget) if v is not None]
        if len(given) > 1:
            raise InputError("Give one goal: a risk value, a SAIDI or a budget.")
        if any(not (isfinite(value) and value >= 0) for value in given) or self.risk_below == 0:
            raise InputError("A goal must be a number above 0.")
        if self.budget is None and self.minimise != FIGURES[0]:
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


@dataclass(frozen=True)
class Target:
    """The goal as linear forms over FIGURES: limits to get under, or one form to minimise."""

    forms: Floats
    limits: Floats
    budget: float | None

    @classmethod
    def of(cls, goal: Goal, scale: RiskScale) -> "Target":
        if goal.budget is not None:
            return cls(np.eye(3)[[FIGURES.index(goal.minimise)]], np.zeros(1), goal.budget)
        if goal.saidi_h is not None:
            return cls(np.eye(3)[:1], np.array([goal.saidi_h * (1 + _MARGIN / 1000)]), None)
        limits = np.array(scale.limits_below(goal.risk_below or scale.rules.avoid_from))
        return cls(np.array([[0.0, 1, -1], [0, 0, 1]]), limits * (1 - _MARGIN), None)

    def is_met(self, figures: Floats) -> bool:
        return self.budget is None and bool((self.forms @ figures <= self.limits).all())

    def direction(self, figures: Floats) -> Floats:
        """One form that stands for all those that are over their limits."""
        values = self.forms @ figures
        weights = np.divide(1, values, out=np.zeros_like(values), where=values > self.limits)
        return np.asarray(weights @ self.forms)

    def best_cablings(
        self, figures: Floats, gains: Floats, costs: Floats, spent: float
    ) -> tuple[tuple[float, float], Mask]:
        """A score to minimise, and the items chosen. `gains` is by figure and item.

        A knapsack. Items are ranked by gain per cost: the best are taken, the worst are left, and
        all subsets of those around the break are tried. So it is exact for up to 16 items.
        """
        values = self.forms @ figures
        gains = self.forms @ gains
        need = np.maximum(values - self.limits, 0.0)
        chosen = np.zeros(len(costs), np.bool_)
        if self.budget is None and not need.any():
            return (spent, 0.0), chosen
        room = inf if self.budget is None else self.budget - spent
        if room < 0:
            return (inf, inf), chosen
        worth = np.divide(1, need, out=np.zeros_like(need), where=need > 0) @ gains
        useful = np.flatnonzero((worth > 0) & (costs <= room))
        order = useful[np.argsort(-worth[useful] / costs[useful], kind="stable")]
        slack = self.limits - values
        if self.budget is None:
            enough = (np.cumsum(gains[:, order], axis=1) + slack[:, None] >= 0).all(axis=0)
        else:
            enough = np.cumsum(costs[order]) > room
        edge = int(np.argmax(enough)) if enough.any() else len(order)
        start = max(0, min(edge - _CORE_ITEMS // 2, len(order) - _CORE_ITEMS))
        taken = order[:start]
        core = order[start : start + _CORE_ITEMS]

        items = np.vstack([costs, gains])
        subsets = items[:, taken].sum(axis=1, keepdims=True)
        for item in core:
            subsets = np.hstack([subsets, subsets + items[:, [item]]])
        if self.budget is None:
            meets = (subsets[1:] + slack[:, None] >= 0).all(axis=0)
            best = int(np.argmin(np.where(meets, subsets[0], inf)))
            score = (spent + float(subsets[0, best]), 0.0) if meets[best] else (inf, inf)
        else:
            best = int(np.argmax(np.where(subsets[0] <= room, subsets[1], -inf)))
            left = float(f"{values[0] - subsets[1, best]:.10g}")  # noise must not justify a cost
            score = (left, spent + float(subsets[0, best]))
        chosen[taken] = True
        chosen[core[(best >> np.arange(len(core))) & 1 == 1]] = True
        return score, chosen
