"""Life-cycle cost against the unchanged network: Σ C_i / (1 + z)^i − R / (1 + z)^L."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.allocation.alternatives import Alternative, Variants
from planner.allocation.matrix import CostLine
from planner.model.arrays import Floats
from planner.model.catalogue import of_type, quantities
from planner.model.network import Network, derived
from planner.model.numbers import compact
from planner.model.problems import some_of
from planner.model.sections.money import MoneySettings


@dataclass(frozen=True)
class Assets:
    """How an alternative changes what is owned."""

    value: float = 0.0
    maintenance: float = 0.0
    unvalued: tuple[str, ...] = ()  # what has no cost, and so is left out of the value


def annuity_factor(interest: float, years: int) -> float:
    """The present value of 1 a year, in years 1 to `years`."""
    return sum((1 + interest) ** -year for year in range(1, years + 1))


def cost_lines(
    alternative: Alternative,
    assets: Assets,
    yearly: Mapping[str, float],
    unchanged: Mapping[str, float],
    money: MoneySettings,
) -> list[CostLine]:
    """`yearly` and `unchanged` hold the compiled repairs, compensation and quality cost."""

    def once(key: str, name: str, amount: float, year: int, basis: str) -> CostLine:
        amount += 0.0  # never −0
        return CostLine(key, name, amount, f"{year}", amount / (1 + money.interest) ** year, basis)

    def each_year(key: str, name: str, amount: float, years: int, basis: str) -> CostLine:
        years, amount = min(years, money.years), amount + 0.0
        present_value = amount * annuity_factor(money.interest, years)
        return CostLine(key, name, amount, f"1-{years}" if years else "none", present_value, basis)

    def change(
        key: str, name: str, what: str, share: float = 1, years: int = money.years
    ) -> CostLine:
        basis = (
            f"{what}: {compact(yearly[key])} a year, against {compact(unchanged[key])} unchanged."
        )
        return each_year(key, name, share * (yearly[key] - unchanged[key]), years, basis)

    income = money.capital_share * assets.value
    income /= annuity_factor(money.capital_interest, money.capital_years)
    unvalued = f" Left out, having no cost: {some_of(assets.unvalued)}." if assets.unvalued else ""
    return [
        once("investment", "Investment", alternative.investment, 0, "As given."),
        each_year(
            "maintenance",
            "Maintenance",
            alternative.yearly_cost + assets.maintenance,
            money.years,
            f"{compact(alternative.yearly_cost)} as given, and {compact(assets.maintenance)} from "
            "the types' maintenance_cost.",
        ),
        change("repairs", "Repairs", "Faults times the types' repair_cost"),
        change("compensation", "Outage compensation", "Expected over all repair times"),
        change(
            "quality",
            "Quality adjustment",
            "Interruption cost of the regulated outages",
            money.quality_share,
            money.quality_years,
        ),
        each_year(
            "capital",
            "Capital compensation",
            -income,
            money.capital_years,
            f"An annuity at {100 * money.capital_interest:g} % on components added less those "
            f"removed, worth {compact(assets.value)}.{unvalued}",
        ),
        once("residual", "Residual value", -alternative.residual_value, money.years, "As given."),
    ]


def asset_change(network: Network, variants: Variants) -> Assets:
    if not variants.edits:
        return Assets()
    after, unvalued = variants.whole, set()
    value = _total(after, "cost") - _total(network, "cost")
    for edit in variants.edits:
        fields = (edit.old or {}) | (edit.new or {})
        for owner, sign in ((network, -1), (after, 1)):
            if edit.table == "segments" and {"type", "length_km"} & fields.keys():
                row = owner.segments.index.get(edit.id)
                if row is not None and np.isnan(_costs(owner)[row]):
                    unvalued.add(f"type {owner.segments['type'][row]}")
            elif edit.table == "switches" and {"kind", "switching_h"} & fields.keys():
                other = after if owner is network else network
                for part in _switch_parts(owner, edit.id) - _switch_parts(other, edit.id):
                    cost: float | None = getattr(network.settings.measures, part)
                    value += sign * (cost or 0.0)
                    unvalued |= set() if cost else {f"measures.{part}"}
    maintenance = _total(after, "maintenance_cost") - _total(network, "maintenance_cost")
    return Assets(value, maintenance, tuple(sorted(unvalued)))


def _total(network: Network, field: str) -> float:
    return float(np.nansum(of_type(network, field) * quantities(network)))


@derived
def _costs(network: Network) -> Floats:
    return of_type(network, "cost")


def _switch_parts(network: Network, name: str) -> set[str]:
    """The unit costs that a switch is made of."""
    switches = network.switches
    if (row := switches.index.get(name)) is None:
        return set()
    if (kind := switches["kind"][row]) != "disconnector":
        return {"recloser" if kind == "breaker" else "fuse"}
    is_remote = switches["switching_h"][row] <= network.settings.measures.remote_h
    return {"disconnector", "remote_control"} if is_remote else {"disconnector"}
