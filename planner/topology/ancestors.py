"""Where the paths from two vertices to their root meet."""

import numpy as np

from planner.model.arrays import NONE, Indices
from planner.topology.forest import Forest


def common_ancestors(tree: Forest, one: Indices, other: Indices) -> Indices:
    """The lowest for each pair, which must share a root.

    0 ── 1 ── 2 ── 4      Take 4 and 3. First 4 climbs to 2, which is as deep as 3.
         └─── 3           Then both climb as far as they can without meeting: here,
                          not at all. One level above that, at 1, they meet.
    """
    depth = tree.down(np.ones(len(tree.parent), np.intp))
    # jumps[k][v] is the ancestor of v that is 2**k levels up. A jump past the root ends there.
    parent = np.where(tree.parent == NONE, np.arange(len(depth)), tree.parent)
    jumps = [parent]
    while 2 ** len(jumps) < depth.max():
        jumps.append(jumps[-1][jumps[-1]])

    # The deeper of each pair climbs to the other's depth. A gap of 5, or 101 in binary, takes
    # the jumps of 1 and 4.
    is_deeper = depth[one] > depth[other]
    low = np.where(is_deeper, one, other)
    high = np.where(is_deeper, other, one)
    gap = depth[low] - depth[high]
    for bit, jump in enumerate(jumps):
        low = np.where((gap >> bit) & 1, jump[low], low)

    # Both take every jump that leaves them apart, the longest first.
    for jump in reversed(jumps):
        apart = jump[low] != jump[high]
        low = np.where(apart, jump[low], low)
        high = np.where(apart, jump[high], high)
    # They are equal only if one was the other's ancestor.
    return np.where(low == high, low, parent[low])
