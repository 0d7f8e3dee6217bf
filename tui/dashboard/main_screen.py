"""The main screen: the header, the view in sight, and the keys that work everywhere."""

from dataclasses import replace
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.screen import Screen
from textual.widgets import Input, Static

from planner.live.snapshot import Snapshot
from tui.dashboard import table_tools
from tui.dashboard.editor import Editor
from tui.dashboard.header import KeyBar, StatusBar, ViewBar
from tui.dashboard.help import Help
from tui.dashboard.storm_forms.menu import ask_what_to_record
from tui.dashboard.storm_forms.observations import ObservationForms
from tui.dashboard.storm_forms.resources import ResourceForms
from tui.dashboard.storm_forms.work import WorkForms
from tui.dashboard.table import SheetTable
from tui.dashboard.view import View
from tui.dashboard.views.actions import ActionsView
from tui.dashboard.views.detail import Detail
from tui.dashboard.views.history import HistoryView
from tui.dashboard.views.matrix import MatrixView
from tui.dashboard.views.network import NetworkView
from tui.dashboard.views.overview import Overview
from tui.dashboard.views.shock import ShockView
from tui.dashboard.views.spares import SparesView
from tui.dashboard.views.storm import StormView
from tui.sheets.link import Link
from tui.text import printable

VIEWS: dict[str, type[View]] = {
    "1": Overview,
    "2": MatrixView,
    "3": ActionsView,
    "4": NetworkView,
    "5": ShockView,
    "6": SparesView,
    "7": StormView,
    "8": HistoryView,
}
_NEVER_WAITING = {*VIEWS, "escape", "q", "w", "W", "u", "slash"}


class MainScreen(Screen[None]):
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (130, "wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "tiny"), (16, "short"), (34, "tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"view('{key}')", show=False) for key in VIEWS),
        Binding("w", "next_weather", "Weather"),
        Binding("W", "choose_state", show=False),
        Binding("e", "edit", "Edit"),
        Binding("a", "add", show=False),
        Binding("r", "report", show=False),
        Binding("O", "operated", show=False),
        Binding("H", "hold", show=False),
        Binding("C", "call", show=False),
        Binding("I", "indicator", show=False),
        Binding("A", "assign", show=False),
        Binding("X", "withdraw", show=False),
        Binding("R", "record", show=False),
        Binding("L", "look_up", show=False),
        Binding("delete", "remove", show=False),
        Binding("u", "undo", "Undo"),
        Binding("slash", "filter", "Filter", key_display="/"),
        Binding("s", "sort", "Sort"),
        Binding("x", "export", "Export"),
        Binding("question_mark", "help", "Help", key_display="?"),
        Binding("q", "app.quit", "Quit"),
        Binding("escape", "back", show=False),
    ]

    def __init__(self, editor: Editor, command: str) -> None:
        super().__init__()
        self.editor = editor
        self._command = command
        self._views = {key: view(editor) for key, view in VIEWS.items()}
        self._key = "1"
        self._key_after_what_if = "2"
        self._details: list[View] = []
        self._snapshot: Snapshot | None = None
        self._what_if = Static(id="what-if")
        self._filter = Input(placeholder="Filter: Enter keeps it, Esc clears it", compact=True)

    @property
    def view(self) -> View:
        return self._details[-1] if self._details else self._views[self._key]

    def compose(self) -> ComposeResult:
        yield StatusBar(read_only=self.editor.read_only)
        yield ViewBar({key: view.TITLE for key, view in VIEWS.items()})
        yield self._what_if
        yield Container(*self._views.values(), id="views")
        yield self._filter
        hidden = "weu" if self.editor.read_only else ""
        keys = [key for key in self.BINDINGS if isinstance(key, Binding) and key.show]
        yield KeyBar(key for key in keys if key.key not in hidden)

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.view.write_headline())
        self._bring_forward()

    def show(self, snapshot: Snapshot) -> None:
        """Only the view in sight is drawn. The others catch up when they are opened."""
        self._snapshot = snapshot
        if self.is_mounted:
            self.view.show(snapshot)
            self.query_one(StatusBar).show(snapshot, is_drawing=self.view.is_drawing)

    def on_view_drawn(self) -> None:
        if self._snapshot:
            self.show(self._snapshot)

    def on_sheet_table_settled(self) -> None:
        self.on_view_drawn()

    def must_wait(self, key: str) -> bool:
        """Whether a key would act on rows that are not there yet."""
        if not self.is_active or key in _NEVER_WAITING or self.focused is self._filter:
            return False
        return self.view.is_blank or self.view.table.is_following_choices

    def _bring_forward(self) -> None:
        for view in self.query(View):
            view.display = view is self.view
        self._filter.display = False
        self._what_if.display = bool(name := self.editor.what_if)
        where = "shown here" if self.view.SHOWS_WHAT_IF else "this view is live"
        notice = f"WHAT-IF {name} ({where}): edits go to it alone. Esc ends it."
        self._what_if.update(Text(printable(notice)), layout=False)
        self.view.write_headline()
        self.set_focus(self.view.table)
        self.query_one(ViewBar).show(self._key, [detail.trail_name for detail in self._details])
        self.on_view_drawn()

    def action_view(self, key: str) -> None:
        while self._details:
            self._details.pop().remove()
        self._key = key
        self._bring_forward()

    async def on_sheet_table_opened(self, event: SheetTable.Opened) -> None:
        await self._stack(Detail(self.editor, event.link))

    async def on_view_wanted(self, event: View.Wanted) -> None:
        await self._stack(event.view)

    def on_matrix_view_what_if_begun(self) -> None:
        self._key_after_what_if = "2"
        self.action_view("4")

    def on_actions_view_what_if_begun(self, event: ActionsView.WhatIfBegun) -> None:
        self._key_after_what_if = "3"
        self.action_view("5" if event.is_about_shock else "4")

    async def _stack(self, view: View) -> None:
        await self.query_one("#views").mount(view)
        self._details.append(view)
        self._bring_forward()

    def action_back(self) -> None:
        table = self.view.table
        if self._filter.display or table.choices.text:
            table.choose(replace(table.choices, text=""))
        elif self._details:
            self._details.pop().remove()
        elif self.editor.what_if:
            self.editor.what_if = None
            self._key = self._key_after_what_if
        self._bring_forward()

    def action_filter(self) -> None:
        self._filter.value = self.view.table.choices.text
        self._filter.display = True
        self.set_focus(self._filter)

    def on_input_changed(self, event: Input.Changed) -> None:
        table = self.view.table
        if self._filter.display and table.choices.text != event.value:
            table.choose(replace(table.choices, text=event.value), "top")

    def on_input_submitted(self) -> None:
        self._bring_forward()

    async def action_next_weather(self) -> None:
        await self.editor.next_weather()

    def action_choose_state(self) -> None:
        self.editor.choose_state()

    async def action_edit(self) -> None:
        table = self.view.table
        links = [table.link]
        if table.sheet.opens and table.row is not None:
            links.append(table.sheet.opens(table.row))
        if isinstance(self.view, Detail):
            links.append(self.view.link)
        await self.editor.reporting(
            self.editor.edit(next(filter(self.editor.can_edit, links), None))
        )

    async def action_add(self) -> None:
        await self.editor.reporting(self.editor.add_switch(self.view.table.link))

    def action_report(self) -> None:
        ObservationForms(self.app, self.editor).report(self.view.table.link)

    def action_operated(self) -> None:
        WorkForms(self.app, self.editor).switch(self.view.table.link)

    def action_hold(self) -> None:
        WorkForms(self.app, self.editor).hold(self.view.table.link)

    def action_call(self) -> None:
        ObservationForms(self.app, self.editor).call(self.view.table.link)

    def action_indicator(self) -> None:
        ObservationForms(self.app, self.editor).indicator(self.view.table.link)

    def action_assign(self) -> None:
        ResourceForms(self.app, self.editor).assign(self.view.table.link)

    def action_withdraw(self) -> None:
        ObservationForms(self.app, self.editor).withdraw(self.view.table.link)

    def action_record(self) -> None:
        ask_what_to_record(self.app, self.editor, self.view.table.link)

    async def action_look_up(self) -> None:
        await self._stack(Detail(self.editor, Link("loads", "")))
        self.action_filter()

    def action_remove(self) -> None:
        self.editor.remove(self.view.table.link)

    async def action_undo(self) -> None:
        await self.editor.undo()

    def action_sort(self) -> None:
        table_tools.ask_to_sort(self.view.table)

    def action_export(self) -> None:
        table_tools.ask_to_export(self.view.table)

    def action_help(self) -> None:
        self.app.push_screen(Help(self.view, self._command))
