"""The answers of SMHI's and MET Norway's point forecasts."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from planner.model.problems import InputError
from storage.forecast.periods import Forecast, Reading, forecast_of

_SMHI_MISSING = 9999
_SNOW_BELOW_C = 0.5


def parse_answer(content: str | bytes, gust_factor: float) -> Forecast:
    """Tells the service by the shape. A saved answer may be wrapped, with its body under `data`."""
    try:
        document = json.loads(content)
        document = document.get("data", document)
        return (
            _smhi(document, gust_factor)
            if "timeSeries" in document
            else _met(document, gust_factor)
        )
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError("it is not a forecast from SMHI (snow1g) or MET Norway.") from None


def _smhi(document: Any, gust_factor: float) -> Forecast:
    """An entry's precipitation is the total for the interval that ends at its time."""
    readings = []
    for entry in document["timeSeries"]:
        data = {name: value for name, value in entry["data"].items() if value != _SMHI_MISSING}
        fallen = _number(data, "precipitation_amount_mean")
        frozen = _number(data, "precipitation_frozen_part")
        snow_mm = None if fallen is None or frozen is None else fallen * max(frozen, 0) / 100
        start = _time(entry["intervalParametersStartTime"])
        reading = _wind_and_temperature(data, start, _time(entry["time"]))
        readings.append(replace(reading, snow_mm=snow_mm))
    return forecast_of(
        credit="SMHI (CC BY 4.0)",
        issued_at=_time(document["createdTime"]),
        readings=readings,
        gust_factor=gust_factor,
        notes=[],
    )


def _met(document: Any, gust_factor: float) -> Forecast:
    """An entry's precipitation is for the hours after its time, in spans that overlap."""
    entries = document["properties"]["timeseries"]
    readings = []
    for entry, following in zip(entries, [*entries[1:], None], strict=True):
        data = entry["data"]
        start = _time(entry["time"])
        spans = [hours for hours in (1, 6) if f"next_{hours}_hours" in data]
        if not (following or spans):
            continue
        end = _time(following["time"]) if following else start + timedelta(hours=spans[0])
        reading = _wind_and_temperature(data["instant"]["details"], start, end)
        length_h = (end - start) / timedelta(hours=1)
        snow_mm = None
        if spans:
            # The shortest span that covers the period, and of its total only the period's share.
            hours = next((hours for hours in spans if hours >= length_h), spans[-1])
            ahead = data[f"next_{hours}_hours"]
            if (fallen := _number(ahead.get("details", {}), "precipitation_amount")) is not None:
                symbol = ahead.get("summary", {}).get("symbol_code", "")
                frozen_share = _frozen_share(symbol, reading.temperature_c)
                snow_mm = fallen * min(1, length_h / hours) * frozen_share
        readings.append(replace(reading, snow_mm=snow_mm))
    return forecast_of(
        credit="MET Norway (CC BY 4.0)",
        issued_at=_time(document["properties"]["meta"]["updated_at"]),
        readings=readings,
        gust_factor=gust_factor,
        notes=["Snow is inferred from the symbol and the temperature."],
    )


def _frozen_share(symbol: str, temperature_c: float | None) -> float:
    if "snow" in symbol:
        return 1.0
    if "sleet" in symbol:
        return 0.5
    is_cold = temperature_c is not None and temperature_c < _SNOW_BELOW_C
    return 1.0 if is_cold and "rain" not in symbol else 0.0


def _wind_and_temperature(data: Any, start: datetime, end: datetime) -> Reading:
    """Both services have the same names for these."""
    return Reading(
        start=start,
        end=end,
        wind_ms=_number(data, "wind_speed"),
        gust_ms=_number(data, "wind_speed_of_gust"),
        temperature_c=_number(data, "air_temperature"),
    )


def _number(data: Any, name: str) -> float | None:
    return None if data.get(name) is None else float(data[name])


def _time(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
