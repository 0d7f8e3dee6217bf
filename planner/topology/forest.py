"""Sums over rooted trees, without recursion or a Python loop over the vertices.

The root is at the top, as a source is above its loads. So `up` gathers the load behind each vertex,
and `down` gathers what lies between the source and each vertex, such as a line's resistance.

    0 ── 1 ── 2 ── 4         vertex     0     1    2    3     4
         └─── 3              parent   NONE    0    1    1     2
                             values    10    20   30   40    50
                             up       150   140   80   40    50
                             down      10    30   60   70   110

The method is pointer doubling. In the first pass of `down`, every vertex adds its parent's value,
and so holds the sum of two vertices. In the second it adds the sum held by the vertex two levels
up, which makes four. Then come eight, and so on: a tree 1,000 deep takes 10 passes. No sum is found
by subtraction, so no digits are lost.

    vertex          0    1    2    3     4
    1 level up      –    0    1    1     2
    after pass 1   10   30   50   60    80
    2 levels up     –    –    0    0     1
    after pass 2   10   30   60   70   110

Where the table has a dash, the arrays point to one extra entry at their end: the padding.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.model.arrays import NONE, Array, Indices, Mask

_MOST_VERTICES_TO_KEEP = 50_000


@dataclass(frozen=True)
class Forest:
    """One or more trees, given by the parent of each vertex."""

    parent: Indices  # NONE for a root

    def down(self, values: Array, combine: np.ufunc = np.add) -> Array:
        """Each vertex's value combined with those of all its ancestors. Values may be rows."""
        total = _padded(values)
        own = total[:-1]  # a view: writing to it changes `total`
        for ancestor in self._jumps:
            # The padding is neutral in a sum or an `or`, but not in a maximum.
            has_ancestor = True if combine.identity == 0 else ancestor < len(own)
            combine(own, total.take(ancestor, axis=0), out=own, where=has_ancestor)
        return own

    def up(self, values: Array, combine: np.ufunc = np.add) -> Array:
        """Each vertex's value combined with those of all its descendants.

        The passes of `down`, reversed: each vertex hands its sum so far to its ancestor.
        """
        total = _padded(values)
        with np.errstate(invalid="ignore", over="ignore"):  # the padding gathers anything
            for ancestor in self._jumps:
                combine.at(total, ancestor, total[:-1].copy())
        return total[:-1]

    def topmost(self, marked: Mask) -> Indices:
        """For each vertex, the first marked one on the way down to it from its root, or NONE.

        With 2 and 4 marked in the tree above, that is NONE, NONE, 2, NONE, 2.
        """
        found = np.append(np.where(marked, np.arange(len(marked)), NONE), NONE)
        for ancestor in self._jumps:
            higher = found.take(ancestor)
            np.copyto(found[:-1], higher, where=higher != NONE)
        return found[:-1]

    def sizes(self) -> Indices:
        """How many vertices each subtree holds, its own top included."""
        return self.up(np.ones(len(self.parent), np.intp))

    def preorder(self, sizes: Indices, sibling_order: Array | None = None) -> Indices:
        """Each vertex's position when every subtree is listed whole, just after its root.

        The subtree of v then fills the `sizes[v]` positions from v's own, so "is w behind v?"
        takes two comparisons. The tree above is listed as 0, 1, 2, 4, 3:

            vertex      0   1   2   3   4
            sizes       5   4   2   1   1
            offset      0   1   1   3   1     from its parent: 1 + its earlier siblings' sizes
            position    0   1   2   4   3     the offsets, summed down from the root
        """
        # `order` lists the vertices so that siblings stand together. The roots count as siblings.
        if sibling_order is None:
            order = np.argsort(self.parent, kind="stable")
        else:
            order = np.lexsort((sibling_order, self.parent))
        size = sizes[order]
        parent = self.parent[order]
        # In that order: the sum of all earlier sizes, and what it was at the first sibling.
        # The difference is the sum over the earlier siblings alone.
        before = np.cumsum(size) - size
        is_first_sibling = np.diff(parent, prepend=NONE - 1) != 0
        before_first_sibling = np.maximum.accumulate(before * is_first_sibling)
        offset = np.empty_like(sizes)
        offset[order] = before - before_first_sibling + (parent != NONE)
        return self.down(offset)

    @cached_property
    def _jumps(self) -> Iterable[Indices]:
        """Worked out once for a small tree. For a large one, that would take too much memory."""
        jumps = _Jumps(self.parent)
        return list(jumps) if len(self.parent) <= _MOST_VERTICES_TO_KEEP else jumps


@dataclass(frozen=True)
class _Jumps:
    parent: Indices

    def __iter__(self) -> Iterator[Indices]:
        """Each vertex's ancestor 1, 2, 4, … levels up. Beyond the root lies the padding."""
        padding = len(self.parent)
        ancestor = np.append(np.where(self.parent == NONE, padding, self.parent), padding)
        while ancestor.min() < padding:
            yield ancestor[:-1]
            ancestor = ancestor.take(ancestor)  # the ancestor's ancestor is twice as far up


def _padded(values: Array) -> Array:
    return np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])
