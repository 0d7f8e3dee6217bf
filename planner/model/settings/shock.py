"""Settings of the shock analysis."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from planner.model.settings.base import TomlKeys
from planner.model.units import Amount, Dwelling, Floor, Positive, Share

Points = list[tuple[Positive, Positive]]


def _falling(points: Points) -> Points:
    if len(points) < 2 or any(a[0] >= b[0] or a[1] <= b[1] for a, b in pairwise(points)):
        raise ValueError("give two or more [amperes, seconds] points, in order of rising current")
    return points


def _number(text: str) -> str:
    if not text.replace(".", "", 1).isdecimal():
        raise ValueError("name a curve by the fuse's rating in amperes, as 63")
    return text


class ShockSettings(TomlKeys):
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
