"""Fetches the forecast no oftener than its service allows, and keeps the last good one."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from email.utils import parsedate_to_datetime
from importlib import metadata
from pathlib import Path
from time import monotonic
from typing import NamedTuple

import httpx

from planner.live.server.records import Observation
from planner.model.problems import InputError, OperationError
from planner.model.settings import Settings
from planner.model.settings.running import ForecastSettings
from planner.model.units import stamp
from storage.forecast.files import read_forecast
from storage.forecast.periods import Forecast
from storage.forecast.services import parse_answer


class _Service(NamedTuple):
    url: str
    decimals: int  # the most that it accepts in a latitude or longitude


class _Answer(NamedTuple):
    code: int
    headers: Mapping[str, str]
    content: bytes


_SERVICES = {
    "smhi": _Service(
        url="https://opendata-download-metfcst.smhi.se/api/category/snow1g/version/1/geotype/point"
        "/lon/{lon}/lat/{lat}/data.json",
        decimals=6,
    ),
    "met": _Service(
        url="https://api.met.no/weatherapi/locationforecast/2.0/complete?lat={lat}&lon={lon}",
        decimals=4,
    ),
}
_HINTS = {
    400: "The position may be outside its area.",
    403: "It refuses this client. Check forecast.contact.",
    404: "The position may be outside its area.",
    429: "It asks for fewer requests.",
}
_USUAL_WAIT = timedelta(minutes=30)
_FIRST_RETRY = timedelta(minutes=1)
_LONGEST_WAIT = timedelta(hours=6)
_MOST_BYTES = 5_000_000


def user_agent(contact: str | None = None) -> str:
    name = f"gridrisk/{metadata.version('gridrisk')} {contact or ''}".strip()
    return name.encode("ascii", "replace").decode()


def address(settings: ForecastSettings) -> str:
    if settings.source not in _SERVICES:
        return settings.file or ""
    service = _SERVICES[settings.source]
    lat, lon = (
        f"{value:.{service.decimals}f}".rstrip("0").rstrip(".")
        for value in (settings.latitude, settings.longitude)
    )
    return (settings.url or service.url).replace("{lat}", lat).replace("{lon}", lon)


def observed(forecast: Forecast, **more: str | None) -> Observation:
    facts = {
        "credit": forecast.credit,
        "issued_at": stamp(forecast.issued_at),
        "notes": "\n".join(forecast.notes),
    }
    return Observation(_status_rows(**facts, error=None, failures=None, **more), forecast.periods)


def refresh(settings: Settings, status: Mapping[str, str], now: datetime) -> Observation | None:
    """None if there is no source, or it is not yet time to ask again."""
    rules = settings.forecast
    if rules.source is None:
        return None
    url = address(rules)
    status = status if status.get("address") == url else {}
    # A last try that lies in the future means that the clock was set back.
    is_waiting = status.get("tried_at", "") <= stamp(now) < status.get("next_at", "")
    if is_waiting and rules.source != "file":
        return None
    attempt = {"address": url, "tried_at": stamp(now)}
    headers: Mapping[str, str] = {}
    try:
        if rules.source == "file":
            return observed(read_forecast(Path(url), settings), **attempt)
        answer = _get(url, rules, status.get("modified"))
        headers = answer.headers
        attempt["next_at"] = stamp(_not_before(headers, now) or now + _USUAL_WAIT)
        if answer.code == 304 and "modified" in status:  # nothing new since the last answer
            return Observation(_status_rows(error=None, failures=None, **attempt))
        if answer.code not in (200, 203):
            hint = _HINTS.get(answer.code, "")
            raise OperationError(f"it answered {answer.code}. {hint}".strip())
        forecast = parse_answer(answer.content, rules.gust_factor)
        if answer.code == 203:
            forecast.notes.append("The service marks this product as deprecated.")
        return observed(forecast, modified=headers.get("last-modified"), **attempt)
    except (InputError, OperationError) as failure:
        failures = int(status.get("failures", 0)) + 1
        # The wait doubles with each failure in a row: 1, 2, 4, … up to 64 minutes.
        retry_at = now + min(_FIRST_RETRY * 2 ** min(failures - 1, 6), _LONGEST_WAIT)
        attempt["next_at"] = stamp(max(retry_at, _not_before(headers, now) or now))
        error = f"No forecast from {rules.source}: {failure}"
        return Observation(
            _status_rows(
                error=error, failures=str(failures), modified=status.get("modified"), **attempt
            )
        )


def _get(url: str, rules: ForecastSettings, modified: str | None) -> _Answer:
    headers = {"User-Agent": user_agent(rules.contact)} | (
        {"If-Modified-Since": modified} if modified else {}
    )
    deadline_s = monotonic() + rules.timeout_s
    content = bytearray()
    try:
        with httpx.stream(
            "GET", url, headers=headers, timeout=rules.timeout_s, follow_redirects=True
        ) as answer:
            for chunk in answer.iter_bytes():
                content += chunk
                if monotonic() > deadline_s:
                    raise httpx.ReadTimeout("")
                if len(content) > _MOST_BYTES:
                    raise OperationError("its answer is far too long.")
    except httpx.TimeoutException:
        raise OperationError(f"it did not answer within {rules.timeout_s:g} s.") from None
    except (httpx.HTTPError, httpx.InvalidURL) as failure:
        raise OperationError(f"it cannot be reached ({failure}).") from None
    return _Answer(answer.status_code, answer.headers, bytes(content))


def _not_before(headers: Mapping[str, str], now: datetime) -> datetime | None:
    """When the service says that it may be asked again."""
    wait = headers.get("retry-after") or headers.get("expires") or ""
    with suppress(ValueError, TypeError, OverflowError):
        at = (
            now + timedelta(seconds=int(wait))
            if wait.isdecimal() and "retry-after" in headers
            else parsedate_to_datetime(wait)
        )
        return min(at, now + _LONGEST_WAIT)
    return None


def _status_rows(**facts: str | None) -> dict[str, str | None]:
    return {f"forecast.{name}": value for name, value in facts.items()}
