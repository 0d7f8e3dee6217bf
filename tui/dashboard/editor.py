"""The dashboard's ways of changing the network. Each ends as a list of changes to the planner."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from textual.app import App

from planner.allocation.variants import extended, what_if
from planner.live.service import LivePlanner
from planner.live.snapshot import Snapshot
from planner.live.store import Proposal
from planner.live.threads import in_background
from planner.model.alternatives import find_alternative
from planner.model.catalogue import catalogue
from planner.model.change import Change, choose_state, release_states
from planner.model.fields import FieldSpec, as_text, fields_of, key_of
from planner.model.journal import JournalEntry
from planner.model.network import Network
from planner.model.packing import CHANGEABLE_TABLES
from planner.model.problems import InputError, OperationError
from planner.model.states import AVERAGE, current_states, main_group, state_groups
from planner.model.switched import standing_faults
from planner.model.table import Record
from planner.model.times import clock_text, zone_named
from planner.storm.outages.log import with_log
from planner.storm.outcome import notes_on
from planner.storm.switching.dangers import warnings_of
from planner.storm.switching.off_normal import switch_statuses
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.store import READ_ONLY
from tui.dashboard.dialogs import Choose, Dialog
from tui.dashboard.form import Form
from tui.dashboard.header import state_label
from tui.sheets.link import Link, LinkKind
from tui.text import printable_lines

T = TypeVar("T")

_MOST_WARNINGS = 4

# For each kind of row: its table, and the field that is most often changed.
_EDITABLE: dict[LinkKind, tuple[str, str]] = {  # the table, and the field to begin at
    "segment": ("segments", "type"),
    "switch": ("switches", "switching_h"),
    "fuse": ("switches", "rating_a"),
    "load": ("loads", "customers"),
    "fault": ("faults", "repair_h"),
    "part": ("spares", "stock"),
    "alternative": ("alternatives", "investment"),
}


def tell(app: App[Any], message: str, *, is_error: bool = False, is_long: bool = False) -> None:
    severity: Any = "error" if is_error else "information"
    app.clear_notifications()  # a stack of them would cover the figures
    seconds = 20 if is_long else 8 if is_error else 3
    app.notify(printable_lines(message), severity=severity, timeout=seconds, markup=False)


class _Unconfirmed(Exception):
    """Stops a change until the operator has seen what is dangerous about it."""

    def __init__(self, warnings: list[str]) -> None:
        self.warnings = warnings


class Editor:
    def __init__(self, app: App[Any], planner: LivePlanner, run_log: SqliteRunLog) -> None:
        self._run_log = run_log
        self.read_only = run_log.store.read_only
        self._app = app
        self._planner = planner
        self._own_revisions: set[int] = set()
        self.what_if: str | None = None  # the alternative that takes edits, instead of the network

    @property
    def snapshot(self) -> Snapshot:
        return self._planner.snapshot

    def ask(self, dialog: Dialog[T], then: Callable[[T | None], Any] | None = None) -> None:
        """Opens a dialog that leads to a change."""
        if self.read_only:
            tell(self._app, READ_ONLY, is_error=True)
        else:
            self._app.push_screen(dialog, then)

    def read(self, query: Callable[[SqliteRunLog], T]) -> T:
        """Looks in the records. It blocks, so call it off the event loop."""
        return self._planner.blocking(lambda: query(self._run_log))

    @property
    def network(self) -> Network:
        return self._planner.snapshot.revision.network

    def _edited(self, network: Network, table: str) -> Network:
        """The network that edits to this table apply to."""
        if self.what_if and table in CHANGEABLE_TABLES:
            return what_if(network, find_alternative(network, self.what_if).changes)
        return network

    async def _edit(self, table: str, proposal: Proposal) -> None:
        if not (name := self.what_if) or table not in CHANGEABLE_TABLES:
            return await self.commit(proposal)
        return await self.commit(
            lambda live: [extended(live, name, proposal(self._edited(live, table)))]
        )

    async def _shown(self, table: str) -> Network:
        return await in_background(lambda: self._edited(self.network, table))

    async def next_weather(self) -> None:
        await self.reporting(self.commit(_next_weather))

    async def set_state(self, state: str) -> None:
        await self.reporting(self.commit(lambda network: choose_state(network, state)))

    def choose_state(self) -> None:
        network = self.network
        current = current_states(network)
        states = [(s, group) for group, states in state_groups(network).items() for s in states]
        labels = []
        for state, group in states:
            label, _ = state_label(network, state)
            labels.append(f"{label} ({group}{', current' if current[group] == state else ''})")

        release = ["↻ Follow the forecast again"] if network.settings.forecast.follow else []

        async def chosen(number: int | None) -> None:
            if number == len(states) + 1:
                await self.reporting(self.commit(release_states))
            elif number is not None:
                await self.set_state([*(s for s, _ in states), AVERAGE][number])

        self.ask(Choose("State", [*labels, f"○ {AVERAGE} (all factors 1)", *release]), chosen)

    def can_edit(self, link: Link | None) -> bool:
        return link is not None and link.kind in _EDITABLE

    async def edit(self, link: Link | None) -> None:
        table, first = _EDITABLE.get(link.kind if link else "", ("", ""))
        shown = await self._shown(table)
        if link and table == "faults" and link.id in standing_faults(shown):
            link = link._replace(id=shown.tables[table].ids[standing_faults(shown)[link.id]])
        row = shown.tables[table].find(link.id) if link and table else None
        if link and table == "spares" and row is None:
            days = shown.settings.spares.lead_time_days
            return self.add(table, {"part": link.id, "stock": 0, "lead_time_days": days}, first)
        if link is None or row is None:
            return tell(self._app, "This row cannot be edited.")

        def changes(network: Network, values: dict[str, str]) -> Iterable[Change]:
            # Only the fields that were typed in are sent, so that others' edits to the rest stand.
            now = network.tables[table].find(link.id)
            if now is None:
                raise InputError("It has been removed meanwhile.")
            for field in [field for field in values if now[field] != row[field]]:
                row[field] = now[field]
                theirs = as_text(now[field]) or "empty"
                raise InputError(f"{field} was changed to {theirs} meanwhile. Enter overwrites it.")
            return with_log(network, [Change(table, link.id, values)])

        async def save(values: dict[str, str]) -> None:
            await self._edit(table, lambda network: changes(network, values))

        types = {"type": catalogue(shown).ids.tolist()}
        title = f"Edit {link.kind} {link.id}"
        if table == "switches" and (status := switch_statuses(shown).get(link.id)):
            title += f", now {status.text}. O records an operation"
        self.ask(
            Form(
                title=title,
                fields=_form_fields(table)[1:],
                values=row,
                save=save,
                choices=types,
                first=first,
            )
        )
        return None

    def add(
        self,
        table: str,
        row: Record,
        first: str,
        choices: Mapping[str, Sequence[str]] | None = None,
        then: Callable[[str], object] = lambda _: None,
    ) -> None:
        """Opens a form for a new row, and calls `then` with its id once that is stored."""

        async def save(typed: dict[str, str]) -> None:
            required = {name: None for name, spec in fields_of(table).items() if spec.required}
            values = {**required, **row, **typed}
            key = as_text(values.pop(key_of(table), None)).strip()

            def changes(network: Network) -> Iterable[Change]:
                if key in network.tables[table].index:
                    raise InputError(f"There is a '{key}' already. Choose another name.")
                return [Change(table, key, values)]

            await self._edit(table, changes)
            then(key)

        self.ask(
            Form(
                title=f"Add to {table}",
                fields=_form_fields(table),
                values=row,
                save=save,
                choices=choices,
                first=first,
            )
        )

    async def add_switch(self, link: Link | None) -> None:
        shown = await self._shown("switches")
        segment = shown.segments.find(link.id) if link and link.kind == "segment" else None
        if segment is None:
            raise InputError("Select the segment that is to get a switch.")
        name = f"{segment['id']}-switch"
        while name in shown.switches.index:
            name += "2"
        row: Record = {"id": name, "segment": segment["id"], "node": segment["from_node"]}
        ends = {"node": [str(segment["from_node"]), str(segment["to_node"])]}
        self.add("switches", row | {"kind": "disconnector", "switching_h": 1.0}, "kind", ends)

    def remove(self, link: Link | None) -> None:
        if link is None or link.kind not in ("switch", "fuse", "alternative"):
            tell(self._app, "Only a switch or an alternative can be removed here.")
            return
        removal = Change(_EDITABLE[link.kind][0], link.id, None)
        question = f"Remove the {link.kind} {link.id}?"
        self.confirm("Remove", question, lambda: self._edit(removal.table, lambda _: [removal]))

    async def undo(self) -> None:
        await self.reporting(self._undo())

    async def _undo(self) -> None:
        entry = await self._planner.next_to_undo()
        if entry is None:
            raise InputError("There is nothing to undo.")
        if entry.revision in self._own_revisions:
            await self._take_back(entry)
            return
        when = clock_text(entry.at, zone_named(self.network.settings.network.timezone))
        question = f"The last change was not made here: {entry.summary}, by {entry.who} on {when}."
        self.confirm("Undo", question, lambda: self._take_back(entry))

    async def _take_back(self, entry: JournalEntry) -> None:
        before = self.network
        self._own_revisions.add((done := await self._planner.undo(entry.revision)).revision)
        notes = await in_background(partial(notes_on, before, self.network))
        tell(self._app, "\n".join([done.summary, *notes]), is_long=bool(notes))

    def confirm(self, verb: str, question: str, act: Callable[[], Awaitable[object]]) -> None:
        async def answered(number: int | None) -> None:
            if number == 1:
                await self.reporting(act())

        self.ask(Choose(verb, ["Cancel", verb], question), answered)

    async def commit(self, proposal: Proposal, seen: Sequence[str] = ()) -> None:
        """Asks first if the change is dangerous, in any way that the operator has not `seen`."""
        notes: list[str] = []

        def review(before: Network, after: Network) -> None:
            if not set(warnings := warnings_of(before, after)).issubset(seen):
                raise _Unconfirmed(warnings)
            notes[:] = notes_on(before, after)

        try:
            entry = await self._planner.commit(proposal, review=review)
        except _Unconfirmed as stopped:
            # A form that led here closes first.
            self._app.call_later(self._ask_if_done, proposal, stopped.warnings)
            return
        if entry:
            self._own_revisions.add(entry.revision)
            if any(edit.table not in ("current", "marks") for edit in entry.edits):
                tell(
                    self._app,
                    "\n".join([f"{entry.summary} (u undoes)", *notes]),
                    is_long=bool(notes),
                )

    def _ask_if_done(self, proposal: Proposal, warnings: list[str]) -> None:
        async def answered(number: int | None) -> None:
            if number == 1:
                await self.reporting(self.commit(proposal, seen=warnings))
            else:
                tell(self._app, "Nothing was recorded.")

        text = "\n".join(f"■ {warning}" for warning in warnings[:_MOST_WARNINGS])
        text += f"\nAnd {len(rest):,} more." if (rest := warnings[_MOST_WARNINGS:]) else ""
        options = ["No: record nothing", "Yes: record it anyway"]
        self.ask(Choose("DANGER", options, f"{text}\nHas this really been done?"), answered)

    async def reporting(self, work: Awaitable[object]) -> None:
        try:
            await work
        except (InputError, OperationError) as refusal:
            tell(self._app, str(refusal), is_error=True)


def _next_weather(network: Network) -> list[Change]:
    group = main_group(network)
    if group is None:
        raise InputError("There are no states yet. Import a network first.")
    states = state_groups(network)[group]
    now = current_states(network)[group]
    return choose_state(
        network, states[(states.index(now) + 1) % len(states) if now in states else 0]
    )


def _form_fields(table: str) -> list[FieldSpec]:
    return [
        spec for name, spec in fields_of(table).items() if name not in ("changes", "cleared_at")
    ]
