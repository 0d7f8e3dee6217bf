"""The ways in which power can reach a load. Each costs at most one pass over the network."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from planner.model.arrays import NONE, Indices
from planner.model.links import load_nodes, switch_ends
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.graph import search_tree
from planner.topology.switch_points import neighbours
from planner.topology.wiring import live_ends, open_switches, wiring

MOST_PATHS = 10


@dataclass(frozen=True)
class SupplyPath:
    source: str
    segments: tuple[str, ...]  # from the source to the load
    ties: tuple[str, ...]  # the open switches that must be closed


@derived
def supply_paths(
    network: Network, arrangement: Arrangement, load: int
) -> tuple[list[SupplyPath], bool]:
    """Up to MOST_PATHS, among them one that is in use, and whether there are more."""
    wires = wiring(network, arrangement)
    is_open = open_switches(network, arrangement)
    root = wires.vertices
    count = len(wires.in_service)
    merged = np.arange(root)  # a path ends at the first source that it meets
    merged[wires.sources[wires.feeding]] = root
    start = int(merged[count + load_nodes(network)[load]])
    if start == root:
        return [SupplyPath(network.loads["node"][load], (), ())], False
    one = wires.end_segment
    other = merged[wires.end_node]
    closed = live_ends(network, arrangement, without=is_open)
    in_use = search_tree(root + 1, one[closed], other[closed], root).parent
    is_locked = np.zeros(len(is_open), np.bool_)
    is_locked[network.switches.rows_of(list(arrangement.locked_open))] = True
    ends = np.flatnonzero(live_ends(network, arrangement, without=is_locked))
    ties: dict[int, list[str]] = {}
    for end, name in zip(
        switch_ends(network)[is_open].tolist(), network.switches.ids[is_open], strict=True
    ):
        ties.setdefault(end, []).append(name)

    paths = []
    for edges in islice(_simple_paths(one[ends], other[ends], start, in_use), MOST_PATHS + 1):
        passed = ends[edges[::-1]]
        source = network.segments["from_node" if passed[0] < count else "to_node"][one[passed[0]]]
        to_close = tuple(name for end in passed.tolist() for name in ties.get(end, ()))
        paths.append(SupplyPath(source, tuple(network.segments.ids[one[passed[::2]]]), to_close))
    paths.sort(key=lambda path: (len(path.ties), len(path.segments)))
    return paths[:MOST_PATHS], len(paths) > MOST_PATHS


def _simple_paths(
    one: Indices, other: Indices, start: int, preferred: Indices
) -> Iterator[list[int]]:
    """The edges of each path to the last vertex. The first follows `preferred`, if that leads on.

    Backtracks, but steps only to vertices that are known to reach the end around the path so far.
    """
    size = len(preferred)
    root = size - 1
    nearby = neighbours(size, one, other, np.arange(len(one)))

    def ways_around(path: list[int]) -> list[int]:
        free = np.ones(size, np.bool_)
        free[path] = False
        kept = free[one] & free[other]
        toward: list[int] = search_tree(size, one[kept], other[kept], root).parent.tolist()
        toward[root] = root
        return toward

    toward = preferred.tolist() if preferred[start] != NONE else ways_around([])
    if (step := toward[start]) == NONE:
        return
    path = [start]
    tried = [set[int]()]
    on_path = {start}
    edges: list[int] = []
    while True:
        while True:
            tried[-1].add(step)
            edges.append(next(edge for edge, vertex in nearby[path[-1]] if vertex == step))
            if step == root:
                break
            path.append(step)
            on_path.add(step)
            tried.append(set())
            step = toward[step]
        yield edges.copy()
        toward = ways_around(path)
        while True:
            edges.pop()
            ways = [vertex for _, vertex in nearby[path[-1]] if toward[vertex] != NONE]
            if (step := next((way for way in ways if way not in tried[-1]), NONE)) != NONE:
                break
            on_path.remove(freed := path.pop())
            tried.pop()
            if not path:
                return
            toward[freed] = ways[0]
            waiting = [freed]
            while waiting:
                for _, vertex in nearby[reached := waiting.pop()]:
                    if toward[vertex] == NONE and vertex not in on_path:
                        toward[vertex] = reached
                        waiting.append(vertex)
