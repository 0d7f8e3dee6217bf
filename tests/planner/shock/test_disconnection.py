from math import exp, isnan, log, nan

import numpy as np
import pytest
from pytest import approx

from planner.api import shock
from planner.model.states import Arrangement
from planner.shock.disconnection import disconnection
from tests.builders import build, load, segment, switch
from tests.planner.shock.mains import OLD, YEAR_S, evidence, fuse, group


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
    cable = {"type": "lv_ground_cable", "conductor": "Al 50/25"}
    named = group([cable], settings={"conductor_temperature_c": 70}, rating_a=100)
    given = group([{"loop_ohm_per_km": abs((0.641 + 1.20) * 1.2 + 0.16j)}], rating_a=100)
    assert fuse(named)["longest_s"] == approx(fuse(given)["longest_s"])


def test_current_too_low_to_melt_the_fuse():
    result = fuse(group([{"length_km": 2, "conductor": "Al 16"}], rating_a=63))
    assert (result["verdict"], result["longest_s"]) == ("no_disconnection", float("inf"))


@pytest.mark.parametrize(
    ("first", "rating_a"), [({"conductor": None}, 100), ({"conductor": "Al 25"}, 630)]
)
def test_incomplete_data_can_still_prove_that_a_fuse_may_never_blow(first, rating_a):
    lines = [{"length_km": 0.005} | first, {"length_km": 1.2, "conductor": "Al 25"}]
    assert fuse(group(lines, rating_a=rating_a))["verdict"] == "no_disconnection"


def test_switch_in_the_main_does_not_start_a_new_loop():
    def time_s(kind):
        lines = [{"length_km": 0.6, "conductor": "Al 50"}, {"type": kind}, {"conductor": "Cu 16"}]
        behind = switch("G", "L2", "n2", "fuse", rating_a=63)
        return fuse(group(lines, fuses=[behind]), name="G")["longest_s"]

    assert time_s("load_switch") == time_s("cabinet") > 25


def test_no_estimate_where_the_fault_current_divides():
    ring = [{"conductor": "Al 50"}, {"conductor": "Al 50", "to_node": "n0"}]
    network = group(
        ring, [load("H", "n1")], [switch("G", "L1", "n0", "fuse", rating_a=63)], rating_a=63
    )
    assert not shock(network).fuses["estimated"].any()


# This fuse takes 10 s at 207 A and 25 s at 138 A. With c · U = 207 V, that is 1 Ω and 1.5 Ω.
CURVE = {"fuse_curves": {"63": [[100, 100], [138, 25], [207, 10], [1000, 1]]}}


def test_loop_impedance_comes_from_the_segment_then_its_conductor_then_its_type():
    lines = [{"loop_ohm_per_km": 1, "conductor": "Al 25"}, {"conductor": "Al 25"}, {}]
    lines[1]["x_ohm_per_km"] = 0.3
    network = group(lines, rating_a=25, types=[{"id": "lv_bare", "loop_ohm_per_km": 3}])
    loop_ohm = 0.064 + np.cumsum([0.1, 0.1 * abs(2.4 * 1.14 + 0.6j), 0.3])
    assert evidence(network)["current_a"] == approx(207 / loop_ohm)


def test_given_time_goes_before_an_estimate():
    lines = [{"loop_ohm_per_km": 1, "disconnection_s": 7}, {"loop_ohm_per_km": 8.36}]
    found = evidence(group(lines, settings=CURVE, rating_a=63))
    assert found["estimated"] == [False, True]
    assert found["time_s"] == approx([7, 10])
    assert found["current_a"] == approx([207 / 0.164, 207])


def test_an_estimate_is_no_shorter_than_a_time_given_nearer_the_same_fuse():
    short = {"loop_ohm_per_km": 1}
    behind = switch("G", "L2", "n2", "fuse", rating_a=25)
    network = group([short | {"disconnection_s": 12}, short, short], fuses=[behind], rating_a=63)
    assert evidence(network)["time_s"] == [12, 12]
    assert evidence(network)["stretch_km"] == [0.1, 0.1]
    assert evidence(network, "G")["time_s"] == approx([0.1])


def test_only_the_line_beyond_the_10_s_point_is_slow():
    # The loop has 0.564 Ω, 1.064 Ω, 1.064 Ω and 1.264 Ω at the four far ends.
    line = {"loop_ohm_per_km": 2}
    cabinet = {"type": "cabinet", "length_km": None}
    lines = [line | {"length_km": 0.25}, line | {"length_km": 0.25}, cabinet, line]
    network = group(lines, settings=CURVE, rating_a=63)
    assert disconnection(network, Arrangement()).slow_share[1:] == approx([0, 0.128, 1, 1])
    assert evidence(network)["stretch_km"] == approx([0, 0.032, nan, 0.1], nan_ok=True)


def test_cabinet_adds_no_impedance_and_is_fast_near_the_transformer():
    lines = [{"loop_ohm_per_km": 8}, {"type": "cabinet", "length_km": None}]
    network = group(lines, settings=CURVE, rating_a=63)
    assert evidence(network)["current_a"] == approx([207 / 0.864] * 2)
    assert disconnection(network, Arrangement()).slow_share[1:].tolist() == [0, 0]


def test_each_fuse_is_read_against_its_own_curve():
    lines = [
        {"loop_ohm_per_km": 10 * (207 / 320 - 0.064)},
        {"loop_ohm_per_km": 10 * (207 / 110 - 207 / 320)},
    ]
    network = group(lines, fuses=[switch("G", "L1", "n1", "fuse", rating_a=25)], rating_a=63)
    assert shock(network).fuses["longest_s"] == approx([5, 5])


def without_transformer(*lines):
    chain = [
        segment(f"L{n}", f"n{n}", f"n{n + 1}", "lv_bare", 0.1) | OLD | line
        for n, line in enumerate(lines)
    ]
    return build(
        sources=[{"node": "n0"}],
        segments=chain,
        switches=[switch("F", "L0", "n0", "fuse", rating_a=400)],
    )


def test_unknown_transformer_is_taken_as_50_kva_and_shown():
    network = without_transformer({"loop_ohm_per_km": 1})
    assert evidence(network)["current_a"] == approx([207 / 0.228])
    assert "a 50 kVA transformer" in fuse(network)["assumed"]
    assert "kVA" not in fuse(group([{"loop_ohm_per_km": 1}], rating_a=63))["assumed"]


def test_assumed_transformer_alone_proves_nothing():
    # Behind 0.128 Ω, a 400 A fuse would take far more than 25 s.
    alone = fuse(without_transformer({}))
    assert (alone["estimated"], alone["time_unknown"]) == (False, True)
    assert "kVA" not in alone["assumed"]
    after_a_known_line = evidence(without_transformer({"loop_ohm_per_km": 1}, {}))
    assert after_a_known_line["current_a"] == approx([207 / 0.228] * 2)
    cabinet = evidence(without_transformer({"type": "cabinet", "length_km": None}))
    assert cabinet["current_a"] == approx([207 / 0.128])


def test_time_from_incomplete_data_is_shown_as_a_lower_bound():
    def result(*lines, rating_a=63):
        return fuse(group(lines, rating_a=rating_a))

    long_line = {"loop_ohm_per_km": 20}
    assert "longer still" in result({}, long_line)["assumed"]
    assert "longer still" in result(long_line, rating_a=630)["assumed"]
    assert "longer still" not in result(long_line)["assumed"]
    too_short_to_tell = result({}, {"loop_ohm_per_km": 1})
    assert isnan(too_short_to_tell["longest_s"])
    assert "longer still" not in too_short_to_tell["assumed"]


def test_lower_bound_at_exactly_the_limit_settles_nothing():
    lines = [{}, {"loop_ohm_per_km": 10}]
    limit_s = fuse(group(lines, rating_a=63))["longest_s"]
    result = fuse(group(lines, settings={"no_disconnection_s": limit_s}, rating_a=63))
    assert isnan(result["longest_s"])


def test_unknown_conductor_beyond_the_10_s_point_is_slow_all_along():
    found = evidence(group([{"loop_ohm_per_km": 15}, {}], settings=CURVE, rating_a=63))
    assert found["stretch_km"] == approx([0.564 / 15, 0.1])


def test_loop_begins_at_the_transformer_even_if_its_size_is_unknown():
    network = build(
        sources=[{"node": "grid"}],
        segments=[
            segment("MV", "grid", "pole", "mv_overhead", r_ohm_per_km=9, x_ohm_per_km=0.4),
            segment("T", "pole", "n0", "transformer", None),
            segment("L", "n0", "n1", "lv_bare", 0.1, loop_ohm_per_km=1),
        ],
        switches=[switch("F", "L", "n0", "fuse", rating_a=63)],
    )
    ahead_ohm = 2 / 3 * abs(9 * 1.14 + 0.4j) * (0.4 / 10) ** 2
    assert evidence(network)["current_a"] == approx([207 / (ahead_ohm + 0.128 + 0.1)])


def test_cabinet_that_clears_in_exactly_10_s_is_not_slow():
    # Round figures, so that floats meet the limit exactly: 230 V drive 1 A through 230 Ω.
    settings = {
        "voltage_factor": 1,
        "transformer_impedance": 0,
        "fuse_curves": {"63": [[1, 10], [2, 1]]},
    }
    lines = [{"length_km": 1, "loop_ohm_per_km": 230}, {"type": "cabinet", "length_km": None}]
    network = group(lines, settings=settings, rating_a=63)
    assert disconnection(network, Arrangement()).slow_share[1:].tolist() == [0, 0]
