"""Algorithms on undirected graphs given as two arrays of edge ends."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from planner.model.arrays import NONE, Indices
from planner.topology.forest import Forest


def components(size: int, one: Indices, other: Indices) -> tuple[int, Indices]:
    """How many connected parts there are, and the part of each vertex."""
    count, label = connected_components(_adjacency(size, one, other), directed=False)
    return int(count), label.astype(np.intp)


def search_tree(size: int, one: Indices, other: Indices, root: int) -> Forest:
    """Shortest paths from the root. Vertices that it cannot reach have no parent."""
    return breadth_first(size, one, other, root)[1]


def breadth_first(size: int, one: Indices, other: Indices, root: int) -> tuple[Indices, Forest]:
    """The vertices in the order in which they are reached, and the search tree."""
    order, parent = breadth_first_order(_adjacency(size, one, other), root, directed=False)
    return order, Forest(np.maximum(parent, NONE).astype(np.intp))


def dominator_tree(size: int, one: Indices, other: Indices, root: int) -> Forest:
    """The tree in which taking a vertex away cuts exactly its descendants off from the root.

        0 ── 1 ── 2 ── 4 ── 5       vertex                0    1   2   3   4   5
             └─── 3 ───┘            in the search tree  NONE   0   1   1   2   4
                                    in this tree        NONE   0   1   1   1   4

    The search reaches 4 through 2. But 4 can do without 2, so here its parent is 1.

    Edges that lie on a common loop form a block (a biconnected component), and an edge on no loop
    is a block by itself. A vertex's parent is the top vertex of the block above it. The blocks are
    found by Tarjan and Vishkin's method, which needs no depth-first search.
    """
    tree = search_tree(size, one, other, root)
    parent = tree.parent
    # The edges that the search did not use, between vertices that it reached: 3–4 above.
    closes_loop = (one != other) & (parent[one] != other) & (parent[other] != one)
    closes_loop &= parent[one] != NONE
    if not closes_loop.any():
        return tree
    one = one[closes_loop]
    other = other[closes_loop]
    sizes = tree.sizes()
    position = tree.preorder(sizes)
    child = np.flatnonzero(parent != NONE)

    # A vertex now stands for the tree edge above it, and two rules join these into blocks:
    # 1. The two ends of an edge that closes a loop: 3 and 4. This holds because, in a
    #    breadth-first tree, such an edge never joins a vertex to its own ancestor.
    # 2. A vertex and its parent, if a loop leads from its subtree out of the parent's: 4 and 2.
    first, last = _positions_reached(tree, position, one, other)
    parent_start = position[parent[child]]
    parent_end = parent_start + sizes[parent[child]]
    bypassing = child[(first[child] < parent_start) | (last[child] >= parent_end)]
    count, block = components(size, np.append(one, bypassing), np.append(other, parent[bypassing]))

    # Of the parents of a block's vertices, the one at the lowest position is its top.
    # The block of 2, 3 and 4 has the parents 1, 1 and 2, and so the top 1.
    top_position = np.full(count, size)  # by block
    np.minimum.at(top_position, block[child], parent_start)
    vertex_at = np.empty_like(position)  # by position
    vertex_at[position] = np.arange(size)
    dominator = parent.copy()
    dominator[child] = vertex_at[top_position[block[child]]]
    return Forest(dominator)


def _positions_reached(
    tree: Forest, position: Indices, one: Indices, other: Indices
) -> tuple[Indices, Indices]:
    """The first and the last position that each subtree holds, or has one of these edges to."""

    def reached(extreme: np.ufunc) -> Indices:
        nearby = position.copy()
        extreme.at(nearby, one, position[other])
        extreme.at(nearby, other, position[one])
        return tree.up(nearby, extreme)

    return reached(np.minimum), reached(np.maximum)


def _adjacency(size: int, one: Indices, other: Indices) -> "csr_array[np.float64]":
    ends = (one.astype(np.int32), other.astype(np.int32))  # csgraph's own width saves it copies
    edges = coo_array((np.ones(len(one)), ends), shape=(size, size))
    edges.has_canonical_format = True  # skips the sorting: parallel edges do no harm
    return edges.tocsr()
