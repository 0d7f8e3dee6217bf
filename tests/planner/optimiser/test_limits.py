"""The optimiser and the matrix where voltage or current limits a tie."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from planner.api import Change, analyze, apply_changes, matrix
from planner.model.alternatives import packed
from planner.model.links import nodes
from planner.model.states import Conditions
from planner.optimiser.candidates import Candidates
from planner.optimiser.effects import Effects
from planner.optimiser.estimates import estimated_gains
from planner.optimiser.goals import Goal
from planner.optimiser.search import optimise
from planner.optimiser.tie_estimates import estimated_savings
from planner.optimiser.ties import find_ties, new_tie_notes
from planner.reliability.contributions import contributions
from tests.builders import build, load, segment, switch

KINDS = ["cable"]


def two_feeders(*, wire_ohm, cable_ohm, tie=True, cable_max_a=None, cable_rate=0.1, kv_of_b=10):
    """SA ─A1─ a1 ─A2─ a2 ··T·· b ─B─ SB, with 1 MW at each node. Lines are 1 km of resistance.

    A voltage of 0.9 pu allows about 9 MW × Ω. After a fault on A1, B would carry 3 MW.
    """
    common = {"per": "km", "repair_h": 10, "repair_cv": 0, "voltage": "mv", "x_ohm_per_km": 0}
    wire = {"id": "wire", "failure_rate": 0.1, "exposed": True, "r_ohm_per_km": wire_ohm}
    cable = {"id": "cable", "failure_rate": cable_rate, "r_ohm_per_km": cable_ohm}
    segments = [
        segment("A1", "SA", "a1", "wire", failure_rate=1),
        segment("A2", "a1", "a2", "wire", km=0.1),
        segment("B", "SB", "b", "wire", km=1.5),
    ]
    switches = [
        switch("CA", "A1", "SA", "breaker"),
        switch("DA", "A1", "a1"),
        switch("CB", "B", "SB", "breaker"),
        switch("DB", "B", "b"),
    ]
    if tie:
        segments.append(segment("T", "b", "a2", "wire", km=0))
        switches.append(switch("NO", "T", "a2", open=True))
    places = {"a1": 30_000, "a2": 200, "b": 0}
    return build(
        {"measures": {"cable_type": "cable"}},
        types=[common | wire, common | cable | {"max_a": cable_max_a}],
        sources=[{"node": "SA", "voltage_kv": 10}, {"node": "SB", "voltage_kv": kv_of_b}],
        states=[{"id": "calm", "probability": 1}],
        segments=segments,
        switches=switches,
        loads=[
            load(node, node, average_kw=400, peak_kw=1000, power_factor=1, x=x, y=0)
            for node, x in places.items()
        ],
    )


def saidi_h(network, measures):
    changes = [change for measure in measures for change in measure.changes]
    return analyze(apply_changes(network, changes)).system["saidi_h"]


@pytest.mark.parametrize(
    "network",
    [
        two_feeders(wire_ohm=2.5, cable_ohm=0.5, cable_rate=0.9),
        two_feeders(wire_ohm=1.5, cable_ohm=2.5, cable_rate=0.01),
    ],
    ids=["cable lifts the limit", "cable brings a limit"],
)
def test_as_good_as_trying_every_set(network):
    candidates = Candidates(network, KINDS)
    measures = [candidates.cabling(row) for row in np.flatnonzero(candidates.can_cable)]
    sets = [
        [measure for measure, is_taken in zip(measures, taken, strict=True) if is_taken]
        for taken in product([False, True], repeat=len(measures))
    ]
    costs = np.array([sum(measure.cost for measure in each) for each in sets])
    figures = np.array([saidi_h(network, each) for each in sets])
    # The gains do not add up, so this is no plain knapsack.
    alone = [figures[0] - saidi_h(network, [measure]) for measure in measures]
    assert sum(alone) != approx(figures[0] - figures[-1], rel=0.1)

    goal_h = (figures[0] + figures.min()) / 2
    plan = optimise(network, Goal(saidi_h=goal_h), KINDS)
    assert plan.reached
    assert plan.cost == approx(costs[figures <= goal_h].min())
    assert plan.after.compiled.saidi_h == approx(saidi_h(network, plan.measures))
    for cost, cell in plan.curve:
        assert cell.saidi_h == approx(figures[np.isclose(costs, cost)].item())

    budget = 0.65 * costs.max()
    plan = optimise(network, Goal(budget=budget), KINDS)
    assert saidi_h(network, plan.measures) == approx(figures[costs <= budget].min())


def test_a_cable_keeps_nothing_of_the_old_conductor():
    own = {"conductor": "Cu 16", "r_ohm_per_km": 2, "x_ohm_per_km": 1, "c_nf_per_km": 9}
    own |= {"max_a": 70, "pen_r_ohm_per_km": 3, "loop_ohm_per_km": 5, "temporary_rate": 1}
    network = apply_changes(two_feeders(wire_ohm=1, cable_ohm=1), [Change("segments", "B", own)])
    change = Candidates(network, KINDS).cabling(network.segments.index["B"]).change
    row = apply_changes(network, [change]).segments.find("B")
    assert [row[field] for field in own] == [None] * len(own)

    retyped = with_alternative(network, Change("segments", "B", {"type": "cable", "max_a": 90}))
    (warning,) = (each for each in matrix(retyped).warnings if "conductor" in each)
    assert "r_ohm_per_km" in warning
    assert "max_a" not in warning


def with_alternative(network, *changes):
    row = {"investment": 1e7, "changes": packed(changes)}
    return apply_changes(network, [Change("alternatives", "alt", row)])


def test_a_cable_that_cannot_carry_the_load_is_no_candidate_and_gets_a_warning():
    network = two_feeders(wire_ohm=1, cable_ohm=1, cable_max_a=100)  # A1 carries 118 A
    candidates = Candidates(network, KINDS)
    assert network.segments.ids[candidates.can_cable].tolist() == ["A2", "B"]
    assert any("could not carry the peak current: A1" in note for note in candidates.notes)
    by_hand = with_alternative(network, Change("segments", "A1", {"type": "cable"}))
    assert "alt: at peak load it overloads A1." in matrix(by_hand).warnings


@pytest.mark.parametrize(
    ("ohm", "told"), [(6, "the voltage out of limits at a1"), (20, "with no load flow")]
)
def test_an_alternative_that_sinks_the_voltage_gets_a_warning(ohm, told):
    network = two_feeders(wire_ohm=1, cable_ohm=ohm)
    by_hand = with_alternative(network, Change("segments", "A1", {"type": "cable"}))
    assert any(told in warning for warning in matrix(by_hand).warnings)


def test_a_cable_without_impedance_is_not_bought_to_hide_a_limit():
    network = two_feeders(wire_ohm=2.5, cable_ohm=None, cable_rate=2)
    plan = optimise(network, Goal(budget=1e9), KINDS)
    assert plan.measures == []
    assert any("cable has no r_ohm_per_km" in note for note in plan.notes)
    assert any("The tie NO cannot pick up" in note for note in plan.notes)


def test_estimates_count_what_an_existing_tie_feeds():
    network = two_feeders(wire_ohm=1, cable_ohm=1)
    ends = nodes(network).numbers(np.array(["a2", "b"], object))
    assert estimated_savings(network, [(1.0, Conditions())], ends[:1], ends[1:]) == approx([0])

    effects = Effects(Candidates(network, ["remote"]), ["saidi_h"])
    gains = estimated_gains(effects, frozenset(), contributions(network).hours, np.ones(4))
    real = [(effects.unchanged - effects.of(frozenset([n])))[0].sum() for n in range(len(gains))]
    assert gains == approx(np.where(effects.candidates.is_tie, 0, real), abs=1e-9)


def test_a_new_tie_saves_only_what_its_voltage_allows():
    strong, weak = (two_feeders(wire_ohm=ohm, cable_ohm=0.1, tie=False) for ohm in (1, 2.5))
    (unlimited,) = find_ties(strong, 1, runners_up=1)
    assert (unlimited.is_checked, unlimited.limit) == (True, None)
    # With a switch between a1 and a2, the weak one can still pick up a2.
    parted = {"segment": "A2", "node": "a1", "kind": "disconnector", "switching_h": 1}
    weak = apply_changes(weak, [Change("switches", "D2", parted)])
    (tie,) = find_ties(weak, 1, runners_up=1)
    assert tie.limit.kind == "low_voltage"
    built = apply_changes(weak, [tie.line, tie.switch])
    before, after = (analyze(each).system["interruption_cost"] for each in (weak, built))
    assert 0 < tie.saving == approx(before - after)
    assert tie.saving < 0.7 * unlimited.saving

    (note,) = new_tie_notes(weak, [tie])
    assert "the voltage at a1 would fall" in note
    assert f"alt: {note}" in matrix(with_alternative(weak, tie.line, tie.switch)).notes


def test_a_new_tie_without_impedance_is_unchecked():
    network = two_feeders(wire_ohm=1, cable_ohm=None, tie=False)
    (tie,) = find_ties(network, 1, runners_up=1)
    assert new_tie_notes(network, [tie]) == [
        f"Voltages and currents are unchecked for {tie.id}, "
        "since the type cable has no r_ohm_per_km."
    ]
    notes = matrix(with_alternative(network, tie.line, tie.switch)).notes
    assert any(note.startswith("alt: Voltages and currents are unchecked") for note in notes)


@pytest.mark.parametrize("kv", [11, 20])
def test_a_new_tie_never_joins_two_voltages(kv):
    network = two_feeders(wire_ohm=1, cable_ohm=1, tie=False, kv_of_b=kv)
    assert find_ties(network, 3, runners_up=3) == []
