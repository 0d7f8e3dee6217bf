"""The fault loops of planner/electrical, as the shock analysis uses them."""

from math import isnan

import pytest
from pytest import approx

from planner.api import shock
from storage.api import read_network
from tests.builders import ROOT, build, segment, switch
from tests.planner.shock.mains import evidence, fuse, group
from tests.planner.shock.nodal import fault, random_station


def least_a(rows, name, share=1.0):
    return fault(rows, name, share, factor=0.9)["current_a"]


@pytest.mark.parametrize("seed", range(12))
def test_currents_equal_a_nodal_calculation(seed):
    rows = random_station(seed)
    network = build(**rows)
    found = evidence(network)
    expected = [least_a(rows, name) for name in found["id"]]
    assert found["current_a"] == approx(expected, rel=1e-9)
    assert fuse(network)["fault_current_a"] == approx(min(expected), rel=1e-9)


def test_the_stretch_begins_where_the_fuse_takes_10_s():
    begun = 0
    for seed in range(12):
        rows = random_station(seed)
        rating_a = rows["switches"][0]["rating_a"]
        curve = {str(rating_a): [[10, 1000], [300, 10], [9000, 0.1]]}
        found = evidence(build({"shock": {"fuse_curves": curve}}, **rows))
        for name, km, slow_km in zip(
            found["id"], found["length_km"], found["stretch_km"], strict=True
        ):
            if 0 < slow_km < km:
                begun += 1
                assert least_a(rows, name, 1 - slow_km / km) == approx(300)
    assert begun > 8


@pytest.mark.parametrize("seed", range(6))
def test_an_unknown_load_loss_is_on_the_safe_side(seed):
    rows = random_station(seed)
    lines = [row["id"] for row in rows["segments"][2:]]
    true_a = min(least_a(rows, name, share) for name in lines for share in (0.5, 1))
    rows["segments"][1]["load_loss_kw"] = None
    assert fuse(build(**rows))["fault_current_a"] <= true_a


@pytest.mark.parametrize(("seed", "rings"), [(51, 1), (256, 1), (247, 2)])
def test_a_ring_that_turns_the_impedance_is_on_the_safe_side(seed, rings):
    """In these, the complex sum along one way gives up to 0.8 % too much current."""
    rows = random_station(seed, rings=rings)
    lines = [row["id"] for row in rows["segments"][2:]]
    true_a = min(least_a(rows, name, share) for name in lines for share in (0.25, 0.5, 0.75, 1))
    assert fuse(build(**rows))["fault_current_a"] <= true_a


def test_reactance_of_open_wire_keeps_a_fuse_from_blowing():
    """OpenDSS gives 184 A. The resistance alone would give 224 A and 9.5 s."""
    found = fuse(read_network(ROOT / "tests" / "faults" / "shock" / "reactance"))
    assert 0.97 * 184 < found["fault_current_a"] < 184
    assert found["verdict"] == "no_disconnection"


@pytest.mark.parametrize(
    "line", [{}, {"r_ohm_per_km": 0}, {"conductor": "Al 50", "pen_r_ohm_per_km": 0}]
)
def test_a_typical_conductor_or_one_with_no_resistance_is_unknown(line):
    found = fuse(group([line], rating_a=63))
    assert isnan(found["fault_current_a"])
    assert found["time_unknown"]


def test_one_unknown_branch_leaves_the_least_current_unknown():
    lines = [{"conductor": "Al 50"}, {"from_node": "n1", "to_node": "n2"}]
    assert isnan(fuse(group(lines, rating_a=63))["fault_current_a"])


def test_the_current_needs_no_rating():
    assert fuse(group([{"loop_ohm_per_km": 1}]))["fault_current_a"] == approx(207 / 0.164)


def current_a(*ahead, source=None, types=()):
    """At the end of a line of 0.1 Ω from `bus`."""
    network = build(
        sources=[{"node": "S" if ahead else "bus"} | (source or {})],
        types=types,
        segments=[*ahead, segment("L", "bus", "a", "lv_bare", 0.1, loop_ohm_per_km=1)],
        switches=[switch("F", "L", "bus", "fuse")],
    )
    return shock(network).fuses["fault_current_a"][0]


def transformer(one="S", other="bus", kva=100, **more):
    return segment(f"T{other}", one, other, "transformer", None, rating_kva=kva, **more)


def test_a_transformer_wound_for_420_v_has_more_impedance_but_drives_no_more():
    assert current_a(transformer(secondary_kv=0.42)) == approx(207 / (0.064 * 1.05**2 + 0.1))


def test_an_impedance_of_0_is_taken_as_missing():
    assert current_a(transformer(impedance_pct=0)) == approx(207 / 0.164)


def test_a_low_voltage_source_with_a_short_circuit_power_is_the_busbar():
    stated = {"voltage_kv": 0.4, "short_circuit_mva": 4}
    assert current_a(source=stated) == approx(207 / (0.04 + 0.1))
    assert current_a(source={"voltage_kv": 0.4}) == approx(207 / (0.128 + 0.1))


def test_the_grid_counts_though_its_voltage_is_not_stated():
    found_a = current_a(transformer(), source={"short_circuit_mva": 4})
    assert found_a == approx(207 / (2 / 3 * 0.04 + 0.164))


def test_a_station_transformer_counts_and_sets_the_voltage_of_its_lines():
    station = transformer("S", "mv", 4000, secondary_kv=20, impedance_pct=10, load_loss_kw=240)
    line = segment("MV", "mv", "pole", "mv_cable", 10, r_ohm_per_km=1, x_ohm_per_km=0.1)
    ahead_ohm = abs((0.06 + 0.08j) * 20**2 / 4 + 11.4 + 1j) * (0.4 / 20) ** 2
    found_a = current_a(station, line, transformer("pole"), source={"voltage_kv": 130})
    assert found_a == approx(207 / (2 / 3 * ahead_ohm + 0.164))


@pytest.mark.parametrize("kind", ["lv_ground_cable", "unstated"])
def test_a_line_with_no_fuse_between_transformer_and_fuse_is_in_the_loop(kind):
    def behind(**data):
        unstated = {"id": "unstated", "per": "km", "failure_rate": 0.1, "repair_h": 1}
        line = segment("U", "lv", "bus", kind, 0.3, **data)
        return current_a(transformer("S", "lv"), line, types=[unstated])

    assert behind(loop_ohm_per_km=1) == approx(207 / (0.064 + 0.3 + 0.1))
    assert isnan(behind())
