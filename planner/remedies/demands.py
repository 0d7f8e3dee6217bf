"""When a fuse has to pass: over the year, and as things are now."""

from dataclasses import dataclass
from math import prod

from planner.model.network import Network
from planner.model.states import Arrangement, Conditions, conditions_of, state_groups


@dataclass(frozen=True, kw_only=True)
class Demands:
    """A state bears on a verdict only by its failure factor times its contact factor."""

    state_factor: float  # the higher of the year's and the present one
    arrangements: tuple[Arrangement, ...]  # the normal one first
    harshest_state: str
    harshest_factor: float


def demands_in(network: Network, now: Conditions) -> Demands:
    """A fuse is not put right by being without power, so the normal switching always counts."""
    planned = conditions_of(network, now.states).arrangement
    states = [Conditions(), *(conditions_of(network, [state]) for state in network.states.ids)]
    harshest = max(states, key=_state_factor)
    return Demands(
        state_factor=max(year_factor(network), _state_factor(now)),
        arrangements=tuple(dict.fromkeys([Arrangement(), planned, now.arrangement])),
        harshest_state=harshest.name,
        harshest_factor=_state_factor(harshest),
    )


def year_factor(network: Network) -> float:
    """That of the state `average`, or the states' own compiled over the year if that is higher."""
    states = network.states
    share = states["probability"] * states["failure_factor"] * states["contact_factor"]
    groups = state_groups(network).values()
    return max(1.0, prod(float(share[states.rows_of(group)].sum()) for group in groups))


def _state_factor(conditions: Conditions) -> float:
    return conditions.failure_factor * conditions.contact_factor
