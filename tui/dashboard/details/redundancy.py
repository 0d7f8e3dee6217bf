"""A load's redundancy and a segment's maintenance, on their pages and behind them."""

from dataclasses import replace

from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.states import Conditions
from planner.redundancy.load import load_redundancy
from planner.redundancy.maintenance import maintenance
from tui.dashboard.view import GONE, Page
from tui.sheets import redundancy as sheets
from tui.sheets.link import Link
from tui.sheets.sheet import TonedText

PAGES = (*sheets.LOAD_PAGES, "maintenance")


def added_to(page: Page, network: Network, conditions: Conditions, link: Link) -> Page:
    if link.kind == "load":
        summary = sheets.load_summary(load_redundancy(network, conditions, link.id))
        return replace(page, sheets={**page.sheets, "redundancy": summary})
    if link.kind != "segment":
        return page
    try:
        work = maintenance(network, conditions, link.id)
    except InputError:
        return replace(page, missing="It is out of service already.")
    risk = sheets.maintenance_sheets(work, network.settings.network.currency)["risk"]
    lines = [*page.lines, sheets.maintenance_summary(work)]
    return Page({**page.sheets, "redundancy": risk}, lines)


def own_page(network: Network, conditions: Conditions, link: Link) -> Page:
    if link.id not in (network.segments if link.kind == "maintenance" else network.loads).index:
        return GONE
    lines: list[TonedText] = []
    if link.kind == "maintenance":
        work = maintenance(network, conditions, link.id)
        sheet = sheets.maintenance_sheets(work, network.settings.network.currency)["loads"]
        lines = [sheets.maintenance_summary(work)]
        notes = work.notes
    else:
        found = load_redundancy(network, conditions, link.id)
        sheet = sheets.load_sheets(found)[link.kind]
        notes = found.notes
    lines += [(note, "dim") for note in notes]
    return Page({"main": sheet}, lines)
