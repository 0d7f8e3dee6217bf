"""Sums over rooted trees, without recursion or a Python loop over the vertices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Array, Indices, Mask


@dataclass(frozen=True)
class Forest:
    """Works by pointer doubling: log2(depth) passes, and no subtraction to lose digits in."""

    parent: Indices  # NONE for a root

    def down(self, values: Array, combine: np.ufunc = np.add) -> Array:
        """Each vertex's value combined with those of all its ancestors. Values may be rows."""
        total = values.copy()
        for below, above in self._jumps():
            total[below] = combine(total.take(below, axis=0), total.take(above, axis=0))
        return total

    def up(self, values: Array, combine: np.ufunc = np.add) -> Array:
        """Each vertex's value combined with those of all its descendants."""
        total = values.copy()
        for below, above in self._jumps():
            combine.at(total, above, total[below])
        return total

    def topmost(self, marked: Mask) -> Indices:
        """For each vertex, the first marked one on the way down to it from its root, or NONE."""
        found = np.where(marked, np.arange(len(marked)), NONE)
        for below, above in self._jumps():
            higher = found[above]
            found[below[higher != NONE]] = higher[higher != NONE]
        return found

    def sizes(self) -> Indices:
        return self.up(np.ones(len(self.parent), np.intp))

    def preorder(self, sizes: Indices, sibling_order: Array) -> Indices:
        """Each vertex's position when every subtree is listed whole, just after its root."""
        order = np.lexsort((sibling_order, self.parent))
        size, parent = sizes[order], self.parent[order]
        before = np.cumsum(size) - size
        is_eldest = np.diff(parent, prepend=NONE - 1) != 0
        offset = np.empty_like(sizes)
        offset[order] = before - np.maximum.accumulate(before * is_eldest) + (parent != NONE)
        return self.down(offset)

    def _jumps(self) -> Iterator[tuple[Indices, Indices]]:
        """The vertices that have an ancestor 1, 2, 4, … steps up, and those ancestors."""
        ancestor = self.parent.copy()
        below = np.flatnonzero(ancestor != NONE)
        while len(below):
            above = ancestor[below]
            yield below, above
            ancestor[below] = further = ancestor[above]
            below = below[further != NONE]
