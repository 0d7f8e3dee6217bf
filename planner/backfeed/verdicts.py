"""Says whether a pick-up keeps voltage and current within limits, with as few load flows as it can.

More load never helps. So if a set of sections fits, every part of it fits, and if a set does not,
nor does any set that contains it. Most questions are answered by an earlier one in that way.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import numpy as np

from planner.backfeed.check import FeedCheck
from planner.electrical.limits import Limit
from planner.model.arrays import NONE, Indices

_ALL = -1  # every bit is set


class Burden(NamedTuple):
    """What one tie feeds."""

    helper: int  # the area that gives the power
    sections: int  # as bits. See `Zones`
    ties: frozenset[int]  # the switch points to close for it, its own among them


@dataclass
class _Known:
    fitting: list[int] = field(default_factory=list)
    failing: list[tuple[int, Limit]] = field(default_factory=list)

    def fits(self, bits: int) -> bool:
        return any(bits & ~larger == 0 for larger in self.fitting)

    def failure(self, bits: int) -> Limit | None:
        """The latest is taken, since it is the closest to what fits."""
        matching = (limit for smaller, limit in reversed(self.failing) if smaller & ~bits == 0)
        return next(matching, None)

    def limit(self, bits: int, load_flow: Callable[[], Limit | None]) -> Limit | None:
        if self.fits(bits):
            return None
        if limit := self.failure(bits):
            return limit
        if limit := load_flow():
            self.failing.append((bits, limit))
        else:
            self.fitting.append(bits)
        return limit


@dataclass
class _Bounds:
    """What is known with the most and with the least load that a station can have."""

    at_most: _Known = field(default_factory=_Known)
    at_least: _Known = field(default_factory=_Known)
    most_fitting_mw: float = 0.0
    least_failing_mw: float = inf

    def is_likely_to_fail(self, mw: float) -> bool:
        """Only a guess at which of the two bounds will settle the question."""
        return mw > (self.most_fitting_mw + self.least_failing_mw) / 2


class Verdicts:
    """For one scope. They hold through all its stages, since they go by sections and not zones."""

    def __init__(self, check: FeedCheck, sections: Indices) -> None:
        self._check = check
        self._sections = sections
        self._known: dict[Hashable, _Known] = defaultdict(_Known)
        self._bounds: dict[Hashable, _Bounds] = defaultdict(_Bounds)
        self._place_of_tie: dict[int, int] = {}
        self._bits_of_area: dict[int, int] = defaultdict(int)
        for bit, area in enumerate(check.areas.of_section[sections].tolist()):
            self._bits_of_area[area] |= 1 << bit
        self._stations: dict[int, list[int]] = {}

    def checks(self, tie: int) -> bool:
        return bool(self._check.is_checked[tie])

    def limit(self, helper: int, burdens: Mapping[int, Burden], cut_off: int) -> Limit | None:
        """For the ties that `helper` feeds. `burdens` is by tie, and `cut_off` has the sections."""
        stations = self._stations_of(helper)
        own = {tie: burden for tie, burden in burdens.items() if burden.helper == helper}
        bits = sum(burden.sections << self._shift(tie) for tie, burden in own.items())

        def ask(known: _Known, change: Callable[[], dict[int, complex]]) -> Limit | None:
            return known.limit(bits, lambda: self._load_flow(helper, own, cut_off, change()))

        # Other feeders on the helper's station matter only if it has an impedance.
        weak = {station for station in stations if not self._check.is_stiff[station]}
        neighbours = tuple(
            burden
            for burden in burdens.values()
            if burden.helper != helper and weak.intersection(self._stations_of(burden.helper))
        )
        relieved = [
            area
            for area, area_bits in self._bits_of_area.items()
            if weak and area_bits & cut_off and weak.intersection(self._stations_of(area))
        ]

        def without(sections: int) -> dict[int, complex]:
            """By area: the change in load, with these sections off their normal supply."""
            change: dict[int, complex] = defaultdict(complex)
            for area in relieved:
                change[area] -= self._mva(sections & self._bits_of_area[area])
            for burden in neighbours:
                change[burden.helper] += self._mva(burden.sections)
            return change

        is_hit = any(self._bits_of_area.get(area, 0) & cut_off for area in (helper, *stations))
        if not is_hit and not neighbours:
            # The faulted feeder may still draw on the helper's station: at most with all that is
            # not picked up, and at least with nothing. Those bounds hold wherever the fault is.
            bounds = self._bounds[helper, *relieved]
            if bounds.at_most.fits(bits):
                return None
            if limit := bounds.at_least.failure(bits):
                return limit
            picked = sum(burden.sections for burden in own.values())
            if not relieved:
                return ask(bounds.at_most, lambda: without(picked))
            mw = self._mva(picked).real
            if not bounds.is_likely_to_fail(mw) and not ask(
                bounds.at_most, lambda: without(picked)
            ):
                bounds.most_fitting_mw = max(bounds.most_fitting_mw, mw)
                return None
            if limit := ask(bounds.at_least, lambda: without(_ALL)):
                bounds.least_failing_mw = min(bounds.least_failing_mw, mw)
                return limit
            if not ask(bounds.at_most, lambda: without(picked)):
                bounds.most_fitting_mw = max(bounds.most_fitting_mw, mw)
                return None
        return ask(self._known[helper, cut_off, neighbours], lambda: without(cut_off))

    def _load_flow(
        self, helper: int, own: Mapping[int, Burden], cut_off: int, change: dict[int, complex]
    ) -> Limit | None:
        check = self._check
        points = check.points
        stations = self._stations_of(helper)
        # By section: the tie that feeds it, `normal` for its usual supply, or NONE if it is dead.
        normal = len(points.one)
        fed_by = np.full(points.sections, NONE, np.int32)
        fed_by[check.areas.sections.of_all(np.array([helper, *stations]))] = normal
        fed_by[self._sections_in(cut_off)] = NONE
        for tie, burden in own.items():
            fed_by[self._sections_in(burden.sections)] = tie
        sections = np.flatnonzero(fed_by != NONE)

        near = check.points_by_section.of_all(sections)
        stays_closed = (points.closes_at_h[near] < 0) & (
            fed_by[points.one[near]] == fed_by[points.other[near]]
        )
        ties = [tie for burden in own.values() for tie in burden.ties]
        return check.limit(
            sections,
            np.append(near[stays_closed], np.array(ties, np.intp)),
            stations=stations,
            load_change_mva=change,
        )

    def _stations_of(self, area: int) -> list[int]:
        if area not in self._stations:
            self._stations[area] = self._check.stations_of(area)
        return self._stations[area]

    def _shift(self, tie: int) -> int:
        """Each tie gets bits of its own, since it matters which way a section is fed."""
        return len(self._sections) * self._place_of_tie.setdefault(tie, len(self._place_of_tie))

    def _sections_in(self, bits: int) -> Indices:
        count = len(self._sections)
        octets = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
        return self._sections.compress(np.unpackbits(octets, count=count, bitorder="little"))

    def _mva(self, bits: int) -> complex:
        return complex(self._check.section_mva[self._sections_in(bits)].sum())
