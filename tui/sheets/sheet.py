"""A table to show, with no knowledge of where it is shown."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from planner.model.arrays import Array, Floats, Indices, Mask
from planner.model.numbers import MISSING, compact
from tui.sheets.link import Link, LinkKind
from tui.sheets.plot import Plot
from tui.text import printable

Tone = Literal["", "bad", "warn", "good", "dim"]
TonedText = tuple[str, Tone]


@dataclass(frozen=True)
class Column:
    key: str  # its name in exported files; empty for what is only drawn
    title: str
    values: Array | Callable[[int], object]  # a function suits text that is costly to make
    show: Callable[[Any], str] | None = None
    tone: Callable[[int], Tone] | None = None
    drop_rank: int = 0  # where room is short, the highest is left out first
    stretch: bool = False  # takes the room that is left
    label: Callable[[int], str] | None = None  # shown instead of the value
    sort_by: Array | None = None
    opens: Callable[[int], Link] | None = None  # lets the cursor rest on this column's cells
    about: Callable[[int], str] | None = None  # describes such a cell
    help: str = ""

    @property
    def numeric(self) -> bool:
        return isinstance(self.values, np.ndarray) and self.values.dtype.kind in "fi"

    def value(self, row: int) -> object:
        value = self.values(row) if callable(self.values) else self.values[row]
        return value.item() if isinstance(value, np.generic) else value

    def text(self, row: int) -> str:
        if self.label:
            return printable(self.label(row))
        value = self.value(row)
        if self.show:
            return printable(self.show(value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return compact(value)
        return MISSING if value is None else printable(str(value))


@dataclass(frozen=True)
class Branches:
    """Makes a sheet a tree. A row's descendants follow it, up to but not including `end`."""

    end: Indices
    folded: Mask  # at first
    guide: Callable[[int], str]  # what is drawn before the row's name


@dataclass(frozen=True)
class Sheet:
    title: str
    ids: Array
    columns: Sequence[Column]
    kind: LinkKind | Callable[[int], Link] = ""
    order: Indices | None = None  # the rows to show; by default all, as they come
    describe: Callable[[int], str] | None = None
    opens: Callable[[int], Link] | None = None  # where Enter leads, if not to the row itself
    plot: Callable[[int], Plot] | None = None
    branches: Branches | None = None
    empty: str = "Nothing to show."
    is_queue: bool = False  # done from the top, so a new first row takes the cursor

    def rows(self) -> Indices:
        return np.arange(len(self.ids)) if self.order is None else self.order

    def link(self, row: int) -> Link:
        return self.kind(row) if callable(self.kind) else Link(self.kind, self.ids[row])

    def find(self, link: Link) -> int | None:
        rows = np.flatnonzero(self.ids == link.id).tolist()
        return next((row for row in rows if self.link(row) == link), None)

    def exported(self, rows: Iterable[int]) -> Iterator[Sequence[object]]:
        """The header, then these rows with their values unrounded."""
        columns = [column for column in self.columns if column.key]
        yield [column.key for column in columns]
        for row in rows:
            yield [column.value(row) for column in columns]


def numbers(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def texts(values: Iterable[object]) -> Array:
    return np.fromiter(values, dtype=object)


def largest_first(values: Array) -> Indices:
    return np.argsort(-values, kind="stable")


def whole(value: float) -> str:
    return MISSING if np.isnan(value) else f"{value:,.0f}"


def blank_if_missing(value: object) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else compact(value)
    return "" if value is None else str(value)
