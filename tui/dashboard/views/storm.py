"""The storm: who is out, what to switch, and what to repair."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.problems import counted, some_of
from planner.storm.report import StormReport
from tui.dashboard.chart import Chart
from tui.dashboard.details.storm import forecast_messages
from tui.dashboard.dialogs import Choose
from tui.dashboard.storm_forms.observations import ObservationForms
from tui.dashboard.storm_forms.resources import ResourceForms
from tui.dashboard.storm_forms.work import WorkForms
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets.forecast import NO_FORECAST, forecast_lines, forecast_plots
from tui.sheets.link import Link, LinkKind
from tui.sheets.sheet import TonedText
from tui.sheets.storm.outages import outage_sheet
from tui.sheets.storm.repairs import fault_sheet
from tui.sheets.storm.situation import headline, messages
from tui.sheets.storm.to_do import to_do_sheet

_PAGES: dict[str, tuple[LinkKind, str]] = {
    "S": ("situation", "the situation by area, for a hand-over"),
    "m": ("messages", "all messages"),
    "v": ("candidates", "where the faults that are not found may be"),
    "p": ("positions", "the switches that are off normal or held"),
    "c": ("crews", "each crew's queue"),
    "o": ("generators", "where a generator saves most"),
    "$": ("compensation", "the compensation that each load is owed"),
    "f": ("forecast", "the forecast"),
}


def storm_page(report: StormReport, more: Sequence[TonedText] = ()) -> Page:
    """Only a danger may take more than one line. The other messages share one."""
    tables = {
        "steps": to_do_sheet(report),
        "repairs": fault_sheet(report),
        "outages": outage_sheet(report, report.outages, by_load=False),
    }
    brief = [headline(report)]
    if others := [*messages(report)[len(report.dangers) :], *more]:
        text, tone = others[0]
        brief.append((f"{text[0]} m shows {counted(len(others), 'message')}: {text[2:]}", tone))
    return Page(tables, danger_lines(report), brief_lines=brief)


def danger_lines(report: StormReport) -> list[TonedText]:
    if not report.dangers:
        return []
    others = [danger.target for danger in report.dangers[1:]]
    also = f" Also: {some_of(others)}." if others else ""
    return [(f"■ DANGER. {report.dangers[0].text}{also}", "bad")]


def _key(key: str, action: str, label: str, help: str) -> Binding:
    """One with no label is left out of the key bar, which has room for few."""
    return Binding(key, action, label, show=False, tooltip=help)


def storm_tables() -> Grid:
    return Grid(*map(SheetTable, ("steps", "repairs", "outages")), classes="storm")


class StormView(View):
    TITLE = "Storm"
    ABOUT = (
        "What to switch and where to look for faults, the order of repairs, and who is without "
        "power. gridrisk only advises: record here what you have done. "
        "Tab moves between the tables, and e on a repair edits its estimate and times."
    )
    ANALYSES = (analyses.storm, analyses.forecast)
    BINDINGS: ClassVar[list[BindingType]] = [
        _key("t", "trip", "trip", "Report breakers or fuses as tripped"),
        _key("C", "screen.call", "call", "Record that customers or meters report no power"),
        _key("r", "screen.report", "report", "Report faults that are found"),
        _key("d", "done", "done", "Record this step, move or repair as done"),
        _key("D", "all_done", "", "Record this opening and those that go with it as done"),
        _key("b", "begin", "begun", "Record that a crew has begun on this repair or search"),
        _key("R", "screen.record", "record…", "Record anything else: help, rest, generators"),
        _key("L", "screen.look_up", "load", "Look a load up: is it out, why, and until when"),
        _key("V", "pages", "show…", "Choose among the pages below"),
        *(
            _key(key, f"show('{kind}')", "", f"Show {about}")
            for key, (kind, about) in _PAGES.items()
        ),
    ]

    def compose_body(self) -> ComposeResult:
        yield storm_tables()
        yield Chart()

    def lay_out(self, snapshot: Snapshot) -> Page:
        report = snapshot.value(analyses.storm)
        outlook = snapshot.value(analyses.forecast)
        if report is None:
            return Page()
        if outlook is None:
            return storm_page(report)
        lines = forecast_lines(outlook) or [(NO_FORECAST, "dim")]
        if report.plan.repairs or report.steps or report.switches or report.searches:
            return storm_page(report, forecast_messages(outlook))
        page = storm_page(report)
        calm = [*page.lines, *page.brief_lines, *lines]
        return Page(page.sheets, calm, forecast_plots(outlook)[:1])

    def action_done(self) -> None:
        if (link := self.table.link) and link.kind == "search":
            ObservationForms(self.app, self.editor).move_done(link)
        elif link and link.kind == "searcher":
            ResourceForms(self.app, self.editor).call_off(link)
        else:
            WorkForms(self.app, self.editor).done(link)

    def action_all_done(self) -> None:
        WorkForms(self.app, self.editor).opened_together(self.table.link)

    def action_trip(self) -> None:
        ObservationForms(self.app, self.editor).trip(self.table.link)

    def action_begin(self) -> None:
        if (link := self.table.link) and link.kind == "search":
            ResourceForms(self.app, self.editor).assign(link)
        else:
            WorkForms(self.app, self.editor).begin(link)

    def action_pages(self) -> None:
        def chosen(number: int | None) -> None:
            if number is not None:
                self.action_show(list(_PAGES.values())[number][0])

        options = [f"{key}  {about.capitalize()}" for key, (_, about) in _PAGES.items()]
        self.app.push_screen(Choose("Show", options), chosen)

    def action_show(self, kind: LinkKind) -> None:
        self.post_message(SheetTable.Opened(Link(kind, "")))
