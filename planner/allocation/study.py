"""The matrix from summary figures alone, for when there is no network model."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from planner.allocation.matrix import Matrix, MatrixRow, StateColumn, compile_cells
from planner.allocation.risk import Cell
from planner.model.checks import sums_to_one
from planner.model.rows import UNCHANGED
from planner.model.settings.base import TomlKeys, validated
from planner.model.settings.planning import RiskSettings
from planner.model.units import Amount, Factor, Share, SignedAmount


class _Figures(TomlKeys):
    saidi_h: Amount
    r12: Amount
    r24: Amount

    @model_validator(mode="after")
    def _r12_includes_r24(self) -> Self:
        if self.r24 > self.r12:
            raise ValueError("r24 is above r12, which must include it")
        return self


class _State(_Figures):
    id: str
    probability: Share
    automation_effect: Share = 1.0
    force_majeure: bool = False


class _Alternative(TomlKeys):
    id: str
    name: str = ""
    saidi_h: Amount
    life_cycle_cost: SignedAmount
    long_outage_factor: Factor | None = None
    structural: bool = False


class Study(TomlKeys):
    average: _Figures
    state: Annotated[list[_State], Field(min_length=1)]
    alternative: list[_Alternative] = []
    risk: RiskSettings = Field(default_factory=RiskSettings)
    currency: str = ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not sums_to_one(total := sum(state.probability for state in self.state)):
            raise ValueError(f"the states' probabilities sum to {total:.6g}. Make them sum to 1")
        if self.average.saidi_h == 0:
            raise ValueError("the average saidi_h must be above 0, since alternatives scale by it")
        for ids in ([s.id for s in self.state], [UNCHANGED, *(a.id for a in self.alternative)]):
            commonest, count = Counter(ids).most_common(1)[0]
            if count > 1:
                raise ValueError(f"the id '{commonest}' is taken. Choose another")
        return self


def study_matrix(document: Mapping[str, Any], place: str = "study") -> Matrix:
    study = validated(Study, document, place)
    states = [
        StateColumn(s.id, s.probability, s.automation_effect, s.force_majeure) for s in study.state
    ]
    rows = []
    unchanged = _Alternative(id=UNCHANGED, saidi_h=study.average.saidi_h, life_cycle_cost=0)
    for option in (unchanged, *study.alternative):
        cells = {s.id: _scaled(s, option, study, s.automation_effect) for s in study.state}
        traditional = _scaled(study.average, option, study, 1)
        compiled = compile_cells(states, cells)
        rows.append(
            MatrixRow(
                id=option.id,
                name=option.name,
                cells=cells,
                traditional=traditional,
                compiled=compiled,
                life_cycle_cost=option.life_cycle_cost,
            )
        )
    warnings = [
        f"The states' {figure} compiles to {own:.4g}, far from the average's {average:.4g}."
        for figure in ("saidi_h", "r12", "r24")
        for own, average in [(getattr(rows[0].compiled, figure), getattr(study.average, figure))]
        if not average / 2 <= own <= 2 * average
    ]
    return Matrix(
        group="states",
        states=states,
        rows=rows,
        rules=study.risk,
        currency=study.currency,
        warnings=warnings,
    )


def _scaled(base: _Figures, option: _Alternative, study: Study, automation_effect: float) -> Cell:
    effect = 1.0 if option.structural else automation_effect
    factor = option.saidi_h / study.average.saidi_h
    long_factor = factor if option.long_outage_factor is None else option.long_outage_factor
    left = 1 - effect * (1 - factor)
    long_left = 1 - effect * (1 - long_factor)
    return Cell(base.saidi_h * left, base.r12 * long_left, base.r24 * long_left)
