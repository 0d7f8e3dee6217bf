"""A table as it was read from a file: text cells, and the way back to where each one stood."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from planner.model.problems import Problem
from storage.tables.options import MOST_COLUMNS, MOST_ROWS
from storage.tables.text import refusal

# Says whether a header is one that the reader of this table knows.
Knows = Callable[[str], object]

ROWS_TO_SEARCH = 100  # for the header
# Text that a spreadsheet would run as a formula is written after an apostrophe, and read without.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_ROWS_AT_A_TIME = 1_000  # few enough to stay in the processor's cache
_MOST_SHARED = 20_000  # a column with more distinct texts than this is taken not to repeat itself


class HeaderRow(NamedTuple):
    known_names: int  # how many of its cells are names that the reader knows
    number: int  # counted from 1


@dataclass
class RawTable:
    place: str  # the file, or the file and sheet
    separator: str | None = None  # None in a workbook
    above: list[Sequence[str]] = field(default_factory=list)  # titles and the like
    header: list[str] = field(default_factory=list)
    columns: list[list[str]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)  # as a spreadsheet shows them
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error_texts: set[str] = field(default_factory=set)  # of a sheet's error cells, as #REF!

    def fill(self, rows: Iterable[Sequence[str]], header_row: int) -> None:
        """Passes over empty rows, and the header where it is repeated."""
        rows = iter(rows)
        self.above = list(islice(rows, header_row - 1))
        header = next(rows, [])
        if any(map(str.strip, header[MOST_COLUMNS:])):
            raise refusal(self.place, f"has over {MOST_COLUMNS:,} columns, which is the limit.")
        self.header = list(header[:MOST_COLUMNS])
        self.columns = [[] for _ in self.header]
        shared: list[dict[str, str]] = [{} for _ in self.header]
        number = header_row + 1
        while batch := list(islice(rows, _ROWS_AT_A_TIME)):
            self._store(self._rows_with_content(batch, number), shared)
            number += len(batch)

    def problem(self, row: int, column: str, message: str) -> Problem:
        return Problem(message, column=column, place=f"{self.place}, row {self.row_numbers[row]}")

    def _fitted_to_header(self, row: Sequence[str], number: int) -> list[str]:
        width = len(self.header)
        if "".join(row[width:]).strip():
            message = (
                f"has {len(row)} cells, and the header has {width}. "
                "Put text and numbers that hold the separator in quotes."
            )
            self.problems.append(Problem(message, place=f"{self.place}, row {number}"))
        return [*row, *[""] * width][:width]

    def _rows_with_content(self, batch: list[Sequence[str]], first: int) -> list[Sequence[str]]:
        width = len(self.header)
        # The usual batch needs no look at each row: all are as wide as the header, none repeats
        # the header, and each has something in its first cell.
        is_regular = width and set(map(len, batch)) == {width} and self.header not in batch
        if is_regular and all(map(str.strip, map(itemgetter(0), batch))):
            self.row_numbers.extend(range(first, first + len(batch)))
            return batch
        kept: list[Sequence[str]] = []
        for number, row in enumerate(batch, first):
            if "".join(row).strip() and (width < 2 or row != self.header):
                kept.append(row if len(row) == width else self._fitted_to_header(row, number))
                self.row_numbers.append(number)
        return kept

    def _store(self, batch: list[Sequence[str]], shared: list[dict[str, str]]) -> None:
        """Adds the rows to the columns.

        `shared` holds each column's distinct texts. A text that comes a million times is then one
        object and not a million, which saves much memory.
        """
        if len(self.row_numbers) > MOST_ROWS:
            raise refusal(self.place, f"has over {MOST_ROWS:,} rows, which is the limit. Split it.")
        for column, seen, cells in zip(
            self.columns, shared, zip(*batch, strict=True), strict=False
        ):
            repeats = len(seen) < _MOST_SHARED and any(cells)
            column += map(seen.setdefault, cells, cells) if repeats else cells


def find_header(rows: Sequence[Sequence[str]], knows: Knows) -> HeaderRow:
    """The first row with most known names. If none has any, the first row that is not empty."""
    known = [len({cell for cell in row[:MOST_COLUMNS] if knows(cell)}) for row in rows]
    if not known:
        return HeaderRow(known_names=0, number=1)
    best = max(range(len(rows)), key=lambda n: (known[n], any(map(str.strip, rows[n]))))
    return HeaderRow(known_names=known[best], number=best + 1)


def words(title: str) -> list[str]:
    """A title's words, whatever its case and punctuation: `StartTime (UTC)` is start, time, utc."""
    spaced = re.sub(r"(?<=[a-zåäö]{2})(?=[A-ZÅÄÖ])", " ", unicodedata.normalize("NFC", title))
    return re.findall(r"[^\W_]+", spaced.casefold())


def plain(title: str) -> str:
    """The form in which titles are compared: `Length (km)` and `length_km` are both `lengthkm`."""
    return "".join(words(title))


def is_leftover(file_name: str) -> bool:
    """Whether a file manager or a spreadsheet made the file for its own use, as `~$book.xlsx`."""
    return file_name.startswith(("~$", ".")) or file_name.lower() in ("thumbs.db", "desktop.ini")


def escape_formula(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
