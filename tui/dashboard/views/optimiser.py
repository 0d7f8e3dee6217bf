"""One run of the optimiser: its progress, and then its plan."""

import asyncio
from dataclasses import asdict
from threading import Event
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from planner.allocation.optimiser.goals import Goal
from planner.allocation.optimiser.search import Plan, optimise
from planner.live.service import describe
from planner.live.snapshot import Snapshot
from planner.live.threads import in_background
from planner.model.network import Network, derived
from planner.model.problems import OperationError
from tui.dashboard.chart import Chart
from tui.dashboard.editor import Editor, tell
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets.plan import cost_plots, measure_sheet
from tui.sheets.sheet import Tone

_BAR_WIDTH = 40


@derived
def _grid_token(network: Network) -> object:
    """The same object for as long as nothing that the optimiser reads has changed."""
    with network.variants():
        return object()


class OptimiserView(View):
    TITLE = "Optimiser"
    ABOUT = (
        "The measures that meet the goal at least cost: cable, remote control, fuses and "
        "reclosers, at the unit costs in the settings. Nothing is changed until you save the plan "
        "as an alternative. Esc stops the search."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "n",
            "save",
            "save as an alternative",
            show=False,
            tooltip="Save this plan as an alternative",
        ),
        Binding(
            "f", "next_plot", "figure", show=False, tooltip="Plot the next figure against cost"
        ),
    ]

    def __init__(self, editor: Editor, goal: Goal) -> None:
        super().__init__(editor)
        self._goal, self._network = goal, editor.network
        self._token = _grid_token(self._network)
        self._closed_down = Event()
        self._done = 0.0
        self._plan: Plan | None = None
        self._error = ""

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def on_mount(self) -> None:
        self.run_worker(self._search())

    def on_unmount(self) -> None:
        self._closed_down.set()

    def _progress(self, done: float) -> None:
        if self._closed_down.is_set():
            raise OperationError("Stopped.")
        self._done = done

    async def _search(self) -> None:
        search = asyncio.ensure_future(
            in_background(lambda: optimise(self._network, self._goal, progress=self._progress))
        )
        try:
            while not (await asyncio.wait([search], timeout=0.2))[0]:
                self.redraw()
            self._plan = search.result()
        except Exception as failure:
            self._error = describe(failure)
        finally:
            search.cancel()
        self.redraw()

    def options(self) -> tuple[object, ...]:
        return round(100 * self._done), self._plan is None, self._error

    def lay_out(self, snapshot: Snapshot) -> Page:
        if self._error:
            return Page(lines=[(f"■ The optimiser failed: {self._error}", "bad")], missing="")
        if (plan := self._plan) is None:
            bar = ("█" * round(_BAR_WIDTH * self._done)).ljust(_BAR_WIDTH, "░")
            return Page(missing=f"Searching {bar} {100 * self._done:.0f} %. Esc stops it.")
        lines: list[tuple[str, Tone]] = [(plan.summary, "" if plan.reached else "bad")]
        if _grid_token(snapshot.revision.network) is not self._token:
            lines.append(("▲ The network has changed since this search. Run it again.", "warn"))
        lines += [(note, "dim") for note in plan.notes]
        return Page({"main": measure_sheet(plan)}, lines, cost_plots(plan))

    def action_save(self) -> None:
        if self._plan is None or not self._plan.measures:
            tell(self.app, "There is no plan to save.")
        else:
            self.editor.add("alternatives", asdict(self._plan.as_alternative("optimised")), "id")
