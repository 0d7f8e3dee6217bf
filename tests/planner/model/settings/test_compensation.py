"""[compensation], for one customer who has one outage a year, of a known length."""

from pytest import approx

from planner.api import matrix
from tests.planner.model.settings.networks import fused_lines, one_line
from tests.planner.model.settings.shown import shows
from tests.planner.storm.storms import play, report


def owed(hours, own_cost, **settings):
    """What the alternative with no faults saves in a year. `own_cost` is the load's annual_cost."""
    network = one_line(
        {"compensation": settings},
        line={"failure_rate": 1, "repair_h": hours},
        customers={"customers": 1, "annual_cost": own_cost},
    )
    lines = matrix(network).row("perfect").cost_lines
    return next(-line.amount for line in lines if line.key == "compensation")


def own_rule(**fields):
    """10 % of the yearly cost from 6 h, and 30 % from 10 h."""
    rule = {"steps": [[6, 0.1], [10, 0.3]], "cap_share": 1} | fields
    return {"rule": "own", "rules": {"own": rule}}


@shows("compensation.rule")
def test_the_rule_decides_what_is_owed():
    """For 30 h, Sweden gives 12.5 % + 25 % of the yearly cost, and Finland 25 %."""
    assert owed(30, own_cost=20_000) == approx(7500)
    assert owed(30, own_cost=800, rule="finland") == approx(200)


@shows("compensation.annual_cost")
def test_annual_cost_applies_where_the_load_gives_none():
    assert owed(13, own_cost=None, annual_cost=40_000) == approx(0.125 * 40_000)
    assert owed(13, own_cost=20_000, annual_cost=40_000) == approx(0.125 * 20_000)


@shows("compensation.year")
def test_the_year_picks_the_base_amount():
    """The least is 2 % of it, rounded up to hundreds: 890 in 2013, and 1,050 in 2023."""
    assert owed(13, own_cost=1000, year=2013) == approx(900)
    assert owed(13, own_cost=1000, year=2023) == approx(1100)


@shows("compensation.base_amounts")
def test_base_amounts_add_a_year_or_correct_one():
    assert owed(13, own_cost=1000, year=2099, base_amounts={"2099": 100_000}) == approx(2000)
    assert owed(13, own_cost=1000, year=2013, base_amounts={"2013": 50_000}) == approx(1000)


@shows("compensation.rules", "compensation.rules.*.steps")
def test_each_of_the_steps_gives_the_total_share_from_its_hour_on():
    found = [owed(hours, 1000, **own_rule()) for hours in (5.9, 6, 10, 100)]
    assert found == approx([0, 100, 300, 300])


@shows(
    "compensation.rules.*.then_after_h",
    "compensation.rules.*.then_every_h",
    "compensation.rules.*.then_share",
)
def test_each_started_period_after_the_steps_adds_its_share():
    rule = own_rule(then_after_h=20, then_every_h=5, then_share=0.2)
    found = [owed(hours, 1000, **rule) for hours in (20, 21, 25, 26)]
    assert found == approx([300, 500, 500, 700])


@shows("compensation.rules.*.least_of_base", "compensation.rules.*.base_amounts")
def test_each_step_adds_at_least_a_share_of_the_base_amount():
    """The least is 150. That raises the first step's 100, but not the second's 200."""
    rule = own_rule(least_of_base=0.03, base_amounts={"2020": 5000})
    assert owed(10, 1000, **rule) == approx(150 + 200)


@shows("compensation.rules.*.round_up_to")
def test_the_least_amount_is_rounded_up():
    rule = own_rule(least_of_base=0.03, base_amounts={"2020": 5000}, round_up_to=70)
    assert owed(6, 1000, **rule) == approx(3 * 70)  # from 150


@shows("compensation.rules.*.cap_share")
def test_no_more_than_cap_share_is_owed():
    assert owed(10, 1000, **own_rule(cap_share=0.25)) == approx(250)


@shows("compensation.rules.*.cap_amount")
def test_no_more_than_cap_amount_is_owed():
    assert owed(10, 1000, **own_rule(cap_amount=220)) == approx(220)


@shows("compensation.rules.*.holds_h")
def test_an_outage_goes_on_until_supply_has_held_for_holds_h():
    """Out for 7 h, back for 3 h, and out for 1 h: one outage of 11 h, or one of 7 h and a blink."""

    def owed_in_the_storm(holds_h):
        network = fused_lines({"compensation": own_rule(holds_h=holds_h)}, {"A": 1, "empty": 0})
        network = play(network, (0, "report", "empty"))  # so that it is all one storm
        network = play(network, (0, "report", "A"), (7, "clear", "A"), (10, "report", "A"))
        return report(network, 11).situation.compensation

    assert owed_in_the_storm(holds_h=3.1) == approx(0.3 * 20_000)
    assert owed_in_the_storm(holds_h=3) == approx(0.1 * 20_000)


@shows("compensation.rules.*.currency")
def test_a_rule_in_another_currency_is_pointed_out():
    def notes(currency):
        return " ".join(matrix(one_line({"compensation": own_rule(currency=currency)})).notes)

    assert "are in NOK, but the network's currency is SEK" in notes("NOK")
    assert "currency" not in notes("SEK")
