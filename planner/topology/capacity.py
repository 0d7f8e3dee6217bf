"""What ties of limited capacity can pick up: whole zones, nearest the tie first, while they fit.

The stages are built as if these ties could not close. Then, for each faulted zone that leaves one
end of such a tie dark, a search from the tie finds what it feeds after all. What it has picked up
stays with it at later stages.
"""

from collections import deque
from collections.abc import Iterator, Sequence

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

Zoning = tuple[float, Indices, Forest]  # a stage's time, zone of each section, and tree
Route = tuple[int, ...]  # the limited ties that power passes
TOLERANCE_KW = 1e-9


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
        can_fail = (
            np.bincount(zone[sections(network, arrangement).of_segment], minlength=len(cut_kw)) > 0
        )
        limit_kw[limit_kw >= cut_kw[can_fail].max()] = np.inf
    return limit_kw


def pick_ups(
    network: Network, arrangement: Arrangement, limit_kw: Floats, zonings: Sequence[Zoning]
) -> Iterator["csr_array[np.float64]"]:
    links = switch_points(network, arrangement)
    kw = section_kw(network, arrangement)
    # Loads that have no supply to begin with are left out of the analysis, and of the ties' burden.
    parts = sections(network, arrangement)
    live = np.zeros(parts.count, np.bool_)
    live[parts.of_node[supply(network, arrangement).live_node]] = True
    earlier: _Search | None = None
    for zoning in zonings:
        earlier = _Search(links, kw * live, limit_kw, zoning, earlier)
        yield earlier.matrix()


class _Search:
    def __init__(
        self,
        links: SwitchPoints,
        kw: Floats,
        limit_kw: Floats,
        zoning: Zoning,
        earlier: "_Search | None",
    ) -> None:
        time_h, self.zone, tree = zoning
        self._size = size = len(tree.parent)
        self._kw: list[float] = sums(self.zone, kw, size).tolist()
        self._limit_kw: list[float] = limit_kw.tolist()
        one = self.zone[links.one]
        other = self.zone[links.other]
        usable = np.flatnonzero(links.closes_at_h <= time_h)
        self._next = neighbours(size, one, other, usable)
        sizes = tree.sizes()
        start = tree.preorder(sizes, np.arange(size))
        self._start: list[int] = start.tolist()
        self._end: list[int] = (start + sizes).tolist()
        self._parent: list[int] = tree.parent.tolist()

        ties = usable[np.isfinite(limit_kw[usable])]
        ties = ties[np.argsort(links.closes_at_h[ties], kind="stable")]
        # For each faulted zone, the ties that have an end in the dark behind it.
        self._ties: dict[int, list[int]] = {}
        for tie, a, b in zip(ties.tolist(), one[ties].tolist(), other[ties].tolist(), strict=True):
            for faulted in dict.fromkeys(
                z for end in self._ends_near(a, b) for z in self._above(end)
            ):
                self._ties.setdefault(faulted, []).append(tie)
        self._tie_ends = {tie: (int(one[tie]), int(other[tie])) for tie in ties.tolist()}

        coarser = np.zeros(size, np.intp)
        self._finer: dict[int, list[int]] = {}
        if earlier:
            coarser[self.zone] = earlier.zone
            for zone, was in enumerate(coarser[:-1].tolist()):
                self._finer.setdefault(was, []).append(zone)
        self.picked: dict[int, dict[int, Route]] = {
            faulted: self._pick_up(
                faulted, earlier.picked.get(int(coarser[faulted]), {}) if earlier else {}
            )
            for faulted in self._ties
        }

    def matrix(self) -> "csr_array[np.float64]":
        pairs = [
            (f, z) for f, zones in self.picked.items() for z in zones if self._parent[z] != NONE
        ]
        rows, columns = np.array(pairs, np.intp).reshape(-1, 2).T
        return csr_array((np.ones(len(rows)), (rows, columns)), shape=(self._size, self._size))

    def _ends_near(self, *ends: int) -> list[int]:
        """The zones with a normal supply that these lead to, past any that have none."""
        seen = set(ends)
        waiting = list(ends)
        while waiting:
            if self._parent[zone := waiting.pop()] == NONE:
                fresh = [other for _, other in self._next[zone] if other not in seen]
                seen.update(fresh)
                waiting += fresh
        return sorted(seen)

    def _above(self, zone: int) -> Iterator[int]:
        while (zone := self._parent[zone]) != NONE and self._parent[zone] != NONE:
            yield zone

    def _is_dark(self, zone: int, faulted: int) -> bool:
        return (
            self._parent[zone] == NONE
            or self._start[faulted] <= self._start[zone] < self._end[faulted]
        )

    def _pick_up(self, faulted: int, before: dict[int, Route]) -> dict[int, Route]:
        picked = {
            zone: route
            for was, route in before.items()
            for zone in self._finer[was]
            if self._is_dark(zone, faulted)
        }
        used_kw: dict[int, float] = {}
        for zone, route in picked.items():
            for tie in route:
                used_kw[tie] = used_kw.get(tie, 0.0) + self._kw[zone]

        def spread(waiting: deque[tuple[int, Route]]) -> None:
            while waiting:
                zone, route = waiting.popleft()
                if zone == faulted or zone in picked or not self._is_dark(zone, faulted):
                    continue
                kw = self._kw[zone]
                if all(used_kw.get(t, 0.0) + kw <= self._limit_kw[t] + TOLERANCE_KW for t in route):
                    picked[zone] = route
                    for tie in route:
                        used_kw[tie] = used_kw.get(tie, 0.0) + kw
                    waiting += self._onward(zone, route)

        for tie in self._ties[faulted]:
            for live, dark in (self._tie_ends[tie], self._tie_ends[tie][::-1]):
                if not self._is_dark(live, faulted):
                    own = [(zone, route) for zone, route in picked.items() if route[0] == tie]
                    spread(
                        deque(
                            [
                                (dark, (tie,)),
                                *(step for pair in own for step in self._onward(*pair)),
                            ]
                        )
                    )
        return picked

    def _onward(self, zone: int, route: Route) -> list[tuple[int, Route]]:
        return [
            (other, route if self._limit_kw[switch_point] == np.inf else (*route, switch_point))
            for switch_point, other in self._next[zone]
        ]
