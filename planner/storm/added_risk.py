"""What the storm's switching adds to the risk of those who still have power."""

from dataclasses import dataclass
from math import nan

from planner.model.network import Network
from planner.model.states import conditions_of, current_states
from planner.reliability.analysis import Reliability, analyze_reliability

# The loads' figures, by the index that is their mean.
_FIGURES = {"saidi_h": "hours", "saifi": "frequency"}


@dataclass(frozen=True, kw_only=True)
class AddedRisk:
    customers: float  # who are supplied both now and normally
    now: dict[str, float]
    normally: dict[str, float]  # for the same customers, in the same weather


def added_risk(network: Network, now: Reliability) -> AddedRisk:
    normal = analyze_reliability(network, conditions_of(network, current_states(network).values()))
    both = now.loads["supplied"] & normal.loads["supplied"]
    customers = network.loads["customers"][both]
    total = float(customers.sum())

    def means(result: Reliability) -> dict[str, float]:
        return {
            key: float(result.loads[own][both] @ customers) / total if total else nan
            for key, own in _FIGURES.items()
        }

    return AddedRisk(customers=total, now=means(now), normally=means(normal))
