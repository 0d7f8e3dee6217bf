"""Reads weather observations, from any number of files, as one value an hour."""

from collections.abc import Mapping, Sequence
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from planner.history.weather import Observations, Weather, hourly
from planner.model.arrays import Floats
from planner.model.problems import InputError, counted
from storage.files.cells import plain, words
from storage.files.dates import localised, parse_times
from storage.files.mapping import Columns, fits_any
from storage.files.options import ReadOptions
from storage.files.outage_log import join_clock
from storage.files.reader import read_table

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
    "snow_mm_6h": "snow mm 6h",
    "snow": "snow mm, snö mm, =snow, =snö",
    "precipitation": "precip amount mm, precipitation, nederbördsmängd, nederbörd, precip mm",
}
WIND_UNITS = {"ms": 1.0, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}
_UNIT_SIGNS = {
    "ms": ("ms", "metrepersecond", "meterpersekund"),
    "kmh": ("kmh", "kph"),
    "mph": ("mph",),
    "knots": ("knots", "knop", "kt", "kn"),
}
_PLAUSIBLE = {"wind": (0, 100), "gust": (0, 130), "temperature": (-90, 60)}


def read_weather(
    paths: Sequence[Path],
    given: Mapping[str, str],
    zone: tzinfo | None,
    wind_unit: str | None,
    options: ReadOptions,
) -> Weather:
    """Without a zone, times that have no offset are taken as they stand."""
    files = [
        f
        for path in paths
        for f in (sorted(p for p in path.iterdir() if p.is_file()) if path.is_dir() else [path])
    ]
    parts, notes = [], list[str]()
    for number, file in enumerate(files):
        options.progress(file.name, number / len(files))
        parts.append(_read_one(file, given, zone, wind_unit, options, notes))
    if not parts:
        raise InputError("--weather names no file.")
    return hourly(parts, list(dict.fromkeys(notes)))


def _read_one(
    path: Path,
    given: Mapping[str, str],
    zone: tzinfo | None,
    wind_unit: str | None,
    options: ReadOptions,
    notes: list[str],
) -> Observations:
    raw = read_table(path, lambda title: fits_any(title, CLUES, given), options)
    columns = Columns(raw, options)
    columns.match(CLUES, given, "--weather-map")
    join_clock(columns, "time", given)
    if "time" not in columns.found or len(columns.found) < 2:
        raise InputError(
            f"{raw.place}: it needs a time, and wind, gusts, temperature or snow. "
            "Name them with --weather-map time=COLUMN and wind=COLUMN. It has: "
            f"{', '.join(filter(None, raw.header))}."
        )
    own_zone = UTC if "utc" in words(columns.title("time")) else zone
    (times,) = parse_times([columns.cells("time")], options)
    times = localised(times, own_zone or UTC, options, in_order=True)
    columns.complain("time", times.complaints)
    values = columns.numbers([name for name in CLUES if name != "time"])
    columns.raise_problems()

    told = [f"{name}={columns.title(name)}" for name in columns.found]
    notes += [*raw.warnings, f"Weather columns, which --weather-map overrides: {'; '.join(told)}."]
    for name in values.keys() & {"wind", "gust"}:
        values[name] = values[name] * WIND_UNITS[wind_unit or _wind_unit(columns, name)]
    if "temperature" in values and {"f", "fahrenheit"} & {*words(columns.title("temperature"))}:
        values["temperature"] = (values["temperature"] - 32) / 1.8
    for name, column in values.items():
        notes += _without_impossible(column, name, path)
    if "kvalitet" in (titles := [plain(title) for title in raw.header]):
        suspect = raw.columns[titles.index("kvalitet")].count("Y")
        notes += (
            [f"{path.name}: {counted(suspect, 'value')} marked suspect (Y), and used."]
            if suspect
            else []
        )
    return Observations(times.seconds, values, own_zone is None and bool(times.is_local.any()))


def _wind_unit(columns: Columns, name: str) -> str:
    """From the header, or from the block above it where SMHI puts the unit."""
    title = columns.title(name)
    above = [row[2] for row in columns.raw.above if len(row) > 2 and plain(row[0]) == plain(title)]
    for text in (title, *above):
        own = words(text)
        endings = {"".join(own[n:]) for n in range(len(own))}
        for unit, signs in _UNIT_SIGNS.items():
            if endings & {*signs}:
                return unit
    raise InputError(
        f"{columns.raw.place}, column {title}: its unit is not known. Give --wind-unit ms, "
        "kmh, mph or knots."
    )


def _without_impossible(values: Floats, name: str, path: Path) -> list[str]:
    """Such as -999 and 9999, which stand for a missing value."""
    low, high = _PLAUSIBLE.get(name, (0, 500))
    impossible = (values < low) | (values > high)
    values[impossible] = np.nan
    return (
        [
            f"{path.name}: {counted(impossible.sum(), 'value')} of {name} cannot be, and "
            "count as missing."
        ]
        if impossible.any()
        else []
    )
