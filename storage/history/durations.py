"""A log's column of durations, as hours.

The column's title tells whether 1:30 is hours or minutes, and whether 1.30 is the same as 1:30.
pytimeparse2 and pydantic see only the cell: both read 1:01:30 under `d:hh:mm` as 61.5 minutes.
"""

import re
from itertools import pairwise
from math import isnan, nan

import numpy as np

from planner.model.arrays import Floats
from planner.model.problems import InputError
from storage.tables.cells import words
from storage.tables.dates import is_blank
from storage.tables.mapping import Columns

# A unit is its place in days:hours:minutes:seconds, so `unit + 1` is the next smaller one.
_DAYS, _HOURS, _MINUTES, _SECONDS = range(4)
_NAMES = ("days", "hours", "minutes", "seconds", "hundredths")
_UNIT_H = (24.0, 1.0, 1 / 60, 1 / 3600)
_UNITS = {
    **dict.fromkeys(("days", "dagar", "dygn"), _DAYS),
    **dict.fromkeys(("h", "hh", "hr", "hour", "hours", "hrs", "timmar", "tim"), _HOURS),
    **dict.fromkeys(("min", "minutes", "mins", "minuter"), _MINUTES),
    **dict.fromkeys(("s", "ss", "sec", "secs", "sek", "seconds", "sekunder"), _SECONDS),
}
# These are units only beside another, as in t:mm.
_UNITS_IN_PAIRS = _UNITS | {
    "d": _DAYS,
    "dd": _DAYS,
    "t": _HOURS,
    "tt": _HOURS,
    "m": _MINUTES,
    "mm": _MINUTES,
}
_PARTS = re.compile(r"\d{1,9}(?:[:.,][0-5]\d){1,2}")  # 1:30, 1:30:00 or 1.30
_SHORTENED = re.compile(r"(\d{1,2}|\d+(?=[.,]))(?:[.,](\d))?")  # 1 or 1.3, for 1.00 or 1.30


def duration_hours(columns: Columns, fallback_unit: str | None, notes: list[str]) -> Floats:
    """Reads plain numbers, or parts such as 1:30. The title's unit goes before the fallback.

    For a duration in parts, the unit is that of the first: 45:30 in minutes is 45.5 min.
    """
    title = columns.title("duration")
    cells = columns.cells("duration")
    title_words = words(title)
    first_of_pair = _first_units_of_pairs(title_words)
    stated = first_of_pair or [_UNITS[word] for word in title_words if word in _UNITS]
    if fallback_unit and stated and stated[0] != _UNITS[fallback_unit]:
        notes.append(f"{title} states its unit, so --duration-unit is not used.")
    unit = stated[0] if stated else _UNITS.get(fallback_unit or "")
    if first_of_pair or any(":" in cell for cell in cells):
        if unit is None and any(cell.count(":") == 1 for cell in cells):
            notes.append(
                f"{title} is read as hours:minutes. --duration-unit min makes it minutes:seconds."
            )
        point_is_colon = bool(first_of_pair) and ":" not in title  # as under `tim.min`
        return _in_parts(columns, _HOURS if unit is None else unit, point_is_colon)
    if unit is None:
        raise InputError(
            f"{columns.raw.place}, column {title}: its unit is not known. Give --duration-unit h, "
            "min or s."
        )
    return columns.numbers(["duration"])["duration"] * _UNIT_H[unit]


def _first_units_of_pairs(title_words: list[str]) -> list[int]:
    """The units that the next smaller one follows: hours in `h:mm`, and minutes in `mm:ss`."""
    units = [_UNITS_IN_PAIRS.get(word) for word in title_words]
    return [unit for unit, after in pairwise(units) if unit is not None and after == unit + 1]


def _in_parts(columns: Columns, unit: int, point_is_colon: bool) -> Floats:
    cells = columns.cells("duration")
    hours = {cell: _hours(cell.strip(), unit, point_is_colon) for cell in set(cells)}
    complaint = f"is not {_NAMES[unit]}:{_NAMES[unit + 1]}. Write it as 1:30, or as 1:30:00."
    long_forms = [cell.strip() for cell in hours if cell.count(":") == 2]
    is_workbook = not columns.raw.separator
    if unit == _MINUTES and is_workbook and all(cell.endswith(":00") for cell in long_forms):
        # A spreadsheet stores a typed 45:30 as 45:30:00.
        hours = {cell: nan if cell in long_forms and h else h for cell, h in hours.items()}
        complaint = "may be hours or minutes. Write the column as a number of minutes."
    bad = {cell for cell, length_h in hours.items() if isnan(length_h) and not is_blank(cell)}
    columns.complain(
        "duration", {row: f"'{cell}' {complaint}" for row, cell in enumerate(cells) if cell in bad}
    )
    return np.array(list(map(hours.__getitem__, cells)), np.float64)


def _hours(cell: str, unit: int, point_is_colon: bool) -> float:
    """NaN if the cell is not two or three whole parts."""
    if point_is_colon and (number := _SHORTENED.fullmatch(cell)):
        cell = f"{number[1]}.{number[2] or 0}0"  # as a number, 1.30 has lost its zero
    if not _PARTS.fullmatch(cell) or not (point_is_colon or ":" in cell):
        return 0 if cell == "0" else nan
    parts = [int(part) for part in re.split("[:.,]", cell)]
    # In 1:30.25 the two marks differ, so the last part is decimals.
    has_decimals = len(parts) == 3 and cell[-6] != cell[-3]
    # Three parts begin with hours or days, also under a title that says minutes.
    first = min(unit, _HOURS) if len(parts) == 3 else unit
    if has_decimals or first == _SECONDS:
        return nan
    return sum(part * size for part, size in zip(parts, _UNIT_H[first:], strict=False))
