"""Life-cycle cost against the unchanged network: Σ C_i / (1 + z)^i − R / (1 + z)^L."""

from collections.abc import Mapping
from dataclasses import dataclass

from planner.model.alternatives import Alternative
from planner.model.numbers import compact
from planner.model.problems import some_of
from planner.model.settings.money import MoneySettings
from planner.money.assets import Assets


@dataclass(frozen=True, kw_only=True)
class CostLine:
    key: str
    name: str
    amount: float  # once, or in each of its years; income is negative
    years: str
    present_value: float
    basis: str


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
        return CostLine(
            key=key,
            name=name,
            amount=amount,
            years=f"{year}",
            present_value=amount / (1 + money.interest) ** year,
            basis=basis,
        )

    def each_year(key: str, name: str, amount: float, years: int, basis: str) -> CostLine:
        years = min(years, money.years)
        amount = amount + 0.0
        present_value = amount * annuity_factor(money.interest, years)
        return CostLine(
            key=key,
            name=name,
            amount=amount,
            years=f"1-{years}" if years else "none",
            present_value=present_value,
            basis=basis,
        )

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
