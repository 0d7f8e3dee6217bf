"""[spares], on a line that uses one pole in ten days, on average."""

from math import exp

from pytest import approx

from planner.api import actions, spares
from tests.planner.model.settings.networks import one_line
from tests.planner.model.settings.shown import shows
from tests.planner.storm.storms import hours_of, play, report

EMPTY_SHELF = [{"part": "pole", "stock": 0, "lead_time_days": 10, "unit_cost": 5000}]


def network(shelf=EMPTY_SHELF, **settings):
    return one_line({"spares": settings}, line={"failure_rate": 36.5, "part": "pole"}, spares=shelf)


@shows("spares.service_level")
def test_the_stock_lasts_with_the_chance_of_the_service_level():
    """With a Poisson mean of 1, up to four poles last with 36.8, 73.6, 92.0, 98.1 and 99.6 %."""
    needed = [spares(network(service_level=level)).parts[0].needed for level in (0.73, 0.74, 0.99)]
    assert needed == [1, 2, 4]


@shows("spares.lead_time_days")
def test_lead_time_days_applies_to_a_part_that_is_not_in_the_table():
    (unlisted,) = spares(network(shelf=[], lead_time_days=20)).parts
    (listed,) = spares(network(lead_time_days=20)).parts
    assert unlisted.run_out_chance == approx(1 - exp(-2))
    assert listed.run_out_chance == approx(1 - exp(-1))


@shows("spares.emergency_delivery_h")
def test_an_order_is_worth_more_the_longer_an_emergency_delivery_takes():
    def order(hours):
        found = actions(network(emergency_delivery_h=hours)).actions
        return next(action for action in found if action.kind == "order")

    quick = order(hours=10)
    slow = order(hours=30)
    assert slow.benefit_per_cost / quick.benefit_per_cost == approx(3)
    assert slow.cost == quick.cost == 3 * 5000


@shows("spares.emergency_delivery_h")
def test_in_a_storm_a_repair_without_its_part_waits_for_the_emergency_delivery():
    storm = play(network(emergency_delivery_h=7), (0, "report", "L"))
    (repair,) = report(storm, 0).plan.repairs
    assert hours_of(repair.end_s) == 7 + 10
