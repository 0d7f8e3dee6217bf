"""The analyses that are kept up to date, each for the network's current states."""

from planner.model.network import Network, derived
from planner.model.states import (
    AVERAGE,
    conditions_of,
    current_conditions,
    main_group,
    state_groups,
)
from planner.reliability.analysis import Reliability, analyze_reliability, system_indices
from planner.shock.assessment import ShockRisk, assess_shock


@derived
def reliability(network: Network) -> Reliability:
    return analyze_reliability(network, current_conditions(network))


@derived
def shock(network: Network) -> ShockRisk:
    return assess_shock(network, current_conditions(network))


@derived
def indices_by_state(network: Network) -> dict[str, dict[str, float]]:
    """The system's indices on average, and in each state of the weather group on its own."""
    states = state_groups(network).get(main_group(network) or "", [])
    return {s: system_indices(network, conditions_of(network, [s])) for s in (AVERAGE, *states)}
