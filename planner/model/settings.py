"""Every constant of the methods, by section of settings.toml."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from planner.model.fields import complaint
from planner.model.problems import InputError, Problem, suggestion
from planner.model.rows import Amount, Category, Dwelling, Floor, Hours, Positive, Share

Points = list[tuple[Positive, Positive]]


def _falling(points: Points) -> Points:
    if len(points) < 2 or any(a[0] >= b[0] or a[1] <= b[1] for a, b in pairwise(points)):
        raise ValueError("give two or more [amperes, seconds] points, in order of rising current")
    return points


def _number(text: str) -> str:
    if not text.replace(".", "", 1).isdecimal():
        raise ValueError("name a curve by the fuse's rating in amperes, as 63")
    return text


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class NetworkSettings(Section):
    """What the network is called."""

    name: str = ""
    """Shown in the header. Empty in a file, it is the name of the folder or workbook."""
    illustrative: bool = False
    """Marks the data as an example wherever figures are shown."""
    currency: str = "SEK"
    """The unit of every cost. Nothing is converted."""


class ReliabilitySettings(Section):
    """How interruptions are counted."""

    momentary_h: Hours = 0.05
    """An interruption this long or shorter counts in MAIFI only."""
    regulated_h: Hours = 12.0
    """Tariff regulation counts the sustained interruptions up to this length."""
    longer_than_h: list[Hours] = []
    """Further values of T for R_T, beside 12 and 24."""


_SWEDISH_PRICES: dict[Category, tuple[float, float]] = {
    "household": (5.84, 1.95),
    "agriculture": (34.35, 9.78),
    "industry": (159.96, 70.75),
    "trade": (175.06, 17.78),
    "public": (96.97, 7.65),
}


class InterruptionCostSettings(Section):
    """What an unannounced interruption costs the customers, on their mean power."""

    per_kwh: dict[Category, Amount] = {name: price[0] for name, price in _SWEDISH_PRICES.items()}
    """For each kWh not supplied, by category."""
    per_kw: dict[Category, Amount] = {name: price[1] for name, price in _SWEDISH_PRICES.items()}
    """For each kW interrupted, by category."""
    price_factor: Amount = 1.0
    """Multiplies both. 1.1546 brings the defaults to 2022 prices."""


class ShockSettings(Section):
    """The shock analysis."""

    accepted_years: Amount = 10.0
    """Comparison years at which the coincidence path passes. An example: set your own level."""
    no_disconnection_s: Positive = 25.0
    """Beyond this, the fuse may never blow."""
    service_line_s: Positive = 5.0
    """The longest time allowed on a service line."""
    slow_s: Positive = 10.0
    """Segments slower than this can be in the stretch."""
    built_before: int = 1996
    """Segments older than this can be in the stretch."""
    unknown_mean_s: Positive = 15.0
    """Mean disconnection time where it is neither given nor estimated."""
    earth_fault_share: Share = 0.5
    """The share of faults that are earth faults."""
    contacts_per_year: Amount = 5000.0
    """How often a customer touches an earthed appliance."""
    earthed_contact_share: Share = 0.1
    """The share of those contacts that also touch earth."""
    contact_s: Amount = 5.0
    """The length of one contact."""
    contacts_per_year_by_dwelling: dict[Dwelling, Amount] = {}
    """Overrides `contacts_per_year` for a kind of dwelling."""
    contact_s_by_dwelling: dict[Dwelling, Amount] = {}
    """Overrides `contact_s` for a kind of dwelling."""
    fatal_share: Share = 0.5
    """The share of coincidences in which the person cannot let go."""
    exposed_customers: Positive = 90_000.0
    """The population behind comparison years: 6 % of Sweden's 1.5 million rural customers."""
    touch_voltage_v: Amount = 115.0
    """Touch voltage where a segment gives none."""
    safe_voltage_v: Amount = 50.0
    """The current path passes at this touch voltage or less."""
    safe_current_ma: Amount = 30.0
    """It also passes at this body current or less. Green up to here."""
    dangerous_current_ma: Amount = 50.0
    """Yellow up to here, red above."""
    body_percentile: Literal[5, 50] = 50
    """Which share of people has a lower body impedance than the one used."""
    wet_skin: bool = False
    """Halves the body impedance."""
    floor: Floor = "concrete"
    """The floor where a load gives none."""
    floor_ohm: dict[Floor, Amount] = {
        "concrete": 515.0,
        "lawn": 515.0,
        "tiles": 5_000.0,
        "linoleum": 200_000.0,
    }
    """What each floor adds under two bare feet."""
    phase_voltage_v: Positive = 230.0
    """Drives the fault current."""
    voltage_factor: Positive = 0.9
    """c, for the lowest voltage within tolerance."""
    conductor_temperature_c: Annotated[float, Field(ge=-50, le=250)] = 55.0
    """Temperature at which a `conductor` is read. An assumption; warmer is slower."""
    transformer_kva: Positive = 50.0
    """Transformer size where `rating_kva` is missing. Smaller is slower."""
    transformer_impedance: Share = 0.04
    """A transformer's relative short-circuit impedance."""
    fuse_curves: dict[
        Annotated[str, AfterValidator(_number)], Annotated[Points, AfterValidator(_falling)]
    ] = {}
    """A maker's slow curves by rating, as `63 = [[101, 3600], [200, 30], [320, 5]]`."""


class Settings(Section):
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)
    interruption_cost: InterruptionCostSettings = Field(default_factory=InterruptionCostSettings)
    shock: ShockSettings = Field(default_factory=ShockSettings)

    def changed_values(self) -> dict[str, dict[str, Any]]:
        """What differs from the defaults, by section."""
        sections = self.model_dump(mode="json", exclude_defaults=True)
        return {name: values for name, values in sections.items() if values}


def parse_settings(sections: Mapping[str, Any], place: str = "settings") -> Settings:
    """Validates nested values. A table of values, such as prices, needs only those that differ."""
    defaults = Settings().model_dump()
    try:
        return Settings.model_validate(merged(defaults, sections))
    except ValidationError as failure:
        problems = []
        for error in failure.errors():
            path = [str(step) for step in error["loc"] if step != "[key]"]
            if error["type"] == "extra_forbidden":
                known = defaults if len(path) == 1 else defaults.get(path[0], {})
                message = f"there is no such setting.{suggestion(path[-1], known)}"
            elif error["type"] == "model_type":
                message = f"this is a section. Write [{path[-1]}] above its settings."
            else:
                message = complaint(error["input"], error)
            problems.append(Problem(message, place=f"{place}, {'.'.join(path)}"))
        raise InputError(problems) from None


def merged(
    base: Mapping[str, Any], changes: Mapping[str, Any], *, keep_none: bool = False
) -> dict[str, Any]:
    """Nested values laid over others. None takes a value out, unless it is to be kept."""
    result = dict(base)
    for name, value in changes.items():
        if value is None and not keep_none:
            result.pop(name, None)
        elif isinstance(value, Mapping) and isinstance(below := result.get(name, {}), Mapping):
            result[name] = merged(below, value, keep_none=keep_none)
        else:
            result[name] = value
    return result
