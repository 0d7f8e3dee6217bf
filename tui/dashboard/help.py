"""Help for the view in sight: what it shows, what its figures mean, and the keys."""

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from tui.dashboard.dialogs import Dialog, frame
from tui.dashboard.view import View
from tui.text import printable

_KEYS = {
    "digits": "Go to a view",
    "↑ ↓ j k": "Move; also PgUp, PgDn, g and G. Tab goes to the next table",
    "Enter, Esc": "Open what lies behind the row; go back",
    "w, W": "Switch to the next weather state; choose any state",
    "e, u": "Edit the row; undo the last change",
    "r, O, H": "Report a fault; record that a switch was operated; hold or release one",
    "C, I, X": "Record a call; an indicator's reading; that a report was false",
    "A, R, L": "Send a crew; record anything else in a storm; look a load up by name",
    "/, s, x": "Filter; sort; export the table",
    "ctrl+p, q": "All commands, and themes; quit",
}


class _Pages(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "scroll_down", show=False),
        Binding("k", "scroll_up", show=False),
    ]


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q", "close", show=False)]

    def __init__(self, view: View, command: str) -> None:
        super().__init__()
        self._view = view
        self._command = command

    def compose(self) -> ComposeResult:
        sheet = self._view.table.sheet
        columns = {column.title: column.help for column in sheet.columns if column.help}
        with frame(f"Help: {self._view.TITLE or sheet.title}", "↑↓ scroll · Esc closes"), _Pages():
            yield Static(Text(self._view.ABOUT))
            if own := {key.key: key.tooltip for key in self._view.own_keys()}:
                yield _listing("Keys of this view", own)
            if columns:
                yield _listing(f"Columns of {sheet.title}", columns)
            yield _listing("Keys everywhere", _KEYS)
            yield _listing("From another terminal", {"Weather": f"{self._command} state set ID"})


def _listing(title: str, entries: dict[str, str]) -> Static:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for name, text in entries.items():
        grid.add_row(Text(printable(name)), Text(printable(text)))
    listing = Static(grid, classes="listing")
    listing.border_title = Text(printable(title))
    return listing
