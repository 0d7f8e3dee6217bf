"""The crews and parts that are on hand, and the steps in which more arrive."""

from collections.abc import Iterable
from dataclasses import dataclass

from planner.model.arrays import filled
from planner.model.network import Network
from planner.model.states import is_strained

CREW = "crew"


@dataclass(frozen=True)
class Arrival:
    name: str
    count: float
    after_h: float  # from the call


def arrivals(network: Network, resource: str, states: Iterable[str]) -> list[Arrival]:
    """Soonest first. A part's stock is there at once."""
    steps, shelf = network.tables["resources"], network.tables["spares"]
    count, after_h = steps["count"], steps["after_h"]
    if is_strained(network, states):
        count, after_h = (
            filled(steps["strained_count"], count),
            filled(steps["strained_after_h"], after_h),
        )
    found = [
        Arrival(steps.ids[row], float(count[row]), float(after_h[row]))
        for row, name in enumerate(steps["resource"])
        if (name.lower() if resource == CREW else name) == resource
    ]
    if resource in shelf.index:
        found.append(Arrival("stock", float(shelf["stock"][shelf.index[resource]]), 0.0))
    return sorted(found, key=lambda arrival: arrival.after_h)
