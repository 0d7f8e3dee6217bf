"""Writes tables as CSV files and workbooks. A file appears whole or not at all."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import isfinite
from pathlib import Path

from planner.model.fields import as_text
from planner.model.problems import InputError, OperationError
from storage.tables.cells import escape_formula
from storage.tables.workbook import write_sheets

Rows = Iterable[Sequence[object]]  # the header first


def write_tables(path: Path, tables: Mapping[str, Rows], *, exact: bool = False) -> None:
    """A workbook gets every table. A CSV file gets the first."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"Cannot tell what to write to {path}. End the name in .csv or .xlsx.")
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_sheets(draft, tables, exact=exact)
        else:
            # The byte-order mark makes Excel read å, ä and ö right.
            with draft.open("w", encoding="utf-8-sig", newline="") as file:
                rows = next(iter(tables.values()))
                csv.writer(file).writerows(map(_csv_cell, row) for row in rows)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the file's place once it is complete."""
    draft = path.with_name(f".{path.name}.part")
    try:
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as failure:
        raise OperationError(f"Cannot write {path}: {failure.strerror}.") from None


def _csv_cell(value: object) -> str:
    if isinstance(value, float) and not isfinite(value):
        return ""
    return escape_formula(value) if isinstance(value, str) else as_text(value)
