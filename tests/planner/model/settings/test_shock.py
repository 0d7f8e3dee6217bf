"""[shock], on one slow main. With the default settings it fails both paths:

earth faults  0.06 per km × 0.5 km × 0.5 = 0.015 a year, of (10 + 20) / 2 = 15 s on average
contacts      5,000 × 0.1 = 500 a year, of 5 s
body          1,725 Ω at 115 V, between the table's 1,875 Ω at 100 V and 1,625 Ω at 125 V
"""

import pytest
from pytest import approx

from planner.api import shock
from tests.builders import build, segment, switch
from tests.planner.model.settings.networks import slow_main
from tests.planner.model.settings.shown import shows
from tests.planner.shock.mains import group
from tui.sheets.shock import explanation

COINCIDENCES = 0.015 * 500 * (15 + 5) / (8760 * 3600)  # a year, for one customer
YEARS = 1 / (COINCIDENCES * 0.5 * 90_000)  # 4.67
BODY_OHM = 1725
TO_FEET = 0.75 / 0.8  # the body's impedance from a hand to both feet, over that from hand to hand
HAND_TO_HAND_MA = 115_000 / BODY_OHM  # 66.7


def fuse(*, line=None, customers=None, **settings):
    fuses = shock(slow_main({"shock": settings}, line=line, customers=customers)).fuses
    return {name: column[0] for name, column in fuses.items()}


# Screening


@shows("shock.no_disconnection_s")
def test_a_fault_longer_than_no_disconnection_s_may_never_clear():
    assert fuse(no_disconnection_s=19.9)["verdict"] == "no_disconnection"
    assert fuse(no_disconnection_s=20)["verdict"] == "action"


@shows("shock.service_line_s")
def test_a_service_line_must_clear_within_service_line_s():
    service_line = {"service": True, "disconnection_s": 8}
    assert fuse(line=service_line, service_line_s=7.9)["verdict"] == "action"
    assert fuse(line=service_line, service_line_s=8)["verdict"] == "screened_out"


@shows("shock.slow_s")
def test_the_stretch_begins_at_slow_s():
    """From 16 s to 20 s, the mean is 18 s."""
    assert fuse(slow_s=16)["coincidences_per_year"] == approx(COINCIDENCES * (18 + 5) / (15 + 5))
    assert fuse(slow_s=20)["verdict"] == "screened_out"


@shows("shock.built_before")
def test_only_line_from_before_built_before_is_in_the_stretch():
    assert fuse(built_before=1971)["stretch_km"] == 0.5
    assert fuse(built_before=1970)["stretch_km"] == 0


# The coincidence path


@shows("shock.accepted_years")
def test_the_coincidence_path_passes_from_accepted_years():
    assert fuse(accepted_years=0.99 * YEARS)["verdict"] == "accepted"
    assert fuse(accepted_years=1.01 * YEARS)["verdict"] == "action"


@shows(
    "shock.earth_fault_share",
    "shock.contacts_per_year",
    "shock.earthed_contact_share",
    "shock.contact_s",
)
@pytest.mark.parametrize(
    "doubling",
    [
        {"earth_fault_share": 1},
        {"contacts_per_year": 10_000},
        {"earthed_contact_share": 0.2},
        {"contact_s": 25},  # 15 + 25 s is twice 15 + 5 s
    ],
    ids=str,
)
def test_what_doubles_the_coincidences_leaves_the_body_current_alone(doubling):
    found = fuse(**doubling)
    assert found["coincidences_per_year"] == approx(2 * COINCIDENCES)
    assert found["hand_to_hand_ma"] == approx(HAND_TO_HAND_MA)


@shows("shock.contacts_per_year_by_dwelling", "shock.contact_s_by_dwelling")
@pytest.mark.parametrize(
    "doubling",
    [
        {"contacts_per_year_by_dwelling": {"holiday_home": 10_000}},
        {"contact_s_by_dwelling": {"holiday_home": 25}},
    ],
    ids=str,
)
def test_the_habits_of_one_kind_of_dwelling_apply_to_it_alone(doubling):
    holiday_home = fuse(customers={"dwelling": "holiday_home"}, **doubling)
    house = fuse(customers={"dwelling": "house"}, **doubling)
    assert holiday_home["coincidences_per_year"] == approx(2 * COINCIDENCES)
    assert house["coincidences_per_year"] == approx(COINCIDENCES)


@shows("shock.unknown_mean_s")
def test_unknown_mean_s_stands_in_only_for_an_unknown_time():
    unknown = fuse(line={"disconnection_s": None}, unknown_mean_s=35)
    assert unknown["coincidences_per_year"] == approx(COINCIDENCES * (35 + 5) / (15 + 5))
    assert fuse(unknown_mean_s=35)["coincidences_per_year"] == approx(COINCIDENCES)


@shows("shock.fatal_share")
def test_fatal_share_turns_coincidences_into_deaths():
    found = fuse(fatal_share=0.25)
    assert found["coincidences_per_year"] == approx(COINCIDENCES)
    assert found["deaths_per_year"] == approx(2 * COINCIDENCES * 0.25)  # for two customers
    assert found["comparison_years"] == approx(2 * YEARS)


@shows("shock.exposed_customers")
def test_exposed_customers_move_the_comparison_years_but_not_the_deaths_here():
    found = fuse(exposed_customers=30_000)
    assert found["comparison_years"] == approx(3 * YEARS)
    assert found["deaths_per_year"] == approx(2 * COINCIDENCES * 0.5)


# The current path


@shows("shock.touch_voltage_v")
def test_touch_voltage_v_applies_where_the_segment_gives_none():
    assert fuse(touch_voltage_v=100)["hand_to_hand_ma"] == approx(100_000 / 1875)
    given = fuse(line={"touch_voltage_v": 125}, touch_voltage_v=100)
    assert given["hand_to_hand_ma"] == approx(125_000 / 1625)


@shows("shock.safe_voltage_v")
def test_the_current_path_passes_up_to_safe_voltage_v():
    assert fuse(safe_voltage_v=115)["verdict"] == "accepted"
    assert fuse(safe_voltage_v=114)["verdict"] == "action"


@shows("shock.safe_current_ma")
def test_the_current_path_passes_up_to_safe_current_ma():
    assert fuse(safe_current_ma=67)["verdict"] == "accepted"
    assert fuse(safe_current_ma=66)["verdict"] == "action"


@shows("shock.dangerous_current_ma")
def test_a_current_is_yellow_up_to_dangerous_current_ma_and_red_above():
    """To the feet it is 115 V / (1,725 Ω × 0.9375 + 515 Ω) = 53.9 mA."""
    text = explanation(shock(slow_main({"shock": {"dangerous_current_ma": 60}})), 0)
    assert "53.9 mA (yellow)" in text
    assert "66.7 mA (red)" in text


@shows("shock.body_percentile")
def test_the_fifth_percentile_has_a_lower_body_impedance():
    """1,155 Ω at 115 V, between the table's 1,200 Ω at 100 V and 1,125 Ω at 125 V."""
    assert fuse(body_percentile=5)["hand_to_hand_ma"] == approx(115_000 / 1155)


@shows("shock.wet_skin")
def test_wet_skin_halves_the_impedance_of_the_body_but_not_of_the_floor():
    found = fuse(wet_skin=True)
    assert found["hand_to_hand_ma"] == approx(2 * HAND_TO_HAND_MA)
    assert found["hand_to_feet_ma"] == approx(115_000 / (BODY_OHM / 2 * TO_FEET + 515))


@shows("shock.floor")
def test_floor_applies_where_the_load_gives_none():
    assert fuse(floor="tiles")["hand_to_feet_ma"] == approx(115_000 / (BODY_OHM * TO_FEET + 5000))
    given = fuse(customers={"floor": "lawn"}, floor="tiles")
    assert given["hand_to_feet_ma"] == approx(115_000 / (BODY_OHM * TO_FEET + 515))


@shows("shock.floor_ohm")
def test_floor_ohm_lies_in_the_path_to_the_feet_only():
    found = fuse(floor_ohm={"concrete": 1000})
    assert found["hand_to_feet_ma"] == approx(115_000 / (BODY_OHM * TO_FEET + 1000))
    assert found["hand_to_hand_ma"] == approx(HAND_TO_HAND_MA)


# The estimated time. The line has 0.5 Ω, and the transformer 0.04 × 400² / 50,000 = 0.128 Ω.

HALF_OHM = {"disconnection_s": None, "loop_ohm_per_km": 1}
SQUARE_LAW = {"63": [[100, 100], [1000, 1]]}  # t = (1,000 A / I)² seconds


def fault_current_a(line=HALF_OHM, **settings):
    """Read back from the time, on a fuse whose curve is easy to invert."""
    return 1000 / fuse(line=line, fuse_curves=SQUARE_LAW, **settings)["longest_s"] ** 0.5


@shows("shock.fuse_curves")
def test_a_makers_curve_gives_the_time():
    current_a = 0.9 * 230 / (0.5 + 0.128)
    found = fuse(line=HALF_OHM, fuse_curves=SQUARE_LAW)
    assert found["longest_s"] == approx((1000 / current_a) ** 2)


@shows("shock.phase_voltage_v")
def test_phase_voltage_v_drives_the_current_and_sets_the_transformers_rated_voltage():
    assert fault_current_a(phase_voltage_v=115) == approx(0.9 * 115 / (0.5 + 0.128 / 4))


@shows("shock.voltage_factor")
def test_voltage_factor_scales_the_current():
    assert fault_current_a(voltage_factor=0.8) == approx(0.8 * 230 / (0.5 + 0.128))


@shows("shock.conductor_temperature_c")
def test_a_conductor_is_read_at_conductor_temperature_c():
    """Al 50 has 0.641 Ω/km at 20 °C, and 0.4 % more for each degree. The loop is 1 km long."""
    aluminium = {"disconnection_s": None, "conductor": "Al 50", "x_ohm_per_km": 0.3}
    found_a = fault_current_a(aluminium, conductor_temperature_c=70)
    assert found_a == approx(0.9 * 230 / (abs(0.641 * 1.2 + 0.3j) + 0.128))


@shows("shock.transformer_kva")
def test_half_the_transformer_kva_is_twice_the_impedance():
    assert fault_current_a(transformer_kva=25) == approx(0.9 * 230 / (0.5 + 2 * 0.128))


@shows("shock.transformer_impedance")
def test_transformer_impedance_is_relative_to_its_rating():
    assert fault_current_a(transformer_impedance=0.06) == approx(0.9 * 230 / (0.5 + 1.5 * 0.128))


def behind_medium_voltage_a(**settings):
    """Behind 10 km of cable with no data, a 50 kVA transformer and the line of 0.5 Ω."""
    network = build(
        {"shock": settings},
        sources=[{"node": "S"}],
        segments=[
            segment("MV", "S", "pole", "mv_cable", 10, x_ohm_per_km=0.1),
            segment("T", "pole", "bus", "transformer", None),
            segment("L", "bus", "a", "lv_bare", 0.5, loop_ohm_per_km=1),
        ],
        switches=[switch("F", "L", "bus", "fuse")],
    )
    return shock(network).fuses["fault_current_a"][0]


@shows("shock.mv_kv")
def test_mv_kv_refers_the_line_ahead_to_the_low_voltage():
    ahead_ohm = 2 / 3 * 10 * abs(1.20 * 1.14 + 0.1j) * (0.4 / 6) ** 2
    assert behind_medium_voltage_a(mv_kv=6) == approx(207 / (ahead_ohm + 0.128 + 0.5))


@shows("shock.mv_conductor")
def test_mv_conductor_stands_in_for_an_unknown_one():
    ahead_ohm = 2 / 3 * 10 * abs(1.83 * 1.14 + 0.1j) * (0.4 / 10) ** 2
    assert behind_medium_voltage_a(mv_conductor="Cu 10") == approx(207 / (ahead_ohm + 0.128 + 0.5))


@shows("shock.high_voltage_factor")
def test_high_voltage_factor_scales_a_calculated_touch_voltage():
    assert fuse(line={"conductor": "Al 50"}, high_voltage_factor=1.05)["touch_voltage_v"] == approx(
        1.05 * 230 / 2
    )


@shows("shock.body_impedance")
def test_iecs_body_impedance_is_lower():
    found = fuse(line={"touch_voltage_v": 100}, body_impedance="iec")
    assert found["hand_to_hand_ma"] == approx(100_000 / 1725)


@shows("shock.selectivity_ratio")
def test_selectivity_ratio_is_what_a_fuse_must_have_over_the_next():
    def is_warned(ratio):
        behind = switch("G", "L1", "n1", "fuse", rating_a=35)
        network = group(
            [{}, {}], fuses=[behind], rating_a=63, settings={"selectivity_ratio": ratio}
        )
        return shock(network).fuses["not_selective"].tolist()

    assert is_warned(1.8) == [False, False]
    assert is_warned(2) == [True, True]
