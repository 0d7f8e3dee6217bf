"""[money], on an alternative that does away with a line's 0.1 faults a year of 10 h."""

from pytest import approx

from planner.api import matrix
from tests.planner.model.settings.networks import one_line
from tests.planner.model.settings.shown import shows

INTERRUPTION_COST = 0.1 * 100 * (1.95 + 10 * 5.84)  # a year, for 100 kW of households
ADDED_VALUE = 300_000


def present_values(**settings):
    """By line of the life-cycle cost. An income is negative."""
    network = one_line(
        {"money": settings}, alternative={"yearly_cost": 1000, "residual_value": 50_000}
    )
    return {line.key: line.present_value for line in matrix(network).row("perfect").cost_lines}


@shows("money.interest", "money.years")
def test_each_year_of_the_period_is_discounted_at_the_interest():
    found = present_values(interest=0.1, years=2)
    assert found["maintenance"] == approx(1000 / 1.1 + 1000 / 1.1**2)
    assert found["residual"] == approx(-50_000 / 1.1**2)


@shows("money.years")
def test_nothing_counts_after_the_period():
    found = present_values(interest=0, years=3, capital_interest=0)
    assert found["quality"] == approx(-3 * INTERRUPTION_COST)  # of its 4 years
    assert found["capital"] == approx(-3 * ADDED_VALUE / 40)  # of its 40 years


@shows("money.quality_years")
def test_the_quality_adjustment_lasts_for_quality_years():
    assert present_values(interest=0, quality_years=7)["quality"] == approx(-7 * INTERRUPTION_COST)
    assert present_values(quality_years=0)["quality"] == 0


@shows("money.quality_share")
def test_the_quality_adjustment_passes_on_quality_share():
    found = present_values(interest=0, quality_share=0.3)
    assert found["quality"] == approx(-4 * 0.3 * INTERRUPTION_COST)


@shows("money.capital_share")
def test_capital_share_of_the_value_is_paid_back():
    """Discounted at the regulator's own rate, the annuity is worth just what it pays back."""
    found = present_values(interest=0.045, capital_share=0.3)
    assert found["capital"] == approx(-0.3 * ADDED_VALUE)
    assert present_values(capital_share=0)["capital"] == 0


@shows("money.capital_interest", "money.capital_years")
def test_capital_compensation_is_an_annuity_on_the_regulators_terms():
    annuity = ADDED_VALUE * 0.1 / (1 - 1.1**-2)
    found = present_values(interest=0, capital_interest=0.1, capital_years=2)
    assert found["capital"] == approx(-2 * annuity)
