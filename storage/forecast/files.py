"""A forecast from a file: a service's saved answer, or CSV."""

from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from planner.model.arrays import Floats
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
    text = "" if is_workbook(path) else read_text(path, options).text
    gust_factor = settings.forecast.gust_factor
    try:
        if text.lstrip().startswith(("{", "[", "<")):
            return parse_answer(text, gust_factor)
        readings, notes = _readings(path, zone_named(settings.network.timezone), options)
        return forecast_of(
            credit=path.name,
            issued_at=datetime.fromtimestamp(path.stat().st_mtime, UTC),
            readings=readings,
            gust_factor=gust_factor,
            notes=notes,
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
    unused = [raw.header[number] for number in columns.unused() if raw.header[number].strip()]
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
    ends_s = seconds["end"] if "end" in seconds else _next_starts_s(seconds["start"])
    spans = zip(map(moment_of, seconds["start"]), map(moment_of, ends_s), strict=True)
    readings = []
    for row, (start, end) in enumerate(spans):
        known: dict[str, Any] = {
            name: float(column[row]) for name, column in values.items() if not np.isnan(column[row])
        }
        readings.append(Reading(start=start, end=end, **known))
    return readings, notes


def _next_starts_s(starts_s: Floats) -> Floats:
    """Without an end, a period lasts until the next starts, and the last as long as the one before.

    Starts at 0, 3 and 6 h give ends at 3, 6 and 9 h. A single period lasts an hour.
    """
    in_order = np.sort(starts_s)
    last_length_s = in_order[-1] - in_order[-2] if len(in_order) > 1 else 3600
    ends_s = np.append(in_order[1:], in_order[-1:] + last_length_s)
    return ends_s[np.searchsorted(in_order, starts_s)]
