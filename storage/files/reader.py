"""The one reader of tables: CSV and TSV, packed with gzip or not, and workbooks."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from storage.files.cells import ROWS_TO_SEARCH, Knows, RawTable, find_header
from storage.files.options import DEFAULTS, ReadOptions
from storage.files.text import read_text, refusal
from storage.files.workbook import Workbook, is_workbook

_SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def read_table(path: Path, knows: Knows, options: ReadOptions = DEFAULTS) -> RawTable:
    """The header is the row with most names that are known. In a workbook, so is the sheet."""
    if is_workbook(path):
        with Workbook(path) as book:
            return book.likeliest_table(knows)
    text, warnings = read_text(path, options)
    text = text.replace("\r\r\n", "\r\n") if text.count("\r\r\n") == text.count("\n") else text
    found = {separator: _header(text, separator, knows) for separator in _SEPARATORS}
    separator = max(found, key=lambda each: found[each][:2])
    table, done = RawTable(str(path), separator, warnings=warnings), 0

    def lines() -> Iterator[str]:
        nonlocal done
        for match in _LINE.finditer(text):
            done = match.end()
            yield match[0]

    try:
        table.fill(
            _rows(lines(), separator),
            found[separator][2],
            lambda: options.progress(path.name, done / len(text)),
        )
    except csv.Error as failure:
        row = table.row_numbers[-1] + 1 if table.row_numbers else found[separator][2] + 1
        raise refusal(
            f"{path}, row {row}",
            f"cannot be read as CSV ({failure}). Look for a stray quotation mark.",
        ) from None
    return table


def _rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)


def _header(text: str, separator: str, knows: Knows) -> tuple[int, int, int]:
    """With this separator: how many names are known, how many there are, and in which row."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        for row in islice(
            _rows((match[0] for match in _LINE.finditer(text)), separator), ROWS_TO_SEARCH
        ):
            rows.append(row)
    known, number = find_header(rows, knows)
    return known, len(rows[number - 1]) if rows else 0, number
