"""What runs leave behind, and what the runner needs from the world around it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from planner.model.settings import Settings
from planner.model.table import Table


@dataclass(frozen=True)
class Run:
    at: datetime
    cause: str
    revision: int
    state: str
    figures: Mapping[str, float]
    errors: Mapping[str, str]  # by what failed
    seconds: float = 0.0
    id: int = 0


@dataclass(frozen=True)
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


class Ledger(Protocol):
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


class Outside(Protocol):
    """Called in background threads."""

    def refresh_forecast(
        self, settings: Settings, status: Mapping[str, str], now: datetime
    ) -> Observation | None:
        """None if it is not yet time. A failure is part of the observation."""

    def deliver(self, target: str, alert: Alert, network_name: str) -> None: ...

    def write_metrics(self, path: str, run: Run, raised: Collection[str]) -> None: ...


class Lead(Protocol):
    def hold(self) -> bool:
        """Takes or keeps the right to run the schedule, if this process should have it."""

    def release(self) -> None: ...
