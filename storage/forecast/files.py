"""A forecast from a file: a service's saved answer, or CSV."""

from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from planner.model.problems import InputError, Problem, suggestion
from planner.model.settings import Settings
from planner.model.times import moment_of, zone_named
from storage.forecast.periods import Forecast, Reading, forecast_of
from storage.forecast.services import parse_answer
from storage.tables.dates import localised, parse_times
from storage.tables.mapping import Columns, fits_any
from storage.tables.options import DEFAULTS, ReadOptions
from storage.tables.reader import read_table
from storage.tables.text import read_text
from storage.tables.workbook import is_workbook

_NUMBERS = ("wind_ms", "gust_ms", "temperature_c", "snow_mm", "snow_mm_6h")
_CLUES = {"start": "=start, =time, =tid", "end": "=end, =slut"} | {
    name: f"={name}" for name in _NUMBERS
}


def read_forecast(path: Path, settings: Settings, options: ReadOptions = DEFAULTS) -> Forecast:
    text = "" if is_workbook(path) else read_text(path, options)[0]
    gust_factor = settings.forecast.gust_factor
    try:
        if text.lstrip().startswith(("{", "[", "<")):
            return parse_answer(text, gust_factor)
        readings, notes = _readings(path, zone_named(settings.network.timezone), options)
        return forecast_of(
            path.name,
            datetime.fromtimestamp(path.stat().st_mtime, UTC),
            readings,
            gust_factor,
            notes,
        )
    except InputError as refusal:
        raise InputError(
            p if p.place else Problem(p.message, place=str(path)) for p in refusal.problems
        ) from None


def _readings(path: Path, zone: tzinfo, options: ReadOptions) -> tuple[list[Reading], list[str]]:
    raw = read_table(path, lambda title: fits_any(title, _CLUES, {}), options)
    columns = Columns(raw, options)
    columns.match(_CLUES, {})
    if "start" not in columns.found:
        raise InputError("it needs the columns start and gust_ms or wind_ms.")
    used = {number for numbers in columns.found.values() for number in numbers}
    unused = [
        title for number, title in enumerate(raw.header) if number not in used and title.strip()
    ]
    notes = raw.warnings + [
        f"The column '{title}' is ignored.{suggestion(title, _CLUES)}" for title in unused
    ]
    names = [name for name in ("start", "end") if name in columns.found]
    seconds = {}
    for name, times in zip(
        names, parse_times([columns.cells(name) for name in names], options), strict=True
    ):
        times = localised(times, zone, options, in_order=True)
        empty = dict.fromkeys(np.flatnonzero(np.isnan(times.seconds)).tolist(), "is empty.")
        columns.complain(name, empty | times.complaints)
        seconds[name] = times.seconds
    values = columns.numbers(_NUMBERS)
    columns.raise_problems()
    starts = np.sort(seconds["start"])
    last_s = starts[-1] - starts[-2] if len(starts) > 1 else 3600
    following = np.append(starts[1:], starts[-1:] + last_s)[
        np.searchsorted(starts, seconds["start"])
    ]
    spans = zip(
        map(moment_of, seconds["start"]), map(moment_of, seconds.get("end", following)), strict=True
    )
    readings = []
    for row, (start, end) in enumerate(spans):
        known: dict[str, Any] = {
            n: float(v[row]) for n, v in values.items() if not np.isnan(v[row])
        }
        readings.append(Reading(start=start, end=end, **known))
    return readings, notes
