"""The pages behind the Storm view."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.network import Network
from planner.storm.areas import by_area
from planner.storm.look_up import load_states
from planner.storm.outages.owed import owed
from planner.storm.outlook import Outlook
from planner.storm.report import StormReport
from tui.dashboard.view import GONE, Page, result_of
from tui.sheets.forecast import forecast_lines, forecast_notes, forecast_plots, period_sheet
from tui.sheets.link import Link, LinkKind
from tui.sheets.sheet import Column, Sheet, TonedText, texts
from tui.sheets.storm.compensation import owed_sheets
from tui.sheets.storm.look_up import look_up_sheet
from tui.sheets.storm.outages import generator_sheet, outage_sheet
from tui.sheets.storm.repairs import fault_sheet
from tui.sheets.storm.search import candidate_sheet, search_sheet
from tui.sheets.storm.situation import area_sheet, hand_over, messages, summary
from tui.sheets.storm.switching import position_sheet, step_sheet

_POSITION_KEYS = "O records that the selected switch was operated. H holds or releases it."
_CANDIDATE_KEYS = "r reports the fault on the selected segment, and the outage continues."


def storm_detail(snapshot: Snapshot, link: Link) -> Page:
    found = result_of(snapshot, analyses.storm)
    return STORM_PAGES[link.kind](*found, link) if found else Page()


def messages_detail(snapshot: Snapshot, _: Link) -> Page:
    report = snapshot.value(analyses.storm)
    outlook = snapshot.value(analyses.forecast)
    lines = [
        *(messages(report) if report else ()),
        *(forecast_messages(outlook) if outlook else ()),
    ]
    words = texts(text for text, _ in lines)
    tones = [tone for _, tone in lines]
    column = Column("message", "Message", words, tone=lambda n: tones[n], stretch=True)
    return Page(
        {"main": Sheet("Messages", words, [column], describe=lambda n: words[n], empty="None.")}
    )


def forecast_messages(outlook: Outlook) -> list[TonedText]:
    """Those that matter while a storm lasts."""
    return [(text, tone) for text, tone in forecast_lines(outlook) if tone in ("warn", "bad")]


def _situation(network: Network, report: StormReport, _: Link) -> Page:
    facts = [(text, tone) for text, tone in hand_over(report) if tone != "warn"]
    return Page({"main": area_sheet(report, by_area(network, report))}, [*summary(report), *facts])


def _compensation(network: Network, report: StormReport, _: Link) -> Page:
    result = owed(network)
    total = f"{result.total:,.0f} {report.currency} in all, for every storm on record."
    lines: list[TonedText] = [(total, ""), *((note, "dim") for note in result.notes)]
    return Page({"main": owed_sheets(network, result)["outages"]}, lines)


def _fault(_: Network, report: StormReport, link: Link) -> Page:
    repairs = fault_sheet(report)
    if (row := repairs.find(link)) is None or repairs.describe is None:
        return GONE
    lines: list[TonedText] = [
        (f"■ DANGER. {danger.text}", "bad") for danger in report.dangers if danger.target == link.id
    ]
    return Page({"main": step_sheet(report, link.id)}, [*lines, (repairs.describe(row), "")])


def _outage(_: Network, report: StormReport, link: Link) -> Page:
    loads = report.loads
    if not (own := loads["id"] == link.id).any():
        return Page(missing="They have power again. Esc goes back.")
    alike = np.all([loads[key] == loads[key][own][0] for key in ("since_s", "cause", "device")], 0)
    sheet = outage_sheet(
        report, {name: column[alike] for name, column in loads.items()}, by_load=True
    )
    return Page(
        {"main": replace(sheet, title="Loads without power")},
        [(note, "dim") for note in report.situation.notes],
    )


def _crews(_: Network, report: StormReport, __: Link) -> Page:
    sheets = {"main": fault_sheet(report, by_crew=True), "searches": search_sheet(report)}
    return Page(sheets, [(note, "warn") for note in report.plan.notes])


def _positions(_: Network, report: StormReport, __: Link) -> Page:
    lines: list[TonedText] = [(note, "warn") for note in report.switchgear_notes]
    return Page({"main": position_sheet(report)}, [*lines, (_POSITION_KEYS, "dim")])


def _candidates(_: Network, report: StormReport, link: Link) -> Page:
    lines: list[TonedText] = [
        (f"No trial is advised: {search.why_no_trial}.", "dim")
        for search in report.searches
        if search.fault.device == link.id and search.why_no_trial
    ]
    return Page({"main": candidate_sheet(report, link.id)}, [*lines, (_CANDIDATE_KEYS, "dim")])


def _generators(_: Network, report: StormReport, __: Link) -> Page:
    return Page({"main": generator_sheet(report)}, [("R records that one was connected.", "dim")])


def _loads(network: Network, report: StormReport, _: Link) -> Page:
    sheet = look_up_sheet(report, load_states(network, report))
    return Page(
        {"main": sheet}, [("Type a name, and Enter. C then records a call from it.", "dim")]
    )


STORM_PAGES: dict[LinkKind, Callable[[Network, StormReport, Link], Page]] = {
    "situation": _situation,
    "compensation": _compensation,
    "fault": _fault,
    "outage": _outage,
    "crews": _crews,
    "positions": _positions,
    "candidates": _candidates,
    "generators": _generators,
    "loads": _loads,
}


def forecast_detail(snapshot: Snapshot, link: Link) -> Page:
    if (outlook := snapshot.value(analyses.forecast)) is None:
        return Page()
    lines = forecast_lines(outlook)
    if notes := forecast_notes(outlook):
        lines.append((" ".join(notes), "dim"))
    return Page({"main": period_sheet(outlook)}, lines, forecast_plots(outlook))
