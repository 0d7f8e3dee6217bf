"""What the ties pick up after one fault: whole zones, nearest the tie first, while they fit.

    S ─[breaker]── n0 ─/─ n1 ─/─ n2 ─/─ n3 ── tie ── R      Each n is a zone with 100 kW.

After a fault in n0, a tie of 250 kW picks up n3 and n2. With n1 it would carry 300 kW, so n1 waits
for the repair. Voltage and current limit it in the same way. Of zones that are equally near, it
takes those that restore the most customers, weighted by their priority.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from itertools import chain, combinations
from math import inf

from planner.backfeed.scopes import Layout
from planner.backfeed.verdicts import Burden, Verdicts
from planner.backfeed.zones import Zones
from planner.electrical.limits import Limit
from planner.topology.capacity import TOLERANCE_KW

Route = tuple[int, ...]  # the ties that power passes, from the live side on
Picked = dict[int, Route]  # by zone

_MOST_TO_COMBINE = 5  # of zones that are equally near. More are taken one by one, the best first.


class PickUp:
    def __init__(
        self,
        layout: Layout,
        zones: Zones,
        verdicts: Verdicts | None,
        *,
        faulted: int,
        kept: Mapping[int, Route],
    ) -> None:
        """`kept` was picked up at an earlier stage, and stays with its tie."""
        self._layout = layout
        self._zones = zones
        self._verdicts = verdicts
        self._faulted = faulted
        self._cut_off = zones.cut_off_by(faulted)
        self._cut_off_bits = sum(map(zones.bits.__getitem__, self._cut_off))
        self.picked: Picked = {}
        self.limits: dict[int, Limit] = {}  # by tie: the first that stopped it
        self._carried_kw: dict[int, float] = {}  # by tie that has a capacity
        self._burdens: dict[int, Burden] = {}  # by the first tie of a route
        self._helpers: dict[int, int] = {}
        self._uncounted: Picked = {}  # picked, but not yet in those two. Often nobody asks.
        self._take({zone: route for zone, route in kept.items() if zone in self._cut_off})

    def feed_through(self, tie: int) -> None:
        """The tie takes all that it can, if one of its sides is live and the other is not."""
        if len(self.picked) == len(self._cut_off) - 1:
            return  # all but the faulted zone have power
        refused: set[int] = set()
        while rings := self._rings(tie, refused):
            # Once the tie is nearly full, the very next ring is likely to be too much.
            fitting = (
                0 if refused and self._limit(tie, rings[0]) else self._count_fitting(tie, rings)
            )
            self._take(_together(rings[:fitting]))
            if fitting == len(rings):
                return
            ring = rings[fitting]
            if limit := self._limit(tie, ring):
                self.limits.setdefault(tie, limit)
            best = self._best_of(tie, ring)
            self._take(best)
            refused |= ring.keys() - best.keys()

    def try_all(self, tie: int) -> Limit | None:
        """What would stop the tie from taking all that it can reach. It takes nothing."""
        rings = self._rings(tie, set())
        return self._limit(tie, _together(rings)) if rings else None

    def _count_fitting(self, tie: int, rings: list[Picked]) -> int:
        """How many rings fit, from the nearest on. Most often all do, or else halving finds it."""

        def is_too_much(last: int) -> bool:
            return bool(self._limit(tie, _together(rings[: last + 1])))

        if not (limit := self._limit(tie, _together(rings))):
            return len(rings)
        is_far_too_much = limit.is_broken_normally or limit.kind == "no_convergence"
        if is_far_too_much and is_too_much(0):
            return 0
        return bisect_left(range(len(rings) - 1), True, key=is_too_much)

    def _rings(self, tie: int, refused: set[int]) -> list[Picked]:
        """The zones that the tie may yet take, grouped by their distance from it."""
        zones = self._zones
        one, other = zones.limited_ties[tie]
        if (one in self._cut_off) == (other in self._cut_off):
            return []
        start = one if one in self._cut_off else other
        picked = self.picked
        unseen = self._cut_off - refused - {self._faulted}
        rings = []
        reached: Picked = {start: (tie,)} if start in unseen else {}
        while reached:
            unseen.difference_update(reached)
            ring: Picked = {}
            onward: Picked = {}
            for zone, route in reached.items():
                if zone not in picked:
                    ring[zone] = route
                elif (route := picked[zone])[0] != tie:
                    continue  # another tie feeds it
                for point, other in zones.beside[zone]:
                    if other not in unseen:
                        continue
                    # A closed switch goes before a tie that leads to the same zone.
                    if point not in zones.capacity_kw:
                        onward[other] = route
                    elif other not in onward:
                        onward[other] = (*route, point)
            if ring:
                rings.append(ring)
            reached = onward
        return rings

    def _best_of(self, tie: int, ring: Picked) -> Picked:
        """Of zones that do not all fit, those that do and are worth the most."""
        worth = self._zones.worth

        def fits(chosen: Iterable[int]) -> bool:
            return not self._limit(tie, {zone: ring[zone] for zone in chosen})

        zones = sorted(ring, key=lambda zone: -worth[zone])
        if len(zones) > 2:  # one check then rules out many sets
            zones = [zone for zone in zones if fits([zone])]
        chosen: list[int] = []
        if len(zones) > _MOST_TO_COMBINE:
            for zone in zones:
                if fits([*chosen, zone]):
                    chosen.append(zone)
        else:
            sets = chain.from_iterable(combinations(zones, n) for n in range(len(zones), 0, -1))
            best_first = sorted(sets, key=lambda each: -sum(worth[zone] for zone in each))
            chosen = list(next(filter(fits, best_first), ()))
        return {zone: ring[zone] for zone in chosen}

    def _limit(self, tie: int, more: Picked) -> Limit | None:
        """What stops the tie from taking these too."""
        self._count_what_is_picked()
        for passed, kw in self._carried_with(more).items():
            if kw > (capacity_kw := self._zones.capacity_kw[passed]) + TOLERANCE_KW:
                return Limit(kind="capacity", value=kw, allowed=capacity_kw)
        if self._verdicts is None or not self._verdicts.checks(tie):
            return None
        return self._verdicts.limit(self._helper(tie), self._burdens_with(more), self._cut_off_bits)

    def _take(self, more: Picked) -> None:
        self.picked |= more
        self._uncounted |= more

    def _count_what_is_picked(self) -> None:
        if self._uncounted:
            self._carried_kw = self._carried_with(self._uncounted)
            if self._verdicts:
                self._burdens = self._burdens_with(self._uncounted)
            self._uncounted = {}

    def _carried_with(self, more: Picked) -> dict[int, float]:
        carried_kw = dict(self._carried_kw)
        for zone, route in more.items():
            for tie in route:
                if self._zones.capacity_kw[tie] < inf:
                    carried_kw[tie] = carried_kw.get(tie, 0.0) + self._zones.kw[zone]
        return carried_kw

    def _burdens_with(self, more: Picked) -> dict[int, Burden]:
        bits_by_route: dict[Route, int] = {}
        for zone, route in more.items():
            bits_by_route[route] = bits_by_route.get(route, 0) | self._zones.bits[zone]
        burdens = dict(self._burdens)
        for route, bits in bits_by_route.items():
            tie = route[0]
            helper, sections, ties = burdens.get(tie) or (self._helper(tie), 0, frozenset[int]())
            burdens[tie] = Burden(helper, sections | bits, ties.union(route))
        return burdens

    def _helper(self, tie: int) -> int:
        """The area on the tie's live side."""
        if tie not in self._helpers:
            points = self._layout.points
            one, _ = self._zones.limited_ties[tie]
            section = points.other[tie] if one in self._cut_off else points.one[tie]
            self._helpers[tie] = int(self._layout.areas.of_section[section])
        return self._helpers[tie]


def _together(rings: list[Picked]) -> Picked:
    return {zone: route for ring in rings for zone, route in ring.items()}
