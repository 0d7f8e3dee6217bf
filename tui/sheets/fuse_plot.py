"""A fuse's time-current curve with its least fault current, on logarithmic axes."""

from math import ceil, floor, log10

import numpy as np

from planner.model.numbers import significant
from planner.shock.assessment import ShockRisk
from planner.shock.fuse_curves import fuse_curve, has_curve
from tui.sheets.plot import Plot, Series

_MARGIN = 0.08  # of a decade, on each side
_MARKS_ON_LIMIT = 30
_MOST_DECADES_WITH_STEPS = 3  # up to this, 2 and 5 are labelled too


def fuse_plot(risk: ShockRisk, row: int) -> Plot | None:
    """None if the fuse has no rating, or no curve for it. All points are log10 of A and s."""
    rules = risk.rules
    rating_a = risk.fuses["rating_a"][row]
    if np.isnan(rating_a) or not has_curve(rating_a, rules):
        return None
    curve = fuse_curve(rating_a, rules)
    amperes = (curve.log_amperes / np.log(10)).tolist()
    seconds = (curve.log_seconds / np.log(10)).tolist()
    limit = log10(rules.no_disconnection_s)
    bottom = floor(min(*seconds, limit) + 1e-9)
    top = ceil(max(*seconds, limit))

    fault_a = risk.fuses["fault_current_a"][row]
    fault = [log10(fault_a)] if fault_a > 0 else []
    left = min(amperes + fault) - _MARGIN
    right = max(amperes + fault) + _MARGIN
    across = np.linspace(left, right, _MARKS_ON_LIMIT).tolist()
    series = [
        Series(across, [limit] * len(across), "points", marker="-", colour="orange"),
        Series(amperes, seconds),
    ]
    about_fault = "fault current unknown"
    if fault:
        about_fault = f"| fault {significant(fault_a)} A"
        series.append(Series(fault * 2, [bottom, top], marker="|", colour="red"))
    return Plot(
        title=f"{rating_a:g} A fuse, s by A: {about_fault}, - limit {rules.no_disconnection_s:g} s",
        series=series,
        x_labels=_current_labels(left, right),
        y_labels=[(decade, f"{10.0**decade:g}") for decade in range(bottom, top + 1)],
    )


def _current_labels(left: float, right: float) -> list[tuple[float, str]]:
    steps = (1, 2, 5) if right - left <= _MOST_DECADES_WITH_STEPS else (1,)
    round_a = [step * 10.0**decade for decade in range(floor(left), ceil(right)) for step in steps]
    return [(log10(each), f"{each:g}") for each in round_a if left <= log10(each) <= right]
