"""The dashboard's ways of changing the network. Each ends as a list of changes to the planner."""

from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from textual.app import App

from planner.live.service import LivePlanner
from planner.live.store import Proposal
from planner.model.catalogue import catalogue
from planner.model.change import Change, choose_state
from planner.model.fields import as_text, fields_of
from planner.model.journal import JournalEntry
from planner.model.network import Network
from planner.model.problems import InputError, OperationError
from planner.model.states import AVERAGE, current_states, main_group, state_groups
from tui.dashboard.dialogs import Choose
from tui.dashboard.form import Form
from tui.dashboard.header import state_label
from tui.sheets.sheet import Link
from tui.text import printable_lines

# For each kind of row: its table, and the field that is most often changed.
_EDITABLE = {
    "segment": ("segments", "type"),
    "switch": ("switches", "switching_h"),
    "fuse": ("switches", "rating_a"),
    "load": ("loads", "customers"),
}


def tell(app: App[Any], message: str, *, is_error: bool = False) -> None:
    severity: Any = "error" if is_error else "information"
    app.notify(
        printable_lines(message), severity=severity, timeout=8 if is_error else 3, markup=False
    )


class Editor:
    def __init__(self, app: App[Any], planner: LivePlanner) -> None:
        self._app, self._planner = app, planner
        self._own_revisions: set[int] = set()

    @property
    def network(self) -> Network:
        return self._planner.snapshot.revision.network

    async def next_weather(self) -> None:
        await self.reporting(self.commit(_next_weather))

    async def set_state(self, state: str) -> None:
        await self.reporting(self.commit(lambda network: choose_state(network, state)))

    def choose_state(self) -> None:
        network = self.network
        current = current_states(network)
        states = [(s, group) for group, states in state_groups(network).items() for s in states]
        labels = [
            f"{state_label(network, s)[0]} ({group}{', current' if current[group] == s else ''})"
            for s, group in states
        ]

        async def chosen(number: int | None) -> None:
            if number is not None:
                await self.set_state([*(s for s, _ in states), AVERAGE][number])

        self._app.push_screen(Choose("State", [*labels, f"○ {AVERAGE} (all factors 1)"]), chosen)

    def can_edit(self, link: Link | None) -> bool:
        return link is not None and link.kind in _EDITABLE

    def edit(self, link: Link | None) -> None:
        table, first = _EDITABLE.get(link.kind if link else "", ("", ""))
        row = self.network.tables[table].find(link.id) if link and table else None
        if link is None or row is None:
            tell(self._app, "This row cannot be edited. Segments, switches and loads can.")
            return

        def changes(network: Network, values: dict[str, str]) -> Iterable[Change]:
            # Only the fields that were typed in are sent, so that others' edits to the rest stand.
            now = network.tables[table].find(link.id)
            if now is None:
                raise InputError("It has been removed meanwhile.")
            for field in [field for field in values if now[field] != row[field]]:
                row[field] = now[field]
                theirs = as_text(now[field]) or "empty"
                raise InputError(f"{field} was changed to {theirs} meanwhile. Enter overwrites it.")
            return [Change(table, link.id, values)]

        async def save(values: dict[str, str]) -> None:
            await self.commit(lambda network: changes(network, values))

        fields = list(fields_of(table).values())[1:]
        types = {"type": catalogue(self.network).ids.tolist()}
        self._app.push_screen(Form(f"Edit {link.kind} {link.id}", fields, row, save, types, first))

    def add_switch(self, link: Link | None) -> None:
        segment = self.network.segments.find(link.id) if link and link.kind == "segment" else None
        if segment is None:
            tell(self._app, "Select the segment that is to get a switch.")
            return
        name = f"{segment['id']}-switch"
        while name in self.network.switches.index:
            name += "2"
        row = {"id": name, "segment": segment["id"], "node": segment["from_node"]}
        row |= {"kind": "disconnector", "switching_h": 1.0}

        def changes(network: Network, values: dict[str, Any]) -> Iterable[Change]:
            key = values.pop("id").strip()
            if key in network.switches.index:
                raise InputError(f"There is a switch '{key}' already. Choose another id.")
            return [Change("switches", key, values)]

        async def save(values: dict[str, str]) -> None:
            await self.commit(lambda network: changes(network, row | values))

        ends = {"node": [str(segment["from_node"]), str(segment["to_node"])]}
        fields = list(fields_of("switches").values())
        self._app.push_screen(Form("Add a switch", fields, row, save, ends, "kind"))

    def remove_switch(self, link: Link | None) -> None:
        if link is None or link.kind not in ("switch", "fuse"):
            tell(self._app, "Only a switch can be removed here.")
            return
        removal = Change("switches", link.id, None)
        self.confirm(
            "Remove", f"Remove the switch {link.id}?", lambda: self.commit(lambda _: [removal])
        )

    async def undo(self) -> None:
        await self.reporting(self._undo())

    async def _undo(self) -> None:
        entry = await self._planner.next_to_undo()
        if entry is None:
            raise InputError("There is nothing to undo.")
        if entry.revision in self._own_revisions:
            await self._take_back(entry)
            return
        question = (
            f"The last change was not made here: {entry.summary}, by {entry.who} on "
            f"{entry.at.astimezone():%d %b %H:%M}."
        )
        self.confirm("Undo", question, lambda: self._take_back(entry))

    async def _take_back(self, entry: JournalEntry) -> None:
        self._own_revisions.add((done := await self._planner.undo(entry.revision)).revision)
        tell(self._app, done.summary)

    def confirm(self, verb: str, question: str, act: Callable[[], Awaitable[object]]) -> None:
        async def answered(number: int | None) -> None:
            if number == 1:
                await self.reporting(act())

        self._app.push_screen(Choose(verb, ["Cancel", verb], question), answered)

    async def commit(self, proposal: Proposal) -> None:
        if entry := await self._planner.commit(proposal):
            self._own_revisions.add(entry.revision)
            if any(edit.table != "current" for edit in entry.edits):
                tell(self._app, f"{entry.summary} (u undoes)")

    async def reporting(self, work: Awaitable[object]) -> None:
        try:
            await work
        except (InputError, OperationError) as refusal:
            tell(self._app, str(refusal), is_error=True)


def _next_weather(network: Network) -> list[Change]:
    group = main_group(network)
    if group is None:
        raise InputError("There are no states yet. Import a network first.")
    states, now = state_groups(network)[group], current_states(network)[group]
    return choose_state(
        network, states[(states.index(now) + 1) % len(states) if now in states else 0]
    )
