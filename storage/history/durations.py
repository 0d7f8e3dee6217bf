"""A log's column of durations, as hours."""

import re
from itertools import pairwise
from math import isnan, nan

import numpy as np

from planner.model.arrays import Floats
from planner.model.problems import InputError
from storage.tables.cells import words
from storage.tables.dates import is_blank
from storage.tables.mapping import Columns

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
_SIGNS = _UNITS | {
    "d": _DAYS,
    "dd": _DAYS,
    "t": _HOURS,
    "tt": _HOURS,
    "m": _MINUTES,
    "mm": _MINUTES,
}
_PARTS = re.compile(r"\d{1,9}(?:[:.,][0-5]\d){1,2}")


def duration_hours(columns: Columns, fallback_unit: str | None, notes: list[str]) -> Floats:
    """The header's unit comes before the fallback. With colons, it is that of the first part."""
    title = columns.title("duration")
    cells = columns.cells("duration")
    own = words(title)
    leading = [_SIGNS[a] for a, b in pairwise(own) if _SIGNS.get(a, nan) + 1 == _SIGNS.get(b)]
    stated = leading or [_UNITS[word] for word in own if word in _UNITS]
    if fallback_unit and stated and stated[0] != _UNITS[fallback_unit]:
        notes.append(f"{title} states its unit, so --duration-unit is not used.")
    unit = stated[0] if stated else _UNITS.get(fallback_unit or "")
    if leading or any(":" in cell for cell in cells):
        if unit is None and any(cell.count(":") == 1 for cell in cells):
            notes.append(
                f"{title} is read as hours:minutes. --duration-unit min makes it minutes:seconds."
            )
        is_pointed = bool(leading) and ":" not in title
        return _in_parts(columns, _HOURS if unit is None else unit, is_pointed)
    if unit is None:
        raise InputError(
            f"{columns.raw.place}, column {title}: its unit is not known. Give --duration-unit h, "
            "min or s."
        )
    return columns.numbers(["duration"])["duration"] * _UNIT_H[unit]


def _in_parts(columns: Columns, unit: int, is_pointed: bool) -> Floats:
    cells = columns.cells("duration")
    hours = {cell: _hours(cell.strip(), unit, is_pointed) for cell in set(cells)}
    complaint = f"is not {_NAMES[unit]}:{_NAMES[unit + 1]}. Write it as 1:30, or as 1:30:00."
    long_forms = [cell.strip() for cell in hours if cell.count(":") == 2]
    if unit == _MINUTES and not columns.raw.separator and all(c[-3:] == ":00" for c in long_forms):
        # A spreadsheet stores a typed 45:30 as 45:30:00.
        hours = {cell: nan if cell in long_forms and h else h for cell, h in hours.items()}
        complaint = "may be hours or minutes. Write the column as a number of minutes."
    bad = {cell for cell, length_h in hours.items() if isnan(length_h) and not is_blank(cell)}
    columns.complain(
        "duration", {row: f"'{cell}' {complaint}" for row, cell in enumerate(cells) if cell in bad}
    )
    return np.array(list(map(hours.__getitem__, cells)), np.float64)


def _hours(cell: str, unit: int, is_pointed: bool) -> float:
    if is_pointed and (number := re.fullmatch(r"(\d{1,2}|\d+(?=[.,]))(?:[.,](\d))?", cell)):
        cell = f"{number[1]}.{number[2] or 0}0"  # as a number, 1.30 has lost its zero
    if not _PARTS.fullmatch(cell) or not (is_pointed or ":" in cell):
        return 0 if cell == "0" else nan
    parts = [int(part) for part in re.split("[:.,]", cell)]
    has_decimals = len(parts) == 3 and cell[-6] != cell[-3]
    first = min(unit, _HOURS) if len(parts) == 3 else unit
    if has_decimals or first == _SECONDS:
        return nan
    return sum(part * size for part, size in zip(parts, _UNIT_H[first:], strict=False))
