from collections import Counter

import numpy as np
import pytest
from pytest import approx

from planner.api import Change, analyze, apply_changes
from planner.model.states import Arrangement, Conditions
from planner.redundancy.importance import importance
from planner.redundancy.load import load_redundancy
from planner.redundancy.system import system_redundancy
from planner.reliability.causes import causes_for, effects_of
from planner.reliability.scenarios import scenarios
from tests.builders import TYPES, build, load, segment, switch, two_feeders
from tests.planner.backfeed.test_capacity import chain
from tests.planner.reliability import oracle
from tests.planner.reliability.networks import failing_rows, star
from tests.planner.reliability.test_analysis import FACTORS, assert_agrees_with_brute_force, column

ALL_APART = {"reliability": {"independent_devices": 8}}


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_every_outcome_by_brute_force(seed):
    assert_agrees_with_brute_force(failing_rows(seed), list(FACTORS)[seed % 3], ALL_APART)


@pytest.mark.parametrize("seed", range(20, 26))
def test_devices_that_fail_together_never_shorten_an_outage(seed):
    rows = failing_rows(seed)
    _, exact, _ = oracle.analyze(rows)
    result = analyze(build({"reliability": {"independent_devices": 1}}, **rows))
    excess_h = [column(result.loads, "hours")[name] - exact[name]["hours"] for name in exact]
    assert min(excess_h, default=0) > -1e-9
    assert max(excess_h, default=0) < 1e-9 or any("fail together" in n for n in result.notes)


@pytest.mark.parametrize("seed", [1, 4, 7, 9])
def test_causes_effects_and_importance_agree_with_brute_force(seed):
    rows = failing_rows(seed)
    network = build(ALL_APART, **rows)
    customers = {row["id"]: row["customers"] for row in rows["loads"]}
    of_l0 = Counter()
    of_s0 = Counter()
    customer_h = Counter()
    for fault, name, rate, mean_h, _ in oracle.interruptions(rows):
        of_l0[fault] += rate * (name == "l0")
        of_s0[name] += rate * (fault == "s0")
        customer_h[fault] += rate * mean_h * (mean_h > oracle.MOMENTARY_H) * customers[name]

    def interruptions(table):
        return dict(zip(table["id"], table["frequency"] + table["momentary"], strict=True))

    causes = causes_for(network, Conditions(), network.loads.ids == "l0")
    assert interruptions(causes) == approx(dict(+of_l0))
    assert interruptions(effects_of(network, Conditions(), 0)) == approx(dict(+of_s0))
    found = importance(network, Conditions())
    yearly_h = found["customer_hours_per_fault"] * found["faults_per_year"]
    assert yearly_h == approx([customer_h[name] for name in found["id"]])


def two_laterals(*more_switches):
    """S -CB- M -n, with n -FA- A -a and n -FB- B -b. Only A fails: 0.1 a year, for 4 h."""
    return {
        "sources": [{"node": "S"}],
        "types": TYPES,
        "segments": [
            segment("M", "S", "n", failure_rate=0),
            segment("A", "n", "a"),
            segment("B", "n", "b", failure_rate=0),
        ],
        "switches": [
            switch("CB", "M", "S", "breaker", success=0.5),
            switch("FA", "A", "n", "fuse", hours=2, success=0.9),
            switch("FB", "B", "n", "fuse", hours=2, success=0.9),
            *more_switches,
        ],
        "loads": [load("station", "S"), load("a", "a"), load("b", "b")],
    }


def test_the_next_device_always_works():
    assert analyze(build(**two_laterals())).loads["hours"] == approx([0, 0.4, 0.1 * 0.1 * 2])


def test_devices_at_one_point_must_all_fail_and_the_quickest_is_opened():
    rows = two_laterals(switch("second", "A", "n", "breaker", hours=0.5, success=0.8))
    assert analyze(build(**rows)).loads["hours"][2] == approx(0.1 * 0.1 * 0.2 * 0.5)


def test_a_fuse_beside_the_one_that_fails_lets_a_tie_feed_its_branch():
    rows = two_laterals(switch("T", "link", "b", hours=0.5, open=True))
    rows["sources"].append({"node": "R"})
    rows["segments"].append(segment("link", "R", "b", failure_rate=0))
    assert analyze(build(**rows)).loads["hours"][2] == approx(0.1 * 0.1 * 0.5)


def test_the_source_clears_for_a_feeders_breaker():
    network = apply_changes(build(**two_feeders()), [Change("switches", "A", {"success": 0.9})])
    # b1 loses power for A1's faults until A is open, and for A2's until D is.
    assert analyze(network).loads["hours"][2] == approx(0.4 + 0.1 * (0.1 * 1 + 0.1 * 0.5))


def test_in_a_closed_loop_the_breaker_at_either_end_may_fail():
    network = build(
        sources=[{"node": "S"}, {"node": "R"}],
        types=TYPES,
        segments=[segment("L", "S", "R")],
        switches=[
            switch("at S", "L", "S", "breaker", success=0.9),
            switch("at R", "L", "R", "breaker", success=0.7),
        ],
        loads=[load("S", "S"), load("R", "R")],
    )
    assert analyze(network).loads["frequency"] == approx([0.1 * 0.1, 0.1 * 0.3])


def test_a_tie_that_may_fail_keeps_its_capacity():
    rows = chain([("n3", 100, 1), ("n1", 100, 1)])
    rows["switches"][-2]["success"] = 0.75
    outage_h = analyze(build(**rows)).loads["hours"] / 0.1
    assert outage_h == approx([4, 1, 4, 0.75 * 1 + 0.25 * 4])


def test_a_tie_that_never_works_does_not_count_against_the_others():
    rows = star(5)
    for row in rows["switches"][-2:]:
        row["success"] = 0
    result = analyze(build(**rows))
    assert not any("fail together" in note for note in result.notes)
    # Each branch is cut off from the others by the faulted hub.
    assert result.loads["hours"] / 0.1 == approx([2.5, 2.5, 2.5, 4, 4])


@pytest.mark.parametrize("feeders", [4, 100])
def test_scenarios_do_not_grow_with_the_network(feeders):
    """A row of feeders, each with a fused branch and a tie to the next, none of them certain."""
    rows = {"sources": [], "types": TYPES, "segments": [], "switches": [], "loads": []}
    for n in range(feeders):
        rows["sources"].append({"node": f"S{n}"})
        rows["loads"].append(load(f"b{n}", f"b{n}"))
        rows["segments"] += [
            segment(f"M{n}", f"S{n}", f"m{n}"),
            segment(f"B{n}", f"m{n}", f"b{n}"),
            segment(f"T{n}", f"m{n}", f"m{(n + 1) % feeders}"),
        ]
        rows["switches"] += [
            switch(f"CB{n}", f"M{n}", f"S{n}", "breaker", success=0.98),
            switch(f"D{n}", f"M{n}", f"m{n}"),
            switch(f"F{n}", f"B{n}", f"m{n}", "fuse", success=0.9),
            switch(f"NO{n}", f"T{n}", f"m{n}", open=True, success=0.8),
        ]
    found = scenarios(build(**rows), Arrangement())
    assert len(found.each) == 4 + 4 + 1  # the two ties, with CB working and failing; and F failing
    assert not found.crowded.any()
    assert np.sum([each.chance for each in found.each], axis=0) == approx(1)


def test_a_quick_breaker_that_fails_does_not_crowd_the_stations_ties():
    rows = star(5)
    for n, row in enumerate(rows["segments"][1:6]):  # now five feeders, each with a tie
        row["failure_rate"] = 0.1
        rows["switches"][1 + n] |= {"kind": "breaker", "switching_h": 0.1, "success": 0.9}
        rows["switches"].append(switch(f"far {n}", row["id"], row["to_node"]))
    rows["sources"].append({"node": "hub"})
    rows["segments"][0]["status"] = "out"
    result = analyze(build(**rows))
    assert not any("fail together" in note for note in result.notes)
    assert result.loads["hours"] == approx([0.1 * 2.5 + 4 * 0.1 * 0.1 * 0.1] * 5)


def test_scenarios_outlast_the_weather_and_a_new_rate_but_not_a_new_success():
    network = build(**star(3))
    found = scenarios(network, Arrangement())
    analyze(network, "severe")
    edited = apply_changes(network, [Change("segments", "L", {"failure_rate": 1})])
    assert scenarios(edited, Arrangement()) is found
    edited = apply_changes(network, [Change("switches", "T a0", {"success": 1})])
    assert analyze(edited).loads["hours"] / 0.1 == approx([1, 2.5, 2.5])


def test_success_that_has_no_effect_is_pointed_out():
    changes = [
        Change("switches", "D", {"success": 0.5}),
        Change("switches", "A", {"success": 0.5, "switching_h": 0}),
    ]
    notes = " ".join(analyze(apply_changes(build(**two_feeders()), changes)).notes)
    assert "closed disconnector: D." in notes
    assert "switching_h is 0: A." in notes


def test_cuts_say_that_they_take_devices_to_work():
    network = build(**star(1))
    one_load = load_redundancy(network, Conditions(), "a0")
    assert "L" not in one_load.first_order["segment"]
    for result in (one_load, system_redundancy(network, Conditions())):
        assert any("take every breaker, fuse and tie to work" in note for note in result.notes)
