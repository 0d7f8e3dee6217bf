"""How power normally reaches each segment and load, and the feeders that this gives."""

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
    head_segment: Indices  # NONE for what lies in the substation, ahead of any feeder
    of_segment: Indices  # NONE where dead
    of_load: Indices


@derived
def supply(network: Network, arrangement: Arrangement) -> Supply:
    wires = wiring(network, arrangement)
    closed = live_ends(network, arrangement, without=open_switches(network, arrangement))
    # The search runs over the nodes alone, which halves the graph.
    root = len(nodes(network).first_end)
    end_node = nodes(network).of_end
    through = np.flatnonzero(closed.reshape(2, -1).all(axis=0))
    one, other = end_node.reshape(2, -1).take(through, axis=1)
    fed = source_nodes(network)[wires.feeding]
    order, reached = breadth_first(
        root + 1, np.append(one, np.full(len(fed), root)), np.append(other, fed), root
    )
    feeding_segment = np.full(root, NONE)
    for near, far in ((one, other), (other, one)):
        feeds = np.flatnonzero(reached.parent.take(far) == near)[::-1]  # the first parallel wins
        feeding_segment[far.take(feeds)] = through.take(feeds)
    turn = np.full(root + 1, len(order))
    turn[order] = np.arange(len(order))
    first_turn = np.where(closed, turn.take(end_node), len(order)).reshape(2, -1).min(axis=0)
    upstream_node = np.append(order, NONE).astype(np.intp).take(first_turn)
    tree = Forest(pick(feeding_segment, upstream_node, NONE))
    return Supply(tree, upstream_node, feeding_segment, reached.parent[:root] != NONE)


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
    is_line = type_is(network, "per", "km")
    if not is_line.any():
        is_line = ~is_line
    is_line &= paths.live_segment & ~_incoming(network, paths)
    first_line = paths.tree.topmost(is_line)
    is_head = first_line == np.arange(len(is_line))
    heads = np.flatnonzero(is_head)
    of_segment = pick(np.cumsum(is_head) - 1, first_line, NONE)

    node = load_nodes(network)
    load_segment = paths.feeding_segment[node]
    of_load = pick(of_segment, load_segment, NONE)
    station_segment = (of_segment == NONE) & paths.live_segment
    station_load = (of_load == NONE) & paths.live_node[node]
    in_station = Forest(np.where(station_segment, paths.tree.parent, NONE))
    source_of = in_station.down(
        np.where(paths.tree.parent == NONE, paths.upstream_node, NONE), np.maximum
    )
    load_source = np.where(load_segment == NONE, node, pick(source_of, load_segment, NONE))
    stations = np.union1d(source_of[station_segment], load_source[station_load])
    of_segment[station_segment] = len(heads) + np.searchsorted(stations, source_of[station_segment])
    of_load[station_load] = len(heads) + np.searchsorted(stations, load_source[station_load])

    source_ids = dict(zip(source_nodes(network).tolist(), network.sources.ids, strict=True))
    names = _head_names(network, heads) + [source_ids[node] for node in stations.tolist()]
    head_segment = np.append(heads, np.full(len(stations), NONE))
    return Feeders(np.array(_distinct(names), dtype=object), head_segment, of_segment, of_load)


def _incoming(network: Network, paths: Supply) -> Mask:
    """Segments that lead only to a busbar: a node with two or more outgoing breakers."""
    is_breaker = (network.switches["kind"] == "breaker") & (network.switches["open"] == 0)
    segment = switch_segments(network)[is_breaker]
    node = nodes(network).of_end[switch_ends(network)[is_breaker]]
    outgoing = np.unique(segment[paths.upstream_node[segment] == node])
    above = paths.tree.parent[outgoing]
    count = len(paths.upstream_node)
    feeds_busbar = np.bincount(above[above != NONE], minlength=count) > 1
    if not feeds_busbar.any():
        return feeds_busbar
    at = paths.feeding_segment[load_nodes(network)]
    loads = paths.tree.up(np.bincount(at[at != NONE], minlength=count))
    incoming: Mask = paths.tree.up(np.where(feeds_busbar, loads, NONE), np.maximum) == loads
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
