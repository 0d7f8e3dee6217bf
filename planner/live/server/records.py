"""What runs leave behind, and what the runner needs from storage."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from planner.model.settings import Settings
from planner.model.table import Table


@dataclass(frozen=True, kw_only=True)
class Run:
    at: datetime
    cause: str
    revision: int
    state: str
    figures: Mapping[str, float]
    errors: Mapping[str, str]  # by what failed
    seconds: float = 0.0
    id: int = 0


@dataclass(frozen=True, kw_only=True)
class Alert:
    at: datetime
    name: str  # of the figure
    is_raised: bool  # or else cleared
    value: float | None
    limit: float | None
    message: str
    id: int = 0


@dataclass(frozen=True)
class Delivery:
    alert: Alert
    target: str
    attempts: int
    error: str | None


@dataclass(frozen=True)
class Observation:
    status: Mapping[str, str | None] = field(default_factory=dict)
    forecast: Table | None = None


class RunLog(Protocol):
    """Called on the store's thread."""

    def record(
        self, run: Run, keep: int, alerts: Sequence[Alert], targets: Collection[str]
    ) -> None:
        """The run, its alerts and their deliveries, in one transaction."""

    def raised(self) -> list[Alert]:
        """The alerts that have not cleared."""

    def undelivered(self) -> list[Delivery]: ...

    def note_delivery(self, delivery: Delivery, error: str | None) -> None: ...

    def observe(self, observation: Observation) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Connections:
    """The runner's input and output, other than the database. Called in background threads."""

    refresh_forecast: Callable[[Settings, Mapping[str, str], datetime], Observation | None]
    """Takes the feed's status and the time. Gives None if a fetch is not yet due."""
    deliver: Callable[[str, Alert, str], None]
    """Takes the address, the alert and the network's name."""
    write_metrics: Callable[[str, Run, Collection[str]], None]
    """Takes the file's path, the run and the names of the alerts that stand."""


class SchedulerLock(Protocol):
    def hold(self) -> bool:
        """Takes or keeps the right to run the schedule, if this process should have it."""

    def release(self) -> None: ...
