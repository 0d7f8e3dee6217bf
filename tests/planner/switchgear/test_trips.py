"""What trips, and where a fault may be that is known only by its trip."""

from datetime import timedelta

import pytest
from pytest import approx

from planner.api import Change, apply_changes
from planner.storm.switching.wording import step_wording
from tests.builders import TYPES, build, load, segment, switch, two_feeders
from tests.planner.storm.control_room import hours
from tests.planner.storm.storms import play, report


def test_a_fuse_in_front_of_a_dead_line_is_intact(case):
    control_room = case("recloses-onto-crew")("report L1; report L2; begin L1 L2; clear L1")
    assert (control_room.out, control_room.steps, control_room.positions) == (
        110,
        ["open F"],
        {"CB": "tripped"},
    )
    assert "Do not reclose CB: it would put voltage on the fault on L2" in control_room.run.err
    assert "Reclose" not in control_room.run.err
    control_room("switch open F")
    assert (control_room.out, control_room.positions) == (10, {"F": "open"})
    assert "Reclose CB" in control_room.run.err
    assert control_room("switch close CB").result["warnings"] == []  # what was really done


def test_a_fuse_in_front_of_a_live_line_blows(case):
    control_room = case("recloses-onto-crew")("report L2; report L1; clear L1")
    assert (control_room.out, control_room.positions) == (10, {"F": "tripped"})
    assert (control_room("clear L2").out, control_room.positions, control_room.steps) == (0, {}, [])


def test_a_crew_behind_a_blown_fuse_gets_it_opened_first(case):
    control_room = case("recloses-onto-crew")("report L2; report L1; begin L2")
    assert "F has only tripped" in control_room.result["warnings"][0]
    assert (
        "First open F, for the crews' safety. Then reclose CB" in control_room("clear L1").run.err
    )


def test_of_faults_at_the_same_time_only_the_first_from_the_source_trips(case):
    assert case("recloses-onto-crew")("report L2 L1; clear L1").out == 110


def test_a_trip_that_is_seen_counts(case):
    control_room = case("recloses-onto-crew")("report L1; report L2; trip F; clear L1")
    assert (control_room.out, control_room.candidates) == (10, {})


def test_a_fuse_is_not_taken_for_blown_if_the_breaker_trips_again_at_once(case):
    control_room = case("recloses-onto-crew")("trip CB; report L2; switch close CB")
    control_room.time -= timedelta(minutes=59)
    assert control_room("trip CB").positions == {"CB": "tripped"}
    assert control_room("report L1; clear L1").out == 110


def test_the_step_for_an_intact_fuse_stays(case):
    control_room = case("fuse-step-vanishes")("report L2; report L3; switch open D")
    assert (control_room.out, control_room.steps) == (115, ["open F"])


@pytest.mark.parametrize("command", ["trip CB", "report CB", "switch open CB"])
def test_a_tripped_breaker_is_not_advised_closed(case, command):
    control_room = case("tripped-breaker-advised-closed")(command)
    assert (control_room.out, control_room.steps) == (110, [])
    assert control_room.candidates == {("CB", "L1"): 0.5, ("CB", "L2"): 0.5}
    assert {(row["expected"], row["waits_for"]) for row in control_room.result["loads"]} == {
        (None, "location")
    }


def test_naming_the_segment_continues_the_outage(case, cli):
    control_room = case("tripped-breaker-advised-closed")("trip CB; report L2")
    assert (control_room.candidates, control_room.steps) == ({}, ["open D"])
    control_room("switch open D; clear L2; switch close D")
    log = cli("fault", "log", "--json").json["outages"]
    assert [(hours(row), row["customers"], row["segment"]) for row in log] == [
        (2, 100, "L2"),
        (4, 10, "L2"),
    ]


def test_a_line_that_holds_voltage_is_ruled_out(case):
    control_room = case("tripped-breaker-advised-closed")("trip CB; switch open D; switch close CB")
    assert "the fault behind CB may be" in control_room.result["warnings"][0]
    assert (control_room.out, control_room.candidates, control_room.steps) == (
        10,
        {("CB", "L2"): 1},
        [],
    )
    control_room.time -= timedelta(minutes=59)
    assert control_room("trip CB").candidates == {("CB", "L1"): 1}


def test_a_trip_ends_when_no_segment_is_left_to_suspect():
    rows = two_feeders()
    rows["switches"][1] = switch("D", "A2", "a2")  # all that lies beyond it is a node
    network = play(build(**rows), (0, "trip", "A"), (1, "open", "D"), (2, "close", "A"))
    result = report(network, 2)
    assert (result.suspected, [step.switch for step in result.steps]) == ([], ["D"])


def test_a_source_with_no_breaker_is_switched_on_by_a_step():
    rows = two_feeders()
    rows["switches"][0] = switch("A", "A1", "S")
    result = report(play(build(**rows), (0, "report", "A1")), 0)
    assert (result.situation.customers_out, result.notes[0][:24]) == (
        100,
        "Tripped at the source: S",
    )
    assert step_wording(result.steps[0])[0] == "Open A, then switch on S"


def test_chances_follow_the_fault_rates_in_the_present_weather():
    network = build(
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[
            segment("L1", "S", "a", km=2),
            segment("L2", "a", "b"),
            segment("L3", "b", "c"),
            segment("branch", "a", "d"),
        ],
        switches=[
            switch("CB", "L1", "S", "breaker"),
            switch("D1", "L2", "a"),
            switch("F", "branch", "a", "fuse"),
        ],
        loads=[load("c", "c"), load("d", "d")],
    )
    (found,) = report(play(network, (0, "trip", "CB")), 0).suspected
    assert (found.customers, dict(found.candidates)) == (
        20,
        approx({"L1": 0.5, "L2": 0.25, "L3": 0.25}),
    )
    changes = [
        Change("segments", "L1", {"type": "cable"}),
        Change("current", "weather", {"state": "severe"}),
    ]
    (found,) = report(play(apply_changes(network, changes), (0, "trip", "CB")), 0).suspected
    assert dict(found.candidates)["L1"] == approx(0.04 / (0.04 + 2 * 0.311))


def test_no_tie_is_advised_onto_a_fault_that_is_not_found(control_room):
    assert (control_room("trip A").out, control_room.steps) == (40, [])


def test_a_blown_fuse_does_not_account_for_an_open_breaker(trunk):
    assert trunk("report L4; switch open CB1").steps == ["open F"]
    assert len(trunk("hold CB1 --reason stuck --no-work").candidates) == 3


def test_a_trip_after_a_trial_places_the_fault_in_what_was_tried(trunk):
    trunk("trip CB1; switch open D1; switch close TIE")
    trunk.time -= timedelta(minutes=59)
    assert trunk("trip CB2").candidates == {("CB2", "L2"): 0.5, ("CB2", "L3"): 0.5}
    assert "Reclose CB1" in trunk.run.err
