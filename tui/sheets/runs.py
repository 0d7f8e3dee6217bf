"""Past runs as sheets and plots."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from planner.live.server.figures import NAMES, figure_text
from planner.live.server.records import Alert, Run
from planner.model.numbers import compact
from planner.model.times import clock_text, seconds_text
from tui.sheets.figures import figure
from tui.sheets.moves import move_column, moved
from tui.sheets.plot import Plot, Series
from tui.sheets.records import REVISION_HELP
from tui.sheets.sheet import Column, Sheet, blank_if_missing, numbers, texts
from tui.sheets.times import time_column

TRENDS = {
    "saidi_h": figure("saidi_h").help,
    "customers_out": "Customers with no path to a source.",
    "risk": "P × C for the unchanged network, compiled over the states.",
    "r24": figure("r24").help,
    "failing_fuses": "Those that fail the shock analysis, as switched or on normal switching.",
    "faults": "Those that are reported and not yet repaired.",
    "compensation": "Owed for the latest storm so far.",
}
NO_RUNS = "No runs yet. `gridrisk serve` makes them, and so does a dashboard that is not read-only."


def _text(value: float) -> str:
    return figure_text(value) if abs(value) < 10_000 else compact(value)


def run_sheet(runs: Sequence[Run], zone: tzinfo) -> Sheet:
    """The newest first."""
    ids = texts(str(run.id) for run in runs)
    errors = texts(_errors(run) for run in runs)
    at_s = numbers(run.at.timestamp() for run in runs)
    columns = [
        Column("id", "Run", np.array([run.id for run in runs], int)),
        time_column("at", "When", at_s, lambda s: seconds_text(s, zone)),
        Column(
            "cause",
            "Cause",
            texts(run.cause for run in runs),
            tone=lambda n: "bad" if errors[n] else "",
            label=lambda n: runs[n].cause + (" ■" if errors[n] else ""),
            help="■ marks a run with errors.",
        ),
        Column(
            "revision",
            "Rev",
            np.array([run.revision for run in runs], int),
            drop_rank=4,
            help=REVISION_HELP,
        ),
        Column("state", "State", texts(run.state for run in runs)),
        *(
            Column(
                key,
                NAMES[key],
                numbers(run.figures.get(key, np.nan) for run in runs),
                _text,
                drop_rank=3 * (n > 1) + n // 2,
                help=about,
            )
            for n, (key, about) in enumerate(TRENDS.items())
        ),
        Column(
            "errors",
            "Errors",
            errors,
            blank_if_missing,
            drop_rank=5 if errors.any() else 50,
            stretch=True,
        ),
    ]
    order = np.arange(len(runs))[::-1]
    return Sheet(
        title="Runs",
        ids=ids,
        columns=columns,
        kind="run",
        order=order,
        describe=lambda n: errors[n] or "Enter shows what changed, and why.",
        empty=NO_RUNS,
    )


def alert_line(alert: Alert, runs: Sequence[Run], zone: tzinfo) -> str:
    line = f"■ Alert since {clock_text(alert.at, zone)}. {alert.message}."
    latest = runs[-1].figures.get(alert.name) if runs else None
    if latest is None or alert.value is None or figure_text(latest) == figure_text(alert.value):
        return line
    return f"{line} It is now {figure_text(latest)}."


def trend_plot(runs: Sequence[Run], key: str, zone: tzinfo) -> Plot | None:
    known = [run for run in runs if key in run.figures]
    if len(known) < 2:
        return None
    times_s = [run.at.timestamp() for run in known]
    values = [run.figures[key] for run in known]
    steps = Series(np.repeat(times_s, 2)[1:].tolist(), np.repeat(values, 2)[:-1].tolist())
    return Plot(NAMES[key], [steps], time_labels(min(times_s), max(times_s), zone))


def time_labels(first_s: float, last_s: float, zone: tzinfo) -> list[tuple[float, str]]:
    return [(at_s, seconds_text(at_s, zone)) for at_s in np.linspace(first_s, last_s, 4).tolist()]


def difference_sheet(before: Run, after: Run) -> Sheet:
    keys = [key for key in NAMES if key in before.figures or key in after.figures]
    was, now = (numbers(run.figures.get(key, np.nan) for key in keys) for run in (before, after))
    columns = [
        Column("figure", "Figure", texts(keys), label=lambda n: NAMES[keys[n]]),
        Column("before", f"Run {before.id}", was, _text),
        Column("after", f"Run {after.id}", now, _text),
        move_column("figure", moved(now, was)),
    ]
    differing = np.flatnonzero((moved(now, was) != 0) | (np.isnan(now) != np.isnan(was)))
    return Sheet("What changed", texts(keys), columns, order=differing, empty="No figure moved.")


def _errors(run: Run) -> str:
    return " ".join(f"{name}: {error}" for name, error in run.errors.items())
