"""Reads and writes workbooks."""

import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from itertools import islice
from math import isfinite
from pathlib import Path
from typing import Any, Self
from xml.etree.ElementTree import ParseError

from planner.model.fields import as_text
from planner.model.problems import OperationError, some_of
from storage.tables.cells import ROWS_TO_SEARCH, Knows, RawTable, find_header
from storage.tables.error_cells import ErrorCell, error_cells
from storage.tables.options import MOST_WORKBOOK_BYTES
from storage.tables.text import refusal

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_ROWS = 1_048_576  # in one sheet
_NAMES_TO_LOOK_ALIKE = 2  # a sheet with this many known names may be a part of the same table


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        self._path = path
        self._failures = (CalamineError, OSError)
        with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_WORKBOOK_BYTES:
                raise refusal(
                    path,
                    f"unpacks to over {MOST_WORKBOOK_BYTES // 10**6:,} MB, which is the "
                    "limit. Save it as CSV.",
                )
        try:
            self._book = CalamineWorkbook.from_path(path)
        except self._failures as failure:
            raise self._unreadable(failure) from None
        self.sheets = self._book.sheet_names

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()

    def table(self, sheet: str, knows: Knows) -> RawTable:
        rows = self._rows(sheet)
        errors = self._error_cells(sheet)
        table = RawTable(f"{self._path}, sheet {sheet}")
        if errors is None:
            table.warnings.append(
                f"{table.place}: in this format, errors such as #REF! are read as empty cells. "
                "Save it as .xlsx to have them found."
            )
        for row, column, text in errors or ():
            # An error cell may lie beyond the last row or column that was read.
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
            table.error_texts.add(text)
        header = find_header([*map(_texts, islice(rows, ROWS_TO_SEARCH))], knows)
        table.fill(map(_texts, rows), header.number)
        return table

    def likeliest_table(self, knows: Knows) -> RawTable:
        tables = [self.table(sheet, knows) for sheet in self.sheets]
        if not tables:
            raise refusal(self._path, "has no sheet.")
        scores = [find_header([table.header], knows).known_names for table in tables]
        best = tables[scores.index(max(scores))]
        alike = [
            sheet
            for sheet, table, score in zip(self.sheets, tables, scores, strict=True)
            if table is not best
            and table.row_numbers
            and score >= min(max(scores), _NAMES_TO_LOOK_ALIKE)
        ]
        if alike:
            best.warnings.append(
                f"{best.place}: only this sheet is read. Left out, though alike: "
                f"{some_of(alike, 12)}. To count all rows, put them on one sheet."
            )
        return best

    def _rows(self, sheet: str) -> list[list[Any]]:
        try:
            return self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except self._failures as failure:
            raise self._unreadable(failure) from None

    def _error_cells(self, sheet: str) -> list[ErrorCell] | None:
        try:
            return error_cells(self._path, sheet)
        except (ParseError, ValueError, zipfile.BadZipFile) as failure:
            raise self._unreadable(failure) from None

    def _unreadable(self, failure: Exception) -> Exception:
        return refusal(
            self._path, f"cannot be read as a workbook ({failure}). Save it again as .xlsx."
        )


def _texts(row: Sequence[object]) -> list[str]:
    return [_duration_text(cell) if isinstance(cell, timedelta) else as_text(cell) for cell in row]


def _duration_text(length: timedelta) -> str:
    minutes, seconds = divmod(round(length.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def write_sheets(
    path: Path, sheets: Mapping[str, Iterable[Sequence[object]]], *, exact: bool = False
) -> None:
    """Each sheet's first row is its header. Text is written as text, whatever it looks like.

    A number cell holds 16 digits. With `exact`, a number that needs more is written as text.
    """
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                if number == _MOST_ROWS:
                    raise OperationError(f"{name} has more rows than a sheet holds. Write CSV.")
                for column, cell in enumerate(row):
                    if number == 0:
                        sheet.set_column(column, column, max(12, len(str(cell)) + 2))
                        sheet.write_string(0, column, cell, bold)
                    elif type(cell) in (int, float) and isinstance(cell, int | float):
                        if exact and float(f"{cell:.16g}") != cell:
                            sheet.write_string(number, column, repr(cell))
                        elif isfinite(cell):
                            sheet.write_number(number, column, cell)
                    elif text := as_text(cell):
                        sheet.write_string(number, column, text)
