"""When power is back: a time, or a range."""

import numpy as np

from planner.model.arrays import Columns
from planner.storm.report import StormReport
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.sheet import Column
from tui.sheets.times import iso


def back_text(report: StormReport, earliest_s: float, latest_s: float) -> str:
    """As '14:10', or '14:10–22 Dec 03:00'. Today's date is left out."""
    today = report.clock(report.situation.now_s)[: -len("00:00")]
    first, last = (report.clock(each).removeprefix(today) for each in (earliest_s, latest_s))
    return last if first == last or not np.isfinite(latest_s) else f"{first}–{last}"


def back_columns(report: StormReport, rows: Columns) -> list[Column]:
    """One to show, with the range where there is no single time, and two more to export."""
    expected_s = rows.get("expected_s", np.full(len(rows["id"]), np.inf))

    def label(n: int) -> str:
        if np.isfinite(expected_s[n]):
            return back_text(report, expected_s[n], expected_s[n])
        return back_text(report, rows["earliest_s"][n], rows["latest_s"][n])

    shown = Column(
        "expected" if "expected_s" in rows else "",
        "Back at",
        lambda n: iso(expected_s[n]),
        label=label,
        sort_by=-np.where(np.isfinite(expected_s), expected_s, rows["latest_s"]),
        help="If the advice is followed. It is a range while the fault is not found.",
    )

    def exported(name: str) -> Column:
        return Column(
            name, name.capitalize(), lambda n: iso(rows[f"{name}_s"][n]), drop_rank=EXPORT_ONLY
        )

    return [shown, exported("earliest"), exported("latest")]
