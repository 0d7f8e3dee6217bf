"""A forecast in one shape, whoever made it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from planner.model.problems import InputError, counted
from planner.model.table import Table
from planner.model.units import stamp

_SNOW_WINDOW = timedelta(hours=6)
_PLAUSIBLE = {
    "wind_ms": (0, 120),
    "gust_ms": (0, 150),
    "snow_mm": (0, 1000),
    "snow_mm_6h": (0, 1000),
    "temperature_c": (-90, 60),
}


@dataclass(frozen=True, kw_only=True)
class Reading:
    start: datetime
    end: datetime
    wind_ms: float | None = None
    gust_ms: float | None = None
    temperature_c: float | None = None
    snow_mm: float | None = None  # of water, in all of this reading
    snow_mm_6h: float | None = None


@dataclass(frozen=True)
class Forecast:
    credit: str
    issued_at: datetime
    periods: Table
    notes: list[str] = field(default_factory=list)


def forecast_of(
    *,
    credit: str,
    issued_at: datetime,
    readings: list[Reading],
    gust_factor: float,
    notes: list[str],
) -> Forecast:
    readings = sorted(readings, key=lambda reading: reading.start)
    for reading in readings:
        for name, (low, high) in _PLAUSIBLE.items():
            if (value := getattr(reading, name)) is not None and not low <= value <= high:
                raise InputError(f"{name} is {value:g} at {stamp(reading.start)}, which cannot be.")
    if any(r.end <= r.start for r in readings) or any(
        a.end > b.start for a, b in pairwise(readings)
    ):
        raise InputError("its periods overlap, or end before they start.")
    with_wind = [r for r in readings if r.wind_ms is not None or r.gust_ms is not None]
    if not with_wind:
        raise InputError("it has no period with wind or gusts.")
    notes = list(notes)
    if len(with_wind) < len(readings):
        notes.append(
            f"Left out, having no wind: {counted(len(readings) - len(with_wind), 'period')}."
        )
    if guessed := sum(reading.gust_ms is None for reading in with_wind):
        notes.append(
            f"Gusts are taken as {gust_factor:g} × the mean wind in {counted(guessed, 'period')}."
        )
    rows = [
        {
            "start": stamp(r.start),
            "end": stamp(r.end),
            "wind_ms": r.wind_ms,
            "gust_ms": round(gust_factor * (r.wind_ms or 0), 2) if r.gust_ms is None else r.gust_ms,
            "temperature_c": r.temperature_c,
            "snow_mm_6h": _snow_until(r.end, readings) if r.snow_mm is not None else r.snow_mm_6h,
        }
        for r in with_wind
    ]
    if unknown := sum(row["snow_mm_6h"] is None for row in rows):
        notes.append(f"Snow is not known, and counts as none, in {counted(unknown, 'period')}.")
    return Forecast(credit, issued_at, Table.from_records("forecast", rows), notes)


def _snow_until(end: datetime, readings: list[Reading]) -> float:
    """The snow in the six hours up to `end`. It is taken to fall evenly within a reading.

    So 12 mm in a reading of 12 h gives 6 mm at that reading's end.
    """
    start = end - _SNOW_WINDOW
    within = (r for r in readings if r.snow_mm and r.end > start and r.start < end)
    return round(
        sum((r.snow_mm or 0) * ((r.end - max(r.start, start)) / (r.end - r.start)) for r in within),
        3,
    )
