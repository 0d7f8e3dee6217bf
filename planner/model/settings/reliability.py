"""Settings for naming the network and counting its interruptions."""

from typing import Annotated

from pydantic import AfterValidator, Field

from planner.model.settings.base import TomlKeys
from planner.model.times import check_zone
from planner.model.units import Amount, Category, Hours


class NetworkSettings(TomlKeys):
    """What the network is called."""

    name: str = ""
    """Shown in the header. Empty in a file, it is the name of the folder or workbook."""
    illustrative: bool = False
    """Marks the data as an example wherever figures are shown."""
    currency: str = "SEK"
    """The unit of every cost. Nothing is converted."""
    timezone: Annotated[str, AfterValidator(check_zone)] | None = None
    """As `Europe/Stockholm`, for times, cron lines and `when` rules. Empty is the machine's."""


class ReliabilitySettings(TomlKeys):
    """How interruptions are counted."""

    momentary_h: Hours = 0.05
    """An interruption this long or shorter counts in MAIFI only."""
    regulated_h: Hours = 12.0
    """Tariff regulation counts the sustained interruptions up to this length."""
    longer_than_h: list[Hours] = []
    """Further values of T for R_T, beside 12 and 24."""
    year: Annotated[int, Field(ge=1850, le=2200)] | None = None
    """The year in which segments' ages are taken. Empty is this year."""


_SWEDISH_PRICES: dict[Category, tuple[float, float]] = {
    "household": (5.84, 1.95),
    "agriculture": (34.35, 9.78),
    "industry": (159.96, 70.75),
    "trade": (175.06, 17.78),
    "public": (96.97, 7.65),
}


class InterruptionCostSettings(TomlKeys):
    """What an unannounced interruption costs the customers, on their mean power."""

    per_kwh: dict[Category, Amount] = {name: price[0] for name, price in _SWEDISH_PRICES.items()}
    """For each kWh not supplied, by category."""
    per_kw: dict[Category, Amount] = {name: price[1] for name, price in _SWEDISH_PRICES.items()}
    """For each kW interrupted, by category."""
    price_factor: Amount = 1.0
    """Multiplies both. 1.1546 brings the defaults to 2022 prices."""
