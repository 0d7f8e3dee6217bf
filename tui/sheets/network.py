"""The network tree as a sheet."""

import numpy as np

from planner.flow.analysis import Flow
from planner.model.arrays import Array, Floats, pick, ratio, sums
from planner.model.fields import as_text
from planner.model.links import switch_segments
from planner.model.network import Network
from planner.model.numbers import percent, significant
from planner.model.problems import counted
from planner.model.table import Record
from planner.reliability.analysis import Reliability
from planner.storm.switching.off_normal import status_of
from planner.topology.supply import feeders
from tui.sheets.figures import figure
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.flow_words import flow_line
from tui.sheets.link import Link
from tui.sheets.moves import earlier, move_column, moved
from tui.sheets.network_flow import flow_columns
from tui.sheets.outline import DEAD, FEEDER, KINDS, LOAD, SEGMENT, SWITCH, outline
from tui.sheets.sheet import Branches, Column, Sheet, blank_if_missing, texts

_BAR_WIDTH = 10
_EIGHTHS = " ▏▎▍▌▋▊▉"


def network_sheet(
    network: Network, result: Reliability, before: Reliability | None, flow: Flow | None = None
) -> Sheet:
    rows = outline(network, result.conditions.arrangement)
    groups = feeders(network, result.conditions.arrangement)
    segments = network.segments
    switches = network.switches
    loads = network.loads
    headings = len(groups.ids) + 1

    def per_segment(values: Floats) -> Array:
        """With each feeder's sum, and nothing for switches and loads."""
        by_feeder = sums(groups.of_segment % headings, np.nan_to_num(values), headings)
        return rows.arranged(by_feeder, values, np.full(len(switches) + len(loads), np.nan))

    saidi_h = per_segment(result.segments["saidi_h"])
    was_h = per_segment(earlier(result.segments, before.segments if before else None, "saidi_h"))
    share = ratio(saidi_h, result.system["saidi_h"])
    running = np.append(0, np.cumsum(np.nan_to_num(share) * (rows.kind == SEGMENT)))
    in_branch = np.where(rows.starts_branch, running[rows.end] - running[:-1], np.nan)
    largest = np.nan_to_num(share)[rows.kind == SEGMENT].max(initial=0)
    ids = rows.arranged(np.append(groups.ids, texts([DEAD])), segments.ids, switches.ids, loads.ids)
    what = rows.arranged(
        np.full(headings, "feeder", object),
        segments["type"],
        switches["kind"],
        np.full(len(loads), "load", object),
    )
    feeder = rows.arranged(
        np.full(headings, None),
        result.segments["feeder"],
        pick(result.segments["feeder"], switch_segments(network), None),
        result.loads["feeder"],
    )
    area = rows.arranged(
        np.full(headings, None), segments["area"], np.full(len(switches) + len(loads), None)
    )

    def link(row: int) -> Link:
        is_dead = rows.kind[row] == FEEDER and rows.source_row[row] == headings - 1
        return Link("" if is_dead else KINDS[rows.kind[row]], ids[row])

    def note(row: int) -> str:
        own = int(rows.source_row[row])
        if rows.kind[row] == SWITCH:
            position = status_of(network, ids[row]).text
            # A tie that has been closed says so too.
            is_plain = position == "closed" and not switches["open"][own]
            state = "" if is_plain else f"{position.upper()} "
            if switches["rating_a"][own] > 0:
                return f"{state}{what[row]} {switches['rating_a'][own]:g} A"
            return f"{state}{what[row]} {switches['switching_h'][own]:g} h"
        if rows.kind[row] == LOAD:
            return counted(loads["customers"][own], "customer")
        if rows.kind[row] == FEEDER:
            known = own < len(groups.ids)
            return counted(result.feeders["customers"][own], "customer") if known else ""
        is_out = segments["status"][own] == "out"
        is_out |= ids[row] in result.conditions.arrangement.segments_out
        return f"{'OUT ' if is_out else ''}{what[row]}"

    def position_of(row: int) -> str | None:
        return status_of(network, ids[row]).position if rows.kind[row] == SWITCH else None

    def bar(row: int) -> str:
        if rows.kind[row] != SEGMENT or not share[row] > 0:
            return ""
        full, part = divmod(round(float(8 * _BAR_WIDTH * share[row] / largest)), 8)
        return ("█" * full + _EIGHTHS[part]).ljust(_BAR_WIDTH)[:_BAR_WIDTH]

    def share_text(value: float) -> str:
        return "" if np.isnan(value) else percent(value)

    def number(key: str, title: str, values: Array, drop_rank: int, about: str = "") -> Column:
        return Column(key, title, values, blank_if_missing, drop_rank=drop_rank, help=about)

    def about(row: int) -> str:
        """There is room for two lines, so the load flow comes first only if it has a warning."""
        text = describe(network, result, link(row))
        if not flow or not (line := flow_line(network, flow, link(row))):
            return text
        words, tone = line
        return f"{words} {text}" if tone else f"{text} {words}"

    columns = [
        Column("id", "Name", ids),
        Column(
            "type", "What", what, tone=lambda r: "dim" if rows.kind[r] >= SWITCH else "", label=note
        ),
        Column(
            "share", "Share", share, share_text, help="Its faults' share of the system's SAIDI."
        ),
        Column("", "", bar, tone=lambda _: "warn", drop_rank=6),
        Column(
            "branch_share", "Branch", in_branch, share_text, drop_rank=2, help="With all beyond it."
        ),
        number("saidi_h", "Adds h/yr", saidi_h, 1, "What its faults add to the system's SAIDI."),
        *([move_column("saidi_h", moved(saidi_h, was_h), 1)] if before else []),
        *(flow_columns(network, flow.conditions.arrangement) if flow else []),
        number("length_km", "km", per_segment(segments["length_km"]), 3, "Its length."),
        number(
            "faults_per_year",
            "Faults /yr",
            per_segment(result.segments["faults_per_year"]),
            4,
            figure("faults_per_year").help,
        ),
        number("r24", "R24 /1000", per_segment(result.segments["r24"]), 5, "Its part of R24."),
        Column("feeder", "Feeder", feeder, blank_if_missing, drop_rank=7),
        Column("area", "Area", area, blank_if_missing, drop_rank=8),
        Column("position", "Position", position_of, drop_rank=EXPORT_ONLY),
    ]
    branches = Branches(rows.end, rows.starts_branch, lambda row: "  " * int(rows.indent[row]))
    return Sheet(
        "Network",
        ids,
        columns,
        link,
        describe=about,
        branches=branches,
    )


def describe(network: Network, result: Reliability, link: Link) -> str:
    """A feeder, segment, switch or load in a sentence or two."""

    def figures(table: dict[str, Array], row: int) -> dict[str, str]:
        return {k: significant(v[row]) for k, v in table.items() if v.dtype.kind == "f"}

    if link.kind == "feeder":
        own = figures(result.feeders, result.feeders["id"].tolist().index(link.id))
        return (
            f"Feeder {link.id}. Its customers have {own['saifi']} outages and {own['saidi_h']} h "
            f"without power a year; R12 is {own['r12']} and R24 {own['r24']} per 1,000."
        )
    if link.kind == "segment":
        row = network.segments.index[link.id]
        own = figures(result.segments, row)
        return (
            f"{_fields('Segment', network.segments.record(row), 'status', 'service')} It has "
            f"{own['faults_per_year']} faults a year, repaired in {own['repair_h']} h."
        )
    if link.kind == "load":
        row = network.loads.index[link.id]
        own = figures(result.loads, row)
        outages = f"It has {own['frequency']} outages and {own['hours']} h without power a year."
        return f"{_fields('Load', network.loads.record(row), 'x', 'y', 'priority')} " + (
            outages if result.loads["supplied"][row] else "It has no path to a source."
        )
    if link.kind == "switch":
        record = network.switches.record(network.switches.index[link.id])
        return f"{position_text(network, link.id)} {_fields('Switch', record, 'open')}"
    return "These have no path to a source, and are left out of the indices."


def position_text(network: Network, switch: str) -> str:
    status = status_of(network, switch)
    normal = "as normal" if status.position == status.normal else f"normally {status.normal}"
    held = f" Held by {status.hold.owner}: {status.hold.reason}." if status.hold else ""
    return f"Now {status.position}, {normal}.{held}"


def _fields(noun: str, record: Record, *unsaid: str) -> str:
    given = (
        f"{k} {as_text(v)}" for k, v in record.items() if v is not None and k not in ("id", *unsaid)
    )
    return f"{noun} {record['id']}: {', '.join(given)}."
