"""The network as sections, joined by switch points: the segment ends that have switches.

After a fault, two times say all that matters about a switch point:

    Switch, with its switching time      bounds_from_h    closes_at_h
    Closed breaker or fuse               0                −inf
    Closed disconnector, 1 h             1                −inf
    One that fails to clear, 1 h         1                −inf
    Open switch (a tie), 2 h             0                2
    Switch that is locked open           0                inf

Several switches at one point are in series. The first that can open bounds a zone, and power passes
once the last has closed.
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, pick
from planner.model.links import nodes, source_nodes, switch_ends
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.wiring import open_switches, sections, wiring


@dataclass(frozen=True, kw_only=True)
class SwitchPoints:
    sections: int  # how many
    fed: Indices  # the sections that have a source
    of_switch: Indices  # by switch; NONE for one on a segment that is out
    # The rest are by switch point.
    end: Indices  # its segment end, numbered as in `Wiring`
    one: Indices  # the section on the segment's side
    other: Indices  # the section on the node's side
    bounds_from_h: Floats  # when it starts to bound a zone
    closes_at_h: Floats  # when power can pass; -inf if it is closed already, inf if never

    def least(self, by_switch: Floats) -> Floats:
        """For each switch point, the least known value among its switches, or infinity."""
        least = np.full(len(self.one), np.inf)
        used = self.of_switch != NONE
        np.fmin.at(least, self.of_switch[used], by_switch[used])
        return least

    def product(self, by_switch: Floats) -> Floats:
        """For each switch point, the product of its switches' values."""
        product = np.ones(len(self.one))
        used = self.of_switch != NONE
        np.multiply.at(product, self.of_switch[used], by_switch[used])
        return product

    def switches_at(self, marked: Mask) -> Mask:
        """By switch: whether it sits at one of the marked switch points."""
        return pick(marked, self.of_switch, False)


@derived
def switch_points(network: Network, arrangement: Arrangement) -> SwitchPoints:
    wires = wiring(network, arrangement)
    parts = sections(network, arrangement)
    # The switches on connected ends. The next three arrays have an entry for each of them.
    used = np.flatnonzero(wires.connected[switch_ends(network)])
    switching_h = network.switches["switching_h"][used]
    is_open = open_switches(network, arrangement)[used]
    clears = network.switches["kind"] != "disconnector"
    if arrangement.not_clearing:
        clears[network.switches.rows_of(list(arrangement.not_clearing))] = False
    must_be_opened = ~clears[used] & ~is_open

    # `ends` is the segment end of each switch point, and `switch_point` that of each used switch.
    # Switches on the ends 7, 2 and 7 give the ends 2 and 7, and the switch points 1, 0 and 1.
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
        end=ends,
        one=parts.of_segment[wires.end_segment[ends]],
        other=parts.of_node[nodes(network).of_end[ends]],
        bounds_from_h=bounds_from_h,
        closes_at_h=closes_at_h,
    )


def neighbours(
    size: int, one: Indices, other: Indices, edges: Indices
) -> list[list[tuple[int, int]]]:
    """For each vertex, the (edge, vertex) pairs that lead from it."""
    found: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    ends = zip(edges.tolist(), one[edges].tolist(), other[edges].tolist(), strict=True)
    for edge, start, end in ends:
        if start != end:
            found[start].append((edge, end))
            found[end].append((edge, start))
    return found
