"""What the live planner publishes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, TypeVar

from planner.live.store import Revision
from planner.model.network import Network

T = TypeVar("T")
Analysis = Callable[[Network], T]  # a derived function of the network alone


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """An analysis's value or its error, with the newest revision that it is known to hold for."""

    revision: Revision
    computed_at: datetime
    value: T | None = None
    error: str | None = None
    previous: T | None = None  # the value before this one, to show how far figures moved


@dataclass(frozen=True)
class Snapshot:
    revision: Revision
    outcomes: Mapping[Analysis[Any], Outcome[Any]] = field(default_factory=dict)
    stale: frozenset[Analysis[Any]] = frozenset()
    store_error: str | None = None  # while set, newer revisions may exist unseen

    def outcome(self, analysis: Analysis[T]) -> Outcome[T] | None:
        return self.outcomes.get(analysis)

    def value(self, analysis: Analysis[T]) -> T | None:
        outcome = self.outcome(analysis)
        return None if outcome is None else outcome.value

    def previous(self, analysis: Analysis[T]) -> T | None:
        outcome = self.outcome(analysis)
        return None if outcome is None else outcome.previous
