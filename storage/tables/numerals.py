"""Numbers as people write them: decimal commas, thousands separators, and dashes for nothing.

Babel is not used. It must be told the locale, which a file does not state, and even in its strict
mode it reads 1,250 as 1.25 or as 1250 without a word.
"""

import re
from collections.abc import Iterable, Sequence

from storage.tables.cells import RawTable
from storage.tables.options import ReadOptions

_NOTHING = {"-", "–", "—", "na", "n/a", "#n/a", "null", "none", "saknas"}
# Thousands set off by a space or an apostrophe: 12 500,5 and 12'500.5.
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?:[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is a thousand or about one
# By decimal mark, thousands set off by the other mark: 12,500.5 and 12.500,5.
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d*(?:[eE][-+]?\d+)?")
_OTHER_MARK = {".": ",", ",": "."}
_USUAL_MARK_BY_SEPARATOR = {",": ".", "\t": ".", "|": ".", ";": ",", None: "."}


class Numerals:
    """Rewrites a table's numbers as Python reads them: `12 500,5` becomes `12500.5`.

    The table's own cells tell its decimal mark. Beside a 0,75, the cell 1,250 means 1.25.
    """

    def __init__(
        self, raw: RawTable, columns: Iterable[Sequence[str]], options: ReadOptions
    ) -> None:
        self._mark = {"point": ".", "comma": ","}.get(options.decimal or "")
        self._separator = raw.separator
        if self._mark is None:
            marks: set[str | None] = set()
            for cells in columns:
                # A column is searched cell by cell only if it could add a mark.
                if "," in (joined := "".join(cells)) or ("." in joined and "." not in marks):
                    marks |= {_mark_of(_tidy(cell)) for cell in set(cells)}
            marks.discard(None)
            self._mark = marks.pop() if len(marks) == 1 else None

    def rewritten(
        self, cells: Sequence[str], *, whole: bool = False
    ) -> tuple[Sequence[str], dict[int, str]]:
        """The cells, and a complaint for each that reads in two ways. Those become empty."""
        if (
            self._mark != ","
            and self._separator != ";"
            and not re.search(r"[^0-9.]", "".join(cells))
        ):
            return cells, {}  # they are plain already
        plain = {cell: self._plain(_tidy(cell), whole) for cell in set(cells)}
        complaints = {
            row: (
                f"'{cell.strip()}' may have a decimal mark or a thousands separator. Say which "
                "with --decimal point or comma."
            )
            for row, cell in enumerate(cells if None in plain.values() else ())
            if plain[cell] is None
        }
        return [plain[cell] or "" for cell in cells], complaints

    def _plain(self, cell: str, whole: bool) -> str | None:
        """None if nothing tells which of two numbers is meant."""
        mark = _mark_of(cell)
        if ambiguous := _AMBIGUOUS.fullmatch(cell):
            written = ambiguous[1]
            if written == "." and self._separator is None:
                mark = "."  # a workbook's own numbers come with a point
            elif self._mark:
                mark = self._mark
            elif whole and not cell.endswith("000"):
                mark = _OTHER_MARK[written]  # 1,250 is a whole number only as 1250
            elif written == _USUAL_MARK_BY_SEPARATOR[self._separator]:
                mark = written
            else:
                return None
        return cell if mark is None else cell.replace(_OTHER_MARK[mark], "").replace(mark, ".")


def _tidy(cell: str) -> str:
    cell = cell.strip().replace("−", "-")
    if _SPACED.fullmatch(cell):
        return re.sub(r"[^-+.,\d]", "", cell)
    return "" if cell.casefold() in _NOTHING else cell


def _mark_of(cell: str) -> str | None:
    """The decimal mark that this number must have, if it can have only one."""
    if _AMBIGUOUS.fullmatch(cell):
        return None
    if decimal := _DECIMAL.fullmatch(cell):
        return decimal[1]
    return next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(cell)), None)
