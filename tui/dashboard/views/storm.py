"""The storm: who is out, what to switch, and what to repair."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.problems import some_of
from planner.storm.report import StormReport
from tui.dashboard.chart import Chart
from tui.dashboard.storm_desk import StormDesk
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets import storm as sheets
from tui.sheets.forecast import NO_FORECAST, forecast_lines, forecast_plots
from tui.sheets.sheet import Link, Tone

_MOST_NOTES = 1


def storm_page(report: StormReport) -> Page:
    tables = {
        "steps": sheets.step_sheet(report),
        "repairs": sheets.fault_sheet(report),
        "outages": sheets.outage_sheet(report, report.outages, by_load=False),
    }
    lines = [*danger_lines(report), *sheets.headline(report)]
    if report.suspected:
        devices = some_of([suspect.device for suspect in report.suspected])
        lines.append((f"▲ No fault is found behind {devices}. v shows where to look.", "warn"))
    lines += [(f"▲ {note}", "warn") for note in report.switchgear_notes[:_MOST_NOTES]]
    if more := report.switchgear_notes[_MOST_NOTES:]:
        lines[-1] = (f"{lines[-1][0]} p shows {len(more):,} more.", "warn")
    return Page(tables, [*lines, *((f"▲ {note}", "warn") for note in report.warnings)])


def danger_lines(report: StormReport) -> list[tuple[str, Tone]]:
    if not report.dangers:
        return []
    others = [danger.target for danger in report.dangers[1:]]
    also = f" Also: {some_of(others)}." if others else ""
    return [(f"■ DANGER. {report.dangers[0].text}{also}", "bad")]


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
        Binding("t", "trip", "trip", show=False, tooltip="Report breakers or fuses as tripped"),
        Binding(
            "d",
            "done",
            "done",
            show=False,
            tooltip="Record this step as done, or this fault as repaired",
        ),
        Binding(
            "D",
            "all_done",
            "all",
            show=False,
            tooltip="Record this opening and those that go with it as done",
        ),
        Binding(
            "b", "begin", "begun", show=False, tooltip="Record that a crew has begun on this repair"
        ),
        Binding("H", "screen.hold", "hold", show=False, tooltip="Hold or release a switch"),
        Binding(
            "p",
            "show('positions')",
            "switches",
            show=False,
            tooltip="Show the switches that are off normal or held",
        ),
        Binding(
            "v",
            "show('candidates')",
            "",  # the headline names this key when it is of use
            show=False,
            tooltip="Show where the faults that are not found may be",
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
        is_calm = not (report and (report.plan.repairs or report.steps or report.switches))
        lines = forecast_lines(outlook) or [(NO_FORECAST, "dim")]
        lines = [line for line in lines if is_calm or line[1] != "dim"]
        plots = forecast_plots(outlook)[:1] if is_calm else []
        return Page(page.sheets, [*page.lines, *lines], plots)

    def action_done(self) -> None:
        StormDesk(self.app, self.editor).done(self.table.link)

    def action_all_done(self) -> None:
        StormDesk(self.app, self.editor).opened_together(self.table.link)

    def action_trip(self) -> None:
        StormDesk(self.app, self.editor).trip(self.table.link)

    def action_begin(self) -> None:
        StormDesk(self.app, self.editor).begin(self.table.link)

    def action_show(self, kind: str) -> None:
        self.post_message(SheetTable.Opened(Link(kind, "")))
