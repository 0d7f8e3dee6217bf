"""The optimiser: from a network and a goal to a plan. `sets` describes the search itself.

The effort is counted in analyses, not seconds, so the same input always gives the same answer.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from planner.allocation.comparison import limit_notes, row_of
from planner.allocation.matrix import MatrixRow, scale_for
from planner.allocation.risk import Cell, RiskScale
from planner.allocation.yearly import state_columns
from planner.model.alternatives import Alternative, packed
from planner.model.network import Network
from planner.model.numbers import compact, significant
from planner.model.problems import counted
from planner.model.results import short_repr
from planner.model.rows import UNCHANGED
from planner.optimiser.candidates import KINDS, Candidates, Measure, MeasureKind
from planner.optimiser.goals import Goal, Target, cell_of, figures_of
from planner.optimiser.sets import Progress, SetSearch
from planner.reliability.notes import planning_notes

_ROUNDING_NOISE = 1e-12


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
            if self.is_for_budget:
                why = "no measure both helps and fits"
            elif self.reached:
                why = "nothing is needed"
            else:
                why = "it cannot be reached, as no candidate helps"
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
    kinds: Collection[MeasureKind] = KINDS,
    effort: float = 1.0,
    progress: Progress = lambda _: None,
) -> Plan:
    before = row_of(network, Alternative(UNCHANGED))
    _, states = state_columns(network)
    scale = scale_for(network.settings.risk, states, before.cells)
    candidates = Candidates(network, kinds)
    target = Target.of(goal, scale)
    search = SetSearch(candidates, target, effort, progress)
    chosen = search.run()
    measures = [candidates.switching(number) for number in sorted(chosen.switchings)]
    measures += [candidates.cabling(row) for row in np.flatnonzero(chosen.cabled).tolist()]

    # The figures that are reported come from the same code as the matrix.
    cost = sum(measure.cost for measure in measures)
    alternative = Alternative("", cost, changes=_packed(measures))
    after = row_of(network, alternative)
    figures = figures_of(after.compiled)
    reached = goal.budget is not None or target.is_met(figures * (1 - _ROUNDING_NOISE))
    notes = [] if reached else search.what_is_left(chosen)
    if not reached and measures and scale.value(after.compiled) == scale.value(before.compiled):
        notes.append("These measures do not move the risk value.")
    progress(1.0)
    notes += limit_notes(network, alternative)
    notes += candidates.cautions(chosen.switchings) + candidates.notes + planning_notes(network)
    currency = network.settings.network.currency
    return Plan(
        goal=goal.wording(scale, currency),
        reached=reached,
        measures=measures,
        before=before,
        after=after,
        best_possible=cell_of(search.best_possible),
        curve=search.curve,
        scale=scale,
        currency=currency,
        notes=notes,
        is_for_budget=goal.budget is not None,
        figure="risk" if goal.budget is None and goal.saidi_h is None else goal.minimise,
    )


def _packed(measures: list[Measure]) -> str:
    return packed(change for measure in measures for change in measure.changes)
