"""Settings for naming the network and counting its interruptions."""

from typing import Annotated

from pydantic import AfterValidator, Field

from planner.model.settings.base import TomlKeys
from planner.model.times import check_zone
from planner.model.units import Amount, Category, Hours


class NetworkSettings(TomlKeys):
    """What the network is called."""

    name: str = ""
    """Shown in the header. If `settings.toml` gives none, the name of the folder or workbook is
    used."""
    illustrative: bool = False
    """Marks the data as an example in the dashboard, the report and the headings of analyses."""
    currency: str = "SEK"
    """The unit of every cost. Nothing is converted."""
    timezone: Annotated[str, AfterValidator(check_zone)] | None = None
    """The time zone of times, cron lines and `when` rules, as `Europe/Stockholm`. Empty is the
    machine's."""


class ReliabilitySettings(TomlKeys):
    """How interruptions are counted."""

    momentary_h: Hours = 0.05
    """An interruption this long or shorter counts in MAIFI only."""
    regulated_h: Hours = 12.0
    """Tariff regulation counts the sustained interruptions up to this length."""
    longer_than_h: list[Hours] = []
    """More lengths T for which R_T is shown, beside 12 and 24 h. R_T is the outages longer than T,
    per 1,000 customers and year."""
    year: Annotated[int, Field(ge=1850, le=2200)] | None = None
    """The year in which segments' ages are taken. Empty is this year."""
    independent_devices: Annotated[int, Field(ge=1, le=8)] = 3
    """How many ties with a `success` below 1 can fail independently after one fault, and likewise
    breakers and fuses side by side. More than that fail together, which overstates the outages.
    Each one more can double the computing time."""


_SWEDISH_PRICES_PER_KWH: dict[Category, float] = {
    "household": 5.84,
    "agriculture": 34.35,
    "industry": 159.96,
    "trade": 175.06,
    "public": 96.97,
}
_SWEDISH_PRICES_PER_KW: dict[Category, float] = {
    "household": 1.95,
    "agriculture": 9.78,
    "industry": 70.75,
    "trade": 17.78,
    "public": 7.65,
}


class InterruptionCostSettings(TomlKeys):
    """What an unannounced interruption costs the customers, on their mean power."""

    per_kwh: dict[Category, Amount] = _SWEDISH_PRICES_PER_KWH
    """The cost of each kWh that is not supplied, by category of customer."""
    per_kw: dict[Category, Amount] = _SWEDISH_PRICES_PER_KW
    """The cost of each kW that is interrupted, by category of customer."""
    price_factor: Amount = 1.0
    """Multiplies both prices. 1.1546 brings the defaults to 2022 prices."""
