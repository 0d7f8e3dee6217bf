"""Which rows of a sheet are shown, and in what order: filtering, sorting and folding."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from heapq import merge

import numpy as np

from planner.model.arrays import Indices, Mask
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet

_ROWS_AT_A_TIME = 10_000


@dataclass(frozen=True)
class Selection:
    """The user's choices. They outlast the sheet, which is replaced at every change."""

    text: str = ""
    sort_key: str | None = None
    reverse: bool = False
    folds: Mapping[Link, bool] = field(default_factory=dict)
    all_folded: bool | None = None

    def is_tree(self, sheet: Sheet) -> bool:
        """A tree turns into a flat list while it is filtered or sorted."""
        return sheet.branches is not None and not self.text and self.sort_key is None

    def sort_column(self, sheet: Sheet) -> Column | None:
        return next((column for column in sheet.columns if column.key == self.sort_key), None)

    def applied_to(self, sheet: Sheet) -> "Selected":
        folded = self._folded(sheet)
        rows = sheet.rows()
        if sheet.branches is not None and self.is_tree(sheet):
            hidden_until = np.maximum.accumulate(sheet.branches.end * folded)
            rows = rows[np.append(0, hidden_until[:-1]) <= rows]
        for word in self.text.casefold().split():
            rows = np.concatenate([part[_containing(sheet, part, word)] for part in _parts(rows)])
        if column := self.sort_column(sheet):
            rows = _ordered(column, rows, self.reverse)
        return Selected(sheet, self, rows, folded)

    def _folded(self, sheet: Sheet) -> Mask:
        if sheet.branches is None:
            return np.zeros(len(sheet.ids), np.bool_)
        folded = sheet.branches.folded.copy()
        if self.all_folded is not None:
            folded[:] = self.all_folded
        for link, is_folded in self.folds.items():
            if (row := sheet.find(link)) is not None:
                folded[row] = is_folded
        return folded


@dataclass(frozen=True)
class Selected:
    sheet: Sheet
    choices: Selection
    rows: Indices
    folded: Mask

    @property
    def is_tree(self) -> bool:
        return self.choices.is_tree(self.sheet)

    def position(self, link: Link | None, likely_row: int | None) -> int | None:
        row = likely_row
        if row is None or row >= len(self.sheet.ids) or self.sheet.link(row) != link:
            row = self.sheet.find(link) if link else None
        return (
            next(iter(np.flatnonzero(self.rows == row).tolist()), None) if row is not None else None
        )


def sortable(sheet: Sheet) -> list[Column]:
    return [column for column in sheet.columns if column.key and not callable(column.values)]


def _containing(sheet: Sheet, rows: Indices, word: str) -> Mask:
    found = np.zeros(len(rows), np.bool_)
    for column in sheet.columns:
        if isinstance(column.values, np.ndarray) and column.values.dtype == object:
            cells = column.values[rows].tolist()
            hits = {cell for cell in set(cells) if cell and word in str(cell).casefold()}
            if hits:
                found |= np.fromiter(map(hits.__contains__, cells), np.bool_, len(cells))
    return found


def _ordered(column: Column, rows: Indices, reverse: bool) -> Indices:
    """Numbers come largest first and text from A, unless reversed. Missing numbers come last."""
    values = column.values if column.sort_by is None else column.sort_by
    assert isinstance(values, np.ndarray)
    if values.dtype != object:
        return rows[np.argsort(values[rows] * (1.0 if reverse else -1.0), kind="stable")]
    keys = [str(cell or "").casefold() for part in _parts(rows) for cell in values[part]]
    key = keys.__getitem__
    runs = [sorted(run.tolist(), key=key, reverse=reverse) for run in _parts(np.arange(len(keys)))]
    return rows[np.fromiter(merge(*runs, key=key, reverse=reverse), np.intp)]


def _parts(rows: Indices) -> list[Indices]:
    """A call into C keeps the keys waiting, even from another thread, so each gets few rows."""
    return np.array_split(rows, 1 + len(rows) // _ROWS_AT_A_TIME)
