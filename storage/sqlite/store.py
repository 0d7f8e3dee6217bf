"""The stored network. Each change and its journal entry are one transaction."""

import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from planner.live.store import Proposal, Review, Revision
from planner.model.change import (
    Change,
    Edit,
    apply_changes,
    checked,
    choose_state,
    edits_of,
    release_states,
    replay,
)
from planner.model.journal import Action, JournalEntry, summarise
from planner.model.network import Network
from planner.model.problems import InputError, counted
from planner.model.switched import has_storm_records
from planner.model.tables import OBSERVED_TABLES, OPERATING_TABLES
from storage.sqlite import journal, tables
from storage.sqlite.connection import connect, transaction
from storage.sqlite.schema import checked_version, prepare

READ_ONLY = "This is read-only, so nothing can be changed from here."
_STATE_TABLES = (
    "states",
    "current",
    "faults",
    "operations",
    "holds",
    "signs",
    "generators",
    "duties",
)
_MOST_ENTRIES_TO_REPLAY = 200  # beyond this, loading afresh is quicker


class SqliteStore:
    """Several processes may use one file at once. One object is for one thread at a time."""

    def __init__(
        self, path: Path, *, create: bool = False, via: str = "command", read_only: bool = False
    ) -> None:
        if not create and not path.exists():
            raise InputError(f"There is no database at {path}.")
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        self.path = path
        self.who = f"{user_name()} ({via})"
        self.database = connect(path, read_only=read_only)
        self.read_only = read_only
        self._known: Revision | None = None
        try:
            prepare(self.database, path, read_only=read_only)
        except BaseException:
            self.database.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[None]:
        if write and self.read_only:
            raise InputError(READ_ONLY)
        with transaction(self.database, self.path, write=write):
            checked_version(self.database, self.path)  # a newer program may have migrated it
            yield

    def latest(self) -> Revision:
        with self.transaction(write=False):
            return self._refresh()

    def commit(
        self, proposal: Proposal, *, automatic: bool = False, review: Review | None = None
    ) -> JournalEntry | None:
        self.latest()  # does any long loading before other writers are locked out
        with self.transaction(write=True):
            known = self._refresh()
            network = known.network.at(datetime.now(UTC).astimezone())
            changes = list(proposal(network))
            edits = edits_of(network, changes)
            if not edits:
                return None
            changed = checked(replay(network, edits))
            if rewiring := _rewiring(network, changed):
                edits = edits_of(network, changes + rewiring)
                changed = checked(replay(network, edits))
            if review:
                review(network, changed)
            entry = self._record(edits, changed, "automatic" if automatic else "edit")
        self._known = Revision(entry.revision, changed, entry, known.observed)
        return entry

    def states_only(self) -> Network:
        """A network of little but the states, which is quick however large the real one is."""
        with self.transaction(write=False):
            return tables.load_network(self.database, only=_STATE_TABLES)

    def ids_starting(self, table: str, start: str, most: int = 500) -> list[str]:
        with self.transaction(write=False):
            return tables.ids_starting(self.database, table, start, most)

    def set_state(self, state: str | None) -> JournalEntry | None:
        """None releases every state to the forecast."""
        with self.transaction(write=True):
            network = Network(tables.load_table(self.database, name) for name in _STATE_TABLES)
            edits = edits_of(
                network, release_states(network) if state is None else choose_state(network, state)
            )
            return self._record(edits, network) if edits else None

    def replace(
        self,
        network: Network,
        origin: str,
        *,
        afresh: bool = False,
        progress: Callable[[str, float], object] = lambda *_: None,
    ) -> JournalEntry:
        """Stores another network. What operators have recorded stays, unless it is `afresh`."""
        self.latest()
        with self.transaction(write=True):
            known = self._refresh()
            old = known.network
            kept = OBSERVED_TABLES if afresh else OBSERVED_TABLES | OPERATING_TABLES
            network = checked(network.replaced(old.tables[name] for name in kept))
            if not afresh and (rewiring := _rewiring(old, network)):
                network = apply_changes(network, rewiring)
            summary = f"imported {origin}: {counted(len(network.segments), 'segment')}"
            entry = journal.append(self.database, who=self.who, action="import", summary=summary)
            journal.keep_replaced(self.database, entry.revision, old)
            tables.save_network(self.database, network, progress)
        self._known = Revision(entry.revision, network, entry, known.observed)
        return entry

    def next_to_undo(self) -> JournalEntry | None:
        with self.transaction(write=False):
            return journal.last_standing(self.database)

    def undo(self, expected_revision: int | None = None) -> JournalEntry:
        with self.transaction(write=True):
            target = journal.last_standing(self.database)
            if target is None:
                raise InputError("There is nothing to undo.")
            if expected_revision not in (None, target.revision):
                raise InputError(f"Not undone, since there is a newer change: {target.summary}.")
            # Changes are undone strictly in reverse, so the result was valid once before.
            edits = [edit.reversed() for edit in target.edits]
            network = self._refresh().network
            summary = f"undid {target.summary}"
            entry = journal.append(
                self.database,
                who=self.who,
                action="undo",
                summary=summary,
                edits=edits,
                undoes=target.revision,
            )
            if target.action == "import":
                journal.keep_replaced(self.database, entry.revision, network)
                tables.save_network(self.database, journal.replaced(self.database, target.revision))
            else:
                tables.save_edits(self.database, edits, replay(network, edits))
            return entry

    def network_at(self, revision: int) -> Network:
        with self.transaction(write=False):
            return journal.rewound(self.database, self._refresh().network, revision)

    def entries(self, limit: int = -1) -> list[JournalEntry]:
        with self.transaction(write=False):
            return journal.entries(self.database, limit=limit)

    def _record(self, edits: list[Edit], changed: Network, action: Action = "edit") -> JournalEntry:
        tables.save_edits(self.database, edits, changed)
        summary = summarise(edits, changed)
        return journal.append(
            self.database, who=self.who, action=action, summary=summary, edits=edits
        )

    def _refresh(self) -> Revision:
        """Brings the network in memory up to date with the file, and gives it."""
        known = self._known = self._latest_journalled()
        ((observed,),) = self.database.execute("SELECT count FROM observed").fetchall()
        if observed != known.observed:
            fresh = [tables.load_table(self.database, name) for name in OBSERVED_TABLES]
            self._known = replace(known, network=known.network.replaced(fresh), observed=observed)
        return self._known

    def _latest_journalled(self) -> Revision:
        """Replays what others wrote where it can, since that keeps the results they left valid."""
        head = journal.head(self.database)
        known = self._known
        if known is not None and known.number == head:
            return known
        if known is not None and 0 < head - known.number <= _MOST_ENTRIES_TO_REPLAY:
            missed = journal.entries(self.database, after=known.number)
            if all(entry.edits for entry in missed):
                network = known.network
                for entry in missed:
                    network = replay(network, entry.edits)
                return Revision(head, network, missed[-1], known.observed)
        last = next(iter(journal.entries(self.database, limit=1)), None)
        return Revision(head, tables.load_network(self.database), last)


def _rewiring(before: Network, after: Network) -> list[Change]:
    """If the wiring is edited during a storm, the record of what it was until then."""
    if not has_storm_records(before):
        return []  # so that most edits need not wait for the import below
    from planner.storm.outages.log import record_rewiring

    return record_rewiring(before, after, datetime.now(UTC))


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run as a user without a name
        return "unknown"
