"""The need for spare parts."""

from textual.app import ComposeResult

from planner.live import analyses
from planner.live.snapshot import Snapshot
from tui.dashboard.chart import Chart
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets.spares import spare_sheet


class SparesView(View):
    TITLE = "Spares"
    ABOUT = (
        "For each part, the faults to expect until a new delivery could arrive, and the stock "
        "that covers them. e edits the stock, and Enter shows the part in every state."
    )
    ANALYSES = (analyses.spares, analyses.spares_by_state)

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def lay_out(self, snapshot: Snapshot) -> Page:
        now = snapshot.value(analyses.spares)
        if now is None:
            return Page()
        by_state = snapshot.value(analyses.spares_by_state) or {}
        sheet = spare_sheet(now, by_state, snapshot.previous(analyses.spares))
        return Page({"main": sheet}, [(note, "warn") for note in now.notes])
