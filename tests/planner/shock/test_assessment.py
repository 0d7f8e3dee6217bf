from math import exp, log, pi, sqrt

import pytest
from pytest import approx

from planner.api import shock
from planner.model.settings.shock import ShockSettings
from tests.builders import build, load, segment, switch

YEAR_S = 8760 * 3600
OLD = {"rural": True, "built_year": 1970}


def group(lines, loads=None, fuses=None, settings=None, rating_a=None, **more):
    """A 100 kVA transformer, a fuse F, and lines in a row from n0 to n1, n2, and so on."""
    chain = [
        segment(f"L{n}", f"n{n}", f"n{n + 1}", "lv_bare", 0.1) | OLD | line
        for n, line in enumerate(lines)
    ]
    return build(
        {"shock": settings or {}},
        sources=[{"node": "grid"}],
        segments=[segment("T", "grid", "n0", "transformer", None, rating_kva=100), *chain],
        switches=[switch("F", "L0", "n0", "fuse", rating_a=rating_a), *(fuses or [])],
        loads=[load("H", f"n{len(lines)}", 4, bonded=False)] if loads is None else loads,
        **more,
    )


def fuse(network, state="average", name="F"):
    risk = shock(network, state)
    row = risk.fuses["id"].tolist().index(name)
    figures = {key: values[row] for key, values in risk.fuses.items()}
    return figures | {"reason": risk.reason(row), "assumed": "; ".join(risk.assumptions(row))}


@pytest.mark.parametrize(
    ("kind", "km", "coincidences", "years"),
    [
        ("lv_bare", 0.1, 9.513e-7, 23.4),
        ("lv_bare", 0.5, 4.756e-6, 4.67),
        ("lv_aerial_cable", 0.1, 6.342e-7, 35.0),
        ("lv_aerial_cable", 0.5, 3.171e-6, 7.01),
        ("lv_insulated", 0.1, 1.585e-7, 140),
        ("lv_aerial_bundled", 0.5, 7.927e-7, 28.0),
    ],
)
def test_calculator_gives_the_guidelines_figures(cli, tmp_path, kind, km, coincidences, years):
    (result,) = cli("shock", "--type", kind, "--length-km", km, "--time-s", 20, "--json").json[
        "fuses"
    ]
    assert float(f"{result['coincidences_per_year']:.4g}") == coincidences
    assert float(f"{result['comparison_years']:.3g}") == years
    assert not (tmp_path / "grid.db").exists()


@pytest.mark.parametrize(
    ("volts", "hands", "concrete", "tiles"),
    [
        (115, 66.7, 53.9, 17.4),
        (100, 53.3, 44.0, 14.8),
        (75, 34.1, 29.1, 10.6),
        (50, 19.0, 16.8, 6.7),
    ],
)
def test_body_currents(cli, volts, hands, concrete, tiles):
    stretch = ("shock", "--type", "lv_bare", "--length-km", 1, "--voltage-v", volts, "--json")
    for floor, to_feet in (("concrete", concrete), ("tiles", tiles)):
        (result,) = cli(*stretch, "--floor", floor).json["fuses"]
        assert round(result["hand_to_hand_ma"], 1) == hands
        assert round(result["hand_to_feet_ma"], 1) == to_feet
        assert result["verdict"] == ("accepted" if volts <= 50 else "action")


def test_floor_resistance_follows_from_two_bare_feet():
    area_m2 = 2 * 0.05 * 0.25 * 2 / 3
    assert ShockSettings().floor_ohm["concrete"] == round(150 / (4 * sqrt(area_m2 / pi)))


def test_low_body_current_passes_unless_the_skin_is_wet():
    lines = [{"length_km": 1, "disconnection_s": 20, "touch_voltage_v": 65}]
    assert "27.4 mA, is 30 mA or less" in fuse(group(lines))["reason"]
    assert fuse(group(lines, settings={"wet_skin": True}))["verdict"] == "action"


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ({"disconnection_s": 10}, "screened_out"),
        ({"disconnection_s": 25}, "action"),
        ({"disconnection_s": 25.1, "type": "lv_ground_cable"}, "no_disconnection"),
        ({"mean_disconnection_s": 30}, "no_disconnection"),
        ({"disconnection_s": 20, "built_year": 1995}, "action"),
        ({"disconnection_s": 20, "built_year": 1996}, "screened_out"),
        ({"disconnection_s": 5, "service": True}, "screened_out"),
        ({"disconnection_s": 6, "service": True, "type": "lv_ground_cable"}, "action"),
        ({"service": True, "type": "lv_ground_cable"}, "action"),
    ],
)
def test_limits(line, verdict):
    assert fuse(group([{"length_km": 1} | line]))["verdict"] == verdict


def test_unknowns_count_as_unsafe_and_are_shown():
    result = fuse(group([{"length_km": 0.5, "rural": None, "built_year": None}], loads=[]))
    assert result["verdict"] == "action"
    assert result["comparison_years"] == approx(4.672)
    for assumed in ("rural", "built before 1996", "15 s on average", "115 V", "unbonded customer"):
        assert assumed in result["assumed"]


def test_type_without_voltage_counts_as_low_voltage_if_its_data_says_so():
    own = [{"id": "old", "per": "km", "failure_rate": 0.06, "repair_h": 3}]
    result = fuse(group([{"type": "old", "length_km": 0.5, "disconnection_s": 20}], types=own))
    assert result["verdict"] == "action"
    assert "low voltage" in result["assumed"]
    assert "`voltage` is empty: type old" in shock(group([{"type": "old"}], types=own)).notes[0]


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


def test_state_scales_faults_and_contacts():
    states = [{"id": "summer", "probability": 1, "failure_factor": 2, "contact_factor": 1.5}]
    result = fuse(group([{"disconnection_s": 20}], states=states), "summer")
    assert (result["verdict"], result["comparison_years"]) == ("action", approx(23.36 / 3))


def test_fuse_at_the_far_end_protects_what_follows():
    lines = [{"disconnection_s": 3}, {"disconnection_s": 40}]
    network = group(
        lines, fuses=[switch("G", "L0", "n1", "fuse"), switch("HV", "T", "grid", "fuse")]
    )
    risk = shock(network)
    verdicts = dict(zip(risk.fuses["id"], risk.fuses["verdict"], strict=True))
    assert verdicts == {"F": "screened_out", "G": "no_disconnection"}


def test_estimate_from_fuse_and_conductor():
    lines = [{"length_km": 0.2, "loop_ohm_per_km": 2}, {"length_km": 0.15, "loop_ohm_per_km": 2}]
    result = fuse(group(lines, rating_a=63))
    slope = log(3600 / 5) / log(320 / (1.6 * 63))
    amperes = 0.9 * 230 / (0.064 + 0.7)
    time_s = 5 * (320 / amperes) ** slope
    slow_km = 0.35 - (0.9 * 230 / (320 * exp(-log(2) / slope)) - 0.064) / 2
    assert 10 < time_s < 25
    assert result["longest_s"] == approx(time_s)
    assert result["stretch_km"] == approx(slow_km)
    expected = 0.06 * slow_km * 0.5 * 500 * ((10 + time_s) / 2 + 5) / YEAR_S
    assert result["coincidences_per_year"] == approx(expected)
    assert result["estimated"]
    assert "estimated" in result["assumed"]


def test_conductor_gives_the_loop_impedance():
    named = group(
        [{"conductor": "Al 50/25"}], settings={"conductor_temperature_c": 70}, rating_a=100
    )
    given = group([{"loop_ohm_per_km": (0.641 + 1.20) * 1.2}], rating_a=100)
    assert fuse(named)["longest_s"] == approx(fuse(given)["longest_s"])


def test_current_too_low_to_melt_the_fuse():
    result = fuse(group([{"length_km": 2, "conductor": "Al 16"}], rating_a=63))
    assert (result["verdict"], result["longest_s"]) == ("no_disconnection", float("inf"))


def test_makers_curve_replaces_the_standard_one():
    curves = {"fuse_curves": {"63": [[100, 100], [1000, 1]]}}
    result = fuse(group([{"loop_ohm_per_km": 4.36}], settings=curves, rating_a=63))
    assert result["longest_s"] == approx(100 * (100 / 414) ** 2)


@pytest.mark.parametrize(
    ("first", "rating_a"), [({"conductor": None}, 100), ({"conductor": "Al 25"}, 630)]
)
def test_incomplete_data_can_still_prove_that_a_fuse_may_never_blow(first, rating_a):
    lines = [{"length_km": 0.005} | first, {"length_km": 1.2, "conductor": "Al 25"}]
    assert fuse(group(lines, rating_a=rating_a))["verdict"] == "no_disconnection"


def test_pass_on_an_unknown_time_is_pointed_out():
    risk = shock(group([{"length_km": 0.005}, {"conductor": "Al 95"}], rating_a=25))
    assert risk.fuses["time_unknown"].tolist() == [True]
    assert "not checked against 25 s: 1 fuse" in risk.notes[0]


def test_unknown_time_is_no_milder_than_the_known_ones():
    result = fuse(group([{"disconnection_s": 24}, {}]))
    assert result["coincidences_per_year"] == approx(0.06 * 0.2 * 0.5 * 500 * (17 + 5) / YEAR_S)


def test_switch_in_the_main_does_not_start_a_new_loop():
    def time_s(kind):
        lines = [{"length_km": 0.6, "conductor": "Al 50"}, {"type": kind}, {"conductor": "Cu 16"}]
        behind = switch("G", "L2", "n2", "fuse", rating_a=63)
        return fuse(group(lines, fuses=[behind]), name="G")["longest_s"]

    assert time_s("load_switch") == time_s("cabinet") > 25


def test_dead_lines_get_no_verdict_but_a_note():
    states = [{"id": "work", "probability": 1, "out_of_service": "T"}]
    risk = shock(group([{"disconnection_s": 40}], states=states), "work")
    assert len(risk) == 0
    assert "while they are dead: 1 low-voltage segment (L0)" in risk.notes[0]


def test_no_estimate_where_the_fault_current_divides():
    ring = [{"conductor": "Al 50"}, {"conductor": "Al 50", "to_node": "n0"}]
    network = group(
        ring, [load("H", "n1")], [switch("G", "L1", "n0", "fuse", rating_a=63)], rating_a=63
    )
    assert not shock(network).fuses["estimated"].any()


def test_segments_without_a_fuse_are_reported():
    network = build(sources=[{"node": "a"}], segments=[segment("L", "a", "b", "lv_bare")])
    assert "no fuse protects them: 1 low-voltage segment (L)" in shock(network).notes[0]
