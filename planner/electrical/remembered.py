"""Keeps results by a fingerprint of all that went into them.

`@derived` drops a result as soon as a column changes anywhere. That is too coarse for load flows,
where an edit on one feeder leaves all the others as they were.
"""

from collections.abc import Callable, Hashable
from hashlib import blake2b
from itertools import pairwise
from threading import Lock
from typing import Any, Generic, TypeVar

import numpy as np
from cachetools import LRUCache

from planner.electrical.areas import Grouped
from planner.model.arrays import Array, Indices

T = TypeVar("T")

_all: list["Remembered[Any]"] = []


class Remembered(Generic[T]):
    """Safe across threads. The results that were used longest ago make room for new ones."""

    def __init__(self, room: int, size_of: Callable[[T], int] = lambda _: 1) -> None:
        self._results: LRUCache[Hashable, T] = LRUCache(room, size_of)
        self._lock = Lock()
        _all.append(self)

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            return self._results.get(key)

    def keep(self, key: Hashable, result: T) -> T:
        with self._lock:
            if self._results.getsizeof(result) <= self._results.maxsize:
                self._results[key] = result
        return result

    def clear(self) -> None:
        with self._lock:
            self._results.clear()


def forget_all() -> None:
    """For timing a first analysis."""
    for remembered in _all:
        remembered.clear()


def name_codes(names: list[str]) -> Indices:
    """A number for each name that, unlike its row, stays the same through edits."""
    return np.fromiter(map(hash, names), np.int64, len(names))


def fingerprints(groups: Grouped, columns: list[Array]) -> list[bytes]:
    """For each group, a digest of its rows in these columns."""
    table = np.empty((len(columns[0]), len(columns)), np.int64)
    for number, column in enumerate(columns):
        table[:, number] = column.view(np.int64) if column.dtype == np.float64 else column
    table = table.take(groups.rows, axis=0)
    starts = groups.starts.tolist()
    return [
        blake2b(table[start:end].tobytes(), digest_size=16).digest()
        for start, end in pairwise(starts)
    ]
