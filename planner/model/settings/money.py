"""Settings of the life-cycle cost and of outage compensation."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from planner.model.problems import suggestion
from planner.model.settings.base import TomlKeys
from planner.model.units import Amount, Factor, Hours, Share

Years = Annotated[int, Field(ge=1, le=200)]
Year = Annotated[str, StringConstraints(pattern=r"^\d{4}$")]


class MoneySettings(TomlKeys):
    """The life-cycle cost. The rates are real, and the defaults illustrative."""

    interest: Share = 0.05
    """The discount rate z, without inflation. 0.05 is 5 % a year."""
    years: Years = 40
    """The length L of the period over which costs are summed."""
    quality_years: Annotated[int, Field(ge=0, le=200)] = 4
    """For how many years a change in outages affects the regulator's quality adjustment."""
    quality_share: Share = 1.0
    """The share of a change in the interruption cost that the quality adjustment passes on to the
    network company. Only outages up to `reliability.regulated_h` count."""
    capital_share: Share = 1.0
    """The share of a component's value on which the regulator allows capital compensation. 0 leaves
    that income out."""
    capital_interest: Share = 0.045
    """The regulator's rate of return."""
    capital_years: Years = 40
    """The regulator's depreciation time."""


class CompensationRule(TomlKeys):
    """What one customer is owed for one outage, in shares of the yearly network cost C."""

    steps: list[tuple[Hours, Factor]]
    """The tiers, as pairs of hours and the total share that is due from then on."""
    then_after_h: Hours | None = None
    """Beyond this, each started period adds `then_share`."""
    then_every_h: Annotated[float, Field(ge=1, le=100_000)] = 24.0
    """The length of such a period."""
    then_share: Annotated[float, Field(ge=0.01, le=100)] = 0.25
    """The share that each such period adds."""
    least_of_base: Share = 0.0
    """Each tier adds at least this share of the year's base amount."""
    round_up_to: Annotated[float, Field(gt=0)] = 1.0
    """That least amount is rounded up to a multiple of this."""
    base_amounts: dict[Year, Amount] = {}
    """The base amount of each year."""
    cap_share: Annotated[float, Field(gt=0, le=20)]
    """The most that is due, as a share of C."""
    cap_amount: Amount | None = None
    """The most that is due, as an amount."""
    holds_h: Hours = 0.0
    """Once the first tier is reached, an outage ends only when supply then holds this long."""
    currency: str = ""
    """The currency of the amounts above."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        is_rising = all(
            hours < next_hours and share <= next_share
            for (hours, share), (next_hours, next_share) in pairwise(self.steps)
        )
        if not self.steps or not is_rising:
            raise ValueError("give steps as [hours, total share] pairs, both rising")
        last_h, _ = self.steps[-1]
        if self.then_after_h is not None and self.then_after_h < last_h:
            raise ValueError("then_after_h must not come before the last step")
        if self.least_of_base and not self.base_amounts:
            raise ValueError("least_of_base needs base_amounts")
        return self


_PRICE_BASE_AMOUNTS_FROM_2013 = (
    *(44_500, 44_400, 44_500, 44_300, 44_800, 45_500, 46_500, 47_300),
    *(47_600, 48_300, 52_500, 57_300, 58_800, 59_200, 59_600),
)
BUILT_IN_RULES: dict[str, dict[str, object]] = {
    "sweden": {
        "steps": [(12, 0.125)],
        "then_after_h": 24,
        "then_every_h": 24,
        "then_share": 0.25,
        "least_of_base": 0.02,
        "round_up_to": 100,
        "base_amounts": {str(y): a for y, a in enumerate(_PRICE_BASE_AMOUNTS_FROM_2013, 2013)},
        "cap_share": 3,
        "holds_h": 2,
        "currency": "SEK",
    },
    "finland": {
        "steps": [(12, 0.1), (24, 0.25), (48, 0.5), (72, 1), (120, 1.5), (288, 2)],
        "cap_share": 2,
        "cap_amount": 2000,
        "currency": "EUR",
    },
}


class CompensationSettings(TomlKeys):
    """What customers are owed for long outages."""

    rule: str = "sweden"
    """`sweden`, `finland`, or one of your `rules`."""
    rules: dict[str, CompensationRule] = {}
    """Rules of your own, by name."""
    year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    """The year whose base amount sets the least compensation. Empty is the present year."""
    base_amounts: dict[Year, Amount] = {}
    """Adds years to the rule's base amounts, or corrects them."""
    annual_cost: Amount = 6000.0
    """A customer's yearly network cost, where the load gives none. Illustrative."""
    in_force_majeure: bool = True
    """Whether compensation is counted in force-majeure states too. It is by default, since it takes
    a legal judgement to say that none is due."""

    @model_validator(mode="after")
    def _known_rule(self) -> Self:
        if self.rule not in (known := [*BUILT_IN_RULES, *self.rules]):
            raise ValueError(f"there is no rule '{self.rule}'.{suggestion(self.rule, known)}")
        return self

    def chosen_rule(self) -> CompensationRule:
        return self.rules.get(self.rule) or CompensationRule.model_validate(
            BUILT_IN_RULES[self.rule]
        )
