"""What the live planner needs from wherever the network is kept."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

from planner.model.change import Change
from planner.model.journal import JournalEntry
from planner.model.network import Network

# Given the network as it stands once no one else can write, says what to change.
Proposal = Callable[[Network], Iterable[Change]]
# Sees the network before and after a change, just before that is stored. It stops it by raising.
Review = Callable[[Network, Network], object]


@dataclass(frozen=True)
class Revision:
    number: int
    network: Network
    entry: JournalEntry | None  # what made it; None before the first import
    observed: int = 0  # counts what is not journalled: forecasts, status and runs

    def is_after(self, other: "Revision") -> bool:
        return (self.number, self.observed) > (other.number, other.observed)


class Store(Protocol):
    """Called from one thread at a time. Every method may block."""

    def latest(self) -> Revision:
        """The newest revision, whoever wrote it. Quick when nothing has changed."""

    def commit(
        self, proposal: Proposal, *, automatic: bool = False, review: Review | None = None
    ) -> JournalEntry | None:
        """Validates and records changes in one transaction. None if they change nothing."""

    def next_to_undo(self) -> JournalEntry | None: ...

    def undo(self, expected_revision: int | None = None) -> JournalEntry:
        """Takes back the newest change that still stands, if it is the one expected."""
