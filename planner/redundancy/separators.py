"""The pairs of vertices that separate two others, found in linear time.

Take two paths that share only the vertices that every path must pass. A separating pair has one
vertex on each. The rest of the graph falls into bridges: connected parts off the paths, and edges
between vertices on them. A pair separates unless some bridge touches the paths both before and
after it.

    0 ─┬─ 1 ───── 2 ─┬─ 5      The paths are 0, 1, 2, 5 and 0, 3, 4, 5. The edge from 1 to 4 is a
       │  └───────┐  │         bridge that leads past the pair (2, 3). The pairs that separate
       └─ 3 ───── 4 ─┘         0 from 5 are (1, 3), (1, 4) and (2, 4).

A *place* is a vertex's position along its path, from 0 at the root.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from planner.model.arrays import NONE, Indices, Mask
from planner.topology.graph import components, dominator_tree


@dataclass(frozen=True, kw_only=True)
class _Bridges:
    count: int
    # An entry for each time that a bridge touches a path.
    bridge: Indices
    vertex: Indices


@dataclass(frozen=True, kw_only=True)
class _Path:
    vertices: Indices  # by place
    first_touch: Indices  # by bridge: a place, or one past the end if it does not touch this path
    last_touch: Indices  # by bridge: a place, or NONE
    candidates: Indices  # the places that can be part of a minimal pair


def separating_pairs(
    size: int, one: Indices, other: Indices, root: int, target: int
) -> Iterator[tuple[Indices, Indices]]:
    """Families of minimal pairs: any vertex of the first array with any of the second.

    Each pair is in one family. The root must reach the target.
    """
    is_target = np.arange(size) == target
    unavoidable = dominator_tree(size, one, other, root).up(is_target, np.logical_or)
    both = _two_paths(one, other, root=root, target=target, shared=unavoidable)
    bridges = _bridges(size, one, other, np.concatenate(both))
    first, second = (_along(vertices, bridges, unavoidable) for vertices in both)

    # By place on the first path: its partners on the second lie from `earliest` to `latest`.
    # A bridge that leaves the first path before this place must not land beyond the partner.
    length = len(first.vertices)
    earliest = _furthest_before(first.first_touch, second.last_touch, length)
    # Nor may one that lands beyond this place leave the second path before the partner.
    # That is the same rule, with both paths read backwards.
    latest = -_furthest_before(length - 1 - first.last_touch, -second.first_touch, length)[::-1]

    # The partners of each candidate are second.candidates[begin:stop]. Those with the same
    # partners form a family.
    begins = np.searchsorted(second.candidates, earliest[first.candidates], "left").tolist()
    stops = np.searchsorted(second.candidates, latest[first.candidates], "right").tolist()
    vertices = first.vertices[first.candidates].tolist()
    families: dict[tuple[int, int], list[int]] = {}
    for begin, stop, vertex in zip(begins, stops, vertices, strict=True):
        if begin < stop:
            families.setdefault((begin, stop), []).append(vertex)
    for (begin, stop), members in families.items():
        yield np.array(members), second.vertices[second.candidates[begin:stop]]


def _along(vertices: Indices, bridges: _Bridges, unavoidable: Mask) -> _Path:
    """Where the bridges touch one path."""
    length = len(vertices)
    place_of_vertex = np.full(len(unavoidable), NONE)
    place_of_vertex[vertices] = np.arange(length)
    place = place_of_vertex[bridges.vertex]
    on_path = place != NONE
    first_touch = np.full(bridges.count, length)
    last_touch = np.full(bridges.count, NONE)
    np.minimum.at(first_touch, bridges.bridge[on_path], place[on_path])
    np.maximum.at(last_touch, bridges.bridge[on_path], place[on_path])
    # A vertex is in no minimal pair if a bridge leads past it, or if it separates by itself.
    is_bypassed = _furthest_before(first_touch, last_touch, length) > np.arange(length)
    return _Path(
        vertices=vertices,
        first_touch=first_touch,
        last_touch=last_touch,
        candidates=np.flatnonzero(~is_bypassed & ~unavoidable[vertices]),
    )


def _furthest_before(place: Indices, reach: Indices, length: int) -> Indices:
    """For each place on a path, the greatest reach of the bridges that touch it earlier.

    Bridges at the places 0 and 2 that reach 3 and 5 give, for five places: none, 3, 3, 5, 5.
    "None" is a very low number.
    """
    furthest = np.full(length + 2, -np.iinfo(np.intp).max)
    np.maximum.at(furthest, place + 1, reach)
    return np.maximum.accumulate(furthest)[:length]


def _two_paths(
    one: Indices, other: Indices, *, root: int, target: int, shared: Mask
) -> list[Indices]:
    """The vertices of two paths that have only the `shared` ones in common.

    They are found as a flow of two units. To limit the flow through a vertex v, it is split into an
    entrance v and an exit size + v. The arc between them carries one unit, or two if v is shared.
    """
    size = len(shared)
    entrances = np.arange(size)
    # The arcs: first through each vertex, then along each edge in one direction and in the other.
    tails = np.concatenate([entrances, size + one, size + other]).astype(np.int32)
    heads = np.concatenate([size + entrances, other, one]).astype(np.int32)
    capacity = np.append(1 + shared, np.full(2 * len(one), 2)).astype(np.int32)
    graph = csr_array((capacity, (tails, heads)), shape=(2 * size, 2 * size))
    flow = maximum_flow(graph, root, size + target).flow.tocoo()

    # For each vertex, where each unit goes from its exit. Each path follows one of the units.
    used = (flow.data > 0) & (flow.row >= size)
    onward: dict[int, list[int]] = {}
    for tail, head, units in zip(
        (flow.row[used] - size).tolist(),
        flow.col[used].tolist(),
        flow.data[used].tolist(),
        strict=True,
    ):
        onward.setdefault(tail, []).extend([head] * units)
    paths = [[root], [root]]
    for path in paths:
        while path[-1] != target:
            path.append(onward[path[-1]].pop())
    return [np.array(path) for path in paths]


def _bridges(size: int, one: Indices, other: Indices, path_vertices: Indices) -> _Bridges:
    on_path = np.zeros(size, np.bool_)
    on_path[path_vertices] = True
    is_off_paths = ~on_path[one] & ~on_path[other]
    part_count, part = components(size, one[is_off_paths], other[is_off_paths])
    # By edge: its bridge. That is the part at its end off the paths, or else the edge by itself.
    bridge = np.where(on_path[one], part[other], part[one])
    is_direct = on_path[one] & on_path[other]
    direct_count = int(is_direct.sum())
    bridge[is_direct] = part_count + np.arange(direct_count)
    # By edge end. A bridge touches a path at each end that lies on one.
    ends = np.append(one, other)
    touches = on_path[ends]
    return _Bridges(
        count=part_count + direct_count, bridge=np.tile(bridge, 2)[touches], vertex=ends[touches]
    )
