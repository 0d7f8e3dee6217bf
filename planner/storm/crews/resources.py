"""The crews and parts that are on hand, and when more arrive."""

from collections.abc import Iterable
from dataclasses import dataclass

from planner.model.arrays import filled
from planner.model.network import Network
from planner.model.states import current_states, is_strained
from planner.model.table import Record
from planner.model.times import seconds_of
from planner.model.units import HOUR_S
from planner.storm.crews.duties import counts_from_s

CREW = "crew"
STOCK = "stock"


@dataclass(frozen=True)
class Arrival:
    name: str
    count: float
    after_h: float  # from the call


def arrivals(network: Network, resource: str, states: Iterable[str]) -> list[Arrival]:
    """Soonest first. A part's stock is there at once."""
    resources = network.tables["resources"]
    spares = network.tables["spares"]
    count = resources["count"]
    after_h = resources["after_h"]
    if is_strained(network, states):
        count = filled(resources["strained_count"], count)
        after_h = filled(resources["strained_after_h"], after_h)
    found = [
        Arrival(name=resources.ids[row], count=float(count[row]), after_h=float(after_h[row]))
        for row, name in enumerate(resources["resource"])
        if (name.lower() if resource == CREW else name) == resource
    ]
    if resource in spares.index:
        stock = float(spares["stock"][spares.index[resource]])
        found.append(Arrival(name=STOCK, count=stock, after_h=0.0))
    return sorted(found, key=lambda arrival: arrival.after_h)


def called_s(network: Network) -> dict[str, float]:
    """By row of the resources table: when it was first called for the present storm."""
    calls = [row for row in recent_callouts(network) if row["count"] is None]  # not the orders
    # The latest first, so that the earliest call of each name is the one that stays.
    times = sorted(((seconds_of(str(row["at"])), str(row["name"])) for row in calls), reverse=True)
    return {name: at_s for at_s, name in times}


def recent_callouts(network: Network) -> list[Record]:
    from_s = counts_from_s(network)
    return [
        row for row in network.tables["callouts"].records() if seconds_of(str(row["at"])) > from_s
    ]


@dataclass(frozen=True, kw_only=True)
class ExpectedArrival:
    """An arrival, as the calls that have been made place it."""

    name: str
    count: float
    in_h: float  # from now
    must_be_called: bool  # it then counts as called now


def coming(network: Network, resource: str, now_s: float) -> list[ExpectedArrival]:
    """Soonest first. For a part, what has been ordered is among them."""
    calls = called_s(network)
    found = []
    for arrival in arrivals(network, resource, current_states(network).values()):
        since_h = (now_s - calls.get(arrival.name, now_s)) / HOUR_S
        found.append(
            ExpectedArrival(
                name=arrival.name,
                count=arrival.count,
                in_h=max(0.0, arrival.after_h - since_h),
                must_be_called=arrival.after_h > 0 and arrival.name not in calls,
            )
        )
    for order in recent_callouts(network):
        if order["count"] is not None and order["name"] == resource:
            since_h = (now_s - seconds_of(str(order["at"]))) / HOUR_S
            in_h = max(0.0, network.settings.spares.emergency_delivery_h - since_h)
            found.append(
                ExpectedArrival(
                    name=resource, count=float(order["count"]), in_h=in_h, must_be_called=False
                )
            )
    return sorted(found, key=lambda each: each.in_h)
