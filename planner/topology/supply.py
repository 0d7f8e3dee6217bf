"""How power normally reaches each segment and load, and the feeders that this gives.

S ── L1 ── a ── L2 ── b         segment           L1     L2   L3
           └─── L3 ── c         upstream_node     S      a    a
                                tree.parent       NONE   L1   L1

                                node              S      a    b    c
                                feeding_segment   NONE   L1   L2   L3
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Array, Indices, Mask, pick
from planner.model.catalogue import type_is
from planner.model.links import load_nodes, nodes, source_nodes, switch_ends, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.graph import breadth_first
from planner.topology.wiring import live_ends, open_switches, wiring


@dataclass(frozen=True)
class Supply:
    """Shortest paths from the sources over closed switches. In a loop, one way is chosen."""

    tree: Forest  # over the segments
    upstream_node: Indices  # by segment; NONE if it is dead
    feeding_segment: Indices  # by node; NONE at a source and where dead
    live_node: Mask

    @property
    def live_segment(self) -> Mask:
        live: Mask = self.upstream_node != NONE
        return live


@dataclass(frozen=True)
class Feeders:
    ids: Array
    head_segment: Indices  # by feeder; NONE for what lies in the substation, ahead of any feeder
    of_segment: Indices  # NONE where dead
    of_load: Indices  # NONE without supply


@derived
def supply(network: Network, arrangement: Arrangement) -> Supply:
    closed = live_ends(network, arrangement, without=open_switches(network, arrangement))
    end_node = nodes(network).of_end
    # The search runs over the nodes alone, which halves the graph. Its edges are the segments
    # that are closed at both ends, and one from each source to a root behind them all.
    root = len(nodes(network).first_end)
    through = np.flatnonzero(closed.reshape(2, -1).all(axis=0))
    one, other = end_node.reshape(2, -1).take(through, axis=1)
    fed = source_nodes(network)[wiring(network, arrangement).feeding]
    order, reached = breadth_first(
        root + 1, np.append(one, np.full(len(fed), root)), np.append(other, fed), root
    )

    # A segment feeds its far node if the search came there from its near node. Of parallel
    # segments the first wins: they are reversed, and the last write stands.
    feeding_segment = np.full(root, NONE)
    for near, far in ((one, other), (other, one)):
        feeds = np.flatnonzero(reached.parent.take(far) == near)[::-1]
        feeding_segment[far.take(feeds)] = through.take(feeds)

    # A segment's upstream node is the first to be reached of those at its closed ends.
    # `rank` is each node's place in `order`. The rank `never` lies past its end, and gives NONE.
    never = len(order)
    rank = np.full(root + 1, never)
    rank[order] = np.arange(len(order))
    first_rank = np.where(closed, rank.take(end_node), never).reshape(2, -1).min(axis=0)
    upstream_node = np.append(order, NONE).astype(np.intp).take(first_rank)
    return Supply(
        tree=Forest(pick(feeding_segment, upstream_node, NONE)),
        upstream_node=upstream_node,
        feeding_segment=feeding_segment,
        live_node=reached.parent[:root] != NONE,
    )


@derived
def supplied_loads(network: Network, arrangement: Arrangement) -> Mask:
    return supply(network, arrangement).live_node.take(load_nodes(network))


@derived
def feeders(network: Network, arrangement: Arrangement) -> Feeders:
    """A feeder is the first line out of a substation, with all that it supplies.

    It is named after the breaker or fuse on that line, or else after the line. Whatever lies
    ahead of the first lines forms a group named after its source.
    """
    paths = supply(network, arrangement)
    heads, of_segment = _behind_first_lines(network, paths)
    node = load_nodes(network)
    load_segment = paths.feeding_segment[node]
    of_load = pick(of_segment, load_segment, NONE)

    # What is live but has no feeder yet lies in a substation. Each source that has any such
    # segment or load makes a group, numbered after the feeders.
    station_segment = (of_segment == NONE) & paths.live_segment
    station_load = (of_load == NONE) & paths.live_node[node]
    segment_source = _source_nodes_of(paths, station_segment)
    load_source = np.where(load_segment == NONE, node, pick(segment_source, load_segment, NONE))
    segment_station = segment_source[station_segment]
    load_station = load_source[station_load]
    stations = np.union1d(segment_station, load_station)  # their source nodes, sorted
    of_segment[station_segment] = len(heads) + np.searchsorted(stations, segment_station)
    of_load[station_load] = len(heads) + np.searchsorted(stations, load_station)

    source_ids = dict(zip(source_nodes(network).tolist(), network.sources.ids, strict=True))
    names = _head_names(network, heads) + [source_ids[node] for node in stations.tolist()]
    return Feeders(
        ids=np.array(_distinct(names), dtype=object),
        head_segment=np.append(heads, np.full(len(stations), NONE)),
        of_segment=of_segment,
        of_load=of_load,
    )


def _behind_first_lines(network: Network, paths: Supply) -> tuple[Indices, Indices]:
    """The first line of each feeder, and the feeder of each segment (NONE ahead of those lines)."""
    is_line = type_is(network, "per", "km")
    if not is_line.any():  # then any segment may begin a feeder
        is_line = ~is_line
    is_line &= paths.live_segment & ~_incoming(network, paths)
    # By segment: the first line on the way to it. A head is its own first line.
    # First lines 0, 0, 2, 2, 0 give the heads 0 and 2, and the feeders 0, 0, 1, 1, 0.
    first_line = paths.tree.topmost(is_line)
    is_head = first_line == np.arange(len(is_line))
    feeder_of_head = np.cumsum(is_head) - 1
    return np.flatnonzero(is_head), pick(feeder_of_head, first_line, NONE)


def _source_nodes_of(paths: Supply, station_segment: Mask) -> Indices:
    """By segment: the node of its source. It holds only for those in a substation."""
    # Only the segments at a source know it at first. The rest have NONE, which any node exceeds.
    own_source = np.where(paths.tree.parent == NONE, paths.upstream_node, NONE)
    in_station = Forest(np.where(station_segment, paths.tree.parent, NONE))
    return in_station.down(own_source, np.maximum)


def _incoming(network: Network, paths: Supply) -> Mask:
    """Segments that lead only to a busbar: a node with two or more outgoing breakers."""
    count = len(paths.upstream_node)
    is_breaker = (network.switches["kind"] == "breaker") & (network.switches["open"] == 0)
    segment = switch_segments(network)[is_breaker]
    node = nodes(network).of_end[switch_ends(network)[is_breaker]]
    # The segments with a breaker at their upstream end, and the segment that feeds each of them.
    outgoing = np.unique(segment[paths.upstream_node[segment] == node])
    above = paths.tree.parent[outgoing]
    feeds_busbar = np.bincount(above[above != NONE], minlength=count) > 1
    if not feeds_busbar.any():
        return feeds_busbar
    # By segment: the loads behind it, and the most that any one busbar behind it has.
    # If the two are equal, no load branches off before that busbar.
    load_segment = paths.feeding_segment[load_nodes(network)]
    loads = paths.tree.up(np.bincount(load_segment[load_segment != NONE], minlength=count))
    busbar_loads = paths.tree.up(np.where(feeds_busbar, loads, NONE), np.maximum)
    incoming: Mask = busbar_loads == loads
    return incoming


def _head_names(network: Network, heads: Indices) -> list[str]:
    switches = network.switches
    segment = switch_segments(network)
    on_head = np.flatnonzero(np.isin(segment, heads))[::-1]  # reversed, so that the first one wins
    protecting = on_head[switches["kind"][on_head] != "disconnector"]
    names = dict(zip(segment[protecting].tolist(), switches.ids[protecting], strict=True))
    return [names.get(head, network.segments.ids[head]) for head in heads.tolist()]


def _distinct(names: list[str]) -> list[str]:
    """Switches, segments and nodes may share an id, but feeders may not."""
    unique: dict[str, None] = {}
    for name in names:
        while name in unique:
            name += "′"
        unique[name] = None
    return list(unique)
