"""One run of the optimiser: its progress, and then its plan."""

from dataclasses import asdict
from typing import ClassVar

from textual.binding import Binding, BindingType

from planner.live.snapshot import Snapshot
from planner.optimiser.goals import Goal
from planner.optimiser.search import Plan, optimise
from tui.dashboard.editor import Editor, tell
from tui.dashboard.long_work import LongWorkView
from tui.dashboard.view import Page
from tui.sheets.plan import cost_plots, measure_sheet
from tui.sheets.sheet import TonedText


class OptimiserView(LongWorkView[Plan]):
    TITLE = "Optimiser"
    ABOUT = (
        "The measures that meet the goal at least cost: cable, remote control, fuses, reclosers "
        "and ties, at the unit costs in the settings. Nothing is changed until you save the plan "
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
        super().__init__(editor, lambda network, report: optimise(network, goal, progress=report))

    def lay_out(self, snapshot: Snapshot) -> Page:
        if (plan := self.result) is None:
            return self.page_without_result("Searching")
        lines: list[TonedText] = [(plan.summary, "" if plan.reached else "bad")]
        if self.is_outdated(snapshot):
            lines.append(("▲ The network has changed since this search. Run it again.", "warn"))
        lines += [(note, "dim") for note in plan.notes]
        return Page({"main": measure_sheet(plan)}, lines, cost_plots(plan))

    def action_save(self) -> None:
        if self.result is None or not self.result.measures:
            tell(self.app, "There is no plan to save.")
        else:
            self.editor.add("alternatives", asdict(self.result.as_alternative("optimised")), "id")
