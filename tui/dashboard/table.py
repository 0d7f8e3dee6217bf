"""The one table widget. It draws only the rows in sight, so its size does not matter."""

import asyncio
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Literal

import numpy as np
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from planner.live.threads import in_background
from planner.model.arrays import Indices
from tui.dashboard.selection import Selected, Selection
from tui.dashboard.table_lines import GUTTER, TableLines
from tui.dashboard.tones import tone_style
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet, texts
from tui.text import printable

_MOST_ROWS_AT_ONCE = 5_000  # more are filtered and sorted off the event loop
_WAITING = Sheet("", texts(()), (), empty="Computing…")


class SheetTable(ScrollView, can_focus=True):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"sheet--header", "sheet--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,j", "move(1)", show=False),
        Binding("up,k", "move(-1)", show=False),
        Binding("pagedown,ctrl+d", "page(1)", show=False),
        Binding("pageup,ctrl+u", "page(-1)", show=False),
        Binding("home,g", "jump(False)", show=False),
        Binding("end,G", "jump(True)", show=False),
        Binding("enter", "open", show=False),
        Binding("space", "fold(None)", show=False),
        Binding("left,h", "sideways(-1)", show=False),
        Binding("right,l", "sideways(1)", show=False),
        Binding("minus", "fold_all(True)", show=False),
        Binding("plus", "fold_all(False)", show=False),
    ]

    @dataclass
    class Highlighted(Message):
        table: "SheetTable"

    class Settled(Message):
        """The rows that were being selected are shown."""

    @dataclass
    class Opened(Message):
        link: Link

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.choices = Selection()
        self.shown = self.choices.applied_to(_WAITING)
        self._next_sheet = _WAITING
        self._next_cursor: Link | Literal["stay", "top"] = "stay"
        self._selecting: asyncio.Task[None] | None = None
        self.cursor = 0
        self._cell_key: str | None = None  # the column that the cursor is in, if any
        self._table_lines = TableLines(self.shown, partial(tone_style, self))
        self._room = 0
        self._base = Style()

    @property
    def sheet(self) -> Sheet:
        return self.shown.sheet

    @property
    def rows(self) -> Indices:
        return self.shown.rows

    @property
    def is_selecting(self) -> bool:
        return self._selecting is not None

    @property
    def is_following_choices(self) -> bool:
        """Whether the rows in sight are about to change because the user asked for it."""
        return self.is_selecting and self.choices is not self.shown.choices

    @property
    def row(self) -> int | None:
        return int(self.rows[self.cursor]) if len(self.rows) else None

    @property
    def link(self) -> Link | None:
        return None if self.row is None else self.sheet.link(self.row)

    @property
    def cell(self) -> Column | None:
        return next((c for c in self.sheet.columns if c.opens and c.key == self._cell_key), None)

    @property
    def description(self) -> str:
        about = self.cell.about if self.cell else self.sheet.describe
        return about(self.row) if about and self.row is not None else ""

    def show(self, selected: Selected) -> None:
        """Replaces the sheet. The cursor stays on the same thing, wherever that is now."""
        self._next_sheet = selected.sheet
        if selected.choices is self.choices:
            self._present(selected)
        else:
            self._select()

    def choose(self, choices: Selection, cursor: Link | Literal["stay", "top"] = "stay") -> None:
        self.choices = choices
        self._next_cursor = cursor
        self._select()

    def _select(self) -> None:
        if len(self._next_sheet.ids) <= _MOST_ROWS_AT_ONCE:
            self._present(self.choices.applied_to(self._next_sheet))
        elif self._selecting is None:
            self.border_title = Text(printable(f"{self.sheet.title} ◌"))
            self._selecting = asyncio.create_task(self._select_in_background())

    async def _select_in_background(self) -> None:
        try:
            while (
                self.shown.sheet is not self._next_sheet or self.shown.choices is not self.choices
            ):
                selected = await in_background(partial(self.choices.applied_to, self._next_sheet))
                if selected.sheet is self._next_sheet and selected.choices is self.choices:
                    self._present(selected)
        finally:
            self._selecting = None
            self.post_message(self.Settled())

    def _present(self, selected: Selected) -> None:
        cursor = self._next_cursor
        self._next_cursor = "stay"
        if cursor == "top" or (cursor == "stay" and self._belongs_at_top(selected)):
            position: int | None = 0
        else:
            position = selected.position(self.link if cursor == "stay" else cursor, self.row)
        self.shown = selected
        title = selected.sheet.title
        if text := selected.choices.text:
            title += f" · /{text}: {len(self.rows):,} of {len(self.sheet.rows()):,}"
        self.border_title = Text(printable(title))
        self._table_lines = TableLines(selected, partial(tone_style, self))
        self.refresh()
        self.virtual_size = Size(0, len(self.rows) + 1)
        self._place(self.cursor if position is None else position)

    def _belongs_at_top(self, selected: Selected) -> bool:
        """Following its row, the cursor could scroll what now comes first out of sight."""
        if self.cursor == 0 and self.screen.focused is not self:
            return selected.sheet is not self.sheet
        if not selected.sheet.is_queue or selected.choices is not self.shown.choices:
            return False
        before, after = ([s.sheet.link(r) for r in s.rows[:1]] for s in (self.shown, selected))
        return before != after

    def _place(self, position: int) -> None:
        self.refresh_line(self.cursor + 1)
        self.cursor = max(0, min(position, len(self.rows) - 1))
        self._reveal_cursor()
        self.call_after_refresh(self._reveal_cursor)  # a new length limits scrolling only by then
        self.refresh_line(self.cursor + 1)
        self.post_message(self.Highlighted(self))

    def _reveal_cursor(self) -> None:
        if self.size.height:
            top = max(min(self.scroll_offset.y, self.cursor), self.cursor - self._page + 1)
            self.scroll_to(y=top, animate=False, immediate=True, force=True)

    @property
    def _page(self) -> int:
        return max(1, self.size.height - 1)

    def action_move(self, steps: int) -> None:
        self._place(self.cursor + steps)

    def action_page(self, pages: int) -> None:
        self._place(self.cursor + pages * self._page)

    def action_jump(self, to_end: bool) -> None:
        self._place(len(self.rows) * to_end)

    def action_open(self) -> None:
        opens = self.cell.opens if self.cell else self.sheet.opens
        if self.row is not None and (link := (opens or self.sheet.link)(self.row)).kind:
            self.post_message(self.Opened(link))

    def action_sideways(self, steps: int) -> None:
        """Moves between cells, or folds a tree."""
        columns = self.sheet.columns
        stops = [
            None,
            *(columns[n].key for n in self._table_lines.widths if columns[n].opens),
        ]
        at = stops.index(self._cell_key) if self._cell_key in stops else 0
        self._cell_key = stops[max(0, min(at + steps, len(stops) - 1))]
        self._place(self.cursor)
        self.action_fold(steps < 0)

    def action_fold(self, fold: bool | None) -> None:
        row = self.row
        branches = self.sheet.branches
        if row is None or branches is None or not self.shown.is_tree:
            return
        if branches.end[row] > row + 1 and fold != (is_folded := self.shown.folded[row]):
            folds = {**self.choices.folds, self.sheet.link(row): not is_folded}
            self.choose(replace(self.choices, folds=folds))
        elif fold and len(holders := np.flatnonzero(branches.end[:row] > row)):
            self._place(int(np.searchsorted(self.rows, holders[-1])))

    def action_fold_all(self, fold: bool) -> None:
        if (branches := self.sheet.branches) and (row := self.row) is not None:
            top = self.sheet.link(int(np.argmax(branches.end > row)))
            self.choose(replace(self.choices, folds={}, all_folded=fold), top if fold else "stay")

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.y > 0:
            self._place(self.scroll_offset.y + offset.y - 1)
            if event.chain == 2:
                self.action_open()

    def on_focus(self) -> None:
        self._place(self.cursor)

    def on_unmount(self) -> None:
        if self._selecting:
            self._selecting.cancel()

    def on_blur(self) -> None:
        self.refresh()

    def on_resize(self) -> None:
        self.call_after_refresh(self._reveal_cursor)

    def render_lines(self, crop: Region) -> list[Strip]:
        self._room = self.scrollable_content_region.width
        self._base = self.rich_style
        self._table_lines.lay_out(self.scroll_offset.y, self._page, self._room)
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        position = self.scroll_offset.y + y - 1
        base = self._base
        if not len(self.rows):
            return self._message_line(y, self._room)
        if y == 0:
            return self._table_lines.header(base + self.get_component_rich_style("sheet--header"))
        if position >= len(self.rows):
            return Strip.blank(self._room, base)
        row = int(self.rows[position])
        if position == self.cursor and self.has_focus:
            style = base + self.get_component_rich_style("sheet--cursor")
            return self._table_lines.row(row, style, "›", self.cell)
        return self._table_lines.row(row, base)

    def _message_line(self, y: int, width: int) -> Strip:
        filtered = self.shown.choices.text and len(self.sheet.rows())
        message = "Nothing matches. Esc clears the filter." if filtered else self.sheet.empty
        lines = Text(printable(message)).wrap(self.app.console, max(1, width - GUTTER))
        text = " " * GUTTER + lines[y].plain if y < len(lines) else ""
        return Strip([Segment(text, self.rich_style)]).adjust_cell_length(width, self.rich_style)
