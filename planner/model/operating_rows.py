"""The rows that are recorded while the network is run. They are not in a network's files."""

from typing import Literal

from planner.model.units import Count, Day, Hours, Instant, Row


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
    """What the action rested on when it was done."""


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
    """Who is at work on it."""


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
    """An edit of the wiring during a storm. What came before is played on the earlier wiring."""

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
