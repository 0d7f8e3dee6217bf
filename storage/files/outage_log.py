"""Reads a utility's outage log."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from planner.history.log import OutageLog
from planner.model.arrays import Array, Floats
from planner.model.fields import tidy
from planner.model.problems import InputError
from storage.files.cells import plain, words
from storage.files.dates import localised, parse_times
from storage.files.mapping import Columns, fits_any
from storage.files.options import ReadOptions
from storage.files.reader import read_table

CLUES = {
    "start": (
        "start date, startdatum, start, starttid, starttidpunkt, began, begin, =from, =från, "
        "time off, date off, =off, avbrottsstart, =datum, =date"
    ),
    "end": (
        "end date, slutdatum, end, slut, sluttid, sluttidpunkt, restored, restoration, "
        "återställd, åter, =to, =till, time on, date on, =on, cleared"
    ),
    "duration": "duration, varaktighet, avbrottstid, =minutes, =minuter, =hours, =timmar",
    "customers": (
        "=customers, customers max, customers affected, customers interrupted, antal kunder, "
        "=kunder, customers, kunder, customer count"
    ),
    "area": "area, område, region, district, municipality, kommun, feeder",
    "cause": "cause, orsak, felorsak, reason",
    "segment": "segment, sträcka, ledning, component, anläggning",
    "type": "=type, =typ, segment type, component type, anläggningstyp, ledningstyp",
    "id": "=id, outage id, event id, =nr, avbrottsnummer, avbrotts id, =number",
}
LABELS = ("area", "cause", "segment", "type", "id")
_UNITS_H = {
    **dict.fromkeys(("h", "hours", "hrs", "timmar", "tim"), 1.0),
    **dict.fromkeys(("min", "minutes", "mins", "minuter"), 1 / 60),
    **dict.fromkeys(("s", "sec", "seconds", "sekunder"), 1 / 3600),
}
_CLOCK = re.compile(r"\s*(\d+)[:.](\d\d)(?:[:.](\d\d))?\s*")


def read_log(
    path: Path,
    given: Mapping[str, str],
    zone: tzinfo | None,
    options: ReadOptions,
    duration_unit: str | None = None,
) -> OutageLog:
    """Without a zone, times that have no offset are taken as they stand."""
    raw = read_table(path, lambda title: fits_any(title, CLUES, given), options)
    columns, notes = Columns(raw, options), list(raw.warnings)
    columns.match(CLUES, given)
    for name in ("start", "end"):
        join_clock(columns, name, given)
    if "end" in columns.found:
        columns.found.pop("duration", None)
    for name in ("start", "customers", "duration" if "duration" in columns.found else "end"):
        if name not in columns.found:
            raise InputError(
                f"{raw.place}: no column looks like the {name}. Name one with --map "
                f"{name}=COLUMN. It has: {', '.join(raw.header)}."
            )
    if guessed := [
        f"{name}={text}"
        for name, text in columns.guessed.items()
        if name in columns.found and plain(text) != name
    ]:
        notes.append(f"Guessed columns, which --map overrides: {'; '.join(guessed)}.")

    names, seconds, is_floating = (
        [name for name in ("start", "end") if name in columns.found],
        {},
        False,
    )
    for name, times in zip(
        names, parse_times([columns.cells(name) for name in names], options), strict=True
    ):
        own = UTC if "utc" in words(columns.title(name)) else zone
        is_floating |= own is None and bool(times.is_local.any())
        times = localised(times, own or UTC, options)
        columns.complain(name, times.complaints)
        seconds[name] = times.seconds
    if is_floating:
        notes.append(
            "The times have no zone, and are taken as they stand. --timezone allows for "
            "summer time."
        )
    end_s = (
        seconds["end"]
        if "end" in seconds
        else seconds["start"] + 3600 * _hours(columns, duration_unit)
    )
    customers = columns.numbers(["customers"], whole=["customers"])["customers"]
    columns.raise_problems()
    labels = {name: _labels(columns.cells(name)) for name in LABELS if name in columns.found}
    mapped = {name: columns.title(name) for name in columns.found}
    return OutageLog(
        np.array(raw.row_numbers, np.intp),
        seconds["start"],
        end_s,
        customers,
        labels,
        mapped,
        notes,
        is_floating,
    )


def _labels(cells: Sequence[str]) -> Array:
    tidied = {cell: " ".join(tidy(cell).split()) for cell in set(cells)}
    return np.array(list(map(tidied.__getitem__, cells)), object)


def join_clock(columns: Columns, name: str, given: Mapping[str, str]) -> None:
    """A column of dates takes the column of clock times that stands right after it."""
    if name in columns.found and name not in given:
        (number,), raw = columns.found[name], columns.raw
        beside = [
            cell
            for cells in raw.columns[number + 1 : number + 2]
            for cell in cells[:50]
            if cell.strip()
        ]
        is_taken = [number + 1] in [
            numbers for other, numbers in columns.found.items() if other == "duration"
        ]
        has_clock = any(":" in cell for cell in raw.columns[number][:50])
        if (
            beside
            and not has_clock
            and not is_taken
            and all(
                re.match(r"\s*\d{1,2}[:.]\d\d(?![-./\d])", cell) or _CLOCK.fullmatch(cell)
                for cell in beside
            )
        ):
            columns.found[name].append(number + 1)
            columns.guessed[name] = columns.title(name)


def _hours(columns: Columns, unit: str | None) -> Floats:
    cells = columns.cells("duration")
    if any(":" in cell for cell in cells):
        clocks = [_CLOCK.fullmatch(cell) if ":" in cell else None for cell in cells]
        columns.complain(
            "duration",
            {
                n: f"'{cells[n]}' is not hours:minutes."
                for n, c in enumerate(clocks)
                if not c and cells[n].strip()
            },
        )
        return np.array(
            [int(c[1]) + int(c[2]) / 60 + int(c[3] or 0) / 3600 if c else np.nan for c in clocks]
        )
    named = [word for word in (unit, *words(columns.title("duration"))) if word in _UNITS_H]
    if not named:
        raise InputError(
            f"{columns.raw.place}, column {columns.title('duration')}: its unit is not "
            "known. Give --duration-unit h, min or s."
        )
    return columns.numbers(["duration"])["duration"] * _UNITS_H[named[0]]
