"""The forecast as a sheet, plots and text."""

from datetime import timedelta

import numpy as np

from planner.model.arrays import Floats
from planner.model.times import duration_text, moment_of
from planner.storm.outlook import Outlook
from tui.sheets.plot import Plot, Series
from tui.sheets.sheet import Column, Sheet, TonedText, whole
from tui.sheets.times import time_column

NO_FORECAST = "No forecast. Set a source in [forecast], or run: gridrisk forecast --file FILE"


def forecast_lines(view: Outlook) -> list[TonedText]:
    lines: list[TonedText] = []
    if np.isfinite(view.age_h):
        about = f"Forecast from {view.status.get('credit')}, issued {duration_text(view.age_h)} ago"
        lines.append((f"▲ {about}: it is old.", "warn") if view.is_old else (f"{about}.", "dim"))
    if error := view.status.get("error"):
        lines.append((f"■ {error}", "bad"))
    first_gaps = {gap.resource: gap for gap in reversed(view.gaps)}
    return lines + [("▲ {}. {}".format(*view.advice(gap)), "warn") for gap in first_gaps.values()]


def forecast_notes(view: Outlook) -> list[str]:
    return view.status.get("notes", "").splitlines()


def period_sheet(view: Outlook) -> Sheet:
    rows = view.periods
    start = time_column("start", "From", rows["start_s"], view.clock)
    columns = [
        start,
        time_column("end", "To", rows["end_s"], view.clock, 5),
        Column("state", "State", rows["state"]),
        Column("gust_ms", "Gust m/s", rows["gust_ms"], help="The highest gust."),
        Column("snow_mm_6h", "Snow mm/6h", rows["snow_mm_6h"], drop_rank=1, help="As water."),
        Column(
            "temperature_c",
            "°C",
            rows["temperature_c"],
            whole,
            drop_rank=4,
            help="The air temperature.",
        ),
        Column("faults", "Faults", rows["faults"], help="Expected in the period."),
        Column(
            "customers_hit",
            "Customers",
            rows["customers_hit"],
            drop_rank=2,
            help="Expected to lose power in the period.",
        ),
        *(
            _need_column(view, key.removesuffix("_needed"))
            for key in rows
            if key.endswith("_needed")
        ),
    ]
    assert isinstance(start.values, np.ndarray)
    empty = "The forecast has run out." if np.isfinite(view.age_h) else NO_FORECAST
    return Sheet("Forecast", start.values, columns, empty=empty)


def forecast_plots(view: Outlook) -> list[Plot]:
    rows = view.periods
    if not len(rows["state"]):
        return []
    edges = np.stack([rows["start_s"], rows["end_s"]], axis=1).ravel().tolist()
    hours = (rows["end_s"] - np.maximum(rows["start_s"], view.now_s)) / 3600

    def steps(values: Floats, marker: str = "hd", colour: str = "blue+") -> Series:
        return Series(edges, np.repeat(np.nan_to_num(values), 2).tolist(), "line", marker, colour)

    days = _midnights(view, edges[0], edges[-1])
    plots = [
        Plot(
            "Gusts in m/s, and * snow in mm/6h",
            [steps(rows["gust_ms"]), steps(rows["snow_mm_6h"], "*", "cyan")],
            days,
        ),
        Plot("Expected faults an hour", [steps(rows["faults"] / hours)], days),
        Plot("Customers hit an hour", [steps(rows["customers_hit"] / hours)], days),
    ]
    for name in [key.removesuffix("_on_hand") for key in rows if key.endswith("_on_hand")]:
        series = [
            steps(rows[f"{name}_on_hand"], "-", "green"),
            steps(rows[f"{name}_needed"], colour="orange"),
        ]
        plots.append(Plot(f"{name} needed, and - on hand", series, days))
    return plots


def _need_column(view: Outlook, name: str) -> Column:
    needed = view.periods[f"{name}_needed"]
    on_hand = view.periods.get(f"{name}_on_hand")
    if on_hand is None:
        return Column(f"{name}_needed", name, needed, whole, help="Needed.")
    return Column(
        f"{name}_needed",
        name,
        needed,
        label=lambda n: f"{'▲ ' if needed[n] > on_hand[n] else ''}{needed[n]:g}/{on_hand[n]:g}",
        tone=lambda n: "warn" if needed[n] > on_hand[n] else "",
        drop_rank=0 if name == "crews" else 6 if (needed <= on_hand).all() else 3,
        help="Needed, of those on hand. Parts add up from now.",
    )


def _midnights(view: Outlook, first_s: float, last_s: float) -> list[tuple[float, str]]:
    day = moment_of(first_s).astimezone(view.zone).replace(hour=0, minute=0, second=0)
    span_days = (last_s - first_s) / 86_400
    step = timedelta(hours=6) if span_days < 2 else timedelta(days=1 + span_days // 8)
    if span_days < 0.5:
        return [(s, view.clock(s)) for s in (first_s, last_s)]
    ticks = (day + n * step for n in range(16))
    return [
        (t.timestamp(), f"{t:%a %H:%M}" if span_days < 2 else f"{t:%a %d}")
        for t in ticks
        if first_s <= t.timestamp() <= last_s
    ]
