"""Where the paths from two vertices to their root meet."""

import numpy as np

from planner.model.arrays import NONE, Indices
from planner.topology.forest import Forest


def common_ancestors(tree: Forest, one: Indices, other: Indices) -> Indices:
    """The lowest for each pair, which must share a root."""
    depth = tree.down(np.ones(len(tree.parent), np.intp))
    jumps = [np.where(tree.parent == NONE, np.arange(len(depth)), tree.parent)]
    while 1 << len(jumps) < depth.max():
        jumps.append(jumps[-1][jumps[-1]])
    is_deeper = depth[one] > depth[other]
    low = np.where(is_deeper, one, other)
    high = np.where(is_deeper, other, one)
    gap = depth[low] - depth[high]
    for bit, jump in enumerate(jumps):
        low = np.where(gap >> bit & 1, jump[low], low)
    for jump in reversed(jumps):
        apart = jump[low] != jump[high]
        low = np.where(apart, jump[low], low)
        high = np.where(apart, jump[high], high)
    return np.where(low == high, low, jumps[0][low])
