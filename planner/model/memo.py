"""Remembers what was derived from a network, and which columns it was derived from.

Columns are never changed in place: an edit makes a new array. So a result still holds for another
network exactly when every column that it read is the same object there. The reads are recorded as
they happen, so no list of dependencies can fall out of date.

For example, the nodes are derived from the segments' `from_node` and `to_node`. An edit of a
`length_km` leaves those two arrays as they are, so the edited network takes the nodes over.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from threading import Lock
from typing import Any

Input = tuple[str, str]  # a table and a column
CLOCK = "clock"  # stands in for a table. Times are compared by value.
Key = tuple[Hashable, ...]  # a function and its arguments

_uses = count()
_reads: ContextVar[dict[Input, object] | None] = ContextVar("reads", default=None)


def note_read(source: Input, content: object) -> None:
    if (reads := _reads.get()) is not None:
        reads[source] = content


@contextmanager
def unrecorded() -> Iterator[None]:
    token = _reads.set(None)
    try:
        yield
    finally:
        _reads.reset(token)


@dataclass
class _Entry:
    keep: int  # how many results of its function are kept
    lock: Lock = field(default_factory=Lock)
    reads: dict[Input, object] | None = None  # None until the value is there
    value: Any = None
    last_used: int = 0


class Memo:
    """Safe across threads. Two that want the same result compute it once."""

    def __init__(self) -> None:
        self._entries: dict[Key, _Entry] = {}

    def knows(self, key: Key) -> bool:
        entry = self._entries.get(key)
        return entry is not None and entry.reads is not None

    def get(self, key: Key, compute: Callable[[], Any], keep: int) -> Any:
        entry = self._entries.get(key) or self._new_entry(key, keep)
        entry.last_used = next(_uses)
        with entry.lock:
            if entry.reads is None:
                reads: dict[Input, object] = {}
                token = _reads.set(reads)
                try:
                    entry.value = compute()
                finally:
                    _reads.reset(token)
                    # A caller that catches the failure depends on what led to it, too.
                    _add_to_callers_reads(reads)
                entry.reads = reads
            else:
                _add_to_callers_reads(entry.reads)
        return entry.value

    def adopt(self, other: "Memo", contents: dict[Input, object]) -> None:
        """Take over the other's results whose inputs are unchanged."""
        has_own = bool(self._entries)
        for key, entry in other._entries.copy().items():
            if entry.reads is not None and _are_unchanged(entry.reads, contents):
                if has_own and key not in self._entries:
                    self._make_room(key, entry.keep)
                self._entries.setdefault(key, entry)

    def _new_entry(self, key: Key, keep: int) -> _Entry:
        self._make_room(key, keep)
        return self._entries.setdefault(key, _Entry(keep))

    def _make_room(self, key: Key, keep: int) -> None:
        """Drops the function's least recently used results, until one more can be kept."""
        function = key[0]
        last_used = {k: e.last_used for k, e in self._entries.copy().items() if k[0] is function}
        too_many = max(0, len(last_used) + 1 - keep)
        for oldest in sorted(last_used, key=last_used.__getitem__)[:too_many]:
            self._entries.pop(oldest, None)


def _are_unchanged(reads: dict[Input, object], contents: dict[Input, object]) -> bool:
    for source, content in reads.items():
        if contents[source] is not content:
            table, _ = source
            if table != CLOCK or contents[source] != content:
                return False
    return True


def _add_to_callers_reads(reads: dict[Input, object]) -> None:
    if (outer := _reads.get()) is not None:
        outer.update(reads)
