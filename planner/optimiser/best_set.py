"""Completes sets of switchings with their best cablings, and keeps the best result.

Where ties are checked by load flows, the gains from cabling are estimates: see `effects`. A set
that seems the best so far is then analysed again with its cables in place, and only that counts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Mask
from planner.optimiser.cables import weakens_a_tie
from planner.optimiser.effects import AS_IS, CABLED, Cablings, Effects, Switchings
from planner.optimiser.goals import OUT_OF_REACH, Score, Target

_SAME_FIGURES = 1e-9


class Trial(NamedTuple):
    switchings: Switchings
    settled: Cablings = frozenset()  # taken in any case, since they move a tie's limit


@dataclass(frozen=True)
class Selection:
    switchings: Switchings
    cabled: Mask  # by segment
    settled: Cablings = frozenset()  # those of the cablings that its `Trial` had


def figures_with(shares: Floats, cabled: Mask) -> Floats:
    """The FIGURES with these segments cabled."""
    return np.asarray(np.where(cabled, shares[CABLED], shares[AS_IS]).sum(axis=1))


def rows_of(cabled: Mask) -> Cablings:
    return frozenset(np.flatnonzero(cabled).tolist())


class BestSet:
    def __init__(self, effects: Effects, target: Target) -> None:
        self._effects = effects
        self._candidates = candidates = effects.candidates
        self._target = target
        self.selection = Selection(frozenset(), np.zeros_like(candidates.can_cable))
        self.score = OUT_OF_REACH
        self.tried: set[Trial] = set()
        # By segment: its cable may let a tie pick up less. Empty until a set turns out worse
        # than its estimate, which on most networks never happens.
        self.suspects: Mask = np.zeros_like(candidates.can_cable)

    def cost(self, switchings: Switchings, cablings: Cablings) -> float:
        candidates = self._candidates
        of_cables = candidates.cable_cost[sorted(cablings)].sum()
        return float(candidates.cost[list(switchings)].sum() + of_cables)

    def exact_shares(self, switchings: Switchings, cabled: Mask, estimate: Floats) -> Floats:
        """With what the ties pick up once these are cabled. `estimate` is for the switchings."""
        if self._effects.cabling_moves_limits and cabled.any():
            return self._effects.of(switchings, rows_of(cabled))
        return estimate

    def consider(self, trial: Trial, shares: Floats) -> bool:
        """True if it is the best so far. Its settled cablings must be rebuilt in the shares."""
        self.tried.add(trial)
        score_before = self.score
        can_cable = self._candidates.can_cable
        error = self._complete(trial, shares, can_cable)
        if error is not None:
            # The cables moved a limit. Choose again, as if any choice would move it as much.
            self._complete(trial, shares + error, can_cable)
            if (error.sum(axis=1) > _SAME_FIGURES).any():
                if not self.suspects.any():
                    self.suspects = can_cable & weakens_a_tie(
                        self._effects.network, self._effects.cabled
                    )
                self._complete(trial, shares, can_cable & ~self.suspects)
        return self.score < score_before

    def judge(self, selection: Selection, exact_shares: Floats) -> None:
        cost = self.cost(selection.switchings, rows_of(selection.cabled))
        figures = figures_with(exact_shares, selection.cabled)
        self._keep_if_best(selection, self._target.score(figures, cost))

    def _complete(self, trial: Trial, shares: Floats, allowed: Mask) -> Floats | None:
        """If the shares turn out to be wrong, gives by how much: [figure, segment]."""
        rows = np.flatnonzero(allowed)
        score, chosen = self._target.best_cablings(
            figures=shares[AS_IS].sum(axis=1),
            gains=(shares[AS_IS] - shares[CABLED])[:, rows],
            costs=self._candidates.cable_cost[rows],
            spent=self.cost(trial.switchings, trial.settled),
        )
        if not score < self.score:
            return None
        cabled = np.zeros_like(allowed)
        cabled[[*rows[chosen], *trial.settled]] = True
        selection = Selection(trial.switchings, cabled, trial.settled)
        if not self._effects.cabling_moves_limits:
            self._keep_if_best(selection, score)
            return None
        exact = self._effects.of(trial.switchings, rows_of(cabled))
        self.judge(selection, exact)
        difference = exact - shares
        error: Floats = np.where(cabled, difference[CABLED], difference[AS_IS])
        return error if np.abs(error).max() > _SAME_FIGURES else None

    def _keep_if_best(self, selection: Selection, score: Score) -> None:
        if score < self.score:
            self.selection = selection
            self.score = score
