"""Data that is too hopeful to be true, or missing, must not let a fuse pass."""

from math import isnan

import pytest
from pytest import approx

from planner.api import Change, apply_changes, shock
from planner.electrical.lines import lines
from tests.builders import build, load, segment, switch
from tests.planner.shock.mains import fuse, group

WIRE = {"conductor": "Al 95", "length_km": 1.18}


def with_cells(network, name, cells):
    return apply_changes(network, [Change("segments", name, cells)])


@pytest.mark.parametrize(
    ("name", "column", "value"),
    [
        ("T", "impedance_pct", 0.04),
        ("T", "load_loss_kw", 0.00175),
        ("L0", "x_ohm_per_km", 0),
        ("L0", "pen_x_ohm_per_km", 0.03),
    ],
)
def test_too_small_a_value_counts_as_an_empty_cell(name, column, value):
    empty = group([WIRE], rating_a=50)
    network = with_cells(empty, name, {column: value})
    assert fuse(network)["fault_current_a"] == fuse(empty)["fault_current_a"]
    assert fuse(network)["verdict"] == "no_disconnection"
    assert f"taken as unknown: {column} of {name}." in shock(network).warnings(0)[0]
    assert shock(empty).warnings(0) == []


@pytest.mark.parametrize("column", ["r_ohm_per_km", "pen_r_ohm_per_km", "loop_ohm_per_km"])
def test_too_small_a_resistance_leaves_the_time_unknown_behind_it_too(column):
    behind = switch("G", "L1", "n1", "fuse", rating_a=25)
    network = group([WIRE | {column: 0.00115}, {"conductor": "Al 95"}], fuses=[behind], rating_a=63)
    assert isnan(fuse(network)["fault_current_a"])
    assert fuse(network, name="G")["time_unknown"]
    assert f"taken as unknown: {column} of L0." in shock(network).warnings(1)[-1]


def test_too_small_values_ahead_of_the_transformer_count_as_empty_cells():
    empty = build(
        sources=[{"node": "S", "voltage_kv": 130}],
        segments=[
            segment("ST", "S", "mv", "transformer", None, rating_kva=2000, secondary_kv=10),
            segment("MV", "mv", "pole", "mv_overhead", 20),
            segment("T", "pole", "bus", "transformer", None, rating_kva=100),
            segment("L", "bus", "a", "lv_bare", 0.1, conductor="Al 50"),
        ],
        switches=[switch("F", "L", "bus", "fuse", rating_a=63)],
    )
    network = with_cells(empty, "ST", {"impedance_pct": 0.1})
    network = with_cells(network, "MV", {"r_ohm_per_km": 0.001})
    assert fuse(network)["fault_current_a"] == fuse(empty)["fault_current_a"]
    assert "r_ohm_per_km of MV, impedance_pct of ST" in shock(network).warnings(0)[0]


@pytest.mark.parametrize(
    ("own", "pen_ohm_per_km", "max_a"),
    [
        ({}, 0.64, 300),
        ({"r_ohm_per_km": 0.32}, 0.64, 300),
        ({"r_ohm_per_km": 0.16}, 0.64, 300),
        ({"r_ohm_per_km": 1.28}, 2.56, 113.7),  # 300 A / 4^0.7
        ({"r_ohm_per_km": 1.28, "conductor": "Al 95"}, 1.28, 128.8),  # 340 A / 4^0.7
        ({"r_ohm_per_km": 1.28, "pen_r_ohm_per_km": 0.5, "max_a": 200}, 0.5, 200),
    ],
)
def test_a_thin_phase_does_not_get_the_pen_and_rating_of_a_heavy_one(own, pen_ohm_per_km, max_a):
    heavy = {"id": "lv_bare", "r_ohm_per_km": 0.32, "pen_r_ohm_per_km": 0.64, "max_a": 300}
    line = lines(group([own], types=[heavy]))
    assert line.pen_r_ohm_per_km[1] == approx(pen_ohm_per_km)
    assert line.max_a[1] == approx(max_a, abs=0.05)


def test_a_fuse_of_unknown_size_is_no_quicker_than_the_smallest():
    def found(km):
        bonded = [load("H", "n1", bonded=True)]
        return fuse(group([{"conductor": "Cu 10", "length_km": km}], bonded))

    assert found(2.5)["verdict"] == "no_disconnection"  # 19 A
    assert found(1.1)["verdict"] == "no_disconnection"  # 44 A, at which a 16 A fuse takes 84 s
    assert found(0.1)["time_unknown"]


def test_a_lower_bound_within_the_limit_lengthens_the_mean_time():
    line = {"conductor": "Cu 10", "length_km": 0.91}
    least_s = fuse(group([line], rating_a=16))["longest_s"]
    assert 20 < least_s < 25
    given = fuse(group([line | {"disconnection_s": least_s}]))
    assert fuse(group([line]))["comparison_years"] == approx(given["comparison_years"])
