from math import hypot, isnan

import pytest
from pytest import approx

from planner.api import Change, apply_changes, flow, shock
from planner.model.problems import InputError
from planner.model.settings.shock import ShockSettings
from planner.shock.fuse_checks import is_selective
from tests.builders import load, switch
from tests.planner.shock.mains import fuse, group


def warnings(network, name="F"):
    risk = shock(network)
    return " ".join(risk.warnings(risk.fuses["id"].tolist().index(name)))


def test_peak_current_adds_active_and_reactive_power_of_all_behind():
    loads = [
        load("A", "n1", peak_kw=20, power_factor=1),
        load("B", "n2", peak_kw=24, power_factor=0.6),
    ]
    behind = switch("G", "L1", "n1", "fuse", rating_a=63)
    network = group([{}, {}], loads, [behind], rating_a=63)
    risk = shock(network)
    by_id = dict(zip(risk.fuses["id"], risk.fuses["peak_a"], strict=True))
    assert by_id == approx({"F": hypot(44, 32) / 0.621, "G": 40 / 0.621})
    assert "peak load, 87.6 A, is above its rating of 63 A" in warnings(network)
    assert "Rated below the peak load: 2 fuses (F, G)." in risk.notes


def test_peak_current_follows_the_voltage_level():
    network = group([{}], [load("A", "n1", peak_kw=69, power_factor=1)])
    at_690_v = apply_changes(network, [Change("segments", "T", {"secondary_kv": 0.69})])
    assert fuse(at_690_v)["peak_a"] == approx(100 / 0.9 * 0.4 / 0.69)


@pytest.mark.parametrize(("peak_kw", "factor", "taken_kw"), [(0, 2.5, 75), (3, 0.5, 30)])
def test_a_peak_below_the_mean_is_not_believed(peak_kw, factor, taken_kw):
    network = group([{}], [load("A", "n1", peak_kw=peak_kw, average_kw=30, power_factor=1)])
    changes = [
        Change("settings", "actions", {"peak_factor": factor}),
        Change("sources", "grid", {"voltage_kv": 10}),
    ]
    network = apply_changes(network, changes)
    assert fuse(network)["peak_a"] == approx(taken_kw / 0.621)
    for result in (shock(network), flow(network)):
        assert "1 load (A), since peak_kw is below average_kw" in " ".join(result.notes)


def test_peak_current_covers_that_of_the_load_flow():
    network = group([{"conductor": "Al 25", "length_km": 0.42}], [load("A", "n1", peak_kw=26)])
    source = Change("sources", "grid", {"voltage_kv": 10, "voltage_pu": 1.02})
    segments = flow(apply_changes(network, [source])).segments
    flow_a = dict(zip(segments["id"], segments["current_a"], strict=True))["L0"]
    assert 43 < flow_a < fuse(network)["peak_a"]


def test_no_peak_current_where_two_fuses_share_the_load():
    other_end = switch("G", "L1", "n0", "fuse", rating_a=16)
    ring = group([{}, {"to_node": "n0"}], [load("A", "n1", peak_kw=15)], [other_end], rating_a=16)
    assert isnan(fuse(ring)["peak_a"])
    assert not warnings(ring)


@pytest.mark.parametrize(
    ("ahead_a", "behind_a", "expected"),
    [(100, 63, True), (125, 80, True), (25, 16, True), (50, 35, False), (63, 50, False)],
)
def test_two_standard_steps_are_selective(ahead_a, behind_a, expected):
    assert is_selective(ahead_a, behind_a, ShockSettings()) == expected


def test_selectivity_reaches_past_a_fuse_with_no_rating_and_to_a_customers_fuse():
    fuses = [switch("G", "L1", "n1", "fuse"), switch("H", "L1", "n2", "fuse", rating_a=35)]
    network = group([{}, {}], fuses=fuses, rating_a=20)
    assert "At 20 A it is not selective with H (35 A)" in warnings(network)
    assert not fuse(network, name="G")["not_selective"]


def test_a_fuse_is_tried_against_the_smallest_ahead():
    fuses = [switch(f"G{n}", f"L{n}", f"n{n}", "fuse", rating_a=a) for n, a in ((1, 100), (2, 50))]
    assert "with F (63 A)" in warnings(group([{}, {}, {}], fuses=fuses, rating_a=63), "G2")


def test_a_fuse_ahead_of_the_transformer_is_not_compared():
    primary = switch("HV", "T", "grid", "fuse", rating_a=10)
    assert not shock(group([{}], fuses=[primary], rating_a=63)).fuses["not_selective"].any()


def test_a_given_time_that_the_conductor_contradicts_is_used_with_a_warning():
    def with_time(seconds, km):
        return group(
            [{"conductor": "Al 25", "length_km": km, "disconnection_s": seconds}], rating_a=63
        )

    network = with_time(4, km=1)
    assert fuse(network)["verdict"] == "screened_out"
    assert "given for L0, 4 s, is used, but fuse and conductor give no sure" in warnings(network)
    assert not warnings(with_time(30, km=1))
    assert not warnings(with_time(1, km=0.2))


@pytest.mark.parametrize(
    ("volts", "km", "by_guideline", "by_iec"),
    [
        (66, 0.5, "accepted", "action"),  # 28.0 mA and 30.3 mA
        (60, 0.5, "accepted", "accepted"),
        (75, 0.5, "action", "action"),
        (66, 0.1, "accepted", "accepted"),  # by the coincidence path
    ],
)
def test_it_is_said_when_the_body_impedances_decide(volts, km, by_guideline, by_iec):
    line = {"length_km": km, "disconnection_s": 20, "touch_voltage_v": volts}
    for source, verdict in (("guideline", by_guideline), ("iec", by_iec)):
        network = group([line], settings={"body_impedance": source})
        assert fuse(network)["verdict"] == verdict
        assert fuse(network)["depends_on_body_impedance"] == (by_guideline != by_iec)
        assert ("fails on IEC's" in warnings(network)) == (by_guideline != by_iec)


def test_iecs_5_percent_row_is_not_made_up():
    with pytest.raises(InputError, match="only the 50 % row"):
        group([{}], settings={"body_impedance": "iec", "body_percentile": 5})
    line = {"length_km": 0.5, "disconnection_s": 20, "touch_voltage_v": 30}
    network = group([line], settings={"body_percentile": 5, "safe_voltage_v": 25})
    assert "5 % row is not known" in warnings(network)


def test_a_warning_does_not_make_the_analysis_incomplete():
    risk = shock(group([{"disconnection_s": 1}], [load("A", "n1", peak_kw=99)], rating_a=16))
    assert risk.fuses["overloaded"].all()
    assert not risk.is_incomplete
