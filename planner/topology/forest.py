"""Sums over rooted trees, without recursion or a Python loop over the vertices."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.model.arrays import NONE, Array, Indices, Mask

_MOST_VERTICES_TO_KEEP = 50_000


@dataclass(frozen=True)
class Forest:
    """Works by pointer doubling: log2(depth) passes, and no subtraction to lose digits in."""

    parent: Indices  # NONE for a root

    def down(self, values: Array, combine: np.ufunc = np.add) -> Array:
        """Each vertex's value combined with those of all its ancestors. Values may be rows."""
        total = _padded(values)
        own = total[:-1]
        for ancestor in self._jumps:
            # The padding is neutral in a sum or an `or`, but not in a maximum.
            has_one = True if combine.identity == 0 else ancestor < len(own)
            combine(own, total.take(ancestor, axis=0), out=own, where=has_one)
        return own

    def up(self, values: Array, combine: np.ufunc = np.add) -> Array:
        """Each vertex's value combined with those of all its descendants."""
        total = _padded(values)
        with np.errstate(invalid="ignore", over="ignore"):  # the padding gathers anything
            for ancestor in self._jumps:
                combine.at(total, ancestor, total[:-1].copy())
        return total[:-1]

    def topmost(self, marked: Mask) -> Indices:
        """For each vertex, the first marked one on the way down to it from its root, or NONE."""
        found = np.append(np.where(marked, np.arange(len(marked)), NONE), NONE)
        for ancestor in self._jumps:
            higher = found.take(ancestor)
            np.copyto(found[:-1], higher, where=higher != NONE)
        return found[:-1]

    def sizes(self) -> Indices:
        return self.up(np.ones(len(self.parent), np.intp))

    def preorder(self, sizes: Indices, sibling_order: Array | None = None) -> Indices:
        """Each vertex's position when every subtree is listed whole, just after its root."""
        if sibling_order is None:
            order = np.argsort(self.parent, kind="stable")
        else:
            order = np.lexsort((sibling_order, self.parent))
        size = sizes[order]
        parent = self.parent[order]
        before = np.cumsum(size) - size
        is_eldest = np.diff(parent, prepend=NONE - 1) != 0
        offset = np.empty_like(sizes)
        offset[order] = before - np.maximum.accumulate(before * is_eldest) + (parent != NONE)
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
        """Each vertex's ancestor 1, 2, 4, … steps up. Beyond the root lies the padding."""
        beyond = len(self.parent)
        ancestor = np.append(np.where(self.parent == NONE, beyond, self.parent), beyond)
        while ancestor.min() < beyond:
            yield ancestor[:-1]
            ancestor = ancestor.take(ancestor)


def _padded(values: Array) -> Array:
    return np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])
