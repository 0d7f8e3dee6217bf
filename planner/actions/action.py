"""One row of the action list."""

from dataclasses import dataclass
from math import nan
from typing import Literal, get_args

from planner.model.change import Change
from planner.model.network import Network
from planner.model.numbers import compact

EvidenceKind = Literal[
    "segment",
    "switch",
    "fuse",
    "load",
    "part",
    "figure",
    "fault",
    "candidates",
    "crews",
    "forecast",
    "messages",
]
Status = Literal["open", "deferred", "done"]  # in order of rank
ActionCategory = Literal["storm", "safety", "legal", "benefit", "timing"]
CATEGORIES: tuple[ActionCategory, ...] = get_args(ActionCategory)  # in order of rank


@dataclass(frozen=True, kw_only=True)
class Action:
    ground: ActionCategory  # shown as the category; JSON and the API know it by this name
    kind: str
    target: str
    what: str
    reason: str
    effect: str
    evidence: tuple[EvidenceKind, str]  # a kind of thing, and its id
    cost: float = nan
    benefit_per_cost: float = nan
    status: Status = "open"
    note: str = ""
    changes: tuple[Change, ...] = ()  # to the network, where it comes to that
    shared_cost: float = 0.0  # of those changes that another action's `cost` covers
    basis: str | None = None  # once this differs, it is a new action, whatever was done before
    lasts_days: float | None = None  # how long `done` holds

    @property
    def key(self) -> str:
        """Stays the same through every recomputation, so that a mark can follow it."""
        return f"{self.kind}:{self.target}"


def money(network: Network, amount: float) -> str:
    return f"{compact(amount)} {network.settings.network.currency}"
