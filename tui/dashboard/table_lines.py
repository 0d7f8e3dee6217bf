"""The lines of a table: the columns that fit, and each row's text and styles."""

from collections.abc import Callable

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip

from tui.dashboard.selection import Selected
from tui.sheets.fitting import GAP, fit
from tui.sheets.sheet import Column, Tone
from tui.text import printable

GUTTER = 2  # for the cursor's mark, which shows without colour
_REVERSE = Style(reverse=True)


class TableLines:
    def __init__(self, shown: Selected, style_of: Callable[[Tone], Style]) -> None:
        self._shown = shown
        self._style_of = style_of
        self._columns = shown.sheet.columns
        self._titles = [self._title(column) for column in self._columns]
        self._wanted = list(map(cell_len, self._titles))
        self._cells: dict[int, list[str]] = {}
        self._laid_out_for = (0, 0, 0)
        self.widths: dict[int, int] = {}

    def lay_out(self, top: int, height: int, room: int) -> None:
        """Columns widen for the rows that come into sight and never narrow, so they hold still."""
        if self._laid_out_for != (top, height, room):
            self._laid_out_for = (top, height, room)
            known = self._cells
            rows = self._shown.rows[top : top + height].tolist()
            self._cells = {row: known.get(row) or self._cells_of(row) for row in rows}
            for cells in self._cells.values():
                self._wanted = list(map(max, self._wanted, map(cell_len, cells)))
            self.widths = fit(self._columns, self._wanted, room - GUTTER - 1)

    def header(self, style: Style) -> Strip:
        return self._line("", self._titles, style, {})

    def row(self, row: int, style: Style, mark: str = "", cell: Column | None = None) -> Strip:
        styles = {}
        for n in self.widths:
            column = self._columns[n]
            if column.tone and (tone := column.tone(row)):
                styles[n] = self._style_of(tone)
            if column is cell:
                styles[n] = _REVERSE + styles.get(n)
        return self._line(mark, self._cells.get(row) or self._cells_of(row), style, styles)

    def _line(self, mark: str, cells: list[str], base: Style, styles: dict[int, Style]) -> Strip:
        """Each segment costs Textual time, so plain cells share one."""
        segments = []
        plain = mark.ljust(GUTTER)
        for n, width in self.widths.items():
            text = cells[n]
            if cell_len(text) > width:
                text = set_cell_size(text, max(0, width - 1)) + "…"
            text = text.rjust(width) if self._columns[n].numeric else set_cell_size(text, width)
            if n in styles:
                segments += [Segment(plain, base), Segment(text, base + styles[n])]
                plain = text = ""
            plain += text + " " * GAP
        _, _, room = self._laid_out_for
        return Strip([*segments, Segment(plain, base)]).adjust_cell_length(room, base)

    def _cells_of(self, row: int) -> list[str]:
        cells = [column.text(row) for column in self._columns]
        if (branches := self._shown.sheet.branches) and self._shown.is_tree:
            is_leaf = branches.end[row] == row + 1
            mark = " " if is_leaf else "▸" if self._shown.folded[row] else "▾"
            cells[0] = f"{branches.guide(row)}{mark} {cells[0]}"
        return cells

    def _title(self, column: Column) -> str:
        choices = self._shown.choices
        if column.key != choices.sort_key:
            return printable(column.title)
        return printable(column.title) + ("↑" if choices.reverse else "↓")
