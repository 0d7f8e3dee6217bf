"""Held switches, and the lines that they keep dead."""

import pytest

from planner.api import Change, apply_changes, out_for_maintenance, redundancy_of
from storage.api import read_database
from tests.builders import build, two_feeders
from tests.planner.storm.storms import at, play, report


def test_a_held_switch_gets_no_advice_until_it_is_released(case):
    control_room = case("tripped-breaker-advised-closed")
    control_room("switch open CB; hold CB --reason earthed --owner Eva")
    (row,) = control_room.result["switches"]
    assert (control_room.steps, control_room.candidates) == ([], {})
    assert (row["position"], row["hold"]["reason"], row["hold"]["owner"]) == (
        "open",
        "earthed",
        "Eva",
    )
    assert control_room("hold CB --release").steps == ["close CB"]


def test_a_held_breaker_does_not_count_as_reclosed(control_room):
    assert control_room("hold A --reason live-work; report A1; clear A1").positions == {
        "A": "tripped"
    }
    assert "Do not reclose A. A is held" in control_room.run.err
    assert (control_room("hold A --release").out, control_room.positions) == (0, {})


def test_a_hold_keeps_its_line_dead_from_the_other_side_too(control_room, store):
    assert control_room("switch open D; hold D --reason permit").steps == []
    assert control_room.result["loads"][0]["waits_for"] == "release"
    assert "close NO" not in control_room("report A1").steps
    assert (
        "puts voltage on the work area of D"
        in control_room("switch close NO").result["warnings"][0]
    )
    assert "The work area of D has voltage" in control_room("list").result["warnings"][0]
    assert "D is held by" in control_room("switch close D").result["warnings"][0]


@pytest.mark.parametrize(
    "commands",
    [
        "switch open D; hold D --reason stuck --no-work",
        "report A1; switch open D; hold D --reason repair",
    ],
)
def test_a_hold_that_is_not_for_that_line_lets_the_tie_feed_it(control_room, commands):
    assert "close NO" in control_room(commands).steps


def test_a_hold_for_a_repair_is_expected_to_end_with_it(control_room):
    (row,) = control_room("report A2; switch open D; hold D --reason repair").result["loads"]
    assert (row["waits_for"], row["expected"]) == (
        "repair",
        control_room.result["faults"][0]["end"],
    )
    assert control_room("clear A2").steps == []


def test_a_hold_for_one_repair_delays_no_other_feeder():
    crews = [{"id": "own", "resource": "crew", "count": 2, "after_h": 0}]
    network = build(**two_feeders(), resources=crews)
    network = apply_changes(network, [Change("segments", "A2", {"repair_h": 20})])
    events = (0, "report", "A2"), (0, "report", "B1"), (1, "open", "D"), (1, "hold", "D")
    result = report(play(network, *events), 1)
    assert dict(zip(result.loads["id"], result.expected_s, strict=True)) == {
        "a2": at(21.5).timestamp(),
        "b1": at(5).timestamp(),
    }


def test_a_fault_is_isolated_further_out_where_a_switch_is_held_closed(control_room):
    assert control_room("hold D --reason stuck; report A2").steps == ["open A"]
    assert {row["waits_for"] for row in control_room.result["loads"]} == {"repair"}


def test_other_advice_does_not_count_on_a_held_tie(control_room, store):
    assert out_for_maintenance(read_database(store.path), "A2").ties == ["NO"]
    control_room("hold NO --reason stuck")
    network = read_database(store.path)
    assert out_for_maintenance(network, "A2").ties == []
    assert [path.ties for path in redundancy_of(network, "a2").paths] == [()]


def test_a_hold_that_keeps_nothing_dead_says_so(trunk):
    assert "The hold on TIE keeps no line dead" in trunk("report L1; hold TIE --reason w").run.err
