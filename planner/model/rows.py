"""The one definition of the fields of a network's tables.

Validation, the SQL schema, the edit form and docs/tables.md all follow from these classes.
The first field of each is the table's key.
"""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from planner.model.conductors import check_conductor
from planner.model.packing import check_packed
from planner.model.units import (
    Amount,
    Category,
    Coordinate,
    Count,
    Dwelling,
    Factor,
    Floor,
    Hours,
    Kilovolts,
    PerUnit,
    Positive,
    Rate,
    Row,
    Share,
    SignedAmount,
    SwitchKind,
)
from planner.model.when import check_rule

UNCHANGED = "unchanged"  # the alternative that always exists


class Source(Row):
    """Where power comes in. A source never fails."""

    node: str
    """The node that it feeds."""
    voltage_kv: Kilovolts | None = None
    """Its rated voltage between phases. Without it there is no load flow on what it feeds."""
    voltage_pu: PerUnit = 1.0
    """The voltage that it holds, as a share of the rated one."""
    short_circuit_mva: Positive | None = None
    """The least short-circuit power of the grid behind it. Empty is a stiff source."""
    r_over_x: Annotated[float, Field(ge=0, le=100)] = 0.1
    """That grid's resistance divided by its reactance."""


class Segment(Row):
    """Anything that can fail between two nodes: a line, a cable, a transformer, a cabinet."""

    id: str
    """A name, unique among the segments."""
    from_node: str
    """One end. The two ends may come in either order."""
    to_node: str
    """The other end."""
    type: str
    """A built-in type, or one from the types table."""
    length_km: Annotated[float, Field(ge=0, le=2_000)] | None = None
    """Needed for a per-km type; empty for a per-unit type."""
    failure_rate: Rate | None = None
    """Faults a year, per km or per unit as for its type. Overrides the type's."""
    repair_h: Hours | None = None
    """Mean repair time. Overrides the type's."""
    status: Literal["in", "out"] = "in"
    """A segment that is out carries nothing and cannot fail."""
    area: str | None = None
    """A district or village, to filter by."""
    built_year: Annotated[int, Field(ge=1850, le=2200)] | None = None
    """The year it was built."""
    rural: bool | None = None
    """Whether it lies outside a built-up area."""
    service: bool = False
    """Whether it is a service line to a customer."""
    disconnection_s: Amount | None = None
    """Time for the fuse to clear an earth fault at its far end."""
    mean_disconnection_s: Amount | None = None
    """The time to clear an earth fault, averaged over faults along the segment."""
    touch_voltage_v: Annotated[float, Field(ge=0, le=1_000)] | None = None
    """The voltage on earthed appliances during an earth fault on it."""
    conductor: Annotated[str, AfterValidator(check_conductor)] | None = None
    """Metal and mm², as `Al 50`, or `Al 50/25` with a thinner PEN. Gives typical impedances."""
    loop_ohm_per_km: Positive | None = None
    """Impedance of phase plus PEN. Overrides the conductor's and the type's."""
    r_ohm_per_km: Amount | None = None
    """Resistance of a phase conductor at 20 °C. Overrides the type's."""
    x_ohm_per_km: Amount | None = None
    """Reactance of a phase conductor. Overrides the type's."""
    c_nf_per_km: Amount | None = None
    """Capacitance of a phase to earth. Overrides the type's."""
    max_a: Positive | None = None
    """The current that it may carry. Overrides the type's."""
    pen_r_ohm_per_km: Amount | None = None
    """Resistance of the PEN at 20 °C. Empty is as the phase."""
    pen_x_ohm_per_km: Amount | None = None
    """Reactance of the PEN. Empty is as the phase."""
    rating_kva: Positive | None = None
    """A transformer's rated power. Overrides the type's."""
    secondary_kv: Kilovolts | None = None
    """A transformer's rated voltage on the side away from the source. Overrides the type's."""
    impedance_pct: Amount | None = None
    """A transformer's short-circuit impedance. Overrides the type's."""
    load_loss_kw: Amount | None = None
    """A transformer's losses in its windings at rated power. Overrides the type's."""
    no_load_loss_kw: Amount | None = None
    """A transformer's losses in its core. Empty is 0."""
    tap_ratio: PerUnit | None = None
    """What a transformer's tap multiplies its secondary voltage by. Empty is 1."""
    temporary_rate: Rate | None = None
    """Faults a year that clear by themselves, per km or unit. Overrides the type's."""
    earth_ohm: Positive | None = None
    """Resistance of the PEN's earth electrode at its far end. On a transformer, the station's."""


class Switch(Row):
    """A breaker, fuse or disconnector at one end of a segment."""

    id: str
    """A name, unique among the switches."""
    segment: str
    """The segment that it sits on."""
    node: str
    """Which end of that segment."""
    kind: SwitchKind
    """Breakers and fuses clear a fault at once. A disconnector must be operated."""
    switching_h: Hours
    """Time from the fault until it has been operated: minutes if remote, longer if manual."""
    open: bool = False
    """Whether it is normally open: a tie."""
    rating_a: Positive | None = None
    """A fuse's rated current. Disconnection times are estimated from it, unless a segment gives its
    own `disconnection_s`."""
    capacity_kw: Amount | None = None
    """For an open switch: the most power that can be fed through it once it is closed."""
    indicator: bool = False
    """Whether it has a fault indicator, which shows that fault current has passed it."""
    success: Share = 1.0
    """The chance that a breaker or fuse clears a fault, or that an open switch can be used."""


class Load(Row):
    """Customers at a node."""

    id: str
    """A name, unique among the loads."""
    node: str
    """Where they are connected."""
    customers: Count
    """How many they are."""
    average_kw: Amount | None = None
    """Their mean power, all together."""
    category: Category | None = None
    """Sets the interruption cost. Empty counts as household."""
    annual_cost: Amount | None = None
    """One customer's yearly network charge."""
    priority: Factor = 1.0
    """How much one of these customers counts when the order of repairs is chosen."""
    dwelling: Dwelling | None = None
    """Sets how often people touch earthed appliances."""
    bonded: bool | None = None
    """Whether equipotential bonding keeps them from bridging the touch voltage."""
    floor: Floor | None = None
    """The most conductive floor that they stand on."""
    x: Coordinate | None = None
    """Metres east, in any flat coordinate system."""
    y: Coordinate | None = None
    """Metres north."""
    peak_kw: Amount | None = None
    """Their highest power, all together. Empty is `average_kw` times `actions.peak_factor`."""
    power_factor: Annotated[float, Field(ge=0.1, le=1)] = 0.95
    """cos φ, lagging."""


class SegmentType(Row):
    """Adds to the built-in catalogue. In a row for a built-in id, empty cells keep its values."""

    id: str
    """The name that segments use."""
    per: Literal["km", "unit"] | None = None
    """Whether its fault rate and costs are per km or per unit. A new type needs it."""
    failure_rate: Rate | None = None
    """Faults a year. A new type needs it."""
    repair_h: Hours | None = None
    """Mean repair time. A new type needs it."""
    repair_cv: Annotated[float, Field(ge=0, le=100)] | None = None
    """The repair time's standard deviation divided by its mean. 0 is a fixed time. Empty is 1."""
    exposed: bool | None = None
    """Whether weather affects it, as it does overhead line. Empty is no."""
    voltage: Literal["lv", "mv"] | None = None
    """Low-voltage segments are analysed for shock risk."""
    part: str | None = None
    """The spare part that a repair uses."""
    parts_per_fault: Positive | None = None
    """How many of that part one repair uses. Empty is 1."""
    cost: Amount | None = None
    """What 1 km or one unit costs to build."""
    repair_cost: Amount | None = None
    """What one repair costs."""
    maintenance_cost: Amount | None = None
    """What it costs to maintain, a year."""
    loop_ohm_per_km: Positive | None = None
    """Impedance of phase plus PEN."""
    weibull_shape: Annotated[float, Field(ge=0.2, le=20)] | None = None
    """How its fault rate changes with age. Above 1 it grows, and at 1 it stays the same."""
    rate_age_years: Annotated[float, Field(ge=0.5, le=200)] | None = None
    """The age at which the fault rate is `failure_rate`. If this is empty, `failure_rate` is the λ
    of the Weibull life."""
    life_years: Annotated[float, Field(ge=1, le=1_000)] | None = None
    """The mean age at which it wears out, normally distributed. Such faults come on top of the
    others."""
    life_deviation_years: Annotated[float, Field(ge=0.5, le=1_000)] | None = None
    """The standard deviation of that age."""
    renewed: bool | None = None
    """Whether a repair makes it as good as new. Empty is no: it keeps its age."""
    r_ohm_per_km: Amount | None = None
    """Resistance of a phase conductor at 20 °C."""
    x_ohm_per_km: Amount | None = None
    """Reactance of a phase conductor."""
    c_nf_per_km: Amount | None = None
    """Capacitance of a phase to earth."""
    max_a: Positive | None = None
    """The current that it may carry."""
    pen_r_ohm_per_km: Amount | None = None
    """Resistance of the PEN at 20 °C. Empty is as the phase."""
    pen_x_ohm_per_km: Amount | None = None
    """Reactance of the PEN. Empty is as the phase."""
    rating_kva: Positive | None = None
    """A transformer's rated power."""
    secondary_kv: Kilovolts | None = None
    """A transformer's rated voltage on the side away from the source."""
    impedance_pct: Amount | None = None
    """A transformer's short-circuit impedance."""
    load_loss_kw: Amount | None = None
    """A transformer's losses in its windings at rated power."""
    no_load_loss_kw: Amount | None = None
    """A transformer's losses in its core. Empty is 0."""
    tap_ratio: PerUnit | None = None
    """What a transformer's tap multiplies its secondary voltage by. Empty is 1."""
    temporary_rate: Rate | None = None
    """Faults a year that clear by themselves, per km or unit."""


class State(Row):
    """A kind of weather, a time of year or a weakened network. Replaces the default states."""

    id: str
    """A name, unique among all groups."""
    probability: Share
    """Its share of the year. The states of a group sum to 1."""
    group: str = "weather"
    """One state of each group is current, and their factors multiply."""
    failure_factor: Factor = 1.0
    """Multiplies the fault rate of exposed types."""
    repair_factor: Factor = 1.0
    """Multiplies the mean repair time of exposed types."""
    automation_effect: Share = 1.0
    """The share of the gain from an investment in switching that remains in this state."""
    contact_factor: Factor = 1.0
    """Multiplies how often people touch earthed appliances."""
    force_majeure: bool = False
    """Whether outages in it are beyond the operator's control."""
    strained: bool | None = None
    """Whether neighbouring companies are hit too, so that help is slower. If empty, it follows
    `force_majeure`."""
    out_of_service: str | None = None
    """Segments that are out of service in this state, separated by spaces or semicolons."""
    closed_ties: str | None = None
    """Open switches that are closed in this state, to feed around those segments."""
    when: Annotated[str, AfterValidator(check_rule)] | None = None
    """The rule for which hours belong to this state, as `gust_ms>=21 or snow_mm_6h>=5`."""


class Spare(Row):
    """A spare part in stock."""

    part: str
    """The name that types use."""
    stock: Amount
    """How many are on the shelf."""
    lead_time_days: Annotated[float, Field(ge=0, le=36_500)]
    """Time from order to delivery."""
    unit_cost: Amount | None = None
    """The price of one."""


class Resource(Row):
    """Crews or parts that become available together, some time after they are called."""

    id: str
    """A name. If it is left empty in a file, it is made from the resource and the time."""
    resource: str
    """`crew`, or a part."""
    count: Amount
    """How many crews or parts this row adds."""
    after_h: Hours
    """Time from the call until they are at work."""
    strained_count: Amount | None = None
    """Replaces `count` in a `strained` state, when neighbouring companies are hit too."""
    strained_after_h: Hours | None = None
    """Replaces `after_h` in a `strained` state."""


class Alternative(Row):
    """An investment to compare: changes to the network, and what they cost."""

    id: str
    """A short name."""
    investment: SignedAmount
    """What it costs at the start."""
    name: str | None = None
    """A longer description."""
    yearly_cost: SignedAmount = 0.0
    """Added maintenance a year, beyond what the types give. A saving is negative."""
    residual_value: SignedAmount = 0.0
    """What it is worth at the end of the period."""
    changes: Annotated[str, AfterValidator(check_packed)] = "[]"
    """Its changes to the network, as JSON."""
