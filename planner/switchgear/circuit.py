"""Sections and switch points as plain lists, which are quicker than arrays to walk one by one.

A switch point is a segment end with one or more switches in series. Each source gets one too, to a
root behind all sources. Its switch stands for the source's own protection: it trips like a
breaker, but nobody can operate it from here.

    root ─(1)─ section 0 ─(0)─ section 1      (0) is a switch, and (1) the source's protection.

Here `beside[0]` is [(0, 1), (1, root)]: switch point 0 leads to section 1, and 1 to the root.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE
from planner.model.links import switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.switchgear.events import Kind
from planner.topology.capacity import tie_limits_kw
from planner.topology.switch_points import neighbours, switch_points
from planner.topology.wiring import open_switches, sections


@dataclass(frozen=True, kw_only=True)
class Circuit:
    root: int  # it is numbered after the last section
    beside: list[list[tuple[int, int]]]  # by section: each switch point, and the section beyond it
    has_segment: list[bool]  # by section; the others are only a node
    out_of_service_switches: dict[
        int, list[int]
    ]  # by the section of a segment that is out: those on it

    # By switch point.
    ends: list[tuple[int, int]]  # the section on the segment's side, and that on the node's
    switches_at: list[list[int]]  # the quickest first
    protector: list[int]  # the breaker or fuse that trips there, or NONE
    limit_kw: dict[int, float]  # for the ties that have a capacity

    # By switch: the rows of the switches table, and then the sources.
    names: list[str]
    switch_point_of: list[int]  # NONE for a switch on a segment that is out
    switching_h: list[float]
    is_protective: list[bool]
    normally_open: frozenset[int]
    first_source: int

    def is_source(self, switch: int) -> bool:
        return switch >= self.first_source

    def is_open_in(self, switch: int, position: Kind) -> bool:
        """Whether a recorded position is an open one. `normal` is, for a tie."""
        return position == "open" or (position == "normal" and switch in self.normally_open)

    def sides(self, switch: int) -> tuple[int, ...]:
        """The sections on either side of a switch. There are none if its segment is out."""
        switch_point = self.switch_point_of[switch]
        return () if switch_point == NONE else self.ends[switch_point]

    def beyond(self, switch_point: int, section: int) -> int:
        one, other = self.ends[switch_point]
        return other if section == one else one

    def reach(self, starts: Iterable[int], passes: Callable[[int], bool]) -> list[int]:
        """The sections reached from these, nearest first. `passes` tests each switch point."""
        reached = list(dict.fromkeys(starts))
        seen = set(reached)
        for section in reached:
            for switch_point, other in self.beside[section]:
                if other not in seen and passes(switch_point):
                    seen.add(other)
                    reached.append(other)
        return reached


@derived
def circuit(network: Network, arrangement: Arrangement) -> Circuit:
    points = switch_points(network, arrangement)
    switches = network.switches
    root = points.sections
    sources = len(points.fed)
    # The two ends of each switch point. Those of the sources are added last.
    one = np.append(points.one, points.fed)
    other = np.append(points.other, np.full(sources, root))
    switch_point_of = [*points.of_switch.tolist(), *range(len(points.one), len(one))]
    switching_h = [*switches["switching_h"].tolist(), *[0.0] * sources]
    is_protective = [*(switches["kind"] != "disconnector").tolist(), *[True] * sources]

    switches_at: list[list[int]] = [[] for _ in one]
    protector = [NONE] * len(one)
    for switch in np.argsort(switching_h, kind="stable").tolist():
        if (switch_point := switch_point_of[switch]) != NONE:
            switches_at[switch_point].append(switch)
            if is_protective[switch] and protector[switch_point] == NONE:
                protector[switch_point] = switch

    of_segment = sections(network, arrangement).of_segment
    out_of_service_switches: dict[int, list[int]] = {}
    for switch in np.flatnonzero(points.of_switch == NONE).tolist():
        section = int(of_segment[switch_segments(network)[switch]])
        out_of_service_switches.setdefault(section, []).append(switch)

    is_open = open_switches(network, arrangement)
    limit_kw = tie_limits_kw(network, arrangement)
    limited = np.flatnonzero(np.isfinite(limit_kw)).tolist()
    return Circuit(
        root=root,
        beside=neighbours(root + 1, one, other, np.arange(len(one))),
        has_segment=np.isin(np.arange(root), of_segment).tolist(),
        out_of_service_switches=out_of_service_switches,
        ends=list(zip(one.tolist(), other.tolist(), strict=True)),
        switches_at=switches_at,
        protector=protector,
        limit_kw={switch_point: float(limit_kw[switch_point]) for switch_point in limited},
        names=[*switches.ids.tolist(), *network.sources.ids.tolist()],
        switch_point_of=switch_point_of,
        switching_h=switching_h,
        is_protective=is_protective,
        normally_open=frozenset(np.flatnonzero(is_open).tolist()),
        first_source=len(switches),
    )
