"""Life-cycle cost against the unchanged network: Σ C_i / (1 + z)^i − R / (1 + z)^L.

C_i is the added cost in year i, for i from 0 to L, and income is a negative cost. z is the
interest, L the study period in years, and R the residual value at its end.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from planner.model.alternatives import Alternative
from planner.model.numbers import compact
from planner.model.problems import some_of
from planner.model.settings.money import MoneySettings
from planner.money.assets import Assets

LineKey = Literal[
    "investment", "maintenance", "repairs", "compensation", "quality", "capital", "residual"
]


@dataclass(frozen=True, kw_only=True)
class CostLine:
    key: LineKey
    name: str
    amount: float  # once, or in each of its years; income is negative
    years: str  # as "0" or "1-40"
    present_value: float
    basis: str  # where the amount comes from, in words


def annuity_factor(interest: float, years: int) -> float:
    """The present value of 1 a year, in years 1 to `years`: Σ 1 / (1 + z)^i."""
    return sum((1 + interest) ** -year for year in range(1, years + 1))


def cost_lines(
    alternative: Alternative,
    assets: Assets,
    yearly: Mapping[str, float],
    unchanged: Mapping[str, float],
    money: MoneySettings,
) -> list[CostLine]:
    """`yearly` and `unchanged` hold the compiled repairs, compensation and quality cost."""

    def once(key: LineKey, name: str, *, amount: float, year: int, basis: str) -> CostLine:
        amount += 0.0  # never −0
        return CostLine(
            key=key,
            name=name,
            amount=amount,
            years=f"{year}",
            present_value=amount / (1 + money.interest) ** year,
            basis=basis,
        )

    def each_year(key: LineKey, name: str, *, amount: float, years: int, basis: str) -> CostLine:
        amount += 0.0  # never −0
        years = min(years, money.years)  # nothing counts after the study period
        return CostLine(
            key=key,
            name=name,
            amount=amount,
            years=f"1-{years}" if years else "none",
            present_value=amount * annuity_factor(money.interest, years),
            basis=basis,
        )

    def difference(
        key: LineKey, name: str, *, what: str, share: float = 1, years: int = money.years
    ) -> CostLine:
        amount = share * (yearly[key] - unchanged[key])
        basis = (
            f"{what}: {compact(yearly[key])} a year, against {compact(unchanged[key])} unchanged."
        )
        return each_year(key, name, amount=amount, years=years, basis=basis)

    # The regulator pays the added value back as a constant annuity, at a rate of its own.
    capital_annuity = annuity_factor(money.capital_interest, money.capital_years)
    capital_income = money.capital_share * assets.value / capital_annuity
    unvalued = f" Left out, having no cost: {some_of(assets.unvalued)}." if assets.unvalued else ""
    return [
        once("investment", "Investment", amount=alternative.investment, year=0, basis="As given."),
        each_year(
            "maintenance",
            "Maintenance",
            amount=alternative.yearly_cost + assets.maintenance,
            years=money.years,
            basis=f"{compact(alternative.yearly_cost)} as given, and "
            f"{compact(assets.maintenance)} from the types' maintenance_cost.",
        ),
        difference("repairs", "Repairs", what="Faults times the types' repair_cost"),
        difference("compensation", "Outage compensation", what="Expected over all repair times"),
        difference(
            "quality",
            "Quality adjustment",
            what="Interruption cost of the regulated outages",
            share=money.quality_share,
            years=money.quality_years,
        ),
        each_year(
            "capital",
            "Capital compensation",
            amount=-capital_income,
            years=money.capital_years,
            basis=f"An annuity at {100 * money.capital_interest:g} % on components added less "
            f"those removed, worth {compact(assets.value)}.{unvalued}",
        ),
        once(
            "residual",
            "Residual value",
            amount=-alternative.residual_value,
            year=money.years,
            basis="As given.",
        ),
    ]
