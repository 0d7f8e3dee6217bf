"""Weather observations, gathered into hours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats, filled
from planner.model.problems import InputError
from planner.model.units import HOUR_S

_SNOW_BELOW_C = 0.5


@dataclass(frozen=True)
class Observations:
    at_s: Floats
    values: Mapping[str, Floats]  # wind, gust, temperature, snow, snow_mm_6h and precipitation
    lacks_zone: bool  # whether its times have no zone


@dataclass(frozen=True)
class Weather:
    """Every hour from the first observed to the last. NaN where nothing is known."""

    hour_s: Floats  # the start of each
    values: dict[str, Floats]  # as `when` rules name them
    lacks_zone: bool
    notes: list[str]


def hourly(parts: Sequence[Observations], notes: list[str]) -> Weather:
    """An observation belongs to the hour that it falls in. Of several, the highest counts."""
    known = np.concatenate([part.at_s[~np.isnan(part.at_s)] for part in parts]) // HOUR_S
    if not len(known):
        raise InputError("The weather files hold no observation.")
    first = int(known.min())
    size = int(known.max() - known.min()) + 1
    found: dict[str, Floats] = {}
    for part in parts:
        dated = ~np.isnan(part.at_s)
        hour = (part.at_s[dated] // HOUR_S).astype(np.intp) - first
        for name, values in part.values.items():
            own = np.full(size, np.nan)
            np.fmax.at(own, hour, values[dated])
            if name in ("snow", "precipitation"):  # amounts add up within an hour
                own = np.where(
                    np.isnan(own), np.nan, np.bincount(hour, filled(values[dated], 0.0), size)
                )
            found[name] = np.fmax(found.get(name, own), own)
    nothing = np.full(size, np.nan)
    snow = found.get("snow", nothing)
    if (
        np.isnan(snow).all()
        and not np.isnan(found.get("precipitation", nothing)).all()
        and "temperature" in found
    ):
        snow = found["precipitation"] * (found["temperature"] < _SNOW_BELOW_C)
        notes = [*notes, f"Precipitation below {_SNOW_BELOW_C:g} °C is taken as snow."]
    in_6_h = (
        nothing
        if np.isnan(snow).all()
        else np.convolve(filled(snow, 0.0), np.ones(6))[:size].round(6)
    )
    by_quantity = {
        "wind_ms": found.get("wind", nothing),
        "gust_ms": found.get("gust", nothing),
        "temperature_c": found.get("temperature", nothing),
        "snow_mm_6h": filled(found.get("snow_mm_6h", nothing), in_6_h),
    }
    return Weather(
        (first + np.arange(size)) * HOUR_S,
        by_quantity,
        any(part.lacks_zone for part in parts),
        notes,
    )
