"""The edit form, made from a table's field definitions."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label, Static

from planner.model.fields import FieldSpec, Value, as_text
from planner.model.problems import InputError, OperationError, some_of
from tui.dashboard.dialogs import Dialog, frame
from tui.text import printable, printable_lines

_MOST_CHOICES = 40

Save = Callable[[dict[str, str]], Awaitable[object]]


class _Fields(VerticalScroll, can_focus=False, inherit_bindings=False):
    pass


class Form(Dialog[None]):
    """Hands `save` the fields that were changed, and stays open with the reason if it refuses."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
    ]

    def __init__(
        self,
        title: str,
        fields: Sequence[FieldSpec],
        values: Mapping[str, Value],
        save: Save,
        choices: Mapping[str, Sequence[str]] | None = None,
        first: str = "",
    ) -> None:
        super().__init__()
        self._heading = title
        self._save = save
        self._first = first
        self._fields = {spec.name: spec for spec in fields}
        self._shown = {name: printable(as_text(values.get(name))) for name in self._fields}
        self._choices = {
            spec.name: ("yes", "no") if spec.kind is bool else spec.choices for spec in fields
        } | {name: tuple(map(printable, names)) for name, names in (choices or {}).items()}

    def compose(self) -> ComposeResult:
        with frame(self._heading, "↑↓ field · → completes · Enter saves · Esc cancels"):
            with _Fields():
                for name, text in self._shown.items():
                    with Horizontal(classes="field"):
                        yield Label(name)
                        suggester = SuggestFromList(self._choices[name], case_sensitive=False)
                        yield Input(text, id=name, compact=True, suggester=suggester)
            yield Static(id="advice")

    def on_mount(self) -> None:
        if self._first in self._fields:
            self.set_focus(self.query_one(f"#{self._first}"))

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if spec := self._fields.get(event.widget.id or ""):
            choices = self._choices[spec.name]
            listed = f" One of: {some_of(choices, _MOST_CHOICES)}." if choices else ""
            self._advise(spec.description.replace("`", "") + listed, is_error=False)

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if not self.is_active:
            return
        typed = {box.id or "": box.value for box in self.query(Input)}
        try:
            await self._save({name: v for name, v in typed.items() if v != self._shown[name]})
        except (InputError, OperationError) as refusal:
            self._advise(f"■ Not saved. {refusal}", is_error=True)
        else:
            self.close(None)

    def _advise(self, text: str, *, is_error: bool) -> None:
        advice = self.query_one("#advice", Static)
        advice.update(Text(printable_lines(text)))
        advice.set_class(is_error, "error")
