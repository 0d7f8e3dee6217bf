from math import inf

import pytest
from pytest import approx

from tests.builders import load, switch
from tests.planner.shock.mains import YEAR_S, evidence, fuse, group


def test_unknowns_count_as_unsafe_and_are_shown():
    result = fuse(group([{"length_km": 0.5, "rural": None, "built_year": None}], loads=[]))
    assert result["verdict"] == "action"
    assert result["comparison_years"] == approx(4.672)
    for assumed in ("rural", "built before 1996", "15 s on average", "115 V", "unbonded customer"):
        assert assumed in result["assumed"]


def test_stretch_is_summed_with_the_mean_time_midway_to_its_longest():
    result = fuse(group([{"disconnection_s": 8}, {"disconnection_s": 14}, {"disconnection_s": 22}]))
    assert result["stretch_km"] == approx(0.2)
    assert result["coincidences_per_year"] == approx(0.06 * 0.2 * 0.5 * 500 * (16 + 5) / YEAR_S)


def test_worst_customer_and_expected_deaths():
    loads = [
        load("bonded", "n1", 100, bonded=True, dwelling="house"),
        load("cottages", "n1", 3, bonded=False, dwelling="holiday_home"),
        load("behind another fuse", "n2", 2, bonded=False, dwelling="other"),
    ]
    settings = {
        "contacts_per_year_by_dwelling": {"holiday_home": 500, "other": 2000},
        "contact_s_by_dwelling": {"other": 10},
    }
    lines = [{"disconnection_s": 20}, {"disconnection_s": 2}]
    result = fuse(group(lines, loads, [switch("G", "L1", "n1", "fuse")], settings))
    cottage = 0.003 * 50 * 20 / YEAR_S
    other = 0.003 * 200 * 25 / YEAR_S
    assert result["customers"] == 105
    assert result["coincidences_per_year"] == approx(other)
    assert result["deaths_per_year"] == approx(0.5 * (3 * cottage + 2 * other))


def test_unknown_time_is_no_milder_than_the_known_ones():
    result = fuse(group([{"disconnection_s": 24}, {}]))
    assert result["coincidences_per_year"] == approx(0.06 * 0.2 * 0.5 * 500 * (17 + 5) / YEAR_S)


KNOWN_LINE = {"disconnection_s": 20, "touch_voltage_v": 100}
KNOWN_LOAD = {"bonded": False, "floor": "tiles"}


@pytest.mark.parametrize(
    ("line", "screening", "reason"),
    [
        ({"type": "lv_ground_cable"}, "not overhead", "No segment is exposed"),
        ({"rural": False, "built_year": 2000}, "not rural", "No overhead segment is rural"),
        ({"built_year": 1996}, "built 1996 or later", "was built before 1996"),
        ({"disconnection_s": 10}, "within 10 s", "clears within 10 s"),
    ],
)
def test_first_screen_that_a_segment_fails_is_named(line, screening, reason):
    network = group([KNOWN_LINE | line])
    assert reason in fuse(network)["reason"]
    assert (evidence(network)["screening"], evidence(network)["stretch_km"]) == ([screening], [0])


@pytest.mark.parametrize(
    ("line", "house", "assumed"),
    [
        ({}, {}, ""),
        ({"rural": None}, {}, "rural (rural is empty)"),
        ({"built_year": None}, {}, "built before 1996 (built_year is empty)"),
        ({"touch_voltage_v": None}, {}, "115 V touch voltage"),
        ({"type": "unsure"}, {}, "overhead line (the type's exposed is empty)"),
        ({"service": True}, {}, ""),
        ({}, {"bonded": None}, "no bonding (bonded is empty)"),
        ({}, {"floor": None, "customers": 1}, "concrete floor"),
        ({}, {"floor": None, "bonded": True}, ""),
        ({"rural": False, "built_year": None}, {"floor": None}, ""),
        ({"rural": False}, {"customers": 0}, ""),
    ],
)
def test_only_an_assumption_that_matters_is_shown(line, house, assumed):
    unsure = {"id": "unsure", "per": "km", "failure_rate": 1, "repair_h": 1, "voltage": "lv"}
    network = group([KNOWN_LINE | line], [load("H", "n1") | KNOWN_LOAD | house], types=[unsure])
    assert fuse(network)["assumed"] == assumed


def test_service_line_of_unknown_time_is_shown_as_assumed():
    assert "a service line slower" in fuse(group([{"service": True}]))["assumed"]
    assert "a service line slower" not in fuse(group([{}]))["assumed"]


@pytest.mark.parametrize(
    ("settings", "f2", "t2"),
    [
        ({"contacts_per_year_by_dwelling": {"other": 8000}}, 800, 5),
        ({"contact_s_by_dwelling": {"holiday_home": 9}}, 500, 9),
    ],
)
def test_unknown_dwelling_is_the_kind_most_at_risk(settings, f2, t2):
    result = fuse(group([KNOWN_LINE], [load("H", "n1", 3) | KNOWN_LOAD], settings=settings))
    each = 0.003 * f2 * (15 + t2) / YEAR_S
    assert result["coincidences_per_year"] == approx(each)
    assert result["deaths_per_year"] == approx(3 * each / 2)
    assert result["assumed"] == "the kind of dwelling most at risk (dwelling is empty)"


def test_given_mean_time_is_used_as_it_is():
    result = fuse(group([{"disconnection_s": 24, "mean_disconnection_s": 12}]))
    assert result["coincidences_per_year"] == approx(0.003 * 500 * (12 + 5) / YEAR_S)


def test_nobody_is_at_risk_where_all_are_bonded():
    result = fuse(group([KNOWN_LINE], [load("H", "n1", bonded=True)]))
    assert (result["verdict"], result["comparison_years"]) == ("accepted", inf)


def test_current_is_for_the_stretchs_highest_voltage_and_the_worst_floor_at_risk():
    lines = [
        KNOWN_LINE | {"touch_voltage_v": 75},
        KNOWN_LINE,
        {"disconnection_s": 3, "touch_voltage_v": 200},
    ]
    loads = [
        load("bonded", "n1", bonded=True, floor="lawn"),
        load("empty", "n1", 0, floor="lawn"),
        load("near", "n1", floor="linoleum"),
        load("behind another fuse", "n3", 1, floor="tiles"),
    ]
    result = fuse(group(lines, loads, [switch("G", "L2", "n3", "fuse")]))
    assert result["touch_voltage_v"] == 100
    assert round(result["hand_to_feet_ma"], 1) == 14.8


def test_segment_without_a_length_adds_nothing_to_the_stretch():
    pole = {"id": "pole", "per": "unit", "failure_rate": 0.002, "repair_h": 1, "exposed": True}
    result = fuse(group([{}, {"type": "pole", "length_km": None}], types=[pole]))
    assert result["stretch_km"] == approx(0.1)
    assert result["coincidences_per_year"] == approx((0.006 + 0.002) * 0.5 * 500 * 20 / YEAR_S)


def test_line_outside_the_stretch_does_not_lengthen_the_mean_time():
    network = group([{"disconnection_s": 14}, {"disconnection_s": 24, "rural": False}])
    assert evidence(network)["screening"] == ["in stretch", "not rural"]
    assert fuse(network)["coincidences_per_year"] == approx(0.003 * 500 * (12 + 5) / YEAR_S)


def test_medium_voltage_in_the_same_zone_plays_no_part():
    lines = [{"type": "mv_overhead", "disconnection_s": 40}, {"disconnection_s": 3}]
    result = fuse(group(lines))
    assert (result["verdict"], result["longest_s"]) == ("screened_out", 3)
