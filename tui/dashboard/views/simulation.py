"""Simulated years of one alternative: the progress, and then their spread."""

from typing import ClassVar

from textual.binding import Binding, BindingType

from planner.live.snapshot import Snapshot
from planner.model.numbers import compact
from planner.model.rows import UNCHANGED
from planner.simulation.simulation import Simulation, simulate_years
from tui.dashboard.editor import Editor
from tui.dashboard.long_work import LongWorkView
from tui.dashboard.view import Page
from tui.sheets.sheet import TonedText
from tui.sheets.simulation import basis, spread_sheet, verdict


class SimulationView(LongWorkView[Simulation]):
    TITLE = "Simulation"
    ABOUT = (
        "Years drawn at random, with the weather in spells. One year in ten is worse than P90. "
        "The histogram follows the cursor. An alternative meets the same weather and faults as "
        "the unchanged network. The settings hold the number of years. Esc stops the work."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "notes", "notes", show=False, tooltip="Show or hide the assumptions")
    ]

    def __init__(self, editor: Editor, alternative: str) -> None:
        super().__init__(
            editor,
            lambda network, report: simulate_years(
                network, alternatives=[alternative], progress=report
            ),
        )
        self._alternative = alternative
        self._shows_notes = False

    def options(self) -> tuple[object, ...]:
        return *super().options(), self._shows_notes

    def action_notes(self) -> None:
        self._shows_notes = not self._shows_notes
        self.redraw()

    def lay_out(self, snapshot: Snapshot) -> Page:
        if (result := self.result) is None:
            return self.page_without_result("Drawing years")
        if self._alternative in result.refused:
            return self.failure(result.refused[self._alternative])
        name = self._alternative
        currency = self.network.settings.network.currency
        outcome = result.outcomes[name]
        summary = f"{name}, {result.years:,} years: {verdict(outcome, currency)}"
        if name != UNCHANGED:
            change = outcome.changes["cost"]
            before = result.unchanged.one_in_ten_year_cost
            summary += (
                f" Unchanged, one in ten exceeds {compact(before.value)}. The mean changes by "
                f"{compact(change.value)} ± {compact(change.high - change.value)}."
            )
        lines: list[TonedText] = [(summary, "")]
        newest = snapshot.revision.network
        is_edited = newest.tables["alternatives"].find(name) != self.network.tables[
            "alternatives"
        ].find(name)
        if self.is_outdated(snapshot) or is_edited:
            lines.append(("▲ The network has changed since these years. Draw them again.", "warn"))
        if self._shows_notes:
            lines += [(note, "dim") for note in (basis(result), *result.notes)]
        return Page({"main": spread_sheet(outcome, currency)}, lines)
