"""Reads weather observations, from any number of files, as one value an hour."""

from collections.abc import Mapping, Sequence
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Literal

import numpy as np

from planner.history.weather import Observations, Weather, hourly
from planner.model.arrays import Floats
from planner.model.problems import InputError, counted
from planner.model.units import HOUR_S
from storage.tables.cells import is_leftover, plain, words
from storage.tables.dates import localised, parse_times
from storage.tables.mapping import Columns, fits_any
from storage.tables.options import ReadOptions
from storage.tables.reader import read_table
from storage.tables.time_columns import (
    first_rows_by_zone,
    join_clocks,
    lacks_clock,
    may_hold_dates,
    stated_zone,
    time_cells,
)

_NOT_AN_AMOUNT_IN_MM = (
    "-depth, -djup, -ground, -grnd, -cover, -pack, -probability, -prob, -chance, -sannolikhet, "
    "-risk, -type, -typ, -duration, -hours, -cm, -inch, -inches"
)
# How each column is recognised by its title. storage/tables/mapping.py explains the = and the -.
CLUES = {
    "time": (
        "date time, datetime, timestamp, tidpunkt, =datum, =date, =start, time, tid, date, datum"
    ),
    "gust": "gust ms, gust, gusts, byvind, vindby",
    "wind": (
        "wind ms, wind speed, wind spd, windspeed, vindhastighet, medelvind, =wind, =vind, wind "
        "m s, vind m s, wind km h, wind kmh"
    ),
    "temperature": (
        "temperature c, =temp c, lufttemperatur, air temperature, =temperature, =temperatur, "
        "=temp, temperature f, =temp f"
    ),
    "snow_mm_6h": f"snow mm 6h, {_NOT_AN_AMOUNT_IN_MM}",
    "snow": f"snow mm, snö mm, =snow, =snö, {_NOT_AN_AMOUNT_IN_MM}",
    "precipitation": (
        "precip amount mm, precipitation, nederbördsmängd, nederbörd, precip mm, "
        f"{_NOT_AN_AMOUNT_IN_MM}"
    ),
}
WindUnit = Literal["ms", "kmh", "mph", "knots"]
_MS_PER_UNIT: dict[WindUnit, float] = {
    "ms": 1.0,
    "kmh": 1 / 3.6,
    "mph": 0.44704,
    "knots": 1852 / 3600,
}
_UNIT_SPELLINGS: dict[WindUnit, tuple[str, ...]] = {
    "ms": ("ms", "metrepersecond", "meterpersekund"),
    "kmh": ("kmh", "kph"),
    "mph": ("mph",),
    "knots": ("knots", "knop", "kt", "kn"),
}
_PLAUSIBLE = {"wind": (0, 100), "gust": (0, 130), "temperature": (-90, 60)}
_MIXED_ZONES = (
    "this has no time zone, though other times have one. Give --weather-timezone, as UTC+1."
)
_SHORTEST_DAY_H = 23


def read_weather(
    paths: Sequence[Path],
    given: Mapping[str, str],
    zone: tzinfo | None,
    wind_unit: WindUnit | None,
    options: ReadOptions,
) -> Weather:
    """Without a zone, times that have no offset are taken as they stand."""
    files = [file for path in paths for file in (_files_in(path) if path.is_dir() else [path])]
    parts = []
    notes = list[str]()
    for number, file in enumerate(files):
        options.progress(file.name, number / len(files))
        parts.append(
            _read_one(
                file, given=given, zone=zone, wind_unit=wind_unit, options=options, notes=notes
            )
        )
    if not parts:
        raise InputError("--weather names no file.")
    floating = [file for file, part in zip(files, parts, strict=True) if part.lacks_zone]
    if floating and any(not part.lacks_zone and len(part.at_s) for part in parts):
        raise InputError(f"{floating[0]}: {_MIXED_ZONES}")
    return hourly(parts, list(dict.fromkeys(notes)))


def _read_one(
    path: Path,
    *,
    given: Mapping[str, str],
    zone: tzinfo | None,
    wind_unit: WindUnit | None,
    options: ReadOptions,
    notes: list[str],
) -> Observations:
    raw = read_table(path, lambda title: fits_any(title, CLUES, given), options)
    columns = Columns(raw, options, "--weather-map")
    columns.match(
        CLUES, given, lambda name, n: name != "time" or may_hold_dates(raw, n, CLUES[name])
    )
    join_clocks(columns, {"time": CLUES["time"]})
    if "time" not in columns.found or len(columns.found) < 2:
        raise InputError(
            f"{raw.place}: it needs a time, and wind, gusts, temperature or snow. "
            "Name them with --weather-map time=COLUMN and wind=COLUMN. It has: "
            f"{', '.join(filter(None, raw.header))}."
        )
    own_zone = stated_zone(columns, "time") or zone
    (times,) = parse_times([time_cells(columns, "time")], options)
    first = first_rows_by_zone(times, own_zone)
    if first.without_zone is not None and first.with_zone is not None:
        columns.complain("time", {first.without_zone: _MIXED_ZONES})
    times = localised(times, own_zone or UTC, options, in_order=True)
    columns.complain("time", times.complaints)
    values = columns.numbers([name for name in CLUES if name != "time"])
    columns.raise_problems()
    _refuse_daily(columns, times.seconds)

    used = [f"{name}={columns.title(name)}" for name in columns.found]
    notes += [*raw.warnings, f"Weather columns, which --weather-map overrides: {'; '.join(used)}."]
    for name in values.keys() & {"wind", "gust"}:
        values[name] = values[name] * _MS_PER_UNIT[_wind_unit(columns, name, wind_unit)]
    if "temperature" in values and {"f", "fahrenheit"} & {*words(columns.title("temperature"))}:
        values["temperature"] = (values["temperature"] - 32) / 1.8
    for name, column in values.items():
        notes += _blank_impossible(column, name, path)
    titles = [plain(title) for title in raw.header]
    if "kvalitet" in titles and (suspect := raw.columns[titles.index("kvalitet")].count("Y")):
        notes.append(f"{path.name}: {counted(suspect, 'value')} marked suspect (Y), and used.")
    return Observations(times.seconds, values, first.without_zone is not None)


def _files_in(folder: Path) -> list[Path]:
    return sorted(
        file for file in folder.iterdir() if file.is_file() and not is_leftover(file.name)
    )


def _refuse_daily(columns: Columns, at_s: Floats) -> None:
    """A day's value would count for one hour, and be set against that hour's outages alone."""
    gaps_h = np.diff(np.unique(at_s[~np.isnan(at_s)])) / HOUR_S
    if lacks_clock(columns, "time") or (len(gaps_h) > 1 and gaps_h.min() >= _SHORTEST_DAY_H):
        raise InputError(
            f"{columns.raw.place}, column {columns.title('time')}: it has one time a day, and the "
            "states are fitted by the hour. Give hourly weather, or join a column of hours with "
            "--weather-map time=DATE+HOUR."
        )


def _wind_unit(columns: Columns, name: str, fallback: WindUnit | None) -> WindUnit:
    """From the header, or from the block above it where SMHI puts the unit."""
    title = columns.title(name)
    # SMHI's row is the quantity's name, its description and its unit.
    above = [row[2] for row in columns.raw.above if len(row) > 2 and plain(row[0]) == plain(title)]
    for text in (title, *above):
        own = words(text)
        # A unit may be up to three words: km/h is `km` and `h`, which join to `kmh`.
        runs = {"".join(own[n : n + size]) for n in range(len(own)) for size in (1, 2, 3)}
        for unit, spellings in _UNIT_SPELLINGS.items():
            if runs & {*spellings}:
                return unit
    if fallback:
        return fallback
    raise InputError(
        f"{columns.raw.place}, column {title}: its unit is not known. Give --wind-unit ms, "
        "kmh, mph or knots."
    )


def _blank_impossible(values: Floats, name: str, path: Path) -> list[str]:
    """Sets values such as -999 and 9999 to NaN, as they stand for a missing one. Gives a note."""
    low, high = _PLAUSIBLE.get(name, (0, 500))
    impossible = (values < low) | (values > high)
    values[impossible] = np.nan
    if not impossible.any():
        return []
    count = counted(impossible.sum(), "value")
    return [f"{path.name}: {count} of {name} cannot be, and count as missing."]
