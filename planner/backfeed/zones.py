"""One scope's zones at one stage. The search goes zone by zone, so these are not arrays."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.backfeed.scopes import Layout, Scope
from planner.model.arrays import NONE, Indices
from planner.topology.stages import Stage


@dataclass(frozen=True)
class OrderedStage:
    """A zone's subtree fills the positions from its own up to its end. See `Forest.preorder`."""

    stage: Stage

    @cached_property
    def sizes(self) -> Indices:
        return self.stage.tree.sizes()

    @cached_property
    def position(self) -> Indices:
        return self.stage.tree.preorder(self.sizes, np.arange(self.stage.zones))


class Zones:
    """They keep their numbers in the whole stage, in which the limited ties are open.

    A set of the scope's sections is an integer with one bit for each. `sections[bit]` is the
    section, so 0b101 is the first and the third.
    """

    def __init__(self, layout: Layout, scope: Scope, ordered: OrderedStage) -> None:
        stage = ordered.stage
        points = layout.points
        self.zone_of_section = zone_of = stage.zone_of_section
        self.sections = sections = layout.areas.sections.of_all(scope.areas)

        # By zone in the scope.
        self.bits: dict[int, int] = defaultdict(int)
        self.kw: dict[int, float] = defaultdict(float)
        self.worth: dict[int, float] = defaultdict(float)
        self.first_section: dict[int, int] = {}
        rows = zip(
            sections.tolist(),
            zone_of[sections].tolist(),
            layout.kw[sections].tolist(),
            layout.worth[sections].tolist(),
            strict=True,
        )
        for bit, (section, zone, kw, worth) in enumerate(rows):
            self.bits[zone] |= 1 << bit
            self.kw[zone] += kw
            self.worth[zone] += worth
            self.first_section.setdefault(zone, section)
        is_own = layout.falls_with_station[sections] == scope.is_for_station
        self._can_fail = set(zone_of[sections[is_own & layout.has_segment[sections]]].tolist())

        # The switch points through which power can pass by now, the quickest ties first.
        usable = np.unique(layout.points_by_area.of_all(scope.areas))
        usable = usable[points.closes_at_h[usable] <= stage.time_h]
        usable = usable[np.argsort(points.closes_at_h[usable], kind="stable")]
        one = zone_of[points.one[usable]]
        other = zone_of[points.other[usable]]
        self.beside: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for point, start, end in zip(usable.tolist(), one.tolist(), other.tolist(), strict=True):
            if start != end:
                self.beside[start].append((point, end))
                self.beside[end].append((point, start))
        is_tie = points.closes_at_h[usable] >= 0
        self.capacity_kw: dict[int, float] = dict(
            zip(usable[is_tie].tolist(), layout.capacity_kw[usable[is_tie]].tolist(), strict=True)
        )  # for every tie
        self.limited_ties = {
            int(usable[n]): (int(one[n]), int(other[n]))
            for n in np.flatnonzero(layout.is_limited[usable]).tolist()
        }

        # By zone in the scope or next to it. One with no parent has no supply while ties are open.
        met = np.unique(np.concatenate([zone_of[sections], one, other]))
        numbers: list[int] = met.tolist()
        position = ordered.position[met]
        self.parent: dict[int, int] = dict(
            zip(numbers, stage.tree.parent[met].tolist(), strict=True)
        )
        self._position: dict[int, int] = dict(zip(numbers, position.tolist(), strict=True))
        self._end: dict[int, int] = dict(
            zip(numbers, (position + ordered.sizes[met]).tolist(), strict=True)
        )
        self.children: dict[int, list[int]] = defaultdict(list)
        for zone in self.bits:
            self.children[self.parent[zone]].append(zone)
        self._in_order = sorted(self.bits, key=self._position.__getitem__)
        self._positions_in_order = [self._position[zone] for zone in self._in_order]

    def cut_off_by(self, faulted: int) -> set[int]:
        """The zone itself, its subtree, and the zones that have no supply in any case."""
        first = bisect_left(self._positions_in_order, self._position[faulted])
        end = bisect_left(self._positions_in_order, self._end[faulted])
        return {*self._in_order[first:end], *self.children[NONE]}

    def ties_by_faulted_zone(self) -> dict[int, list[int]]:
        """The limited ties that reach what each fault cuts off. The largest outages come first."""
        ties: dict[int, list[int]] = defaultdict(list)
        for tie, ends in self.limited_ties.items():
            above = {zone for end in self._zones_near(ends) for zone in self._zones_above(end)}
            for faulted in above & self._can_fail:
                ties[faulted].append(tie)
        return {zone: ties[zone] for zone in sorted(ties, key=self._position.__getitem__)}

    def _zones_near(self, ends: tuple[int, int]) -> list[int]:
        """These zones, and those that they lead to past any that have no normal supply."""
        near = list(ends)
        for zone in near:
            if self.parent[zone] == NONE:
                near += [other for _, other in self.beside[zone] if other not in near]
        return near

    def _zones_above(self, zone: int) -> Iterator[int]:
        """Those in the scope whose faults cut this one off."""
        while (zone := self.parent[zone]) in self.first_section:
            yield zone
