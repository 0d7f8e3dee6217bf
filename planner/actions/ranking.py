"""Gathers the actions, ranks them, and applies the operators' marks."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from math import inf, isnan
from typing import get_args

from planner.actions.action import CATEGORIES, Action, Status
from planner.actions.fuses import PRICES_USED, fuse_actions
from planner.actions.improvements import improvement_actions
from planner.actions.legal_limits import legal_actions
from planner.actions.marks import marked
from planner.actions.orders import order_actions
from planner.actions.timing import timing_actions
from planner.model.network import Network
from planner.model.results import short_repr
from planner.model.states import Conditions
from planner.money.prices import illustrative_note
from planner.reliability.notes import ageing_notes

_STATUSES = get_args(Status)


@dataclass(frozen=True)
class ActionList:
    conditions: Conditions
    actions: list[Action]  # in order of rank
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(self, state=self.conditions.name, actions=len(self.actions))


def action_list(
    network: Network, conditions: Conditions, forecast_states: Collection[str] = ()
) -> ActionList:
    fuses = fuse_actions(network, conditions)
    improvements, notes = improvement_actions(network)
    found = [
        *fuses,
        *legal_actions(network),
        *order_actions(network, conditions),
        *improvements,
        *timing_actions(network, conditions, forecast_states),
    ]
    notes = [
        *notes,
        *ageing_notes(network),
        *illustrative_note(network, PRICES_USED if fuses else []),
    ]
    return ActionList(conditions, ranked(network, found), notes)


def led_by(network: Network, urgent: Iterable[Action], rest: ActionList) -> ActionList:
    """The list with a storm's actions at its head."""
    return replace(rest, actions=ranked(network, [*urgent, *rest.actions]))


def ranked(network: Network, actions: Iterable[Action]) -> list[Action]:
    """Actions that have no benefit per cost keep their order within their category."""

    def rank(action: Action) -> tuple[int, int, float]:
        # An order with no price is not let sink: a missing part matters at any likely price.
        worth = inf if isnan(action.benefit_per_cost) else action.benefit_per_cost
        return _STATUSES.index(action.status), CATEGORIES.index(action.ground), -worth

    return sorted((marked(network, action) for action in actions), key=rank)
