"""The one reader of tables: CSV and TSV, packed with gzip or not, and workbooks."""

import csv
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import StringIO
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from storage.tables.cells import ROWS_TO_SEARCH, Knows, RawTable, find_header
from storage.tables.options import DEFAULTS, ReadOptions
from storage.tables.text import read_text, refusal
from storage.tables.workbook import Workbook, is_workbook

_SEPARATORS = ",;\t|"
_CHARACTERS_AT_A_TIME = 500_000


class _Layout(NamedTuple):
    """How a text's header looks when the text is split at one separator."""

    separator: str
    known_names: int
    width: int
    header_row: int


def read_table(path: Path, knows: Knows, options: ReadOptions = DEFAULTS) -> RawTable:
    """Takes the row with most known names as the header.

    In the same way, it takes the separator or the sheet that gives most known names.
    """
    if is_workbook(path):
        with Workbook(path) as book:
            return book.likeliest_table(knows)
    text, warnings = read_text(path, options)
    if text.count("\r\r\n") == text.count("\n"):  # every line end has been converted twice
        text = text.replace("\r\r\n", "\r\n")
    layouts = [_layout(text, separator, knows) for separator in _SEPARATORS]
    layout = max(layouts, key=lambda each: (each.known_names, each.width))
    separator = layout.separator
    table = RawTable(str(path), separator, warnings=warnings)
    pieces = _pieces(text, lambda done: options.progress(path.name, done))
    try:
        table.fill(_rows(pieces, separator), layout.header_row)
    except csv.Error as failure:
        raise refusal(
            f"{path}, row {1 + sum(1 for _ in _readable_rows(text, separator))}",
            f"cannot be read as CSV ({failure}). Look for a stray quotation mark.",
        ) from None
    return table


def _pieces(text: str, progress: Callable[[float], object] = lambda _: None) -> Iterator[str]:
    """The text in runs of whole lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_AT_A_TIME) + 1 or len(text)
        yield text[start:end]
        progress(end / len(text))
        start = end


def _rows(pieces: Iterator[str], separator: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(StringIO(piece, newline="") for piece in pieces)
    return csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)


def _readable_rows(text: str, separator: str) -> Iterator[list[str]]:
    with suppress(csv.Error):
        yield from _rows(_pieces(text), separator)


def _layout(text: str, separator: str, knows: Knows) -> _Layout:
    rows = list(islice(_readable_rows(text, separator), ROWS_TO_SEARCH))
    header = find_header(rows, knows)
    return _Layout(
        separator=separator,
        known_names=header.known_names,
        width=len(rows[header.number - 1]) if rows else 0,
        header_row=header.number,
    )
