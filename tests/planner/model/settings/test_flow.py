"""[flow], on one line at 10 kV. With 10 km and 1 MW its end has 0.946 pu, and it carries 61 A."""

from math import log, pi, sqrt

from pytest import approx

from planner.api import flow
from tests.planner.flow.networks import one_line, receiving_pu
from tests.planner.model.settings.shown import shows


def out_of_limits(network):
    found = flow(network).violations
    return list(zip(found["kind"], found["target"], found["allowed"], strict=True))


@shows("flow.lowest_voltage_pu")
def test_a_node_below_the_lowest_voltage_is_out_of_limits():
    assert out_of_limits(one_line({"flow": {"lowest_voltage_pu": 0.94}})) == []
    stricter = one_line({"flow": {"lowest_voltage_pu": 0.95}})
    assert out_of_limits(stricter) == [("low_voltage", "a", 0.95)]


@shows("flow.highest_voltage_pu")
def test_a_node_above_the_highest_voltage_is_out_of_limits():
    def limited_to(highest_pu):
        return one_line({"flow": {"highest_voltage_pu": highest_pu}}, source={"voltage_pu": 1.05})

    assert out_of_limits(limited_to(1.05)) == []
    assert out_of_limits(limited_to(1.04)) == [("high_voltage", "S", 1.04)]


@shows("flow.highest_loading")
def test_a_segment_above_the_highest_loading_is_out_of_limits():
    assert out_of_limits(one_line({"flow": {"highest_loading": 0.31}})) == []
    assert out_of_limits(one_line({"flow": {"highest_loading": 0.30}})) == [("current", "L", 0.30)]


@shows("flow.frequency_hz")
def test_the_charging_current_and_the_typical_reactance_follow_the_frequency():
    settings = {"flow": {"frequency_hz": 60}}
    idle = flow(one_line(settings, km=1, kw=0, c_nf_per_km=300))
    assert idle.segments["current_a"][0] == approx(2 * pi * 60 * 300e-9 * 10e3 / sqrt(3), rel=1e-4)
    cable = flow(one_line(settings, kind="mv_cable", kw=3000, r_ohm_per_km=0.3))
    assert cable.nodes["voltage_pu"][1] == approx(receiving_pu(10, 3, 1.2 * 60 / 50, 3))


def open_wire_ohm_per_km(mm2, spacing_m):
    return 0.0628 * log(spacing_m / (0.78 * sqrt(mm2 / pi) / 1000))


@shows("flow.mv_spacing_m")
def test_the_reactance_of_medium_voltage_wire_follows_its_spacing():
    network = one_line({"flow": {"mv_spacing_m": 3}}, kind="mv_overhead", c_nf_per_km=0)
    expected = receiving_pu(10, 4.43, 10 * open_wire_ohm_per_km(70, 3), 1)
    assert flow(network).nodes["voltage_pu"][1] == approx(expected)


@shows("flow.lv_spacing_m")
def test_the_reactance_of_low_voltage_wire_follows_its_spacing():
    settings = {"flow": {"lv_spacing_m": 1}}
    network = one_line(settings, kind="lv_bare", km=1, kw=20, source={"voltage_kv": 0.4})
    expected = receiving_pu(0.4, 0.727, open_wire_ohm_per_km(25, 1), 0.02)
    assert flow(network).nodes["voltage_pu"][1] == approx(expected)
