"""The matrix of a network's alternatives, each put through the real analysis."""

from dataclasses import dataclass

import numpy as np

from planner.allocation.limits import limits_it_breaks, notes_on_own_ties
from planner.allocation.matrix import Matrix, MatrixRow, compile_cells
from planner.allocation.variants import likely_slips, variants_of
from planner.allocation.yearly import TRADITIONAL, Year, cell_of, compiled, state_columns, year_of
from planner.backfeed.notes import tie_notes
from planner.model.alternatives import Alternative, alternatives, find_alternative
from planner.model.arrays import Columns, Floats, pick
from planner.model.catalogue import of_type
from planner.model.network import Network, derived, derived_keeping
from planner.model.numbers import compact
from planner.model.problems import InputError, some_of
from planner.model.rows import UNCHANGED
from planner.model.states import Arrangement, conditions_of, main_group
from planner.model.switched import is_disturbed
from planner.money.assets import Assets, asset_change
from planner.money.compensation import compensation_notes
from planner.money.lifecycle import cost_lines
from planner.reliability.analysis import analyze_reliability
from planner.reliability.notes import assumptions


@dataclass(frozen=True, kw_only=True)
class _Evaluation:
    years: dict[str, Year]
    assets: Assets
    note: str
    doubts: list[str]
    limits_broken: list[str]
    own_tie_notes: list[str]
    all_tie_notes: list[str]


@derived
def compare(network: Network, group: str | None = None) -> Matrix:
    group, states = state_columns(network, group)
    rows = []
    refused = {}
    notes = _notes(network, [state.id for state in states])
    warnings: list[str] = []
    for alternative in alternatives(network):
        try:
            rows.append(row_of(network, alternative, group))
        except InputError as refusal:
            if alternative.id == UNCHANGED:
                raise
            refused[alternative.id] = some_of([str(p) for p in refusal.problems], most=2)
            continue
        found = _evaluate(network, alternative.changes, group)
        if found.note:
            notes.append(f"{alternative.id}: {found.note}, since its customers depend on that.")
        if found.assets.unvalued and network.settings.money.capital_share:
            names = some_of(found.assets.unvalued)
            notes.append(
                f"{alternative.id}: no capital compensation until you set a cost for {names}."
            )
        notes += [f"{alternative.id}: {note}" for note in found.own_tie_notes]
        doubts = found.limits_broken + found.doubts
        if found.assets.value > 1.01 * alternative.investment + 1:
            doubts.append(
                f"its investment is less than the {compact(found.assets.value)} that it adds"
            )
        warnings += [f"{alternative.id}: {doubt}." for doubt in doubts]
    if group != main_group(network):
        choice = compare(network).recommended.id or "nothing"
        warnings.insert(
            0, f"Storms are averaged away here. By {main_group(network)}, {choice} is recommended."
        )
    about = network.settings
    return Matrix(
        group=group,
        states=states,
        rows=rows,
        rules=about.risk,
        currency=about.network.currency,
        refused=refused,
        notes=notes,
        warnings=warnings,
    )


def row_of(network: Network, alternative: Alternative, group: str | None = None) -> MatrixRow:
    group, states = state_columns(network, group)
    own = _evaluate(network, alternative.changes, group)
    unchanged = _evaluate(network, "[]", group)

    def yearly_costs(found: _Evaluation) -> dict[str, float]:
        return {
            "repairs": compiled(states, found.years, "repairs"),
            "compensation": compiled(states, found.years, "compensation"),
            "quality": compiled(states, found.years, "quality"),
        }

    after = yearly_costs(own)
    before = yearly_costs(unchanged)
    lines = cost_lines(alternative, own.assets, after, before, network.settings.money)
    cells = {state.id: cell_of(own.years[state.id]) for state in states}
    return MatrixRow(
        id=alternative.id,
        name=alternative.name or "",
        cells=cells,
        traditional=cell_of(own.years[TRADITIONAL.id]),
        compiled=compile_cells(states, cells),
        life_cycle_cost=sum(line.present_value for line in lines),
        cost_lines=lines,
    )


def limit_notes(network: Network, alternative: Alternative) -> list[str]:
    """For an alternative shown by itself: the limits that it breaks or that bind its ties."""
    group, _ = state_columns(network)
    found = _evaluate(network, alternative.changes, group)
    broken = [f"Check this plan, since {what}." for what in found.limits_broken]
    return list(dict.fromkeys([*broken, *found.own_tie_notes, *found.all_tie_notes]))


def cell_drivers(network: Network, name: str, group: str, state_id: str) -> Columns:
    """Each segment's share of one cell, beside its share of the unchanged network's."""
    states = [TRADITIONAL, *state_columns(network, group).states]
    effect = next(state.automation_effect for state in states if state.id == state_id)
    variants = variants_of(network, find_alternative(network, name).changes)
    segments = variants.whole.segments

    def shares(variant: Network) -> dict[str, Floats]:
        found = analyze_reliability(variant, conditions_of(variant, [state_id])).segments
        rows = variant.segments.rows_of(segments.ids)
        return {key: pick(found[key], rows, 0.0) for key in ("saidi_h", "r12", "r24")}

    before = shares(network)
    structural = shares(variants.structural)
    whole = shares(variants.whole)
    after = {key: (1 - effect) * structural[key] + effect * whole[key] for key in whole}
    unchanged = {f"unchanged_{key}": values for key, values in before.items()}
    return {"id": segments.ids, "type": segments["type"], **after, **unchanged}


@derived_keeping(256)
def _evaluate(network: Network, changes: str, group: str) -> _Evaluation:
    states = [TRADITIONAL, *state_columns(network, group).states]
    with network.variants():
        variants = variants_of(network, changes)
        years = {state.id: year_of(variants, state) for state in states}
        return _Evaluation(
            years=years,
            assets=asset_change(network, variants.whole, variants.edits),
            note=variants.note,
            doubts=likely_slips(network, variants),
            limits_broken=limits_it_breaks(network, variants.whole),
            own_tie_notes=notes_on_own_ties(network, variants),
            all_tie_notes=tie_notes(variants.whole, Arrangement()),
        )


def _notes(network: Network, states: list[str]) -> list[str]:
    notes = [n for state in states for n in assumptions(network, conditions_of(network, [state]))]
    if is_disturbed(network):
        notes.append(
            "Investments are compared on the normal switching, not on that of the present storm."
        )
    if uncosted := set(network.segments["type"][np.isnan(of_type(network, "repair_cost"))]):
        notes.append(f"No repair_cost, so repairs count as free: type {some_of(sorted(uncosted))}.")
    return list(dict.fromkeys([*notes, *compensation_notes(network)]))
