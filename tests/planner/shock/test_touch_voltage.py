import numpy as np
import pytest
from pytest import approx

from planner.api import Change, apply_changes
from tests.builders import build, load
from tests.planner.shock.mains import evidence, fuse, group
from tests.planner.shock.nodal import fault, random_station

SLOW = {"disconnection_s": 20, "length_km": 0.5}
EVEN = SLOW | {"r_ohm_per_km": 1, "x_ohm_per_km": 0.3}
THIN = EVEN | {"pen_r_ohm_per_km": 2, "pen_x_ohm_per_km": 0.6}
NO_TRANSFORMER = {"transformer_impedance": 0}


def touch_v(*lines, station_ohm=None):
    network = earthed(group(lines, [load("H", "n1")], settings=NO_TRANSFORMER), station_ohm)
    return fuse(network)["touch_voltage_v"]


def earthed(network, station_ohm):
    return apply_changes(network, [Change("segments", "T", {"earth_ohm": station_ohm})])


@pytest.mark.parametrize("seed", range(10))
def test_touch_voltages_equal_a_nodal_calculation(seed):
    rows = random_station(seed, electrodes=seed >= 3)
    for line in rows["segments"][2:]:
        line["disconnection_s"] = 20
    found = evidence(build(**rows))
    expected = [
        max(
            fault(rows, name, share, factor=1.1, with_grid=False)["touch_v"]
            for share in np.linspace(0, 1, 5)
        )
        for name in found["id"]
    ]
    # The two try different places for the fault.
    assert found["touch_voltage_v"] == approx(expected, rel=0.005)


def test_a_thin_pen_takes_more_than_half():
    assert touch_v(EVEN) == approx(253 / 2)
    assert touch_v(THIN) == approx(253 * 2 / 3)


def test_a_given_touch_voltage_wins():
    assert touch_v(THIN | {"touch_voltage_v": 40}) == 40


@pytest.mark.parametrize("lines", [[SLOW], [SLOW | {"loop_ohm_per_km": 2}], [SLOW, EVEN]])
def test_115_v_where_the_data_does_not_settle_it(lines):
    *nearer, last = lines
    assert touch_v(*nearer, last | {"earth_ohm": 10}, station_ohm=10) == 115


def test_a_thin_pen_counts_though_another_conductor_is_unknown():
    network = group([{"disconnection_s": 1}, THIN])
    assert fuse(network)["touch_voltage_v"] == approx(253 * 2 / 3)
    assert "thinnest PEN" in fuse(network)["assumed"]


def test_a_ring_gets_no_credit_and_its_thinnest_pen_counts():
    heavy = EVEN | {"pen_r_ohm_per_km": 0.2, "pen_x_ohm_per_km": 0.06}
    closing = {"from_node": "n1", "to_node": "n2", "rural": False}
    assert touch_v(heavy, heavy) == approx(253 / 6)
    assert touch_v(heavy, heavy, heavy | closing) == 115
    assert touch_v(heavy, heavy, THIN | closing) == approx(253 * 2 / 3)


def test_a_higher_voltage_level_raises_the_usual_figure():
    network = apply_changes(group([SLOW]), [Change("segments", "T", {"secondary_kv": 0.69})])
    assert fuse(network)["touch_voltage_v"] == approx(115 * 0.69 / 0.4)


def test_electrodes_divide_the_drop_and_the_worse_end_counts():
    def behind_a_fast_line(station_ohm, far_ohm):
        fast = EVEN | {"disconnection_s": 1, "earth_ohm": far_ohm}
        return touch_v(fast, SLOW | {"type": "lv_bare", "length_km": 0}, station_ohm=station_ohm)

    assert behind_a_fast_line(1000, 1000) == approx(126.5 / 2, rel=1e-3)
    assert behind_a_fast_line(1000, 3000) == approx(126.5 * 3 / 4, rel=1e-3)
    assert behind_a_fast_line(9000, 1000) == approx(126.5 * 9 / 10, rel=1e-3)
    assert behind_a_fast_line(None, 1000) == approx(126.5)
    assert behind_a_fast_line(1000, None) == approx(126.5)


def test_an_electrode_beyond_an_unknown_pen_takes_away_the_credit():
    unknown = {"disconnection_s": 1, "earth_ohm": 1, "from_node": "n0"}
    assert touch_v(EVEN | {"earth_ohm": 10}, unknown, station_ohm=10) == approx(126.5)


def test_bonding_does_not_pass_a_fuse_whose_faults_lift_the_neighbours():
    def result(neighbour_is_bonded):
        loads = [load("H", "n1", bonded=True), load("N", "n0", bonded=neighbour_is_bonded)]
        return fuse(earthed(group([EVEN | {"earth_ohm": 2}], loads), 20))

    assert result(True)["verdict"] == "accepted"
    assert result(False)["verdict"] == "action"
    assert "another main" in result(False)["assumed"]
