"""[network], [reliability] and [interruption_cost], on a line with 0.1 faults a year of 10 h."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from planner.api import analyze, matrix
from tests.builders import build
from tests.planner.model.settings.networks import one_line
from tests.planner.model.settings.shown import shows
from tests.planner.reliability.networks import star


def indices(settings=None, **changes):
    return analyze(one_line(settings, **changes)).system


@shows("network.name", "network.illustrative")
@pytest.mark.parametrize(
    ("illustrative", "heading"), [(False, "North, "), (True, "North (illustrative), ")]
)
def test_the_heading_names_the_network_and_marks_an_example(cli, store, illustrative, heading):
    store.replace(one_line({"network": {"name": "North", "illustrative": illustrative}}), "test")
    assert cli("analyze").out.startswith(heading)


@shows("network.currency")
def test_the_currency_names_the_unit_and_converts_nothing():
    network = one_line({"network": {"currency": "EUR"}})
    assert matrix(network).advice.endswith(" EUR).")
    assert analyze(network).system["interruption_cost"] == approx(0.1 * 100 * (1.95 + 10 * 5.84))


@shows("network.timezone")
@pytest.mark.parametrize(("zone", "hour_utc"), [("Asia/Tokyo", 3), ("America/Lima", 17)])
def test_a_time_is_read_in_the_networks_zone(cli, store, zone, hour_utc):
    store.replace(one_line({"network": {"timezone": zone}}), "test")
    assert cli("fault", "report", "L", "--at", "2025-01-10T12:00").code == 0
    (reported_at,) = store.latest().network.tables["faults"]["reported_at"]
    assert datetime.fromisoformat(reported_at) == datetime(2025, 1, 10, hour_utc, tzinfo=UTC)


@shows("reliability.momentary_h")
def test_an_interruption_up_to_momentary_h_counts_in_maifi_only():
    momentary = indices({"reliability": {"momentary_h": 10}})
    assert (momentary["maifi"], momentary["saifi"], momentary["saidi_h"]) == approx((0.1, 0, 0))
    sustained = indices({"reliability": {"momentary_h": 9.9}})
    assert (sustained["maifi"], sustained["saifi"], sustained["saidi_h"]) == approx((0, 0.1, 1))


@shows("reliability.regulated_h")
def test_regulation_counts_the_interruptions_up_to_regulated_h():
    assert indices({"reliability": {"regulated_h": 10}})["regulated_saidi_h"] == approx(1)
    too_long = indices({"reliability": {"regulated_h": 9.9}})
    assert (too_long["regulated_saidi_h"], too_long["saidi_h"]) == approx((0, 1))


@shows("reliability.longer_than_h")
def test_longer_than_h_adds_an_index_for_each_length():
    found = indices({"reliability": {"longer_than_h": [6, 11]}})
    long_outages = {key: found.get(key) for key in ("r6", "r11", "r12", "r24")}
    assert long_outages == approx({"r6": 1000 * 0.1, "r11": 0, "r12": 0, "r24": 0})


@shows("reliability.year")
def test_ages_are_taken_in_the_year_that_is_set():
    """With Weibull shape 2 the rate is in proportion to the age. The line is from 2000."""
    ageing = {"weibull_shape": 2, "rate_age_years": 10}
    assert indices({"reliability": {"year": 2030}}, line=ageing)["saifi"] == approx(0.1 * 30 / 10)


@shows("interruption_cost.per_kwh")
def test_per_kwh_prices_the_energy_of_its_own_category():
    prices = {"interruption_cost": {"per_kwh": {"household": 20}}}
    assert indices(prices)["interruption_cost"] == approx(0.1 * 100 * (1.95 + 10 * 20))
    shop = indices(prices, customers={"category": "trade"})
    assert shop["interruption_cost"] == approx(0.1 * 100 * (17.78 + 10 * 175.06))


@shows("interruption_cost.per_kw")
def test_per_kw_prices_each_interruption_of_its_own_category():
    prices = {"interruption_cost": {"per_kw": {"household": 20}}}
    assert indices(prices)["interruption_cost"] == approx(0.1 * 100 * (20 + 10 * 5.84))
    shop = indices(prices, customers={"category": "trade"})
    assert shop["interruption_cost"] == approx(0.1 * 100 * (17.78 + 10 * 175.06))


@shows("interruption_cost.price_factor")
def test_price_factor_multiplies_both_prices_and_leaves_the_energy_alone():
    found = indices({"interruption_cost": {"price_factor": 3}})
    assert found["interruption_cost"] == approx(0.1 * 100 * (3 * 1.95 + 10 * 3 * 5.84))
    assert found["ens_kwh"] == approx(0.1 * 100 * 10)


@shows("reliability.independent_devices")
@pytest.mark.parametrize(("most", "chance"), [(1, 0.5 * 0.5), (2, 0.5)])
def test_ties_beyond_independent_devices_fail_together(most, chance):
    result = analyze(build({"reliability": {"independent_devices": most}}, **star(2)))
    assert result.system["saidi_h"] == approx(0.1 * (chance * 1 + (1 - chance) * 4))
    assert any("fail together" in note for note in result.notes) == (most == 1)
