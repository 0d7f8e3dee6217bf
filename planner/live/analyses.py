"""The analyses that are kept up to date, each for the network's current states."""

from planner.actions.forecast import outlook_actions
from planner.actions.ranking import ActionList, action_list, led_by
from planner.actions.storm import storm_actions
from planner.allocation.comparison import compare
from planner.allocation.matrix import Matrix
from planner.model.network import Network, derived
from planner.model.states import Conditions, conditions_of, current_states
from planner.model.switched import is_disturbed
from planner.reliability.analysis import Reliability, analyze_reliability, system_indices
from planner.shock.assessment import ShockRisk, assess_shock
from planner.spares.needs import SpareNeeds, spare_needs
from planner.storm.added_risk import AddedRisk, added_risk
from planner.storm.outlook import Outlook, outlook
from planner.storm.report import StormReport, storm_report
from planner.switchgear.conditions import current_conditions, weather_conditions


@derived
def reliability(network: Network) -> Reliability:
    return analyze_reliability(network, current_conditions(network))


@derived
def shock(network: Network) -> ShockRisk:
    return assess_shock(network, current_conditions(network))


@derived
def failing_fuses(network: Network) -> int:
    """A fuse is not put right by being without power, so the normal switching counts too."""
    as_switched = shock(network)
    risks = [as_switched]
    normal = conditions_of(network, current_states(network).values())
    if normal != as_switched.conditions:
        risks.append(assess_shock(network, normal))
    return len({name for risk in risks for name in risk.fuses["id"][risk.failing]})


@derived
def indices_by_state(network: Network) -> dict[str, dict[str, float]]:
    """The system's indices on average, and in each state of the weather group on its own."""
    return {
        state: system_indices(network, each) for state, each in weather_conditions(network).items()
    }


@derived
def matrix(network: Network) -> Matrix:
    return compare(network)


@derived
def spares(network: Network) -> SpareNeeds:
    return spare_needs(network, current_conditions(network))


@derived
def spares_by_state(network: Network) -> dict[str, SpareNeeds]:
    return {
        state: spare_needs(network, each) for state, each in weather_conditions(network).items()
    }


@derived
def actions(network: Network) -> ActionList:
    return all_actions(network, current_conditions(network))


@derived
def storm(network: Network) -> StormReport:
    return storm_report(network)


@derived
def storm_risk(network: Network) -> AddedRisk | None:
    return added_risk(network, reliability(network)) if is_disturbed(network) else None


@derived
def forecast(network: Network) -> Outlook:
    return outlook(network)


def all_actions(network: Network, conditions: Conditions) -> ActionList:
    urgent = storm_actions(storm(network)) + outlook_actions(forecast(network))
    coming = {state for name in forecast(network).periods["state"] for state in name.split("+")}
    return led_by(network, urgent, action_list(network, conditions, coming))
