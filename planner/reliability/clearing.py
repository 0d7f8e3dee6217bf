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
class Clearing:
    """One way in which a fault may be cleared."""

    not_clearing: frozenset[str]  # the switches that fail
    chance: Floats  # by faulted section


@dataclass(frozen=True, kw_only=True)
class Clearings:
    ways: list[Clearing]  # in the first, every device works. Their chances sum to 1
    crowded: Mask  # by switch: it fails together with a neighbour, for want of groups


@dataclass(frozen=True)
class _Feeds:
    """The closed switch points through which current reaches a fault in each zone.

    A radial zone has one entry. In a closed loop, a point has an entry for the zone on each side.
    """

    point: Indices
    zone: Indices  # where the fault is
    from_zone: Indices  # where the current comes from


def clearings(network: Network, arrangement: Arrangement, most_side_by_side: int) -> Clearings:
    points = switch_points(network, arrangement)
    stage = first_stage(network, arrangement)
    feeds = _feeds(points, stage)
    opens_at_h = points.least(network.switches["switching_h"])
    failure = _failure_chances(network, points) * (opens_at_h > 0)
    may_fail = failure[feeds.point] > 0
    group, is_crowded = _groups(
        points,
        stage,
        feeds=_Feeds(feeds.point[may_fail], feeds.zone[may_fail], feeds.from_zone[may_fail]),
        is_dead_end=_dead_ends(points, stage, feeds, opens_at_h)[may_fail],
        most=most_side_by_side + 1,  # one more, for the device that feeds those
    )

    # [group, zone]: the chance that a fault there is not cleared by a device of that group.
    fails = np.zeros((group.max(initial=NONE) + 1, stage.zones))
    failing = feeds.point[may_fail]
    np.add.at(fails, (group[failing], feeds.zone[may_fail]), failure[failing])
    fails /= np.maximum(1.0, fails.sum(axis=0))  # in a loop, the sum may exceed 1
    all_work = np.maximum(0.0, 1 - fails.sum(axis=0))

    ways = [Clearing(not_clearing=frozenset(), chance=all_work[stage.zone_of_section])]
    for number, chance in enumerate(fails):
        names = network.switches.ids[points.switches_at(group == number)]
        ways.append(Clearing(not_clearing=frozenset(names), chance=chance[stage.zone_of_section]))
    is_protective = network.switches["kind"] != "disconnector"
    return Clearings(ways=ways, crowded=points.switches_at(is_crowded) & is_protective)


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
    return _Feeds(point[is_feed], zone[is_feed], from_zone[is_feed])


def _dead_ends(points: SwitchPoints, stage: Stage, feeds: _Feeds, opens_at_h: Floats) -> Mask:
    """By feed: whether it is the only way to its zone until it has been opened by hand."""
    zone_of = stage.zone_of_section
    ways_in = sums(feeds.zone, np.ones(len(feeds.zone)), stage.zones)
    ways_in[zone_of[points.fed]] += 1
    ties = np.flatnonzero(points.closes_at_h >= 0)
    tie_h = np.full(stage.zones, np.inf)  # the quickest tie at each zone, and then behind it
    for side in (points.one, points.other):
        np.minimum.at(tie_h, zone_of[side[ties]], points.closes_at_h[ties])
    tie_h = stage.tree.up(tie_h, np.minimum)
    is_dead_end: Mask = (ways_in[feeds.zone] == 1) & (tie_h[feeds.zone] >= opens_at_h[feeds.point])
    return is_dead_end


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
