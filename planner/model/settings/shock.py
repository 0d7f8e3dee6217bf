"""Settings of the shock analysis."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from planner.model.conductors import check_conductor
from planner.model.settings.base import TomlKeys
from planner.model.units import Amount, Dwelling, Floor, Positive, Share

Points = list[tuple[Positive, Positive]]
BodyImpedance = Literal["guideline", "iec"]


def _falling(points: Points) -> Points:
    is_falling = all(
        amperes < next_amperes and seconds > next_seconds
        for (amperes, seconds), (next_amperes, next_seconds) in pairwise(points)
    )
    if len(points) < 2 or not is_falling:
        raise ValueError("give two or more [amperes, seconds] points, in order of rising current")
    return points


def _number(text: str) -> str:
    if not text.replace(".", "", 1).isdecimal():
        raise ValueError("name a curve by the fuse's rating in amperes, as 63")
    return text


class ShockSettings(TomlKeys):
    """The shock analysis. A fuse's *stretch* is its old, slow, rural overhead line."""

    accepted_years: Amount = 10.0
    """A fuse passes if its comparison years, the years between deaths, are at least this many. The
    default is only an example: set your own level."""
    no_disconnection_s: Positive = 25.0
    """If an earth fault takes longer than this to clear, the fuse may never blow."""
    service_line_s: Positive = 5.0
    """The longest disconnection time that is allowed on a service line."""
    slow_s: Positive = 10.0
    """Only line with a disconnection time longer than this can be in the stretch."""
    built_before: int = 1996
    """Only segments that were built before this year can be in the stretch."""
    unknown_mean_s: Positive = 15.0
    """The least mean disconnection time that is assumed where a time is neither given nor
    estimated."""
    earth_fault_share: Share = 0.5
    """The share of faults that are earth faults."""
    contacts_per_year: Amount = 5000.0
    """How many times a year a customer touches an earthed appliance."""
    earthed_contact_share: Share = 0.1
    """The share of those contacts in which the person also touches earth."""
    contact_s: Amount = 5.0
    """The length of one contact."""
    contacts_per_year_by_dwelling: dict[Dwelling, Amount] = {}
    """Overrides `contacts_per_year` for a kind of dwelling."""
    contact_s_by_dwelling: dict[Dwelling, Amount] = {}
    """Overrides `contact_s` for a kind of dwelling."""
    fatal_share: Share = 0.5
    """Of the contacts that coincide with a fault, the share in which the person cannot let go.
    These count as fatal."""
    exposed_customers: Positive = 90_000.0
    """Comparison years are the years between deaths if this many customers ran the same risk. The
    default is 6 % of Sweden's 1.5 million rural customers."""
    touch_voltage_v: Amount = 115.0
    """Touch voltage where a segment gives none, and the conductors do not settle it."""
    safe_voltage_v: Amount = 50.0
    """A fuse also passes if the touch voltage is this or less."""
    safe_current_ma: Amount = 30.0
    """A fuse also passes if the body current is this or less. Such a current is shown green."""
    dangerous_current_ma: Amount = 50.0
    """A larger body current is shown yellow up to this, and red above it."""
    body_impedance: BodyImpedance = "guideline"
    """Whose table of body impedances to use: the guideline's, or the lower ones of IEC 60479-1
    since 2005."""
    body_percentile: Literal[5, 50] = 50
    """The percentage of people whose body impedance is lower than the one used. 5 is the more
    cautious, and is known only for the guideline's table."""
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
    """The resistance that each kind of floor adds under two bare feet."""
    phase_voltage_v: Positive = 230.0
    """The voltage from phase to earth, which drives the fault current. A transformer's
    `secondary_kv` goes before it, unless that is only up to 11 % higher."""
    voltage_factor: Positive = 0.9
    """The factor c, which lowers the phase voltage to the lowest within tolerance, for the fault
    current and for the current of the peak load."""
    high_voltage_factor: Positive = 1.1
    """Raises the phase voltage to the highest within tolerance, for the touch voltage."""
    conductor_temperature_c: Annotated[float, Field(ge=-50, le=250)] = 55.0
    """The temperature at which a conductor's resistance is taken. It is an assumption. A warmer
    conductor gives a longer disconnection time."""
    transformer_kva: Positive = 50.0
    """The size of a transformer that has no `rating_kva`. A smaller one gives a longer
    disconnection time."""
    transformer_impedance: Share = 0.04
    """The relative short-circuit impedance of a transformer that has no `impedance_pct`."""
    mv_kv: Annotated[float, Field(gt=1, le=1_000)] = 10.0
    """The voltage of the lines ahead of a transformer, where nothing states it. A lower one gives a
    longer disconnection time."""
    mv_conductor: Annotated[str, AfterValidator(check_conductor)] = "Al 25"
    """The conductor of such a line, where it has none. A thinner one gives a longer disconnection
    time."""
    selectivity_ratio: Annotated[float, Field(ge=1, le=10)] = 1.6
    """A fuse is selective if the one ahead of it is rated this many times higher."""
    fuse_curves: dict[
        Annotated[str, AfterValidator(_number)], Annotated[Points, AfterValidator(_falling)]
    ] = {}
    """A maker's fuse curves, by rating. Give points of amperes and seconds on the slow side of the
    curve, as `63 = [[101, 3600], [200, 30], [320, 5]]`."""

    @model_validator(mode="after")
    def _has_body_impedances(self) -> Self:
        if self.body_impedance == "iec" and self.body_percentile != 50:
            raise ValueError(
                "only the 50 % row of IEC's body impedances is built in. Set body_percentile to "
                "50, or body_impedance to guideline, whose 5 % row is lower than IEC's 50 % row"
            )
        return self
