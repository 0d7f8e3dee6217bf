"""The load flow against a separate nodal solver, and how seldom it is run."""

from math import isnan

import pytest
from pytest import approx

from planner.api import Change, apply_changes, flow
from planner.flow.analysis import load_flow
from planner.model.states import Arrangement, Conditions
from tests.builders import build, load, segment, switch
from tests.planner.electrical import nodal
from tests.planner.flow.networks import by_id, one_line, receiving_pu, three_feeders


def assert_agrees(result, expected):
    nodes = result.nodes | {"kv": result.nodes["voltage_pu"] * result.nodes["rated_kv"]}
    supplied = {name: kv for name, kv in by_id(nodes, "kv").items() if not isnan(kv)}
    assert supplied == approx(expected["kv"], rel=1e-6)
    for key in ("current_a", "loss_kw"):
        own = by_id(result.segments, key)
        assert {name: own[name] for name in expected[key]} == approx(
            expected[key], rel=1e-4, abs=1e-3
        )


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_agree_with_a_nodal_solver(seed):
    """Then once more with a switch opened, where what is remembered must not mislead."""
    rows = nodal.random_rows(seed)
    network = build(**rows)
    assert_agrees(flow(network), nodal.load_flow(rows))
    opened = frozenset(row["id"] for row in rows["switches"][-1:])
    switched = load_flow(network, Conditions(arrangement=Arrangement(switches_opened=opened)))
    assert_agrees(switched, nodal.load_flow(rows, opened=opened))


def test_it_converges_up_to_the_collapse_and_no_further():
    """Behind 5 + j4 Ω at 10 kV, at most U² / (2 (|Z| + R)) = 4,385 kW can be drawn."""
    near = flow(one_line(kw=4370))
    assert near.nodes["voltage_pu"][1] == approx(receiving_pu(10, 5, 4, 4.37))
    assert flow(one_line(kw=4400)).violations["kind"].tolist() == ["no_convergence"]


def test_a_source_beside_another_keeps_its_own_voltage():
    rows = three_feeders()
    rows["sources"].append({"node": "A2", "voltage_kv": 10.5})
    result = flow(build(**rows))
    assert by_id(result.nodes, "voltage_pu")["A2"] == approx(1.05)
    assert "The sources S, A2 run in parallel at 10.00 to 10.50 kV" in result.notes[0]


def test_a_tie_between_10_and_11_kv_carries_one_current():
    rows = three_feeders()
    rows["sources"].append({"node": "T", "voltage_kv": 11})
    rows["segments"].append(segment("link", "T", "A2", "wire", 2))
    rows["switches"].append(switch("tie", "link", "A2", open=True))
    moved = Arrangement(switches_closed=frozenset({"tie"}), switches_opened=frozenset({"A"}))
    result = load_flow(build(**rows), Conditions(arrangement=moved))
    kv = 11 * receiving_pu(11, 1, 0.8, 1)
    assert by_id(result.nodes, "voltage_pu")["A2"] == approx(kv / 10)
    assert by_id(result.segments, "current_a")["link"] == approx(1000 / (3**0.5 * kv))


def test_a_faulted_zone_is_dead_and_draws_nothing():
    network = build(**three_feeders(source={"short_circuit_mva": 50, "r_over_x": 0}))
    faulted = Arrangement(faulted=frozenset({"A-end", "B"}))
    result = load_flow(network, Conditions(arrangement=faulted))
    assert by_id(result.loads, "supplied") == {"A2": False, "B2": False, "C2": True}
    assert by_id(result.segments, "current_a")["A"] == 0
    assert by_id(result.loads, "voltage_pu")["C2"] == approx(receiving_pu(10, 5, 4 + 2, 1))


@pytest.mark.parametrize("spoiled", [{}, {"type": "bare"}, {"length_km": 900}])
def test_an_edit_solves_only_its_own_feeder(solves, spoiled):
    network = apply_changes(build(**three_feeders()), [Change("segments", "C-end", spoiled)])
    before = by_id(flow(network).loads, "voltage_pu")
    solves.clear()
    edited = apply_changes(network, [Change("segments", "A-end", {"length_km": 7})])
    after = by_id(flow(edited).loads, "voltage_pu")
    assert [len(case.one) for case in solves] == [2]
    assert after["A2"] == approx(receiving_pu(10, 6, 4.8, 1))
    assert after["B2"] == before["B2"]


def test_an_edit_behind_a_weak_source_reaches_the_other_feeders():
    network = build(**three_feeders(source={"short_circuit_mva": 50}))
    before = by_id(flow(network).loads, "voltage_pu")
    edited = apply_changes(network, [Change("loads", "more", load("more", "A1", peak_kw=900))])
    assert by_id(flow(edited).loads, "voltage_pu")["B2"] < before["B2"] - 0.005


def test_a_transformer_met_from_its_secondary_does_not_set_the_level_above_it():
    """T2 is live from its low-voltage side, and an open switch lies before its primary."""
    rows = three_feeders()
    rows["segments"] += [
        segment("T1", "A2", "lv", "transformer", None, rating_kva=100),
        segment("T2", "lv", "spare", "transformer", None, rating_kva=100),
        segment("link", "B2", "spare", "wire"),
    ]
    rows["switches"].append(switch("tie", "link", "B2", open=True))
    nodes = flow(build(**rows)).nodes
    assert by_id(nodes, "rated_kv")["spare"] == 10
    assert by_id(nodes, "voltage_pu")["spare"] == approx(by_id(nodes, "voltage_pu")["lv"])
