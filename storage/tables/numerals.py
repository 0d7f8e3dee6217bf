"""Numbers as people write them: decimal commas, thousands separators, and dashes for nothing."""

import re
from collections.abc import Iterable, Sequence

from storage.tables.cells import RawTable
from storage.tables.options import ReadOptions

_NOTHING = {"-", "–", "—", "na", "n/a", "#n/a", "null", "none", "saknas"}
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?:[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is a thousand or about one
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d*(?:[eE][-+]?\d+)?")
_OTHER = {".": ",", ",": "."}


class Numerals:
    """Rewrites a table's numbers the plain way. Its own cells tell the decimal mark."""

    def __init__(
        self, raw: RawTable, columns: Iterable[Sequence[str]], options: ReadOptions
    ) -> None:
        self._mark = {"point": ".", "comma": ","}.get(options.decimal or "")
        self._separator = raw.separator
        if self._mark is None:
            marks: set[str | None] = set()
            for cells in columns:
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
            return cells, {}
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
        mark = _mark_of(cell)
        if either := _EITHER.fullmatch(cell):
            own = either[1]
            usual = {",": ".", "\t": ".", "|": ".", ";": ",", None: "."}[self._separator]
            if own == "." and self._separator is None:
                mark = "."  # a workbook's own numbers come with a point
            elif self._mark:
                mark = self._mark
            elif whole and not cell.endswith("000"):
                mark = _OTHER[own]
            elif own == usual:
                mark = own
            else:
                return None
        return cell if mark is None else cell.replace(_OTHER[mark], "").replace(mark, ".")


def _tidy(cell: str) -> str:
    cell = cell.strip().replace("−", "-")
    if _SPACED.fullmatch(cell):
        return re.sub(r"[^-+.,\d]", "", cell)
    return "" if cell.casefold() in _NOTHING else cell


def _mark_of(cell: str) -> str | None:
    """The decimal mark that this number must have, if it can have only one."""
    if _EITHER.fullmatch(cell):
        return None
    if decimal := _DECIMAL.fullmatch(cell):
        return decimal[1]
    return next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(cell)), None)
