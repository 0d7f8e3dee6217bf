"""The load flow as sheets."""

from math import isnan

import numpy as np

from planner.electrical.limits import LimitKind
from planner.flow.analysis import Flow
from planner.flow.profile import distances_km
from planner.flow.violations import is_too_high, is_too_low
from planner.model.arrays import Columns, Floats, Mask, filled
from planner.model.links import load_nodes
from planner.model.network import Network
from planner.model.numbers import MISSING, compact
from planner.model.settings.flow import FlowSettings
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.sheet import Column, Sheet, blank_if_missing, largest_first

LIMIT_WORDS: dict[LimitKind, str] = {
    "low_voltage": "low voltage",
    "high_voltage": "high voltage",
    "current": "overloaded",
    "capacity": "capacity",
    "no_convergence": "cannot be fed",
    "two_levels": "two voltage levels",
}
MARKS = "▼ is below its limit, ▲ is above, and ~ rests on assumed data."


def voltage_mark(voltage_pu: float, rules: FlowSettings) -> str:
    value = np.array(voltage_pu)
    return "▼" if is_too_low(value, rules) else "▲" if is_too_high(value, rules) else ""


def voltage_text(voltage_pu: float, *, mark: str = "", is_estimated: bool = False) -> str:
    return MISSING if isnan(voltage_pu) else f"{mark} {'~' * is_estimated}{voltage_pu:.3f}".strip()


def loading_text(loading: float, *, mark: str = "", is_estimated: bool = False) -> str:
    if isnan(loading):
        return MISSING
    return f"{mark} {'~' * is_estimated}{100 * loading:,.0f} %".strip()


def voltage_column(
    key: str,
    title: str,
    voltage_pu: Floats,
    *,
    rules: FlowSettings,
    is_estimated: Mask,
    missing: str = MISSING,
) -> Column:
    def mark(row: int) -> str:
        return voltage_mark(voltage_pu[row], rules)

    def label(row: int) -> str:
        if isnan(voltage_pu[row]):
            return missing
        return voltage_text(voltage_pu[row], mark=mark(row), is_estimated=bool(is_estimated[row]))

    return Column(
        key,
        title,
        voltage_pu,
        tone=lambda row: "bad" if mark(row) else "",
        label=label,
        sort_by=-voltage_pu,
        help=f"As a share of the rated voltage. {MARKS}",
    )


def loading_column(
    key: str, loading: Floats, *, rules: FlowSettings, is_estimated: Mask, missing: str = MISSING
) -> Column:
    def mark(row: int) -> str:
        return "▲" if loading[row] > rules.highest_loading else ""

    def label(row: int) -> str:
        if isnan(loading[row]):
            return missing
        return loading_text(loading[row], mark=mark(row), is_estimated=bool(is_estimated[row]))

    return Column(
        key,
        "Loading",
        loading,
        tone=lambda row: "bad" if mark(row) else "",
        label=label,
        help="The current as a share of the rated one.",
    )


def feeder_sheet(network: Network, flow: Flow) -> Sheet:
    rows = flow.feeders
    rules = network.settings.flow
    is_estimated = rows["estimated"]
    columns = [
        Column("id", "Feeder", rows["id"]),
        Column("load_kw", "Load kW", rows["load_kw"], drop_rank=1),
        Column("current_a", "A", rows["current_a"], drop_rank=4),
        Column("loss_kw", "Loss kW", rows["loss_kw"], drop_rank=3),
        voltage_column(
            "lowest_voltage_pu",
            "Lowest pu",
            rows["lowest_voltage_pu"],
            rules=rules,
            is_estimated=is_estimated,
        ),
        Column("lowest_node", "At", rows["lowest_node"], drop_rank=2),
        loading_column(
            "highest_loading", rows["highest_loading"], rules=rules, is_estimated=is_estimated
        ),
        Column("most_loaded", "On", rows["most_loaded"], drop_rank=2),
        Column(
            "violations",
            "Out of limits",
            rows["violations"],
            tone=lambda row: "bad" if rows["violations"][row] or not rows["solved"][row] else "",
            label=lambda row: f"{rows['violations'][row]:,}" if rows["solved"][row] else "no flow",
        ),
        *_exported(rows, "highest_voltage_pu", "solved", "estimated", "note"),
    ]
    order = largest_first(-filled(rows["lowest_voltage_pu"], 0.0))
    return Sheet("Feeders", rows["id"], columns, "feeder", order, empty="Nothing has supply.")


def problem_sheet(flow: Flow) -> Sheet:
    rows = flow.feeders
    columns = [
        Column("id", "Feeder", rows["id"]),
        Column("note", "Note", rows["note"], stretch=True),
    ]
    return Sheet("Notes on feeders", rows["id"], columns, order=np.flatnonzero(rows["note"] != ""))


def node_sheet(network: Network, flow: Flow) -> Sheet:
    rows = flow.nodes
    columns = [
        Column("id", "Node", rows["id"]),
        Column("feeder", "Feeder", rows["feeder"], blank_if_missing, drop_rank=1),
        Column("distance_km", "km", distances_km(network, flow.conditions.arrangement)),
        Column("rated_kv", "Rated kV", rows["rated_kv"], drop_rank=2),
        voltage_column(
            "voltage_pu",
            "Voltage pu",
            rows["voltage_pu"],
            rules=network.settings.flow,
            is_estimated=rows["estimated"],
        ),
        *_exported(rows, "supplied", "too_low", "too_high", "estimated"),
    ]
    order = largest_first(-rows["voltage_pu"])
    return Sheet("Nodes, lowest voltage first", rows["id"], columns, order=order)


def segment_sheet(network: Network, flow: Flow) -> Sheet:
    rows = flow.segments
    columns = [
        Column("id", "Segment", rows["id"]),
        Column("feeder", "Feeder", rows["feeder"], blank_if_missing, drop_rank=4),
        Column("current_a", "A", rows["current_a"], _thousandths),
        Column("rated_a", "Rated A", rows["rated_a"], drop_rank=3),
        loading_column(
            "loading", rows["loading"], rules=network.settings.flow, is_estimated=rows["estimated"]
        ),
        Column("power_kw", "kW", rows["power_kw"], _thousandths, drop_rank=5),
        Column("loss_kw", "Loss kW", rows["loss_kw"], _thousandths, drop_rank=2),
        Column("assumed", "Assumed", rows["assumed"], stretch=True, drop_rank=1),
        *_exported(rows, "overloaded", "estimated"),
    ]
    order = largest_first(rows["loading"])
    return Sheet("Segments, most loaded first", rows["id"], columns, "segment", order)


def load_sheet(network: Network, flow: Flow) -> Sheet:
    rows = flow.loads
    columns = [
        Column("id", "Load", rows["id"]),
        Column("feeder", "Feeder", rows["feeder"], blank_if_missing, drop_rank=1),
        Column("load_kw", "kW", rows["load_kw"]),
        voltage_column(
            "voltage_pu",
            "Voltage pu",
            rows["voltage_pu"],
            rules=network.settings.flow,
            is_estimated=flow.nodes["estimated"][load_nodes(network)],
        ),
        Column("assumed", "Assumed", rows["assumed"], stretch=True),
        *_exported(rows, "supplied"),
    ]
    order = largest_first(-rows["voltage_pu"])
    return Sheet("Loads, lowest voltage first", rows["id"], columns, "load", order)


def violation_sheet(flow: Flow) -> Sheet:
    rows = flow.violations

    def text(key: str, row: int) -> str:
        show = loading_text if rows["kind"][row] == "current" else voltage_text
        return show(rows[key][row], is_estimated=key == "value" and bool(rows["estimated"][row]))

    columns = [
        Column("kind", "What", rows["kind"], LIMIT_WORDS.__getitem__, tone=lambda _: "bad"),
        Column("target", "Where", rows["target"]),
        Column("feeder", "Feeder", rows["feeder"], blank_if_missing),
        Column("value", "pu or %", rows["value"], label=lambda row: text("value", row)),
        Column("allowed", "Limit", rows["allowed"], label=lambda row: text("allowed", row)),
        *_exported(rows, "estimated"),
    ]
    is_complete = flow.feeders["solved"].all()
    empty = "Nothing." if is_complete else "Nothing, on the feeders that have a load flow."
    return Sheet("Out of limits", rows["target"], columns, empty=empty)


def tie_sheet(flow: Flow) -> Sheet:
    rows = flow.ties
    is_limited = rows["limit"].astype(np.bool_)

    def verdict(row: int) -> str:
        if is_limited[row]:
            return f"▲ {LIMIT_WORDS[rows['limit'][row]]}"
        return "none" if rows["checked"][row] else "? unchecked"

    columns = [
        Column("id", "Tie", rows["id"]),
        Column(
            "limit",
            "Limit",
            rows["limit"],
            tone=lambda row: "warn" if is_limited[row] or not rows["checked"][row] else "",
            label=verdict,
        ),
        Column("reason", "With more load", rows["reason"], blank_if_missing, stretch=True),
        *_exported(rows, "checked", "target", "value", "allowed"),
    ]
    order = np.lexsort((rows["checked"], ~is_limited))
    title = "Ties, after a fault at peak load"
    return Sheet(title, rows["id"], columns, "switch", order, empty="There is no tie to close.")


def _exported(rows: Columns, *keys: str) -> list[Column]:
    return [Column(key, key, rows[key], drop_rank=EXPORT_ONLY) for key in keys]


def _thousandths(value: float) -> str:
    """Less than that is the solver's noise."""
    return compact(round(value, 3))
