"""What ties of limited capacity can pick up: whole zones, nearest the tie first, while they fit.

The stages are built as if these ties could not close. Then, for each faulted zone that leaves one
end of such a tie dark, a search from the tie finds what it feeds after all. What it has picked up
stays with it at later stages.

    S ─[breaker]── n0 ─/─ n1 ─/─ n2 ─/─ n3 ── tie ── R      Each n is a zone with 100 kW.

After a fault in n0, a tie of 250 kW picks up n3 and n2. With n1 it would carry 300 kW, so n1 waits
for the repair.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import NONE, Floats, Indices, filled, sums
from planner.model.links import load_nodes
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.supply import supply
from planner.topology.switch_points import SwitchPoints, neighbours, switch_points
from planner.topology.wiring import open_switches, sections

Route = tuple[int, ...]  # the limited ties that power passes, from the live side on
_Picked = dict[int, Route]  # the zones that are picked up after one fault, and how each is fed
TOLERANCE_KW = 1e-9


@dataclass(frozen=True)
class Zoning:
    """The zones of one stage, with the limited ties open. See `Stage`."""

    time_h: float
    zone_of_section: Indices
    tree: Forest


def section_kw(network: Network, arrangement: Arrangement) -> Floats:
    parts = sections(network, arrangement)
    return sums(
        parts.of_node[load_nodes(network)], filled(network.loads["average_kw"], 0.0), parts.count
    )


def tie_limits_kw(network: Network, arrangement: Arrangement) -> Floats:
    """By switch point: the least capacity of its open switches, or infinity."""
    capacity_kw = np.where(
        open_switches(network, arrangement), network.switches["capacity_kw"], np.nan
    )
    return switch_points(network, arrangement).least(capacity_kw)


def binding_limits(
    network: Network, arrangement: Arrangement, zone: Indices, tree: Forest
) -> Floats:
    """By switch point: its capacity, or infinity where no fault could ask that much of it."""
    limit_kw = tie_limits_kw(network, arrangement)
    if np.isfinite(limit_kw).any():
        cut_kw = tree.up(sums(zone, section_kw(network, arrangement), len(tree.parent)))
        zone_of_segment = zone[sections(network, arrangement).of_segment]
        has_segments = np.bincount(zone_of_segment, minlength=len(cut_kw)) > 0
        most_cut_off_kw = cut_kw[has_segments].max()  # only a segment can fail
        limit_kw[limit_kw >= most_cut_off_kw] = np.inf
    return limit_kw


def pick_ups(
    network: Network, arrangement: Arrangement, limit_kw: Floats, zonings: Sequence[Zoning]
) -> Iterator["csr_array[np.float64]"]:
    """A matrix for each stage: [faulted zone, other zone] is 1 if the other is picked up."""
    points = switch_points(network, arrangement)
    # Loads that have no supply to begin with are left out of the analysis, and of the ties' burden.
    parts = sections(network, arrangement)
    live = np.zeros(parts.count, np.bool_)
    live[parts.of_node[supply(network, arrangement).live_node]] = True
    live_kw = section_kw(network, arrangement) * live
    earlier: _StagePickUps | None = None
    for zoning in zonings:
        stage = _StagePickUps(points, zoning, kw=live_kw, limit_kw=limit_kw, earlier=earlier)
        yield stage.matrix()
        earlier = stage


class _StagePickUps:
    """The searches of one stage. They go zone by zone, for which lists are quicker than arrays."""

    def __init__(
        self,
        points: SwitchPoints,
        zoning: Zoning,
        *,
        kw: Floats,
        limit_kw: Floats,
        earlier: "_StagePickUps | None",
    ) -> None:
        tree = zoning.tree
        self.zone_of_section = zoning.zone_of_section
        self._size = size = len(tree.parent)

        # By switch point: its limit, and the zones on its two sides.
        self._limit_kw: list[float] = limit_kw.tolist()
        one = self.zone_of_section[points.one]
        other = self.zone_of_section[points.other]
        usable = np.flatnonzero(points.closes_at_h <= zoning.time_h)

        # By zone. One without a parent is the root, or has no supply while these ties are open.
        self._kw: list[float] = sums(self.zone_of_section, kw, size).tolist()
        self._neighbours = neighbours(size, one, other, usable)
        self._parent: list[int] = tree.parent.tolist()
        # A zone's subtree fills the positions from its own up to its end. See `Forest.preorder`.
        sizes = tree.sizes()
        position = tree.preorder(sizes, np.arange(size))
        self._position: list[int] = position.tolist()
        self._subtree_end: list[int] = (position + sizes).tolist()

        # The limited ties that can be closed by now, the quickest first.
        ties = usable[np.isfinite(limit_kw[usable])]
        ties = ties[np.argsort(points.closes_at_h[ties], kind="stable")]
        self._tie_ends = {tie: (int(one[tie]), int(other[tie])) for tie in ties.tolist()}
        self._ties_behind = self._ties_by_faulted_zone()

        kept = self._kept_from(earlier) if earlier else {}
        self.picked: dict[int, _Picked] = {
            faulted: self._pick_up(faulted, kept.get(faulted, {})) for faulted in self._ties_behind
        }

    def matrix(self) -> "csr_array[np.float64]":
        pairs = [
            (faulted, zone)
            for faulted, zones in self.picked.items()
            for zone in zones
            if self._parent[zone] != NONE
        ]
        rows, columns = np.array(pairs, np.intp).reshape(-1, 2).T
        return csr_array((np.ones(len(rows)), (rows, columns)), shape=(self._size, self._size))

    def _ties_by_faulted_zone(self) -> dict[int, list[int]]:
        """For each faulted zone, the ties that have an end in the dark behind it."""
        ties: dict[int, list[int]] = {}
        for tie, ends in self._tie_ends.items():
            above = (zone for end in self._zones_near(ends) for zone in self._zones_above(end))
            for faulted in dict.fromkeys(above):
                ties.setdefault(faulted, []).append(tie)
        return ties

    def _zones_near(self, ends: tuple[int, int]) -> list[int]:
        """These zones, and those that they lead to past any that have no normal supply."""
        seen = set(ends)
        waiting = list(ends)
        while waiting:
            zone = waiting.pop()
            if self._parent[zone] == NONE:
                fresh = [other for _, other in self._neighbours[zone] if other not in seen]
                seen.update(fresh)
                waiting += fresh
        return sorted(seen)

    def _zones_above(self, zone: int) -> Iterator[int]:
        """Those whose faults cut this one off: its ancestors, but for the root."""
        while (zone := self._parent[zone]) != NONE and self._parent[zone] != NONE:
            yield zone

    def _is_dark(self, zone: int, faulted: int) -> bool:
        return (
            self._parent[zone] == NONE
            or self._position[faulted] <= self._position[zone] < self._subtree_end[faulted]
        )

    def _kept_from(self, earlier: "_StagePickUps") -> dict[int, _Picked]:
        """By faulted zone: what the stage before picked up, and is still cut off without it."""
        # Zones only split as time passes. So each zone was part of one earlier zone.
        earlier_zone = np.zeros(self._size, np.intp)
        earlier_zone[self.zone_of_section] = earlier.zone_of_section
        split_into: dict[int, list[int]] = {}
        for zone, was in enumerate(earlier_zone[:-1].tolist()):  # the last is the root
            split_into.setdefault(was, []).append(zone)
        return {
            faulted: {
                zone: route
                for was, route in earlier.picked.get(int(earlier_zone[faulted]), {}).items()
                for zone in split_into[was]
                if self._is_dark(zone, faulted)
            }
            for faulted in self._ties_behind
        }

    def _pick_up(self, faulted: int, picked: _Picked) -> _Picked:
        """Adds to what is picked up already. Each tie in turn takes all that it can."""
        carried_kw: dict[int, float] = {}  # by tie
        for zone, route in picked.items():
            for tie in route:
                carried_kw[tie] = carried_kw.get(tie, 0.0) + self._kw[zone]

        for tie in self._ties_behind[faulted]:
            one, other = self._tie_ends[tie]
            for near, far in ((one, other), (other, one)):
                if self._is_dark(near, faulted):
                    continue
                # Start across the tie, and at the edge of what it feeds already.
                waiting: deque[tuple[int, Route]] = deque([(far, (tie,))])
                for zone, route in picked.items():
                    if route[0] == tie:
                        waiting += self._onward(zone, route)
                self._spread(waiting, faulted, picked, carried_kw)
        return picked

    def _spread(
        self,
        waiting: deque[tuple[int, Route]],
        faulted: int,
        picked: _Picked,
        carried_kw: dict[int, float],
    ) -> None:
        """Breadth first, picks up each dark zone that every tie on its route has room for."""
        while waiting:
            zone, route = waiting.popleft()
            if zone == faulted or zone in picked or not self._is_dark(zone, faulted):
                continue
            kw = self._kw[zone]
            if all(
                carried_kw.get(tie, 0.0) + kw <= self._limit_kw[tie] + TOLERANCE_KW for tie in route
            ):
                picked[zone] = route
                for tie in route:
                    carried_kw[tie] = carried_kw.get(tie, 0.0) + kw
                waiting += self._onward(zone, route)

    def _onward(self, zone: int, route: Route) -> list[tuple[int, Route]]:
        """The zones next to this one, each with the route that would feed it."""
        return [
            (other, route if self._limit_kw[switch_point] == np.inf else (*route, switch_point))
            for switch_point, other in self._neighbours[zone]
        ]
