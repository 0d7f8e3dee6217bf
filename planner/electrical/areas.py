"""Divides the network into areas, so that a load flow need cover only those that matter to it.

A station is a source with all that lies ahead of its feeders, such as a transformer and a busbar.
Every other area is what closed switches join beyond a station: usually one feeder.

    source ── transformer ── busbar ┬─[breaker]── feeder A ── tie ──┐
    └──────────── station ─────────┘└─[breaker]── feeder B ─────────┘

Feeders that run in a closed loop are one area. A feeder with no switch at its head is one area with
its station and the station's other feeders. Areas are made of whole sections.
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Indices, Mask, pick
from planner.model.links import source_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.graph import components
from planner.topology.supply import feeders, supply
from planner.topology.switch_points import switch_points
from planner.topology.wiring import sections, wiring


@dataclass(frozen=True)
class Grouped:
    """Rows sorted by a group, such as the segments of each area."""

    rows: Indices
    starts: Indices  # group g has rows[starts[g] : starts[g + 1]]

    def of(self, group: int) -> Indices:
        return self.rows[self.starts[group] : self.starts[group + 1]]

    def of_all(self, groups: Indices) -> Indices:
        """The rows of these groups, one group after another."""
        first = self.starts[groups]
        counts = self.starts[groups + 1] - first
        # Groups that start at 7 and 2, with 2 and 3 rows, give the places 7, 8, 2, 3, 4.
        shift = np.repeat(first - (np.cumsum(counts) - counts), counts)
        rows: Indices = self.rows[np.arange(len(shift)) + shift]
        return rows


def grouped(group_of_row: Indices, groups: int) -> Grouped:
    ends = np.cumsum(np.bincount(group_of_row, minlength=groups))
    return Grouped(np.argsort(group_of_row, kind="stable"), np.append(0, ends))


@dataclass(frozen=True, kw_only=True)
class Areas:
    count: int
    of_section: Indices
    of_segment: Indices
    of_node: Indices
    of_source: Indices  # NONE for a source that is switched off
    segments: Grouped
    nodes: Grouped
    sections: Grouped

    # By area.
    is_station: Mask
    is_supplied: Mask

    # The heads: the closed switch points between a station and another area.
    head_point: Indices
    head_station: Indices
    head_area: Indices


@derived
def areas(network: Network, arrangement: Arrangement) -> Areas:
    parts = sections(network, arrangement)
    points = switch_points(network, arrangement)
    closed = np.flatnonzero(points.closes_at_h < 0)
    one = points.one[closed]
    other = points.other[closed]
    in_station = _station_sections(network, arrangement, one, other)
    is_head = in_station[one] != in_station[other]
    count, of_section = components(parts.count, one[~is_head], other[~is_head])

    of_segment = of_section[parts.of_segment]
    of_node = of_section[parts.of_node]
    is_station = np.zeros(count, np.bool_)
    is_station[of_section[in_station]] = True
    paths = supply(network, arrangement)
    is_supplied = np.zeros(count, np.bool_)
    is_supplied[of_node[paths.live_node]] = True
    is_supplied[of_segment[paths.live_segment]] = True
    station_side = np.where(in_station[one], one, other)[is_head]
    area_side = np.where(in_station[one], other, one)[is_head]
    is_feeding = wiring(network, arrangement).feeding
    return Areas(
        count=count,
        of_section=of_section,
        of_segment=of_segment,
        of_node=of_node,
        of_source=np.where(is_feeding, of_node[source_nodes(network)], NONE),
        segments=grouped(of_segment, count),
        nodes=grouped(of_node, count),
        sections=grouped(of_section, count),
        is_station=is_station,
        is_supplied=is_supplied,
        head_point=closed[is_head],
        head_station=of_section[station_side],
        head_area=of_section[area_side],
    )


def _station_sections(
    network: Network, arrangement: Arrangement, one: Indices, other: Indices
) -> Mask:
    """Those that a source reaches without passing a section that has any of a feeder's line.

    `one` and `other` are the sections on the two sides of each closed switch point.
    """
    parts = sections(network, arrangement)
    known = feeders(network, arrangement)
    on_feeder = pick(known.head_segment != NONE, known.of_segment, False)
    is_ahead = np.ones(parts.count, np.bool_)
    is_ahead[parts.of_segment[on_feeder]] = False
    joins = is_ahead[one] & is_ahead[other]
    _, group = components(parts.count, one[joins], other[joins])
    fed = switch_points(network, arrangement).fed
    in_station: Mask = np.isin(group, group[fed[is_ahead[fed]]])
    return in_station
