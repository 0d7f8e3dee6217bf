"""The rows that are recorded while the network is run. They are not in a network's files."""

from typing import Literal

from planner.model.units import Amount, Count, Day, Hours, Instant, Row


class Mark(Row):
    """What an operator has decided about an action."""

    action: str
    """The action's key."""
    status: Literal["done", "deferred"]
    """Either moves it to the end of the list."""
    note: str | None = None
    """Why, for those who come after."""
    until: Day | None = None
    """The day it is open again, as 2027-05-01. Empty is never."""
    basis: str | None = None
    """The facts behind the action when it was done. Once they change, it is open again."""


class CurrentState(Row):
    """The state that a group is in. Without a row, it is in its most probable one."""

    group: str
    """A group of the states table."""
    state: str
    """One of its states, or `average`."""
    held: bool = False
    """Whether it was chosen by hand, so that the forecast must not change it."""


class Fault(Row):
    """A fault, from its report until it is repaired."""

    id: str
    """Its number."""
    segment: str
    """Where it is."""
    reported_at: Instant
    """When it happened."""
    cleared_at: Instant | None = None
    """When it was repaired."""
    started_at: Instant | None = None
    """When a crew began on it."""
    repair_h: Hours | None = None
    """The crew's estimate of the whole repair, with travel. Empty is the segment's mean."""
    note: str | None = None
    """What is known about it."""
    crew: str | None = None
    """Who is at work on it, or has been given it."""
    is_temporary: bool = False
    """Whether the repair that cleared it has to be made permanent."""
    made_permanent_at: Instant | None = None
    """When that was done."""
    parts_beyond_stock: Amount | None = None
    """How many of the parts that it used were borrowed or ordered, and not from the stock."""


class Operation(Row):
    """A switch that was operated, or that was reported to have tripped."""

    id: str
    """Its number."""
    switch: str
    """Which one."""
    position: Literal["open", "closed", "normal", "tripped"]
    """`normal` is whatever the switches table says."""
    at: Instant
    """When."""
    resolved_at: Instant | None = None
    """For a trip: when its fault was named, or all that it cut off had held voltage again."""
    is_trial: bool = False
    """Whether it closed a breaker on purpose onto line where a fault was sought."""
    is_for_limit: bool = False
    """Whether it opened a breaker or fuse as advised, to keep a back-feed within its limits."""


class Sign(Row):
    """What a customer, a meter, a fault indicator or a patrol has told."""

    id: str
    """Its number."""
    kind: Literal[
        "power_lost", "power_back", "fault_seen", "fault_not_seen", "segment_clear", "section_clear"
    ]
    """Two for a load, two for a switch's indicator, and two for a patrol that found nothing."""
    target: str
    """The load, switch or segment."""
    at: Instant
    """When."""
    resolved_at: Instant | None = None
    """For lost power: when it was back."""


class Duty(Row):
    """A crew that was sent to look for a fault or to rest, or that has left a repair unfinished."""

    id: str
    """Its number."""
    crew: str | None = None
    """Its name. Empty for a patrol that is known only by what it told."""
    kind: Literal["search", "rest", "repair"]
    """Which of those."""
    device: str | None = None
    """For a search: the breaker or fuse behind which it looks."""
    segments: str | None = None
    """For a search: those that it was sent to, as JSON. No later record changes them."""
    fault: str | None = None
    """For a repair: the fault's number."""
    at: Instant
    """From when."""
    ended_at: Instant | None = None
    """When it was called off, and clear of the line."""


class Callout(Row):
    """Help that was called, or parts that were ordered."""

    id: str
    """Its number."""
    name: str
    """A row of the resources table, or the part."""
    count: Amount | None = None
    """For an order: how many."""
    at: Instant
    """When."""


class Generator(Row):
    """A mobile generator that supplies one load, which is parted from the network meanwhile."""

    id: str
    """Its number."""
    load: str
    """Which one."""
    connected_at: Instant
    """From when."""
    removed_at: Instant | None = None
    """Until when."""


class Hold(Row):
    """A switch that must stay as it is: for a permit, earthing or planned work."""

    id: str
    """Its number."""
    switch: str
    """Which one."""
    reason: str
    """Why it is held."""
    owner: str
    """Who decides when it is released."""
    held_at: Instant
    """From when."""
    released_at: Instant | None = None
    """Until when."""
    has_work: bool = True
    """Whether people may be at work on what it cuts off, which must then stay dead."""
    segment: str | None = None
    """Where they work. Empty is anywhere in what it cuts off."""
    kept_dead: str | None = None
    """The segments that it has been said to keep dead, each with the time, as JSON."""


class Rewiring(Row):
    """An edit of the wiring during a storm. Earlier records apply to the earlier wiring."""

    id: str
    """Its number."""
    at: Instant
    """When."""
    earlier: str
    """The changes that bring the earlier wiring back, as JSON."""


class Outage(Row):
    """The outage log: customers who lost power together and got it back together."""

    id: str
    """Made from the other fields."""
    start: Instant
    """When they lost it."""
    end: Instant
    """When they got it back."""
    customers: Count
    """How many they were."""
    segment: str | None = None
    """Where the fault was. Empty if switching cut them off."""
    loads: str | None = None
    """Each load with the customers and `annual_cost` that it had then, as JSON."""


class Period(Row):
    """A stretch of time in the latest forecast."""

    start: Instant
    """When it begins."""
    end: Instant
    """When it ends."""
    wind_ms: float | None = None
    """Mean wind."""
    gust_ms: float | None = None
    """Gusts."""
    snow_mm_6h: float | None = None
    """Snow, as mm of water, in the six hours up to its end."""
    temperature_c: float | None = None
    """Air temperature."""


class Status(Row):
    """A fact about the forecast feed or the schedule."""

    key: str
    """Which fact."""
    value: str | None = None
    """As text."""
