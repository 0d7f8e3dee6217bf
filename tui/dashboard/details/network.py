"""What lies behind a figure, a feeder, a load, a segment or a fuse."""

from dataclasses import replace

import numpy as np

from planner.flow.analysis import peak_flow
from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.network import Network
from planner.reliability.analysis import Reliability
from planner.reliability.causes import causes_for, effects_of
from planner.shock.assessment import ShockRisk, protected_segments
from planner.storm.switching.off_normal import switch_statuses
from tui.dashboard.details import redundancy
from tui.dashboard.view import GONE, Page, result_of
from tui.sheets.figures import figure, shown
from tui.sheets.flow_profile import profile_plot
from tui.sheets.flow_words import flow_line
from tui.sheets.fuse_plot import fuse_plot
from tui.sheets.link import Link
from tui.sheets.network import describe, position_text
from tui.sheets.reliability import segment_sheet, trace_sheet
from tui.sheets.sheet import TonedText
from tui.sheets.shock import explanation, stretch_sheet


def network_page(snapshot: Snapshot, link: Link) -> Page:
    if link.kind in ("fuse", "switch") and (assessed := result_of(snapshot, analyses.shock)):
        if page := _fuse(*assessed, link.id):
            return page
        if link.kind == "fuse":
            return GONE
    if link.kind == "fuse" or not (found := result_of(snapshot, analyses.reliability)):
        return Page()
    network, result = found
    if link.kind == "figure":
        return _figure(network, result, link.id)
    if link.kind in redundancy.PAGES:
        return redundancy.own_page(network, result.conditions, link)
    page = (_causes if link.kind in ("feeder", "load") else _effects)(network, result, link)
    if page is GONE:
        return page
    page = redundancy.added_to(page, network, result.conditions, link)
    return _with_flow(page, network, result, link)


def _with_flow(page: Page, network: Network, result: Reliability, link: Link) -> Page:
    flow = peak_flow(network, result.conditions)
    if not flow or not (line := flow_line(network, flow, link)):
        return page
    plot = profile_plot(network, flow, link.id) if link.kind == "feeder" else None
    return replace(page, lines=[*page.lines, line], plots=[plot] if plot else [])


def _figure(network: Network, result: Reliability, key: str) -> Page:
    if key not in result.system:
        return GONE
    about = figure(key, network.settings.network.currency)
    # CAIDI and ASAI do not add up over segments, but both follow from SAIDI.
    sheet = segment_sheet(network, result, key if key in result.segments else "saidi_h")
    line = f"{about.name} is {shown(key, result.system[key])} {about.unit}. {about.help}"
    return Page({"main": sheet}, [(line, "")])


def _causes(network: Network, result: Reliability, link: Link) -> Page:
    if link.id not in (result.feeders if link.kind == "feeder" else result.loads)["id"]:
        return GONE
    loads = result.loads["feeder" if link.kind == "feeder" else "id"] == link.id
    causes = causes_for(network, result.conditions, loads)
    sheet = trace_sheet("Faults behind its outages", "segment", causes, "No fault interrupts it.")
    return Page({"main": sheet}, [(describe(network, result, link), "")])


def _effects(network: Network, result: Reliability, link: Link) -> Page:
    row = (network.switches if link.kind == "switch" else network.segments).find(link.id)
    if row is None:
        return GONE
    segment = str(row.get("segment", link.id))
    effects = effects_of(network, result.conditions, network.segments.index[segment])
    title = f"Loads hit by faults on {segment}"
    sheet = trace_sheet(title, "load", effects, "Its faults interrupt nobody.")
    return Page({"main": sheet}, [(describe(network, result, link), "")])


def _fuse(network: Network, risk: ShockRisk, name: str) -> Page | None:
    for row in np.flatnonzero(risk.fuses["id"] == name).tolist():
        segments = stretch_sheet(protected_segments(network, risk.conditions, row))
        lines: list[TonedText] = [(explanation(risk, row), "")]
        if name in switch_statuses(network):
            lines.insert(0, (position_text(network, name), "warn"))
        plot = fuse_plot(risk, row)
        return Page({"main": segments}, lines, plots=[plot] if plot else [])
    return None
