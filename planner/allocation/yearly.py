"""A network's figures for a year in each state, with automation helping only as far as it can."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from planner.allocation.matrix import StateColumn
from planner.allocation.risk import Cell
from planner.allocation.variants import Variants
from planner.model.arrays import Floats, filled
from planner.model.catalogue import of_type
from planner.model.network import Network, derived_keeping
from planner.model.problems import InputError, suggestion
from planner.model.states import AVERAGE, conditions_of, main_group, state_groups
from planner.money.compensation import rises_by_load, tariff
from planner.reliability.analysis import supplied_customers
from planner.reliability.contributions import contributions
from planner.reliability.indices import load_weights
from planner.reliability.outages import Outages

T = TypeVar("T", float, Floats)
YearFigure = Literal["saidi_h", "r12", "r24", "compensation", "quality", "repairs"]
Year = Mapping[YearFigure, float]
_HELPED_BY_AUTOMATION: tuple[YearFigure, ...] = ("saidi_h", "r12", "r24", "compensation", "quality")
TRADITIONAL = StateColumn(AVERAGE, 1.0)


class StateGroup(NamedTuple):
    name: str
    states: list[StateColumn]


def state_columns(network: Network, group: str | None = None) -> StateGroup:
    """A group and its states. By default the weather."""
    groups = state_groups(network)
    group = group or main_group(network) or ""
    if group not in groups:
        raise InputError(f"There is no group of states '{group}'.{suggestion(group, groups)}")
    table = network.states
    states = [
        StateColumn(
            id=table.ids[row],
            probability=float(table["probability"][row]),
            automation_effect=float(table["automation_effect"][row]),
            force_majeure=bool(table["force_majeure"][row]),
        )
        for row in table.rows_of(groups[group])
    ]
    return StateGroup(group, states)


def blended(state: StateColumn, structural: Callable[[], T], whole: Callable[[], T]) -> T:
    """X(structural) + automation_effect × (X(whole) − X(structural))."""
    effect = state.automation_effect
    if effect in (0, 1):
        return whole() if effect else structural()
    return (1 - effect) * structural() + effect * whole()


def year_of(variants: Variants, state: StateColumn) -> Year:
    def figure(key: YearFigure) -> float:
        return blended(
            state,
            lambda: _year(variants.structural, state.id)[key],
            lambda: _year(variants.whole, state.id)[key],
        )

    year = {key: figure(key) for key in _HELPED_BY_AUTOMATION}
    if state.force_majeure and not variants.whole.settings.compensation.in_force_majeure:
        year["compensation"] = 0.0
    # A tie fails and needs repair whether or not it is of any help.
    faults = Outages(variants.whole, conditions_of(variants.whole, [state.id])).faults_per_year
    year["repairs"] = float((faults * filled(of_type(variants.whole, "repair_cost"), 0)).sum())
    return year


def cell_of(year: Year) -> Cell:
    return Cell(year["saidi_h"], year["r12"], year["r24"])


def compiled(states: Sequence[StateColumn], years: Mapping[str, Year], key: YearFigure) -> float:
    return sum(state.probability * years[state.id][key] for state in states)


@derived_keeping(64)
def _year(network: Network, state: str) -> Year:
    conditions = conditions_of(network, [state])
    customers = supplied_customers(network, conditions.arrangement)
    if not customers:
        raise InputError(
            f"No customer is supplied in the state {state}, so nothing can be compared."
        )
    outage = contributions(network)
    wanted = [
        outage.hours,
        outage.longer_than(12),
        outage.longer_than(24),
        outage.regulated_hours,
        outage.regulated_frequency,
        *(tier.chance for tier in tariff(network).tiers),
    ]
    by_load = filled(Outages(network, conditions).by_load(wanted), 0.0)
    hours, over_12_h, over_24_h, regulated_hours, regulated_frequency, *reaching_tier = by_load

    def customer_mean(figure: Floats) -> float:
        return float((figure * network.loads["customers"]).sum() / customers)

    quality = regulated_hours * load_weights(network, "cost_per_h")
    quality += regulated_frequency * load_weights(network, "cost_each")
    return {
        "saidi_h": customer_mean(hours),
        "r12": 1000 * customer_mean(over_12_h),
        "r24": 1000 * customer_mean(over_24_h),
        "quality": float(quality.sum()),
        "compensation": float(np.sum(np.array(reaching_tier) * rises_by_load(network))),
    }
