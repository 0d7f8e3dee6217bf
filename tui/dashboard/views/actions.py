"""The prioritised action list."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.message import Message

from planner.actions.action import Action
from planner.actions.carrying_out import alternative_for, change_lines, changes_to_apply
from planner.actions.marks import mark, marked
from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.change import Change
from planner.model.fields import as_text, fields_of
from planner.model.network import Network
from planner.model.problems import InputError
from tui.dashboard.form import Form
from tui.dashboard.storm_forms.work import WorkForms
from tui.dashboard.view import Page, View, result_of
from tui.sheets.actions import action_sheet
from tui.sheets.link import Link
from tui.sheets.sheet import TonedText

_MOST_CHANGES_SHOWN = 5


def _storm_link(action: Action) -> Link | None:
    """Switching and repairs are not just marked: they are recorded, and the figures follow."""
    if action.kind in ("open", "close"):
        return Link("step", action.target, detail=action.kind)
    return Link("fault", action.target) if action.kind == "repair" else None


class ActionsView(View):
    TITLE = "Actions"
    ABOUT = (
        "What to do, across all analyses: safety first, then legal duties, then benefit per cost. "
        "Each action is judged by itself. Enter leads to its evidence. A marked action moves to "
        "the end, and leaves the list once the network's data shows it done. i tries an "
        "action's changes as a what-if. c applies them, once the work has been carried out."
    )
    ANALYSES = (analyses.actions,)
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "d",
            "done",
            "done, or reopen",
            show=False,
            tooltip="Mark this action done, or open it again",
        ),
        Binding("D", "defer", "defer", show=False, tooltip="Defer this action with a note"),
        Binding("i", "what_if", "what-if", show=False, tooltip="Try this action as a what-if"),
        Binding(
            "c",
            "apply",
            "carried out",
            show=False,
            tooltip="Apply this action's changes, once the work has been carried out",
        ),
    ]

    @dataclass
    class WhatIfBegun(Message):
        is_about_shock: bool

    def lay_out(self, snapshot: Snapshot) -> Page:
        if not (found := result_of(snapshot, analyses.actions)):
            return Page()
        network, todo = found
        counts = Counter(a.ground if a.status == "open" else a.status for a in todo.actions)
        lines: list[TonedText] = [(", ".join(f"{n:,} {name}" for name, n in counts.items()), "")]
        lines += [(note, "dim") for note in todo.notes]
        return Page({"main": action_sheet(todo, network.settings.network.currency)}, lines)

    def _selected(self) -> Action | None:
        todo = self.editor.snapshot.value(analyses.actions)
        link = self.table.link
        return next((a for a in todo.actions if a.key == link.id), None) if todo and link else None

    async def action_done(self) -> None:
        if (action := self._selected()) is None:
            return
        if event := _storm_link(action):
            WorkForms(self.app, self.editor).done(event)
            return

        def toggled(network: Network) -> list[Change]:
            is_done = marked(network, replace(action, status="open")).status == "done"
            return [Change("marks", action.key, None) if is_done else mark(network, action, "done")]

        await self.editor.reporting(self.editor.commit(toggled))

    async def action_what_if(self) -> None:
        if (action := self._selected()) is not None:
            await self.editor.reporting(self._begin_what_if(action))

    async def _begin_what_if(self, action: Action) -> None:
        await self.editor.commit(lambda network: [alternative_for(network, action)])
        self.editor.what_if = alternative_for(self.editor.network, action).id
        self.post_message(self.WhatIfBegun(is_about_shock=action.ground == "safety"))

    async def action_apply(self) -> None:
        if (action := self._selected()) is None:
            return
        if event := _storm_link(action):
            WorkForms(self.app, self.editor).done(event)
        else:
            await self.editor.reporting(self._ask_to_apply(action))

    async def _ask_to_apply(self, action: Action) -> None:
        found = result_of(self.editor.snapshot, analyses.actions)
        if not found:
            raise InputError("The list is being worked out. Try again in a moment.")
        advised_on, _ = found
        lines = change_lines(advised_on, action)
        if rest := lines[_MOST_CHANGES_SHOWN:]:
            lines[_MOST_CHANGES_SHOWN:] = [f"And {len(rest):,} more."]
        warning = (
            "Apply this only once the work has been done in the field. "
            "It changes the live network, and all figures will count on it."
        )
        self.editor.confirm(
            "Apply",
            "\n".join([warning, "", *lines]),
            lambda: self.editor.commit(lambda live: changes_to_apply(action, advised_on, live)),
        )

    def action_defer(self) -> None:
        if (action := self._selected()) is None:
            return
        old = self.editor.network.tables["marks"].find(action.key) or {}
        shown = {
            name: as_text(old.get(name))
            for name in ("note", "until")
            if action.status == "deferred"
        }

        async def save(typed: dict[str, str]) -> None:
            await self.editor.commit(
                lambda network: [mark(network, action, "deferred", **shown | typed)]
            )

        fields = [fields_of("marks")[name] for name in ("note", "until")]
        self.editor.ask(Form(f"Defer {action.key}", fields, shown, save))
