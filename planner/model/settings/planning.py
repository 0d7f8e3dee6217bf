"""Settings of the risk value, the spare parts, the measures and the action list."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from planner.model.conductors import check_conductor
from planner.model.settings.base import TomlKeys
from planner.model.units import Amount, Count, Hours, Positive

Chance = Annotated[float, Field(gt=0, le=0.999999)]


class RiskSettings(TomlKeys):
    """The risk value, which is a probability class P times a consequence C, and its limits."""

    class_limits: tuple[Positive, Positive, Positive, Positive, Positive] = (5, 15, 30, 50, 100)
    """The five limits at which P becomes 1, 2, 3, 4 and 5, in long outages per 1,000 customers and
    year."""
    consequence_12_h: Positive = 2.0
    """The consequence C of outages of 12 to 24 h."""
    consequence_24_h: Positive = 5.0
    """The consequence C of outages over 24 h."""
    consequence_force_majeure: Positive = 4.0
    """The consequence C of outages over 24 h in a force-majeure state."""
    avoid_from: Positive = 8.0
    """From this risk value up, an alternative is to be avoided. Of those below it, the one with the
    lowest life-cycle cost is recommended."""
    never_above: Positive = 12.0
    """Above this risk value, an alternative is never recommended."""
    much_dearer_by: Amount = 1_000_000.0
    """An alternative that is to be avoided is recommended even so, if every acceptable one costs
    over this much more. Illustrative."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if list(self.class_limits) != sorted(set(self.class_limits)):
            raise ValueError("class_limits must rise")
        if self.avoid_from > self.never_above:
            raise ValueError("avoid_from must not be above never_above")
        return self


class SpareSettings(TomlKeys):
    """The need for spare parts."""

    service_level: Chance = 0.95
    """The wanted chance that the stock lasts until a new order is delivered. The forecast asks for
    crews and parts by the same chance."""
    lead_time_days: Annotated[float, Field(ge=0, le=36_500)] = 30.0
    """The time from order to delivery, for a part that is not in the spares table."""
    emergency_delivery_h: Hours = 24.0
    """How much longer a repair takes when its part is out of stock. It ranks the orders, and delays
    such repairs in a storm's plan. Illustrative."""


class MeasureSettings(TomlKeys):
    """What the optimiser and the action list may propose. Empty costs are illustrative."""

    cable_type: str | None = None
    """The type that medium-voltage overhead line is rebuilt as. Empty is the most reliable cable in
    your types table."""
    lv_cable_type: str | None = None
    """The type that low-voltage overhead line is rebuilt as. Empty is chosen in the same way."""
    cable_per_km: Positive | None = None
    """The cost of rebuilding 1 km as `cable_type`. Empty is that type's `cost`."""
    lv_cable_per_km: Positive | None = None
    """The cost of rebuilding 1 km as `lv_cable_type`. Empty is that type's `cost`."""
    remote_control: Positive | None = None
    """The cost of remote control for a switch."""
    recloser: Positive | None = None
    """The cost of a breaker out on the line."""
    fuse: Positive | None = None
    """The cost of a set of fuses on a branch."""
    disconnector: Positive | None = None
    """The cost of a manual disconnector. None is ever proposed, so this only puts a value on those
    that your own alternatives add."""
    lv_fuse_change: Positive | None = None
    """The cost of changing a low-voltage fuse."""
    lv_section_fuse: Positive | None = None
    """The cost of a new set of fuses out on a low-voltage main."""
    lv_line_per_km: Positive | None = None
    """The cost of rebuilding low-voltage overhead line as insulated line."""
    lv_pen_per_km: Positive | None = None
    """The cost of changing only the PEN of low-voltage open wire."""
    lv_conductor: Annotated[str, AfterValidator(check_conductor)] = "Al 95"
    """The lightest conductor that a remedy uses for a new PEN or a rebuilt line."""
    earth_electrode: Positive | None = None
    """The cost of a new earth electrode for the PEN."""
    earth_electrode_ohm: Positive = 50.0
    """The resistance that a new earth electrode can be counted on to reach. Illustrative."""
    bonding: Positive | None = None
    """The cost of equipotential bonding for one customer."""
    remote_h: Hours = 0.1
    """The switching time with remote control."""
    fuse_most_customers: Count = 50
    """The most customers on a branch for which fuses are proposed. A branch with more, or with a
    tie behind it, needs a recloser."""
    most_ties: Annotated[int, Field(ge=0, le=100)] = 6
    """How many new ties the optimiser gets to choose from. They need the loads' `x` and `y`."""
    longest_tie_km: Annotated[float, Field(gt=0, le=2_000)] = 10.0
    """The longest new tie that may be proposed."""


class ActionSettings(TomlKeys):
    """What gets on the action list."""

    most_outages: Amount = 11.0
    """A customer who can expect more outages than this in a year has poor quality of supply."""
    chance_over_24_h: Chance = 0.1
    """The yearly chance of an outage over 24 h that counts as high. The default is only an
    example."""
    improvements: Annotated[int, Field(ge=0, le=100)] = 8
    """How many segments, and how many switches, are listed as worth improving."""
    kw_per_customer: Amount = 2.0
    """The mean power of one customer, used to price the outages of a load with no `average_kw`."""
    peak_factor: Amount = 2.5
    """Peak power divided by mean power. A smaller fuse is proposed only if it carries the peak."""
