from math import isnan

import pytest
from pytest import approx

from planner.api import shock
from tests.builders import build, load, segment, switch
from tests.planner.shock.mains import YEAR_S, fuse, group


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


def test_state_scales_faults_and_contacts():
    states = [{"id": "summer", "probability": 1, "failure_factor": 2, "contact_factor": 1.5}]
    result = fuse(group([{"disconnection_s": 20}], states=states), "summer")
    assert (result["verdict"], result["comparison_years"]) == ("action", approx(23.36 / 3))


def test_pass_on_an_unknown_time_is_pointed_out():
    risk = shock(group([{"length_km": 0.005}, {"conductor": "Al 95"}], rating_a=25))
    assert risk.fuses["time_unknown"].tolist() == [True]
    assert "not checked against 25 s: 1 fuse" in risk.notes[0]


def test_each_path_passes_at_exactly_its_limit():
    def reason(line, **settings):
        return fuse(group([{"length_km": 1} | line], settings=settings))["reason"]

    assert reason({"touch_voltage_v": 50}) == "The touch voltage, 50 V, is 50 V or less."
    # 55 V lies a fifth of the way from 2,625 Ω to 2,200 Ω.
    assert "body current" in reason({"touch_voltage_v": 55}, safe_current_ma=55_000 / 2540)
    years = fuse(group([{"length_km": 1}]))["comparison_years"]
    assert "at or above the accepted" in reason({}, accepted_years=years)


def test_state_scales_the_expected_deaths():
    states = [{"id": "summer", "probability": 1, "failure_factor": 2, "contact_factor": 1.5}]
    result = fuse(group([{"disconnection_s": 20}], states=states), "summer")
    assert result["deaths_per_year"] == approx(4 * 0.5 * 0.006 * 750 * 20 / YEAR_S)


def test_fault_that_may_never_clear_has_no_figures_for_path_1():
    result = fuse(group([{"disconnection_s": 40}]))
    for key in ("coincidences_per_year", "comparison_years", "deaths_per_year"):
        assert isnan(result[key]), key


def test_unknown_time_is_pointed_out_only_where_the_fuse_passes():
    def is_pointed_out(line):
        return any("unknown time" in note for note in shock(group([line])).notes)

    assert is_pointed_out({"rural": False})
    assert not is_pointed_out({"length_km": 1})
    assert not is_pointed_out({"disconnection_s": 20})


def test_fuses_are_ranked_by_verdict_then_years_then_customers():
    mains = {  # km, seconds and customers
        "screened out": (1, 5, 9),
        "accepted": (0.1, 20, 9),
        "few": (0.5, 20, 1),
        "many": (0.5, 20, 9),
        "long": (1, 20, 1),
        "never clears": (0.1, 40, 1),
    }
    risk = shock(
        build(
            sources=[{"node": "S"}],
            segments=[
                segment(name, "S", name, "lv_bare", km, disconnection_s=time_s)
                for name, (km, time_s, _) in mains.items()
            ],
            switches=[switch(name, name, "S", "fuse") for name in mains],
            loads=[load(name, name, customers) for name, (*_, customers) in mains.items()],
        )
    )
    assert risk.fuses["id"][risk.worst_first()].tolist() == list(reversed(mains))
    assert risk.failing.tolist() == [False, False, True, True, True, True]
    assert repr(risk) == "<ShockRisk: state='average', fuses=6, failing=4>"
