import pytest
from pytest import approx

from planner.api import analyze
from tests.builders import build, load, segment, switch


def one_line(settings=None, category=None):
    """20 kW behind a line that fails 0.1 times a year, for exactly 5 h."""
    return build(
        settings,
        sources=[{"node": "S"}],
        types=[{"id": "line", "per": "km", "failure_rate": 0.1, "repair_h": 5, "repair_cv": 0}],
        segments=[segment("L", "S", "a")],
        switches=[switch("CB", "L", "S", "breaker")],
        loads=[load("a", "a", average_kw=20, category=category), load("power unknown", "a")],
    )


@pytest.mark.parametrize(
    ("category", "per_kwh", "per_kw"),
    [
        ("household", 5.84, 1.95),
        ("agriculture", 34.35, 9.78),
        ("industry", 159.96, 70.75),
        ("trade", 175.06, 17.78),
        ("public", 96.97, 7.65),
    ],
)
def test_interruption_cost_follows_the_category(category, per_kwh, per_kw):
    system = analyze(one_line(category=category)).system
    assert system["ens_kwh"] == approx(10)
    assert system["interruption_cost"] == approx(10 * per_kwh + 2 * per_kw)


def test_price_factor_multiplies_both_prices_but_not_the_energy():
    system = analyze(one_line({"interruption_cost": {"price_factor": 1.5}})).system
    assert system["interruption_cost"] == approx(1.5 * (10 * 5.84 + 2 * 1.95))
    assert system["ens_kwh"] == approx(10)


def test_long_outages_are_counted_per_1000_customers_for_each_limit():
    result = analyze(one_line({"reliability": {"longer_than_h": [4.5]}}), longer_than_h=[5])
    assert [result.system[key] for key in ("r4.5", "r5", "r12", "r24")] == approx([100, 0, 0, 0])
