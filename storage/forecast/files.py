"""A forecast from a file: a service's saved answer, or CSV."""

from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any

from planner.model.problems import InputError, Problem, suggestion
from planner.model.settings import Settings
from planner.model.times import parse_time, zone_named
from storage.files.text import read_csv, read_text
from storage.forecast.periods import Forecast, Reading, forecast_of
from storage.forecast.services import parse_answer

_NUMBERS = ("wind_ms", "gust_ms", "temperature_c", "snow_mm", "snow_mm_6h")
_COLUMNS = ("start", "time", "end", *_NUMBERS)


def read_forecast(path: Path, settings: Settings) -> Forecast:
    text, gust_factor = read_text(path)[0], settings.forecast.gust_factor
    try:
        if text.lstrip().startswith(("{", "[", "<")):
            return parse_answer(text, gust_factor)
        readings, notes = _readings(path, zone_named(settings.network.timezone))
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


def _readings(path: Path, zone: tzinfo) -> tuple[list[Reading], list[str]]:
    raw = read_csv(path)
    names = [title.strip().lower() for title in raw.header]
    notes = [
        f"The column '{n}' is ignored.{suggestion(n, _COLUMNS)}" for n in names if n not in _COLUMNS
    ]
    if not {"start", "time"} & {*names}:
        raise InputError("it needs the columns start and gust_ms or wind_ms.")
    rows: list[dict[str, Any]] = []
    problems = list(raw.problems)
    for number, cells in zip(raw.row_numbers, zip(*raw.columns, strict=True), strict=True):
        rows.append({})
        for name, cell in zip(names, map(str.strip, cells), strict=True):
            try:
                if name in _NUMBERS and cell:
                    rows[-1][name] = float(cell.replace(",", ".") if raw.decimal_comma else cell)
                elif name in ("start", "time") or (name == "end" and cell):
                    rows[-1]["end" if name == "end" else "start"] = parse_time(cell, zone)
            except ValueError as failure:
                message = (
                    str(failure)
                    if isinstance(failure, InputError)
                    else f"'{cell}' is not a number."
                )
                problems.append(Problem(message, column=name, place=f"{path}, row {number}"))
    if problems:
        raise InputError(problems)
    rows.sort(key=lambda row: row["start"])
    starts = [row["start"] for row in rows]
    last_length = starts[-1] - starts[-2] if len(rows) > 1 else timedelta(hours=1)
    ends = [*starts[1:], *(start + last_length for start in starts[-1:])]
    return [Reading(**{"end": end} | row) for row, end in zip(rows, ends, strict=True)], notes
