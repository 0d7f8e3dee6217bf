"""The states as they were last fitted to the outage log."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from planner.history.calibration import fitted_changes
from planner.history.stored import stored_calibration
from planner.live.snapshot import Snapshot
from tui.dashboard.chart import Chart
from tui.dashboard.editor import tell
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets.history import calibration_sheets, vulnerability_plots
from tui.sheets.sheet import TonedText

_NONE_YET = "Nothing is fitted yet. Run: gridrisk calibrate LOG --weather FILE --customers N"


class CalibrationView(View):
    TITLE = "Calibration"
    ABOUT = (
        "Each state's share of the hours, and how many times the average its outages were. The "
        "plots show when the network is most vulnerable, and so when maintenance is safest."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "next_plot", "plot", show=False, tooltip="Show the next plot"),
        Binding("t", "next_table", "table", show=False, tooltip="Show the next table"),
        Binding(
            "A", "apply", "apply", show=False, tooltip="Make these the network's weather states"
        ),
    ]

    _sheet = 0

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def options(self) -> tuple[object, ...]:
        return self._sheet, self.editor.snapshot.revision.observed

    def lay_out(self, snapshot: Snapshot) -> Page:
        if (result := stored_calibration(snapshot.revision.network)) is None:
            return Page(missing=_NONE_YET)
        sheets = list(calibration_sheets(result).values())
        lines: list[TonedText] = [(f"▲ {warning}", "warn") for warning in result.warnings]
        return Page({"main": sheets[self._sheet % len(sheets)]}, lines, vulnerability_plots(result))

    def action_next_table(self) -> None:
        self._sheet += 1
        self.redraw()

    def action_apply(self) -> None:
        if (result := stored_calibration(self.editor.network)) is None:
            tell(self.app, _NONE_YET)
            return
        self.editor.confirm(
            "Apply",
            "Replace the weather states' probabilities, factors and rules with the fitted ones?",
            lambda: self.editor.commit(lambda network: fitted_changes(network, result.states)),
        )
