"""The storm: who is out, what to switch, and what to repair."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.storm.report import StormReport
from tui.dashboard.chart import Chart
from tui.dashboard.storm_desk import StormDesk
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets import storm as sheets
from tui.sheets.forecast import NO_FORECAST, forecast_lines, forecast_plots
from tui.sheets.sheet import Link


def storm_page(report: StormReport) -> Page:
    tables = {
        "steps": sheets.step_sheet(report),
        "repairs": sheets.fault_sheet(report),
        "outages": sheets.outage_sheet(report, report.outages, by_load=False),
    }
    return Page(
        tables, [*sheets.headline(report), *((f"▲ {note}", "warn") for note in report.warnings)]
    )


def storm_tables() -> Grid:
    return Grid(*map(SheetTable, ("steps", "repairs", "outages")), classes="storm")


class StormView(View):
    TITLE = "Storm"
    ABOUT = (
        "The switching that isolates each fault and restores the most customers, the order of "
        "repairs, and who is without power. gridrisk only advises: record here what you have done. "
        "Tab moves between the tables, and e on a repair edits its estimate and times."
    )
    ANALYSES = (analyses.storm, analyses.forecast)
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "screen.report", "report", show=False, tooltip="Report faults"),
        Binding(
            "d",
            "done",
            "done",
            show=False,
            tooltip="Record this step as done, or this fault as repaired",
        ),
        Binding(
            "b", "begin", "begun", show=False, tooltip="Record that a crew has begun on this repair"
        ),
        Binding("c", "show('crews')", "crews", show=False, tooltip="Show each crew's queue"),
        Binding("f", "show('forecast')", "forecast", show=False, tooltip="Show the forecast"),
    ]

    def compose_body(self) -> ComposeResult:
        yield storm_tables()
        yield Chart()

    def lay_out(self, snapshot: Snapshot) -> Page:
        report, outlook = snapshot.value(analyses.storm), snapshot.value(analyses.forecast)
        page = storm_page(report) if report else Page()
        if outlook is None:
            return page
        is_calm = not (report and (report.plan.repairs or report.steps))
        lines = forecast_lines(outlook) or [(NO_FORECAST, "dim")]
        lines = [line for line in lines if is_calm or line[1] != "dim"]
        plots = forecast_plots(outlook)[:1] if is_calm else []
        return Page(page.sheets, [*page.lines, *lines], plots)

    def action_done(self) -> None:
        StormDesk(self.app, self.editor).done(self.table.link)

    def action_begin(self) -> None:
        StormDesk(self.app, self.editor).begin(self.table.link)

    def action_show(self, kind: str) -> None:
        self.post_message(SheetTable.Opened(Link(kind, "")))
