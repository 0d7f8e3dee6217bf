"""Which breakers and fuses may fail to clear each fault, in groups that can be analysed at once.

A fault is one device's to clear. It does not matter to that fault whether a device far away would
have failed too. So many devices can fail in one analysis, each for the faults in its own zone.

    S ─[CB]── main ──┬─[F1]── a        F1 and F2 form one group. CB must be in another,
                     └─[F2]── b        since it has to work when either of them fails.

Two devices at the same zone go in different groups, unless both lead to dead ends, as F1 and F2 do.
With a quick tie behind F2, it would matter to b whether F2 has failed when the fault is at a.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.graph import search_tree
from planner.topology.stages import Stage, first_stage
from planner.topology.switch_points import SwitchPoints, switch_points


@dataclass(frozen=True, kw_only=True)
class Failure:
    """A group of devices that fail to clear."""

    not_clearing: frozenset[str]
    chance: Floats  # by faulted section
    open_before_ties_h: float | None  # when they have been opened, if no tie can help before that


@dataclass(frozen=True, kw_only=True)
class Clearings:
    all_work: Floats  # by faulted section: the chance that none fails
    failures: list[Failure]
    crowded: Mask  # by switch: it fails together with a neighbour, for want of groups


@dataclass(frozen=True)
class _Feeds:
    """The closed switch points through which current reaches a fault in each zone.

    A radial zone has one entry. In a closed loop, a point has an entry for the zone on each side.
    """

    point: Indices
    zone: Indices  # where the fault is
    from_zone: Indices  # where the current comes from

    def only(self, kept: Mask) -> "_Feeds":
        return _Feeds(self.point[kept], self.zone[kept], self.from_zone[kept])


def clearings(network: Network, arrangement: Arrangement, most_side_by_side: int) -> Clearings:
    points = switch_points(network, arrangement)
    stage = first_stage(network, arrangement)
    opens_at_h = points.least(network.switches["switching_h"])
    failure = _failure_chances(network, points) * (opens_at_h > 0)
    every_feed = _feeds(points, stage)
    feeds = every_feed.only(failure[every_feed.point] > 0)

    # By feed that may fail.
    ways_in = np.append(every_feed.zone, stage.zone_of_section[points.fed])
    is_radial = np.bincount(ways_in, minlength=stage.zones)[feeds.zone] == 1
    opened_h = opens_at_h[feeds.point]
    tie_h = _quickest_tie_h(points, stage)
    is_dead_end = is_radial & (opened_h <= tie_h[feeds.zone])
    before_ties_h = np.where(is_radial & (opened_h <= tie_h[feeds.from_zone]), opened_h, np.inf)
    # One group more than side by side, for the device that feeds those.
    group_of_point, is_crowded = _groups(
        points, stage, feeds=feeds, is_dead_end=is_dead_end, most=most_side_by_side + 1
    )
    group = group_of_point[feeds.point]
    any_fails = sums(feeds.zone, failure[feeds.point], stage.zones)  # in a loop, it may exceed 1
    chance = failure[feeds.point] / np.maximum(1.0, any_fails[feeds.zone])

    failures = []
    for number, time_h in sorted(set(zip(group.tolist(), before_ties_h.tolist(), strict=True))):
        own = (group == number) & (before_ties_h == time_h)
        failing = points.switches_at(np.isin(np.arange(len(failure)), feeds.point[own]))
        failures.append(
            Failure(
                not_clearing=frozenset(network.switches.ids[failing]),
                chance=sums(feeds.zone[own], chance[own], stage.zones)[stage.zone_of_section],
                open_before_ties_h=time_h if time_h < np.inf else None,
            )
        )
    return Clearings(
        all_work=np.maximum(0.0, 1 - any_fails)[stage.zone_of_section],
        failures=failures,
        crowded=points.switches_at(is_crowded) & (network.switches["kind"] != "disconnector"),
    )


def _failure_chances(network: Network, points: SwitchPoints) -> Floats:
    """By switch point. Devices in series back each other up, so all of them must fail."""
    is_protective = network.switches["kind"] != "disconnector"
    return points.product(np.where(is_protective, 1 - network.switches["success"], 1.0))


def _feeds(points: SwitchPoints, stage: Stage) -> _Feeds:
    closed = np.flatnonzero(points.closes_at_h < 0)
    one = stage.zone_of_section[points.one[closed]]
    other = stage.zone_of_section[points.other[closed]]
    point = np.tile(closed, 2)
    zone = np.append(one, other)
    from_zone = np.append(other, one)
    # The current comes from a zone that has supply, and does not get it through the faulted one.
    above = stage.tree.parent[from_zone]
    is_feed = (zone != from_zone) & (above != NONE) & (above != zone)
    return _Feeds(point, zone, from_zone).only(is_feed)


def _quickest_tie_h(points: SwitchPoints, stage: Stage) -> Floats:
    """By zone: when the first tie can close at it, or at any zone behind it."""
    ties = np.flatnonzero(points.closes_at_h >= 0)
    tie_h = np.full(stage.zones, np.inf)
    for side in (points.one, points.other):
        np.minimum.at(tie_h, stage.zone_of_section[side[ties]], points.closes_at_h[ties])
    return stage.tree.up(tie_h, np.minimum)


def _groups(
    points: SwitchPoints, stage: Stage, *, feeds: _Feeds, is_dead_end: Mask, most: int
) -> tuple[Indices, Mask]:
    """By switch point: its group or NONE, and whether it had to share that with a neighbour.

    From the sources outwards, each device takes the first group that is free on both its sides.
    """
    group = np.full(len(points.one), NONE)
    is_crowded = np.zeros(len(points.one), np.bool_)
    taken: dict[int, list[int]] = defaultdict(list)  # by zone: the groups at it, in order
    of_dead_ends: dict[int, int] = {}  # by zone: the group that all its dead ends share
    order = np.argsort(_distances(points, stage)[feeds.from_zone], kind="stable")
    columns = (feeds.point, feeds.zone, feeds.from_zone, is_dead_end)
    for point, zone, from_zone, ends in zip(*(c[order].tolist() for c in columns), strict=True):
        if group[point] != NONE:  # in a loop, and met from its other side
            continue
        if ends and from_zone in of_dead_ends:
            number = of_dead_ends[from_zone]
        else:
            number = next(n for n in count() if n not in taken[from_zone] + taken[zone])
            if number < most:
                taken[from_zone].append(number)
            else:  # the first one taken may be the device that feeds the zone, so share the last
                number = (taken[from_zone] or taken[zone])[-1]
                is_crowded[point] = True
            if ends:
                of_dead_ends[from_zone] = number
        group[point] = number
        if number not in taken[zone]:
            taken[zone].append(number)
    return group, is_crowded


def _distances(points: SwitchPoints, stage: Stage) -> Indices:
    """By zone: how many zones lie on the shortest way to it from a source."""
    zone_of = stage.zone_of_section
    closed = points.closes_at_h < 0
    root = stage.zones - 1
    one = np.append(zone_of[points.one[closed]], zone_of[points.fed])
    other = np.append(zone_of[points.other[closed]], np.full(len(points.fed), root))
    return search_tree(stage.zones, one, other, root).down(np.ones(stage.zones, np.intp))
