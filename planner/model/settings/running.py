"""Settings for storms, the forecast and the unattended server."""

from datetime import UTC, datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from planner.model.settings.base import TomlKeys
from planner.model.units import Amount, Factor, Hours, Positive

_CRON_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
Limit = Amount | Literal["off"]


def _cron_line(line: str) -> str:
    from cronsim import CronSim, CronSimError

    line = _CRON_NICKNAMES.get(line.strip(), line)
    if len(line.split()) != 5:
        raise ValueError("a cron line has five fields: minute, hour, day, month and weekday")
    try:
        next(CronSim(line, datetime(2000, 1, 1, tzinfo=UTC)))
    except (CronSimError, ValueError) as failure:
        raise ValueError(f"is no cron line ({failure})") from None
    except StopIteration:
        raise ValueError("never occurs") from None
    return line


def _address(url: str) -> str:
    if "://" not in url:
        raise ValueError("write the whole address, as https://…")
    return url


class StormSettings(TomlKeys):
    """The search for faults, the crews, and the order of repairs."""

    passing_12_h: Factor = 12.0
    """When repairs are ordered, a customer who passes 12 h without power counts as this many extra
    hours."""
    passing_24_h: Factor = 48.0
    """A customer who passes 24 h counts as this many more, on top of `passing_12_h`."""
    soon_h: Hours = 3.0
    """How far ahead the warnings look: for compensation that is about to fall due, and for
    customers who are near 12 h or 24 h."""
    trials: Literal["any", "overhead", "off"] = "any"
    """Where a trial closing may be advised. With `overhead`, it is advised only onto types that are
    `exposed`."""
    patrol_kmh: Annotated[float, Field(ge=0.01, le=1000)] = 5.0
    """How fast a crew looks along a line."""
    patrol_start_h: Hours = 0.25
    """The time to get to each length of line that is patrolled."""
    indicator_h: Hours = 0.5
    """The time to read a fault indicator, unless its switch's `switching_h` is less."""
    remote_h: Hours = 0.25
    """A switch with a longer `switching_h` is taken to be worked by hand."""
    hand_switching_h: Hours = 0.25
    """The time that a crew spends at a switch that is worked by hand, without the drive there."""
    drive_kmh: Annotated[float, Field(ge=0.1, le=1e9)] = 40.0
    """How fast a crew drives from one job to the next. The distance is taken along the lines."""
    shift_h: Annotated[float, Field(ge=1, le=100_000)] = 16.0
    """The longest that a crew is on duty."""
    rest_h: Hours = 8.0
    """A crew's rest between two shifts."""
    generator_kw: Amount = 250.0
    """The largest `average_kw` for which a mobile generator is proposed."""
    generator_setup_h: Hours = 2.0
    """The time to bring and connect a mobile generator."""


class ForecastSettings(TomlKeys):
    """Where the forecast comes from. Nothing is fetched unless a source is set."""

    source: Literal["smhi", "met", "file"] | None = None
    """SMHI, MET Norway, or a file."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Degrees east."""
    contact: str | None = None
    """Your e-mail address or web site, which MET Norway requires."""
    file: str | None = None
    """For the source `file`: a saved response or a CSV file, read again at each refresh."""
    url: Annotated[str, AfterValidator(_address)] | None = None
    """Replaces the service's address, for a mirror. `{lat}` and `{lon}` are filled in."""
    timeout_s: Annotated[float, Field(gt=0, le=300)] = 20.0
    """The longest time that a whole request may take."""
    follow: bool = False
    """Whether the server or dashboard switches state as the forecast says."""
    trusted_h: Hours = 24.0
    """A forecast that was issued longer ago is shown as old, and is not followed."""
    gust_factor: Positive = 1.5
    """Gust speed divided by mean wind speed. It is used where the forecast has no gusts."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        position = ["latitude", "longitude"]
        needs = {"smhi": position, "met": [*position, "contact"], "file": ["file"], None: []}
        if missing := [name for name in needs[self.source] if getattr(self, name) in (None, "")]:
            raise ValueError(f"the source '{self.source}' needs {', '.join(missing)} too")
        return self


class ServerSettings(TomlKeys):
    """The schedule, and where its results go."""

    every_s: Annotated[float, Field(ge=0.1, le=366 * 86_400)] = 900.0
    """The time between runs."""
    cron: Annotated[str, AfterValidator(_cron_line)] | None = None
    """A cron line, to use instead of `every_s`. It is read in `network.timezone`."""
    keep_runs: Annotated[int, Field(ge=2, le=1_000_000)] = 5000
    """How many runs are kept. Older ones are deleted."""
    webhooks: list[Annotated[str, AfterValidator(_address)]] = []
    """Where alerts go. An http or https address gets JSON, and any other goes through apprise."""
    prometheus_file: str | None = None
    """A file of figures that is written after each run, for node_exporter's textfile collector."""


class LimitSettings(TomlKeys):
    """A figure above its limit raises an alert, and makes `check` exit with 3. `"off"` is none."""

    saidi_h: Limit = "off"
    """SAIDI in the current state."""
    saifi: Limit = "off"
    """SAIFI in the current state."""
    r12: Limit = "off"
    """R12 in the current state."""
    r24: Limit = "off"
    """R24 in the current state."""
    risk: Limit = 12.0
    """The unchanged network's compiled risk value."""
    failing_fuses: Limit = 0.0
    """Fuses that fail the shock analysis."""
    parts_short: Limit = "off"
    """Kinds of spare part of which the stock is too small."""
    faults: Limit = "off"
    """Faults that are not cleared, with those that are not yet found."""
    customers_out: Limit = "off"
    """Customers without power."""
    customers_over_12_h: Limit = 0.0
    """Customers who have been without power for 12 h or more."""
    customers_over_24_h: Limit = 0.0
    """Customers who have been without power for over 24 h."""
    customers_near_12_h: Limit = 0.0
    """Customers who may pass 12 h within `storm.soon_h`, as the plan stands."""
    customers_near_24_h: Limit = 0.0
    """Customers who may pass 24 h within `storm.soon_h`, as the plan stands."""
    compensation: Limit = "off"
    """Compensation accrued in the latest storm."""
    crews_short: Limit = "off"
    """The most crews that the forecast needs beyond those on hand."""
    forecast_age_h: Limit = 24.0
    """Hours since the forecast was issued, if a source is set."""
    errors: Limit = 0.0
    """Analyses that failed. This raises an alert, but `check` exits with 1 on any failure."""
