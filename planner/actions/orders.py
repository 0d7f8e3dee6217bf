"""Spare parts to order."""

from math import inf, isnan

from planner.actions.action import Action
from planner.actions.improvements import present_value
from planner.model.catalogue import type_is
from planner.model.change import Change
from planner.model.network import Network, derived
from planner.model.numbers import percent, significant
from planner.model.states import Conditions
from planner.money.power import with_power
from planner.reliability.analysis import weighted_cut
from planner.reliability.outages import Outages
from planner.spares.needs import PartNeed, part_use, spare_needs


def order_actions(network: Network, conditions: Conditions) -> list[Action]:
    usual = {need.part: need for need in spare_needs(network, Conditions()).parts}
    actions = []
    short = [need for need in spare_needs(network, conditions).parts if need.shortfall]
    # Orders with no price keep this order in the list.
    for need in sorted(short, key=lambda need: -need.run_out_chance * need.customers_at_stake):
        reason = (
            f"{need.stock:g} in stock, and {need.needed:g} needed for {need.horizon_days:g} days "
            f"in the state {conditions.name}"
        )
        if (on_average := usual[need.part].needed) != need.needed:
            reason += f" ({on_average:g} on average)"
        reason += f". Customers waiting for each repair: {significant(need.customers_at_stake)}"
        effect = (
            f"The chance of running out falls from {percent(need.run_out_chance)} to "
            f"{percent(need.demand.chance_over(need.needed))}."
        )
        cost = need.shortfall * need.unit_cost
        benefit = present_value(network, _saving_per_year(network, usual[need.part], need.needed))
        actions.append(
            Action(
                ground="benefit",
                kind="order",
                target=need.part,
                what=f"Order {need.shortfall:g} × {need.part}",
                reason=f"{reason}.",
                effect=effect,
                evidence=("part", need.part),
                cost=cost,
                benefit_per_cost=cost if isnan(cost) else benefit / cost if cost else inf,
                changes=(_delivery(network, need),),
                basis=f"stock {need.stock:g}",
                lasts_days=need.horizon_days,
            )
        )
    return actions


def _delivery(network: Network, need: PartNeed) -> Change:
    values = {"stock": float(need.stock + need.shortfall)}
    if need.part not in network.tables["spares"].index:
        values["lead_time_days"] = network.settings.spares.lead_time_days
    return Change("spares", need.part, values)


def _saving_per_year(network: Network, usual: PartNeed, stock: float) -> float:
    """In an average year, fewer repairs find the shelf empty and wait for an emergency delivery."""
    by_size = part_use(network, Conditions())[usual.part]
    fewer = sum(
        faults * (usual.demand.chance_over(usual.stock - n) - usual.demand.chance_over(stock - n))
        for n, faults in by_size.items()
    )
    delay_h = network.settings.spares.emergency_delivery_h
    return fewer and fewer / sum(by_size.values()) * delay_h * _delay_cost(network)[usual.part]


@derived
def _delay_cost(network: Network) -> dict[str, float]:
    """By part: what it would cost customers in a year if each repair took one hour more."""
    with network.variants():
        valued = with_power(network)
        average = Conditions()
        waiting = Outages(valued, average).waiting(
            weighted_cut(valued, average.arrangement, "cost_per_h")
        )
        return {
            p: float(waiting[type_is(network, "part", p)].sum()) for p in part_use(network, average)
        }
