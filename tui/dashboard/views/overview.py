"""What state are we in, what is at risk, and what comes first."""

from collections.abc import Mapping

from textual.app import ComposeResult
from textual.containers import Grid

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.network import Network
from planner.reliability.analysis import Reliability
from planner.storm.added_risk import AddedRisk
from planner.storm.areas import by_area
from planner.storm.report import StormReport
from tui.dashboard.selection import Selected
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View, result_of
from tui.dashboard.views.storm import danger_lines
from tui.sheets.actions import first_sheet
from tui.sheets.reliability import feeder_sheet, segment_sheet, system_sheet
from tui.sheets.sheet import TonedText
from tui.sheets.storm.risk import risk_sheet
from tui.sheets.storm.situation import area_sheet, headline


class Overview(View):
    TITLE = "Overview"
    ABOUT = (
        "The figures for the current state beside those for every weather state, what needs "
        "attention first, and where the outages come from. In a storm: who is out, and the "
        "risk to the others. Tab moves between the tables."
    )
    ANALYSES = (
        analyses.reliability,
        analyses.shock,
        analyses.indices_by_state,
        analyses.actions,
        analyses.storm,
        analyses.storm_risk,
    )

    def compose_body(self) -> ComposeResult:
        yield Grid(*map(SheetTable, ("figures", "first", "feeders", "segments")))

    def lay_out(self, snapshot: Snapshot) -> Page:
        sheets = {}
        lines = []
        risk = snapshot.value(analyses.shock)
        if found := result_of(snapshot, analyses.reliability):
            network, result = found
            before = snapshot.previous(analyses.reliability)
            by_state = snapshot.value(analyses.indices_by_state) or {}
            sheets["figures"] = system_sheet(network, result, before, by_state)
            sheets["feeders"] = feeder_sheet(network, result, before)
            sheets["segments"] = segment_sheet(network, result)
            lines = _notes(result)
        if todo := snapshot.value(analyses.actions):
            sheets["first"] = first_sheet(todo)
        if risk is not None and risk.is_incomplete:
            lines.append(("▲ The shock analysis is incomplete. The Shock view says why.", "warn"))
        if stormy := result_of(snapshot, analyses.storm):
            return _in_storm(Page(sheets, lines), *stormy, snapshot.value(analyses.storm_risk))
        return Page(sheets, lines)

    def present(self, page: Page, selected: Mapping[str, Selected]) -> None:
        self.query_one(Grid).set_class(bool(page.brief_lines), "in-storm")
        super().present(page, selected)


def _in_storm(calm: Page, network: Network, storm: StormReport, risk: AddedRisk | None) -> Page:
    """The indices leave out those who are out, so they would fall as if that were good news."""
    if risk is None:
        return calm
    own = {"figures": risk_sheet(risk), "feeders": area_sheet(storm, by_area(network, storm))}
    sheets = {**calm.sheets, **own}
    return Page(sheets, danger_lines(storm), brief_lines=[headline(storm)])


def _notes(result: Reliability) -> list[TonedText]:
    if result.unsupplied:
        return [(f"■ {result.notes[0]}", "bad"), *((note, "dim") for note in result.notes[1:])]
    return [(note, "dim") for note in result.notes]
