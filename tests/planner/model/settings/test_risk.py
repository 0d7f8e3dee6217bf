"""[risk], on a line with 0.02 faults a year: 20 long outages per 1,000 customers, so P is 2."""

from planner.api import matrix
from tests.planner.model.settings.networks import one_line
from tests.planner.model.settings.shown import shows


def risk_value(repair_h, *, force_majeure=False, **settings):
    network = one_line(
        {"risk": settings},
        line={"failure_rate": 0.02, "repair_h": repair_h},
        states=[{"id": "always", "probability": 1, "force_majeure": force_majeure}],
    )
    found = matrix(network)
    return found.scale.value(found.row("unchanged").compiled)


def recommended(investment, **settings):
    """Unchanged, the risk value is 2 × 5 = 10. `perfect` has 0, and costs just its investment."""
    network = one_line(
        {"risk": settings, "money": {"capital_share": 0}},
        line={"failure_rate": 0.02, "repair_h": 30},
        customers={"annual_cost": 0},
        alternative={"investment": investment},
    )
    return matrix(network).recommended.id


@shows("risk.class_limits")
def test_p_is_the_number_of_class_limits_that_are_reached():
    assert risk_value(18, class_limits=[1, 2, 3, 19, 21]) == 4 * 2
    assert risk_value(18, class_limits=[21, 22, 23, 24, 25]) == 0


@shows("risk.consequence_12_h", "risk.consequence_24_h", "risk.consequence_force_majeure")
def test_each_kind_of_long_outage_has_its_own_consequence():
    settings = {"consequence_12_h": 3, "consequence_24_h": 7, "consequence_force_majeure": 6}
    assert risk_value(18, **settings) == 2 * 3
    assert risk_value(30, **settings) == 2 * 7
    assert risk_value(30, force_majeure=True, **settings) == 2 * 6


@shows("risk.avoid_from")
def test_cost_decides_below_avoid_from():
    assert recommended(500_000, avoid_from=10.1) == "unchanged"
    assert recommended(500_000, avoid_from=10) == "perfect"


@shows("risk.never_above")
def test_no_saving_excuses_a_risk_value_above_never_above():
    assert recommended(9_000_000, never_above=9.9) == "perfect"
    assert recommended(9_000_000, never_above=10) == "unchanged"


@shows("risk.much_dearer_by")
def test_a_risk_to_avoid_is_kept_if_safety_is_much_dearer():
    assert recommended(500_000, much_dearer_by=499_000) == "unchanged"
    assert recommended(500_000, much_dearer_by=501_000) == "perfect"
