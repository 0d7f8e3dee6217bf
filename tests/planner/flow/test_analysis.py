from math import isnan, sqrt

import pytest
from pytest import approx

from planner.api import Change, InputError, apply_changes, flow
from storage.api import read_network
from tests.builders import CASES, build, load, segment, two_feeders
from tests.planner.flow.networks import GIVEN, WIRE, by_id, one_line, receiving_pu, three_feeders


@pytest.mark.parametrize(("level", "kw"), [("peak", 1000), ("mean", 500)])
def test_current_loading_and_losses_of_one_line(level, kw):
    result = flow(one_line(), load=level)
    voltage_pu = receiving_pu(10, 5, 4, kw / 1000)
    current_a = kw / (sqrt(3) * 10 * voltage_pu)
    loss_kw = 3 * current_a**2 * 5 / 1000
    (line,) = zip(
        *(result.segments[key] for key in ("current_a", "loading", "power_kw")), strict=True
    )
    assert line == approx((current_a, current_a / 200, kw + loss_kw))
    assert result.system == approx(
        {
            "load_kw": kw,
            "loss_kw": loss_kw,
            "lowest_voltage_pu": voltage_pu,
            "highest_voltage_pu": 1,
            "highest_loading": current_a / 200,
        }
    )
    assert (result.notes, result.feeders["estimated"].tolist()) == ([], [False])


def test_what_is_out_of_limits_comes_worst_first():
    changes = [Change("loads", "A2", {"peak_kw": 2000}), Change("loads", "C2", {"peak_kw": 3200})]
    result = flow(apply_changes(build(**three_feeders()), changes))
    found = result.violations
    assert sorted(found["target"][found["kind"] == "current"]) == ["C", "C-end"]
    assert found["target"][found["kind"] == "low_voltage"].tolist() == ["C2", "A2", "C1"]
    assert by_id(result.feeders, "violations") == {"A": 1, "B": 0, "C": 4}
    assert by_id(result.feeders, "lowest_node") == {"A": "A2", "B": "B2", "C": "C2"}


def test_a_transformer_is_loaded_by_its_rated_current():
    data = {"rating_kva": 100, "secondary_kv": 0.42, "impedance_pct": 4, "load_loss_kw": 0}
    result = flow(one_line(kind="transformer", km=None, kw=110, **data))
    voltage_pu = receiving_pu(0.42, 0, 0.04 * 0.42**2 / 0.1, 0.11)
    assert result.segments["rated_a"][0] == approx(100 / (sqrt(3) * 0.42))
    assert result.segments["loading"][0] == approx(1.1 / voltage_pu)


def test_what_is_assumed_is_marked_where_it_counts():
    network = build(
        sources=[{"node": "S", "voltage_kv": 10}],
        types=[WIRE | GIVEN, WIRE | {"id": "unrated", "r_ohm_per_km": 1, "x_ohm_per_km": 1}],
        segments=[
            segment("given", "S", "a", "wire"),
            segment("type", "a", "b", "mv_cable"),
            segment("named", "a", "c", "wire", conductor="Al 50"),
            segment("unrated", "a", "d", "unrated"),
            segment("sized", "d", "e", "transformer", None, rating_kva=100),
            segment("unsized", "d", "f", "transformer", None),
            segment("other", "S", "g", "wire"),
        ],
        loads=[load("a", "a", peak_kw=9), load("g", "g", average_kw=10), load("S", "S", 3)],
    )
    result = flow(network)
    assert by_id(result.segments, "assumed") == {
        "given": "",
        "type": "typical conductor, typical rating",
        "named": "typical impedance, typical rating",
        "unrated": "rating unknown",
        "sized": "typical transformer",
        "unsized": "typical transformer, size unknown",
        "other": "",
    }
    assert sorted(result.nodes["id"][result.nodes["estimated"]]) == list("bcefg")
    assert result.segments["id"][result.segments["estimated"]].tolist() == [
        "type",
        "named",
        "other",
    ]
    assert by_id(result.loads, "load_kw") == {"a": 9, "g": 25, "S": 15}
    assert result.loads["assumed"].tolist() == ["", "peak from the mean", "load from the customers"]
    assert isnan(by_id(result.segments, "loading")["unrated"])
    assert len(result.notes) == 8
    assert flow(network, load="mean").loads["assumed"][0] == "mean from the peak"


def test_a_tie_names_the_limit_that_binds():
    ties = flow(read_network(CASES / "backfeed-voltage")).ties
    assert (ties["id"][0], ties["checked"][0], ties["limit"][0]) == ("NO", True, "low_voltage")
    assert ties["value"][0] < ties["allowed"][0] == 0.9


def test_the_weather_needs_no_new_load_flow(solves):
    network = build(**three_feeders())
    flow(network, "normal")
    assert len(solves) == 1
    assert flow(network, "extreme").conditions.name == "extreme"
    assert len(solves) == 1


def test_refusals():
    with pytest.raises(InputError, match="no source has a voltage_kv"):
        flow(build(**two_feeders()))
    with pytest.raises(InputError, match="'peak' or 'mean'"):
        flow(one_line(), load="top")
