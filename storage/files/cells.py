"""A table as it was read from a file: text cells, and the way back to where each one stood."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from planner.model.problems import Problem

# Text that a spreadsheet would run as a formula is written after an apostrophe, and read without.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_ROWS_AT_A_TIME = 20_000


@dataclass
class RawTable:
    place: str  # the file, or the file and sheet
    header: list[str] = field(default_factory=list)
    columns: list[list[str]] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)  # as a spreadsheet shows them
    decimal_comma: bool = False
    guarded_text: bool = False
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fill(self, rows: Iterable[Sequence[str]]) -> None:
        """Takes the first row that is not empty as the header, and passes over empty rows."""
        batch: list[Sequence[str]] = []
        width = 0
        for number, row in enumerate(rows, start=1):
            if not "".join(row).strip():
                continue
            if not width:
                self.header, width = list(row), len(row)
                self.columns = [[] for _ in row]
                continue
            batch.append(row if len(row) == width else self._fitted(row, number))
            self.row_numbers.append(number)
            if len(batch) == _ROWS_AT_A_TIME:
                self._store(batch)
        self._store(batch)

    def _fitted(self, row: Sequence[str], number: int) -> list[str]:
        width = len(self.header)
        if "".join(row[width:]).strip():
            message = (
                f"has {len(row)} cells, and the header has {width}. "
                "Use a decimal point, and put text that holds the separator in quotes."
            )
            self.problems.append(Problem(message, place=f"{self.place}, row {number}"))
        return [*row, *[""] * width][:width]

    def _store(self, batch: list[Sequence[str]]) -> None:
        for column, cells in zip(self.columns, zip(*batch, strict=True), strict=False):
            shared: dict[str, str] = {}
            column += map(shared.setdefault, cells, cells)
        batch.clear()


def guard(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
