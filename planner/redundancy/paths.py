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
    # The graph is that of `topology.wiring`, with every live source merged into one root.
    # So a path ends at the first source that it meets.
    root = wires.vertices
    merged = np.arange(root)  # by vertex
    merged[wires.sources[wires.feeding]] = root
    start = int(merged[len(network.segments) + load_nodes(network)[load]])
    if start == root:
        return [SupplyPath(source=network.loads["node"][load], segments=(), ties=())], False
    one = wires.end_segment
    other = merged[wires.end_node]
    closed = live_ends(network, arrangement, without=is_open)
    in_use = search_tree(root + 1, one[closed], other[closed], root).parent

    is_locked = np.zeros(len(is_open), np.bool_)
    is_locked[network.switches.rows_of(list(arrangement.locked_open))] = True
    usable_ends = np.flatnonzero(live_ends(network, arrangement, without=is_locked))
    ties_at_end: dict[int, list[str]] = {}
    for end, name in zip(
        switch_ends(network)[is_open].tolist(), network.switches.ids[is_open], strict=True
    ):
        ties_at_end.setdefault(end, []).append(name)

    search = _PathSearch(one[usable_ends], other[usable_ends], start, preferred=in_use)
    paths = [
        _path_over(network, usable_ends[edges[::-1]], ties_at_end)
        for edges in islice(search.paths(), MOST_PATHS + 1)
    ]
    paths.sort(key=lambda path: (len(path.ties), len(path.segments)))
    return paths[:MOST_PATHS], len(paths) > MOST_PATHS


def _path_over(network: Network, ends: Indices, ties_at_end: dict[int, list[str]]) -> SupplyPath:
    """`ends` are the segment ends from the source to the load: two for each segment."""
    count = len(network.segments)
    rows = ends[::2] % count  # segment s has the ends s and count + s
    source_column = "from_node" if ends[0] < count else "to_node"
    return SupplyPath(
        source=network.segments[source_column][rows[0]],
        segments=tuple(network.segments.ids[rows]),
        ties=tuple(name for end in ends.tolist() for name in ties_at_end.get(end, ())),
    )


class _PathSearch:
    """Lists the paths from `start` to the root, which is the last vertex. None has a loop.

    From each path it backs up to the nearest vertex with a way that it has not tried, and goes on
    from there. It enters only vertices that are known to reach the root, and so meets no dead end.

        0 ── 1 ── 3 (root)      The first path is 0, 1, 3. From 1, the way to 2 is untried, and 2
             └ 2 ─┘             reaches the root without 0 or 1. So the second is 0, 1, 2, 3.
    """

    def __init__(self, one: Indices, other: Indices, start: int, preferred: Indices) -> None:
        """`preferred` is each vertex's next one. The first path follows it, if it leads on."""
        self._one = one
        self._other = other
        self._size = len(preferred)
        self._root = self._size - 1
        self._neighbours = neighbours(self._size, one, other, np.arange(len(one)))
        # The path so far: its vertices, the edges from them, and where each has led already.
        self._path = [start]
        self._on_path = {start}
        self._edges: list[int] = []
        self._tried = [set[int]()]
        # By vertex: the next on a way to the root that keeps off the path, or NONE.
        self._toward_root: list[int] = (
            preferred.tolist() if preferred[start] != NONE else self._ways_around([])
        )

    def paths(self) -> Iterator[list[int]]:
        """The edges of each, from the start on."""
        vertex = self._toward_root[self._path[0]]
        while vertex != NONE:
            self._go_to_root(vertex)
            yield self._edges.copy()
            self._toward_root = self._ways_around(self._path)
            vertex = self._back_up()

    def _ways_around(self, avoided: list[int]) -> list[int]:
        free = np.ones(self._size, np.bool_)
        free[avoided] = False
        kept = free[self._one] & free[self._other]
        tree = search_tree(self._size, self._one[kept], self._other[kept], self._root)
        toward_root: list[int] = tree.parent.tolist()
        toward_root[self._root] = self._root
        return toward_root

    def _go_to_root(self, vertex: int) -> None:
        """Extends the path through this vertex."""
        while True:
            self._tried[-1].add(vertex)
            leaving = self._neighbours[self._path[-1]]
            self._edges.append(next(edge for edge, beyond in leaving if beyond == vertex))
            if vertex == self._root:
                return
            self._path.append(vertex)
            self._on_path.add(vertex)
            self._tried.append(set())
            vertex = self._toward_root[vertex]

    def _back_up(self) -> int:
        """Shortens the path until it can go a new way. Gives the vertex to go to, or NONE."""
        while True:
            self._edges.pop()
            leaving = self._neighbours[self._path[-1]]
            ways = [vertex for _, vertex in leaving if self._toward_root[vertex] != NONE]
            for way in ways:
                if way not in self._tried[-1]:
                    return way
            freed = self._path.pop()
            self._on_path.remove(freed)
            self._tried.pop()
            if not self._path:
                return NONE
            self._reopen(freed, toward=ways[0])

    def _reopen(self, freed: int, toward: int) -> None:
        """A vertex that has left the path is a way to the root again, also for those behind it."""
        self._toward_root[freed] = toward
        waiting = [freed]
        while waiting:
            reached = waiting.pop()
            for _, vertex in self._neighbours[reached]:
                if self._toward_root[vertex] == NONE and vertex not in self._on_path:
                    self._toward_root[vertex] = reached
                    waiting.append(vertex)
