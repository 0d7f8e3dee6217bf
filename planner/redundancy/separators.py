"""The pairs of vertices that separate two others, found in linear time.

Take two paths that share only the vertices that every path must pass. A separating pair has one
vertex on each. The rest of the graph falls into bridges, and a pair separates unless some bridge
touches the paths both before and after it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from planner.model.arrays import NONE, Indices, Mask
from planner.topology.graph import components, dominator_tree


def separating_pairs(
    size: int, one: Indices, other: Indices, root: int, target: int
) -> Iterator[tuple[Indices, Indices]]:
    """Families of minimal pairs: any vertex of the first array with any of the second.

    Each pair is in one family. The root must reach the target.
    """
    is_target = np.arange(size) == target
    unavoidable = dominator_tree(size, one, other, root).up(is_target, np.logical_or)
    paths = _two_paths(one, other, root, target, unavoidable)
    count, bridge, vertex = _attachments(size, one, other, np.concatenate(paths))
    first = []
    last = []
    free = []
    for path in paths:
        place = np.full(size, NONE)
        place[path] = np.arange(len(path))
        on_path = place[vertex] != NONE
        low = np.full(count, len(path))
        high = np.full(count, NONE)
        np.minimum.at(low, bridge[on_path], place[vertex[on_path]])
        np.maximum.at(high, bridge[on_path], place[vertex[on_path]])
        first.append(low)
        last.append(high)
        is_bypassed = _furthest_before(low, high, len(path)) > np.arange(len(path))
        free.append(np.flatnonzero(~is_bypassed & ~unavoidable[path]))

    # The partners of a vertex on the first path are a run of the second.
    length = len(paths[0])
    start = _furthest_before(first[0], last[1], length)
    end = -_furthest_before(length - 1 - last[0], -first[1], length)[::-1]
    runs: dict[tuple[int, int], list[int]] = {}
    for begin, stop, own in zip(
        np.searchsorted(free[1], start[free[0]], "left").tolist(),
        np.searchsorted(free[1], end[free[0]], "right").tolist(),
        paths[0][free[0]].tolist(),
        strict=True,
    ):
        if begin < stop:
            runs.setdefault((begin, stop), []).append(own)
    for (begin, stop), members in runs.items():
        yield np.array(members), paths[1][free[1][begin:stop]]


def _furthest_before(place: Indices, reach: Indices, length: int) -> Indices:
    """For each place on a path, the greatest reach of the bridges that touch it earlier."""
    furthest = np.full(length + 2, -np.iinfo(np.intp).max)
    np.maximum.at(furthest, place + 1, reach)
    return np.maximum.accumulate(furthest)[:length]


def _two_paths(one: Indices, other: Indices, root: int, target: int, shared: Mask) -> list[Indices]:
    """By a flow of two, in which vertex v is an arc from v to size + v."""
    size = len(shared)
    tails = np.concatenate([np.arange(size), size + one, size + other]).astype(np.int32)
    heads = np.concatenate([size + np.arange(size), other, one]).astype(np.int32)
    room = np.append(1 + shared, np.full(2 * len(one), 2)).astype(np.int32)
    graph = csr_array((room, (tails, heads)), shape=(2 * size, 2 * size))
    flow = maximum_flow(graph, root, size + target).flow.tocoo()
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


def _attachments(
    size: int, one: Indices, other: Indices, path_vertices: Indices
) -> tuple[int, Indices, Indices]:
    """How many bridges there are, and each (bridge, vertex) at which one touches a path.

    A bridge is a connected part off the paths, or an edge between two vertices on them.
    """
    on_path = np.zeros(size, np.bool_)
    on_path[path_vertices] = True
    off = ~on_path[one] & ~on_path[other]
    parts, part = components(size, one[off], other[off])
    bridge = np.where(on_path[one], part[other], part[one])
    direct = on_path[one] & on_path[other]
    bridge[direct] = parts + np.arange(direct.sum())
    ends = np.append(one, other)
    return parts + int(direct.sum()), np.tile(bridge, 2)[on_path[ends]], ends[on_path[ends]]
