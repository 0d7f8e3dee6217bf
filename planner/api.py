"""The public calculations. docs/python.md describes them; every other module may change."""

from collections.abc import Iterable

from planner.model.change import Change, apply_changes
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.states import AVERAGE, Conditions, conditions_of
from planner.reliability.analysis import Reliability, analyze_reliability
from planner.shock.assessment import ShockRisk, assess_shock

__all__ = ["Change", "InputError", "analyze", "apply_changes", "shock"]


def analyze(
    network: Network, state: str | Iterable[str] = AVERAGE, *, longer_than_h: Iterable[float] = ()
) -> Reliability:
    """Reliability in one state, or in one state from each of several groups."""
    return analyze_reliability(network, _conditions(network, state), longer_than_h)


def shock(network: Network, state: str | Iterable[str] = AVERAGE) -> ShockRisk:
    """Shock risk for each fuse that protects low-voltage segments."""
    return assess_shock(network, _conditions(network, state))


def _conditions(network: Network, state: str | Iterable[str]) -> Conditions:
    return conditions_of(network, [state] if isinstance(state, str) else state)
