"""Reads a utility's outage log."""

from collections.abc import Mapping, Sequence
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from planner.history.log import OutageLog
from planner.model.arrays import Array, Floats
from planner.model.fields import tidy
from planner.model.problems import InputError, counted, some_of
from storage.history.durations import duration_hours
from storage.tables.cells import plain
from storage.tables.dates import Times, localised, parse_times
from storage.tables.mapping import Columns, fits_any
from storage.tables.options import ReadOptions
from storage.tables.reader import read_table
from storage.tables.time_columns import (
    first_rows_by_zone,
    has_colons,
    is_empty,
    join_clocks,
    lacks_clock,
    may_hold_dates,
    named_clocks,
    stated_zone,
    time_cells,
)

_NOT_ACTUAL = (
    "-planned, -scheduled, -estimated, -est, -expected, -forecast, -planerad, -planerat, "
    "-beräknad, -beräknat, -prognos"
)
# How each column is recognised by its title. storage/tables/mapping.py explains the = and the -.
CLUES = {
    "start": (
        "start date, startdatum, start, starttid, starttidpunkt, began, begin, =from, =från, "
        f"time off, date off, =off, avbrottsstart, =datum, =date, {_NOT_ACTUAL}"
    ),
    "end": (
        "end date, slutdatum, end, slut, sluttid, sluttidpunkt, restored, restoration, "
        f"återställd, åter, =to, =till, time on, date on, =on, cleared, {_NOT_ACTUAL}"
    ),
    "duration": (
        f"duration, varaktighet, avbrottstid, =minutes, =minuter, =hours, =timmar, {_NOT_ACTUAL}"
    ),
    "customers": (
        "=customers, customers max, customers affected, customers interrupted, antal kunder, "
        "=kunder, customers, kunder, customer count, =affected, =drabbade, =berörda, -hours, "
        "-hour, -hrs, -h, -minutes, -mins, -timmar, -minuter, -served"
    ),
    "area": "area, område, region, district, municipality, kommun, feeder",
    "cause": "cause, orsak, felorsak, reason",
    "segment": "segment, sträcka, ledning, component, anläggning",
    "type": "=type, =typ, segment type, component type, anläggningstyp, ledningstyp",
    "id": "=id, outage id, event id, =nr, avbrottsnummer, avbrotts id, =number",
}
LABELS = ("area", "cause", "segment", "type", "id")
_TIME_CLUES = {name: CLUES[name] for name in ("start", "end")}


def read_log(
    path: Path,
    given: Mapping[str, str],
    zone: tzinfo | None,
    options: ReadOptions,
    duration_unit: str | None = None,
) -> OutageLog:
    """Without a zone, times that have no offset are taken as they stand."""
    raw = read_table(path, lambda title: fits_any(title, CLUES, given), options)
    columns = Columns(raw, options)
    notes = list[str]()
    warnings = list(raw.warnings)
    _find_columns(columns, given)
    if guessed := [
        f"{name}={text}"
        for name, text in columns.guessed.items()
        if name in columns.found and plain(text) != name
    ]:
        notes.append(f"Guessed columns, which --map overrides: {'; '.join(guessed)}.")
    warnings += [
        f"{columns.title(name)} has no clock times, so every {name} is taken as midnight."
        for name in _TIME_CLUES
        if name in columns.found and lacks_clock(columns, name)
    ]
    seconds, lacks_zone = _times(columns, zone, notes)
    if "end" not in seconds:
        seconds["end"] = seconds["start"] + 3600 * duration_hours(columns, duration_unit, notes)
    customers = columns.numbers(["customers"], whole=["customers"])["customers"]
    columns.raise_problems()
    return OutageLog(
        rows=np.array(raw.row_numbers, np.intp),
        start_s=seconds["start"],
        end_s=seconds["end"],
        customers=customers,
        labels={name: _labels(columns.cells(name)) for name in LABELS if name in columns.found},
        columns={name: columns.title(name) for name in columns.found},
        notes=notes,
        lacks_zone=lacks_zone,
        warnings=warnings,
        other_columns=[raw.columns[number] for number in columns.unused()],
    )


def _find_columns(columns: Columns, given: Mapping[str, str]) -> None:
    """Finds a start, the customers, and either an end or a duration."""
    raw = columns.raw
    found = columns.found
    columns.match(
        CLUES, given, lambda name, n: name not in _TIME_CLUES or may_hold_dates(raw, n, CLUES[name])
    )
    join_clocks(columns, _TIME_CLUES)
    if "end" in found and "duration" in found:
        is_duration_better = "end" not in given and (
            "duration" in given or is_empty(columns, "end") or lacks_clock(columns, "end")
        )
        del found["end" if is_duration_better else "duration"]
    if not {"end", "duration"} & found.keys() and len(found.get("start", ())) == 2:
        # As in Date, From, To: the end is a clock time on the start's date. It must be written
        # like the start's clock time, or it may be a duration.
        start_date, start_clock = found["start"]
        style = has_colons(raw, start_clock)
        clocks = [n for n in named_clocks(columns, CLUES["end"]) if has_colons(raw, n) == style]
        if len(clocks) == 1 and "end" not in given:
            found["end"] = [start_date, *clocks]
            columns.guessed["end"] = columns.title("end")
    for name in ("start", "customers", "duration" if "duration" in found else "end"):
        if name not in found:
            joined = f", or join two with --map {name}=DATE+TIME" if name in _TIME_CLUES else ""
            raise InputError(
                f"{raw.place}: no column looks like the {name}. Name one with --map "
                f"{name}=COLUMN{joined}. It has: {', '.join(raw.header)}."
            )
    for name in _TIME_CLUES if "end" in found else ():
        if name not in given and lacks_clock(columns, name):
            raise InputError(
                f"{raw.place}, column {columns.title(name)}: it has no clock times, so the "
                f"outages' lengths are not known. Give --map {name}=DATE+TIME or --map "
                f"duration=COLUMN. If midnight is meant, give --map {name}=COLUMN."
            )


def _times(
    columns: Columns, zone: tzinfo | None, notes: list[str]
) -> tuple[dict[str, Floats], bool]:
    """The start and any end, and whether they have no zone."""
    names = [name for name in _TIME_CLUES if name in columns.found]
    parsed = parse_times([time_cells(columns, name) for name in names], columns.options)
    if "end" in names and _share_a_date_column(columns):
        start, end = parsed
        notes += _roll_over_midnight(start, end, columns.raw.row_numbers)
    seconds = {}
    without_zone = list[tuple[str, int]]()  # a column's name, and its first such row
    has_zone = False
    for name, times in zip(names, parsed, strict=True):
        own_zone = stated_zone(columns, name) or zone
        first = first_rows_by_zone(times, own_zone)
        if first.without_zone is not None:
            without_zone.append((name, first.without_zone))
        has_zone |= first.with_zone is not None
        times = localised(times, own_zone or UTC, columns.options)
        columns.complain(name, times.complaints)
        seconds[name] = times.seconds
    if without_zone and has_zone:
        name, row = without_zone[0]
        complaint = "has no zone, though other times have one. Give --timezone, as UTC+1."
        columns.complain(name, {row: f"'{columns.cells(name)[row]}' {complaint}"})
    elif without_zone:
        notes.append(
            "The times have no zone, and are taken as they stand. --timezone allows for "
            "summer time."
        )
    return seconds, bool(without_zone)


def _share_a_date_column(columns: Columns) -> bool:
    *start_date, _start_clock = columns.found["start"]
    *end_date, _end_clock = columns.found["end"]
    return bool(start_date) and start_date == end_date


def _roll_over_midnight(start: Times, end: Times, row_numbers: Sequence[int]) -> list[str]:
    """Moves an end that is before its start to the next day, as in 23:00 to 01:30. Gives a note."""
    rows = np.flatnonzero(end.seconds < start.seconds)
    end.seconds[rows] += 86_400
    note = "The start and the end share a date, so no outage can be read as 24 h or longer."
    if len(rows):
        note += (
            f" An end before its start is taken as the next day: {counted(len(rows), 'row')} "
            f"({some_of([str(row_numbers[row]) for row in rows.tolist()])})."
        )
    return [note]


def _labels(cells: Sequence[str]) -> Array:
    tidied = {cell: " ".join(tidy(cell).split()) for cell in set(cells)}
    return np.array(list(map(tidied.__getitem__, cells)), object)
