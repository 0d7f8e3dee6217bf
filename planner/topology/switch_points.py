"""The network as sections, joined by the segment ends that have switches."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Floats, Indices
from planner.model.links import source_nodes, switch_ends
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.wiring import open_switches, sections, wiring


@dataclass(frozen=True, kw_only=True)
class SwitchPoints:
    sections: int
    fed: Indices  # the sections that have a source
    of_switch: Indices  # NONE for a switch on a segment that is out
    one: Indices
    other: Indices
    bounds_from_h: Floats  # when it starts to bound a zone
    closes_at_h: Floats  # when power can pass; -inf if it is closed already, inf if never

    def least(self, by_switch: Floats) -> Floats:
        """For each switch point, the least known value among its switches, or infinity."""
        least = np.full(len(self.one), np.inf)
        used = self.of_switch != NONE
        np.fmin.at(least, self.of_switch[used], by_switch[used])
        return least


@derived
def switch_points(network: Network, arrangement: Arrangement) -> SwitchPoints:
    wires = wiring(network, arrangement)
    parts = sections(network, arrangement)
    used = np.flatnonzero(wires.connected[switch_ends(network)])
    switching_h = network.switches["switching_h"][used]
    is_open = open_switches(network, arrangement)[used]
    must_be_opened = (network.switches["kind"][used] == "disconnector") & ~is_open
    ends, switch_point = np.unique(switch_ends(network)[used], return_inverse=True)
    of_switch = np.full(len(network.switches), NONE)
    of_switch[used] = switch_point
    bounds_from_h = np.full(len(ends), np.inf)
    closes_at_h = np.full(len(ends), -np.inf)
    np.minimum.at(bounds_from_h, switch_point, np.where(must_be_opened, switching_h, 0.0))
    np.maximum.at(closes_at_h, switch_point[is_open], switching_h[is_open])
    if arrangement.locked_open:
        locked = of_switch[network.switches.rows_of(list(arrangement.locked_open))]
        closes_at_h[locked[locked != NONE]] = np.inf
    return SwitchPoints(
        sections=parts.count,
        fed=parts.of_node[source_nodes(network)[wires.feeding]],
        of_switch=of_switch,
        one=parts.of_segment[wires.end_segment[ends]],
        other=parts.of_node[wires.end_node[ends] - len(wires.in_service)],
        bounds_from_h=bounds_from_h,
        closes_at_h=closes_at_h,
    )


def neighbours(
    size: int, one: Indices, other: Indices, edges: Indices
) -> list[list[tuple[int, int]]]:
    """For each vertex, the (edge, vertex) pairs that lead from it."""
    found: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for edge, a, b in zip(edges.tolist(), one[edges].tolist(), other[edges].tolist(), strict=True):
        if a != b:
            found[a].append((edge, b))
            found[b].append((edge, a))
    return found
