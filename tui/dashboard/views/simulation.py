"""Simulated years of one alternative: the progress, and then their spread."""

import asyncio
from threading import Event
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from planner.live.service import describe
from planner.live.snapshot import Snapshot
from planner.live.threads import in_background
from planner.model.numbers import compact
from planner.model.problems import OperationError
from planner.model.rows import UNCHANGED
from planner.simulation.simulation import Simulation, simulate_years
from tui.dashboard.chart import Chart
from tui.dashboard.editor import Editor
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.dashboard.views.optimiser import _BAR_WIDTH, _grid_token
from tui.sheets.sheet import Tone
from tui.sheets.simulation import basis, spread_sheet, verdict


class SimulationView(View):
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
        super().__init__(editor)
        self._alternative, self._network = alternative, editor.network
        self._token = _grid_token(self._network)
        self._closed_down = Event()
        self._done = 0.0
        self._result: Simulation | None = None
        self._error = ""
        self._shows_notes = False

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def on_mount(self) -> None:
        self.run_worker(self._wait_for_years())

    def on_unmount(self) -> None:
        self._closed_down.set()

    def _progress(self, done: float) -> None:
        if self._closed_down.is_set():
            raise OperationError("Stopped.")
        self._done = done

    def _simulate(self) -> Simulation:
        names = [self._alternative]
        return simulate_years(self._network, alternatives=names, progress=self._progress)

    async def _wait_for_years(self) -> None:
        work = asyncio.ensure_future(in_background(self._simulate))
        try:
            while not (await asyncio.wait([work], timeout=0.2))[0]:
                self.redraw()
            self._result = work.result()
            self._error = self._result.refused.get(self._alternative, "")
        except Exception as failure:
            self._error = describe(failure)
        finally:
            work.cancel()
        self.redraw()

    def options(self) -> tuple[object, ...]:
        return round(100 * self._done), self._result is None, self._error, self._shows_notes

    def action_notes(self) -> None:
        self._shows_notes = not self._shows_notes
        self.redraw()

    def lay_out(self, snapshot: Snapshot) -> Page:
        if self._error:
            return Page(lines=[(f"■ The simulation failed: {self._error}", "bad")], missing="")
        if (result := self._result) is None or self._alternative not in result.outcomes:
            bar = ("█" * round(_BAR_WIDTH * self._done)).ljust(_BAR_WIDTH, "░")
            return Page(missing=f"Drawing years {bar} {100 * self._done:.0f} %. Esc stops it.")
        name, currency = self._alternative, self._network.settings.network.currency
        outcome = result.outcomes[name]
        summary = f"{name}, {result.years:,} years: {verdict(outcome, currency)}"
        if name != UNCHANGED:
            change, before = outcome.changes["cost"], result.unchanged.one_in_ten_year_cost
            summary += (
                f" Unchanged, one in ten exceeds {compact(before.value)}. The mean changes by "
                f"{compact(change.value)} ± {compact(change.high - change.value)}."
            )
        lines: list[tuple[str, Tone]] = [(summary, "")]
        newest = snapshot.revision.network
        stored = [n.tables["alternatives"].find(name) for n in (newest, self._network)]
        if _grid_token(newest) is not self._token or stored[0] != stored[1]:
            lines.append(("▲ The network has changed since these years. Draw them again.", "warn"))
        if self._shows_notes:
            lines += [(note, "dim") for note in (basis(result), *result.notes)]
        return Page({"main": spread_sheet(outcome, currency)}, lines)
