"""Past runs and their trends."""

from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from planner.live.snapshot import Snapshot
from planner.model.times import zone_named
from planner.switchgear.events import storms
from tui.dashboard.chart import Chart
from tui.dashboard.editor import Editor, tell
from tui.dashboard.table import SheetTable
from tui.dashboard.view import GONE, Page, View
from tui.dashboard.views.calibration import CalibrationView
from tui.dashboard.views.replay import ReplayView
from tui.sheets.records import journal_sheet
from tui.sheets.runs import TRENDS, alert_line, difference_sheet, run_sheet, trend_plot
from tui.sheets.sheet import TonedText

_MOST_RUNS = 5000
_MOST_CHANGES = 500


class HistoryView(View):
    TITLE = "History"
    ABOUT = (
        "Each scheduled run and each run after a change. Enter shows what changed since the run "
        "before, and why. Mark another run first to compare with that one."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "next_plot", "figure", show=False, tooltip="Plot the next figure"),
        Binding(
            "m", "mark", "mark to compare", show=False, tooltip="Compare other runs with this one"
        ),
        Binding(
            "c",
            "calibration",
            "calibration",
            show=False,
            tooltip="Show the states as fitted to the outage log",
        ),
        Binding(
            "p", "replay", "replay a storm", show=False, tooltip="Replay a storm from the journal"
        ),
    ]

    _marked: int | None = None

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def options(self) -> tuple[object, ...]:
        return self._marked, self.editor.snapshot.revision.observed

    def lay_out(self, snapshot: Snapshot) -> Page:
        zone = zone_named(snapshot.revision.network.settings.network.timezone)
        runs, raised = self.editor.read(
            lambda run_log: (run_log.runs(_MOST_RUNS), run_log.raised())
        )
        lines: list[TonedText] = [(alert_line(a, runs, zone), "bad") for a in raised]
        if self._marked:
            lines.append((f"Enter compares with run {self._marked}.", ""))
        plots = [plot for key in TRENDS if (plot := trend_plot(runs, key, zone))]
        return Page({"main": run_sheet(runs, zone)}, lines, plots)

    def on_sheet_table_opened(self, event: SheetTable.Opened) -> None:
        event.stop()
        run = int(event.link.id)
        other = run - 1 if self._marked in (None, run) else self._marked or 0
        self.post_message(self.Wanted(Difference(self.editor, *sorted((other, run)))))

    def action_mark(self) -> None:
        if link := self.table.link:
            self._marked = None if self._marked == int(link.id) else int(link.id)
            self.redraw()

    def action_calibration(self) -> None:
        self.post_message(self.Wanted(CalibrationView(self.editor)))

    def action_replay(self) -> None:
        if storms(self.editor.network):
            self.post_message(self.Wanted(ReplayView(self.editor)))
        else:
            tell(self.app, "No fault has been reported, so there is no storm to replay.")


class Difference(View):
    ABOUT = "The figures that moved between two runs, and the changes that were made between them."

    def __init__(self, editor: Editor, before: int, after: int) -> None:
        super().__init__(editor)
        self._before = before
        self._after = after

    @property
    def trail_name(self) -> str:
        return f"run {self._before} to {self._after}"

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield SheetTable("why")

    def lay_out(self, snapshot: Snapshot) -> Page:
        runs = {run.id: run for run in self.editor.read(lambda run_log: run_log.runs(_MOST_RUNS))}
        if self._after not in runs:
            return GONE
        if self._before not in runs:
            return Page(missing="There is no earlier run to compare with.")
        before = runs[self._before]
        after = runs[self._after]
        changes = self.editor.read(
            lambda run_log: run_log.changes_between(before.revision, after.revision, _MOST_CHANGES)
        )
        why = replace(
            journal_sheet(changes, zone_named(snapshot.revision.network.settings.network.timezone)),
            title="Why",
            empty="Nothing was changed. Only time passed, or a forecast came.",
        )
        state = (
            f"State: {before.state} → {after.state}."
            if before.state != after.state
            else f"State: {after.state}."
        )
        lines: list[TonedText] = [
            (state, ""),
            *((f"■ {n}: {e}", "bad") for n, e in after.errors.items()),
        ]
        return Page({"main": difference_sheet(before, after), "why": why}, lines)
