"""Divides the search for what ties pick up into scopes, each of which can be kept through edits.

A scope is the faults in one area, or those in a station with all that it feeds. Its result depends
only on its own areas, and on those at the other ends of their ties. Its key is a fingerprint of
just those, so an edit anywhere else leaves the key as it was.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from planner.backfeed.check import FeedCheck
from planner.backfeed.fuses import fuse_fingerprints
from planner.electrical.areas import Areas, Grouped, areas, grouped
from planner.electrical.defects import area_fingerprints, node_codes, segment_codes
from planner.electrical.remembered import fingerprints
from planner.model.arrays import Floats, Indices, Mask, sums
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.capacity import section_kw
from planner.topology.graph import components
from planner.topology.stages import first_stage
from planner.topology.switch_points import SwitchPoints, switch_points
from planner.topology.wiring import as_connected, sections


@dataclass(frozen=True, kw_only=True)
class Layout:
    """All that the search reads about the network, other than the zones and the load flow."""

    areas: Areas
    points: SwitchPoints
    points_by_area: Grouped  # a switch point between two areas is listed for both

    # By switch point.
    is_limited: Mask  # a tie whose pick-up must be searched for
    capacity_kw: Floats
    point_code: Indices

    # By section.
    kw: Floats  # the mean load, which counts against `capacity_kw`
    worth: Floats  # customers, weighted by their priority
    has_segment: Mask
    falls_with_station: Mask  # no breaker or fuse parts it from a station
    section_code: Indices


@dataclass(frozen=True, kw_only=True)
class Scope:
    key: Hashable
    areas: Indices  # those that its faults can cut off, and those without supply beside them
    is_for_station: bool


@derived
def section_codes(network: Network, arrangement: Arrangement) -> Indices:
    """A number for each section that stays the same through edits elsewhere."""
    parts = sections(network, arrangement)
    codes = np.full(parts.count, np.iinfo(np.int64).max)
    np.minimum.at(codes, parts.of_segment, segment_codes(network))
    np.minimum.at(codes, parts.of_node, node_codes(network))
    return codes


def layout_of(
    network: Network, arrangement: Arrangement, is_limited: Mask, capacity_kw: Floats
) -> Layout:
    connected = as_connected(network, arrangement)
    known = areas(network, connected)
    points = switch_points(network, arrangement)
    parts = sections(network, arrangement)
    side, segment = np.divmod(points.end, len(network.segments))
    both_sides = grouped(known.of_section[np.append(points.one, points.other)], known.count)
    zone = first_stage(network, arrangement).zone_of_section
    worth = network.loads["customers"] * network.loads["priority"]
    # Loads that have no supply to begin with are left out of the analysis.
    is_supplied = known.is_supplied[known.of_section]
    return Layout(
        areas=known,
        points=points,
        points_by_area=Grouped(both_sides.rows % len(points.one), both_sides.starts),
        is_limited=is_limited,
        capacity_kw=capacity_kw,
        point_code=segment_codes(network)[segment] ^ side,
        kw=section_kw(network, arrangement) * is_supplied,
        worth=sums(parts.of_node[load_nodes(network)], worth, parts.count) * is_supplied,
        has_segment=np.bincount(parts.of_segment, minlength=parts.count) > 0,
        falls_with_station=np.isin(zone, zone[known.is_station[known.of_section]]),
        section_code=section_codes(network, connected),
    )


def scopes(
    network: Network, arrangement: Arrangement, layout: Layout, check: FeedCheck | None
) -> Iterator[Scope]:
    """Those that have a limited tie within reach."""
    known = layout.areas
    points = layout.points
    ties = np.flatnonzero(points.closes_at_h >= 0)
    beside: dict[int, set[int]] = defaultdict(set)  # by area: those across its ties
    has_limited_tie = np.zeros(known.count, np.bool_)
    for tie in ties.tolist():
        one, other = known.of_section[[points.one[tie], points.other[tie]]].tolist()
        beside[one].add(other)
        beside[other].add(one)
        has_limited_tie[[one, other]] |= layout.is_limited[tie]

    switching = _switching_fingerprints(layout)
    electrical: list[bytes] = []  # by area
    if check:
        connected = as_connected(network, arrangement)
        of_lines = area_fingerprints(network, connected, "peak")
        electrical = list(map(bytes.__add__, of_lines, fuse_fingerprints(network, connected)))

    @cache
    def station_print(station: int) -> Hashable:
        loads_mva = check.station_load_mva.get(station, {}).values() if check else ()
        return electrical[station], tuple(loads_mva)

    @cache
    def helper_print(area: int) -> Hashable:
        """What matters of an area that may give power."""
        if check is None:
            return bool(known.is_supplied[area])
        return electrical[area], tuple(map(station_print, check.stations_of(area)))

    def scope(supplied: list[int], *, is_for_station: bool) -> Scope | None:
        own = list(supplied)
        for area in own:
            own += [a for a in sorted(beside[area]) if not known.is_supplied[a] and a not in own]
        if not has_limited_tie[own].any():
            return None
        involved = sorted(set(own).union(*(beside[area] for area in own)))
        own_prints = tuple(switching[area] for area in own)
        key = (is_for_station, own_prints, tuple(map(helper_print, involved)))
        return Scope(key=key, areas=np.array(own), is_for_station=is_for_station)

    tied = np.array(sorted(beside), np.intp)
    found = [
        scope([area], is_for_station=False)
        for area in tied[known.is_supplied[tied] & ~known.is_station[tied]].tolist()
    ]
    count, island = components(known.count, known.head_station, known.head_area)
    by_island = grouped(island, count)
    can_fail = known.of_section[layout.falls_with_station & layout.has_segment]
    found += [
        scope(by_island.of(number).tolist(), is_for_station=True)
        for number in np.intersect1d(island[can_fail], island[tied]).tolist()
    ]
    return filter(None, found)


def _switching_fingerprints(layout: Layout) -> list[bytes]:
    """By area: of its sections and switch points."""
    points = layout.points
    by_point = [
        layout.point_code,
        layout.section_code[points.one],
        layout.section_code[points.other],
        points.bounds_from_h,
        points.closes_at_h,
        layout.is_limited,
        layout.capacity_kw,
    ]
    by_section = [
        layout.section_code,
        layout.kw,
        layout.worth,
        layout.has_segment,
        layout.falls_with_station,
        np.isin(np.arange(points.sections), points.fed),
    ]
    parts = zip(
        fingerprints(layout.points_by_area, by_point),
        fingerprints(layout.areas.sections, by_section),
        strict=True,
    )
    return [b"".join(part) for part in parts]
