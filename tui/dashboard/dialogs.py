"""Small windows that ask one thing."""

from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from tui.text import printable, printable_lines

T = TypeVar("T")


class Dialog(ModalScreen[T | None], Generic[T]):
    """Esc closes it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", show=False)]

    def action_close(self) -> None:
        self.close(None)

    def close(self, answer: T | None) -> None:
        if self.is_active:  # a key that was typed ahead may arrive after it has closed
            self.dismiss(answer)


def frame(title: str, hint: str) -> Vertical:
    box = Vertical(classes="dialog")
    box.border_title = Text(printable(title))
    box.border_subtitle = Text(hint)
    return box


class _Options(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
    ]


class Choose(Dialog[int]):
    """Answers with the number of the chosen option."""

    def __init__(self, title: str, options: Sequence[str], text: str = "", first: int = 0) -> None:
        super().__init__()
        self._heading = title
        self._choices = options
        self._text = text
        self._first = first

    def compose(self) -> ComposeResult:
        with frame(self._heading, "Enter chooses · Esc cancels"):
            if self._text:
                yield Static(Text(printable_lines(self._text)))
            yield _Options(*(Text(printable(option)) for option in self._choices), compact=True)

    def on_mount(self) -> None:
        self.query_one(OptionList).highlighted = self._first

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(event.option_index)


class Ask(Dialog[str]):
    """Answers with a line of text."""

    def __init__(self, title: str, text: str, suggested: str = "") -> None:
        super().__init__()
        self._heading = title
        self._text = text
        self._suggested = suggested

    def compose(self) -> ComposeResult:
        with frame(self._heading, "Enter confirms · Esc cancels"):
            yield Static(Text(printable_lines(self._text)))
            yield Input(printable(self._suggested), compact=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.close(event.value.strip())
