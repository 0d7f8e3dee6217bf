"""The resource allocation matrix: alternatives down, states across, and what to choose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from planner.allocation.risk import Cell, Choice, RiskScale, choose, risk_scale
from planner.model.numbers import compact, significant
from planner.model.results import short_repr
from planner.model.settings.planning import RiskSettings
from planner.money.lifecycle import CostLine


@dataclass(frozen=True)
class StateColumn:
    id: str
    probability: float
    automation_effect: float = 1.0
    force_majeure: bool = False


@dataclass(frozen=True, kw_only=True)
class MatrixRow:
    id: str
    name: str
    cells: Mapping[str, Cell]
    traditional: Cell
    compiled: Cell
    life_cycle_cost: float
    cost_lines: Sequence[CostLine] = ()

    def __repr__(self) -> str:
        return short_repr(
            self, id=self.id, saidi_h=self.compiled.saidi_h, life_cycle_cost=self.life_cycle_cost
        )


def compile_cells(states: Sequence[StateColumn], cells: Mapping[str, Cell]) -> Cell:
    """Σ probability × cell."""
    return Cell(
        saidi_h=sum(state.probability * cells[state.id].saidi_h for state in states),
        r12=sum(state.probability * cells[state.id].r12 for state in states),
        r24=sum(state.probability * cells[state.id].r24 for state in states),
    )


def scale_for(
    rules: RiskSettings, states: Sequence[StateColumn], unchanged: Mapping[str, Cell]
) -> RiskScale:
    beyond_control = [state for state in states if state.force_majeure]
    return risk_scale(
        rules, compile_cells(states, unchanged).r24, compile_cells(beyond_control, unchanged).r24
    )


@dataclass(frozen=True, kw_only=True)
class Matrix:
    group: str
    states: Sequence[StateColumn]
    rows: Sequence[MatrixRow]  # `unchanged` first
    rules: RiskSettings
    currency: str = ""
    refused: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()  # reasons to doubt the recommendation

    def __repr__(self) -> str:
        return short_repr(
            self, group=self.group, rows=len(self.rows), recommended=self.recommended.id
        )

    @cached_property
    def scale(self) -> RiskScale:
        return scale_for(self.rules, self.states, self.rows[0].cells)

    def row(self, name: str) -> MatrixRow | None:
        return next((row for row in self.rows if row.id == name), None)

    @cached_property
    def recommended(self) -> Choice:
        return self._choose({row.id: row.compiled for row in self.rows})

    @cached_property
    def recommended_traditional(self) -> Choice:
        return self._choose({row.id: row.traditional for row in self.rows})

    @property
    def advice(self) -> str:
        """What is recommended, and why."""
        avoid = self.rules.avoid_from
        never = self.rules.never_above
        row = self.row(self.recommended.id or "")
        if row is None:
            return f"Every risk value is above {never:g}, so new alternatives are needed."
        why = {
            "cheapest": f"it is the cheapest with a risk value below {avoid:g}",
            "none_acceptable": f"none has a risk value below {avoid:g}, and it is the cheapest "
            f"within {never:g}",
            "acceptable_too_dear": f"all with a risk value below {avoid:g} cost over "
            f"{self._money(self.rules.much_dearer_by)} more, and it is the cheapest "
            f"within {never:g}",
        }[self.recommended.ground]
        return (
            f"Recommended: {row.id}, as {why} (risk "
            f"{self._risk(row.compiled)}, life-cycle cost {self._money(row.life_cycle_cost)})."
        )

    @property
    def disagreement(self) -> str:
        """What averages would have chosen instead, if anything."""
        if self.recommended_traditional.id == self.recommended.id:
            return ""
        row = self.row(self.recommended_traditional.id or "")
        if row is None:
            return "Averages would have ruled out every alternative."
        on_average = self._risk(row.traditional)
        compiled = self._risk(row.compiled)
        if on_average == compiled and (chosen := self.row(self.recommended.id or "")):
            return (
                f"Averages would have chosen {row.id}: they put the risk of {chosen.id} at "
                f"{self._risk(chosen.traditional)}."
            )
        return (
            f"Averages would have chosen {row.id}: they put its risk at {on_average}, but state "
            f"by state it is {compiled}."
        )

    def _choose(self, cells: Mapping[str, Cell]) -> Choice:
        risks = {name: self.scale.value(cell) for name, cell in cells.items()}
        return choose(self.scale, risks, {row.id: row.life_cycle_cost for row in self.rows})

    def _risk(self, cell: Cell) -> str:
        return significant(self.scale.value(cell))

    def _money(self, amount: float) -> str:
        return f"{compact(amount)} {self.currency}".strip()
