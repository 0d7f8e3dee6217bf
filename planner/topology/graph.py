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

    A vertex's parent is the top vertex of the biconnected block above it. The blocks are found
    by Tarjan and Vishkin's method, which needs no depth-first search.
    """
    tree = search_tree(size, one, other, root)
    parent = tree.parent
    closes_loop = (one != other) & (parent[one] != other) & (parent[other] != one)
    closes_loop &= parent[one] != NONE
    if not closes_loop.any():
        return tree
    # In a breadth-first tree, such an edge never joins a vertex to its own ancestor.
    one = one[closes_loop]
    other = other[closes_loop]
    sizes = tree.sizes()
    position = tree.preorder(sizes)

    def reach(extreme: np.ufunc) -> Indices:
        """The first or last position that each subtree holds or has an edge to."""
        nearby = position.copy()
        extreme.at(nearby, one, position[other])
        extreme.at(nearby, other, position[one])
        return tree.up(nearby, extreme)

    # A vertex stands for the tree edge above it. It shares a block with its parent's edge if its
    # subtree has a way out of the parent's subtree.
    child = np.flatnonzero(parent != NONE)
    first = position[parent[child]]
    escapes = (reach(np.minimum)[child] < first) | (
        reach(np.maximum)[child] >= first + sizes[parent[child]]
    )
    count, block = components(
        size, np.append(one, child[escapes]), np.append(other, parent[child[escapes]])
    )
    top_position = np.full(count, size)
    np.minimum.at(top_position, block[child], first)
    dominator = parent.copy()
    at_position = np.empty_like(position)
    at_position[position] = np.arange(size)
    dominator[child] = at_position[top_position[block[child]]]
    return Forest(dominator)


def _adjacency(size: int, one: Indices, other: Indices) -> "csr_array[np.float64]":
    ends = (one.astype(np.int32), other.astype(np.int32))  # csgraph's own width saves it copies
    edges = coo_array((np.ones(len(one)), ends), shape=(size, size))
    edges.has_canonical_format = True  # spares the sorting: parallel edges do no harm
    return edges.tocsr()
