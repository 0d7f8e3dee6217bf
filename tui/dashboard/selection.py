"""Which rows of a sheet are shown, and in what order: filtering, sorting and folding."""

from dataclasses import dataclass, field

import numpy as np

from planner.model.arrays import Indices, Mask
from tui.sheets.sheet import Column, Link, Sheet


@dataclass
class Selection:
    """The user's choices. They outlast the sheet, which is replaced at every change."""

    text: str = ""
    sort_key: str | None = None
    reverse: bool = False
    folds: dict[Link, bool] = field(default_factory=dict)
    all_folded: bool | None = None

    def is_tree(self, sheet: Sheet) -> bool:
        """A tree turns into a flat list while it is filtered or sorted."""
        return sheet.branches is not None and not self.text and self.sort_key is None

    def sort_column(self, sheet: Sheet) -> Column | None:
        return next((column for column in sheet.columns if column.key == self.sort_key), None)

    def folded(self, sheet: Sheet) -> Mask:
        if sheet.branches is None:
            return np.zeros(len(sheet.ids), np.bool_)
        folded = sheet.branches.folded.copy()
        if self.all_folded is not None:
            folded[:] = self.all_folded
        for link, is_folded in self.folds.items():
            if (row := sheet.find(link)) is not None:
                folded[row] = is_folded
        return folded

    def rows(self, sheet: Sheet, folded: Mask) -> Indices:
        rows = sheet.rows()
        if sheet.branches is not None and self.is_tree(sheet):
            hidden_until = np.maximum.accumulate(sheet.branches.end * folded)
            return rows[np.append(0, hidden_until[:-1]) <= rows]
        for word in self.text.casefold().split():
            rows = rows[_containing(sheet, rows, word)]
        if column := self.sort_column(sheet):
            rows = rows[_order(column, rows, self.reverse)]
        return rows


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


def _order(column: Column, rows: Indices, reverse: bool) -> Indices:
    """Numbers come largest first and text from A, unless reversed. Missing numbers come last."""
    values = column.values if column.sort_by is None else column.sort_by
    assert isinstance(values, np.ndarray)
    if values.dtype != object:
        return np.argsort(values[rows] * (1.0 if reverse else -1.0), kind="stable")
    keys = [str(cell or "").casefold() for cell in values[rows].tolist()]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse), np.intp)
