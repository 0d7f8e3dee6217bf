"""What to tell a customer who asks."""

import numpy as np

from planner.model.arrays import Columns
from planner.storm.report import StormReport
from tui.sheets.sheet import Column, Sheet, whole
from tui.sheets.storm.outages import cause_text
from tui.sheets.storm.times import back_columns

_STATES = {
    "on": "has power",
    "out": "OUT",
    "generator": "on a generator",
    "reported": "reports no power",
    "unconnected": "not connected",
}


def load_text(report: StormReport, loads: Columns, n: int) -> str:
    name = loads["id"][n]
    since = report.clock(loads["since_s"][n])
    match loads["state"][n]:
        case "on":
            return f"{name} has power, as far as is known."
        case "generator":
            return f"{name} has power from a mobile generator."
        case "unconnected":
            return f"{name} has no supply in the normal switching."
        case "reported":
            return f"{name} has reported no power since {since}. No known fault accounts for that."
    if not loads["waits_for"][n]:
        return f"{name} is without power. It has no customers, so it has no times."
    if loads["cause"][n]:
        why = f"a fault on {loads['cause'][n]}"
    else:
        why = f"a fault behind {loads['device'][n]}" if loads["device"][n] else "switching"
    return (
        f"{name} has been without power since {since}, because of {why}. {_until(report, loads, n)}"
    )


def _until(report: StormReport, loads: Columns, n: int) -> str:
    earliest, expected, latest = (
        report.clock(loads[f"{key}_s"][n]) for key in ("earliest", "expected", "latest")
    )
    if np.isfinite(loads["expected_s"][n]):
        after = "a repair" if loads["waits_for"][n] == "repair" else "switching"
        at_worst = f", and at the latest {latest}" if latest != expected else ""
        return f"It is expected back {expected}, after {after}{at_worst}."
    if np.isfinite(loads["latest_s"][n]):
        return f"A fault must first be found. It is expected back between {earliest} and {latest}."
    if loads["waits_for"][n] == "release":
        return "It waits for a hold to end or a crew to be clear, so no time can be given."
    return "No time can be given yet."


def look_up_sheet(report: StormReport, loads: Columns) -> Sheet:
    is_out = loads["state"] == "out"
    columns = [
        Column("load", "Load", loads["id"]),
        Column("customers", "Customers", loads["customers"], whole, drop_rank=2),
        Column(
            "state",
            "Now",
            loads["state"],
            _STATES.__getitem__,
            tone=lambda n: "bad" if is_out[n] else "",
        ),
        Column(
            "cause",
            "Cause",
            lambda n: cause_text(loads, n) if loads["waits_for"][n] else "",
            drop_rank=1,
        ),
        *back_columns(report, loads),
    ]
    return Sheet(
        title="Loads",
        ids=loads["id"],
        columns=columns,
        kind="load",
        order=np.argsort(~is_out, kind="stable"),
        describe=lambda n: load_text(report, loads, n),
    )
