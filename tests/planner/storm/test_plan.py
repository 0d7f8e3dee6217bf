"""The steps and crews that are planned, in cases that are worked out by hand."""

from pathlib import Path

from planner.api import Change, out_for_maintenance
from storage.sqlite.store import SqliteStore
from tests.builders import build, segment, switch, two_feeders
from tests.planner.storm.storms import play, report


def test_maintenance_closes_no_tie_onto_a_dead_line_with_a_fault():
    """The way round passes `x`, whose fuse is intact and has a fault behind it."""
    rows = two_feeders()
    rows["segments"][3:] = [segment("X", "S", "x"), segment("T", "x", "a2"), segment("Y", "x", "y")]
    rows["switches"] += [switch("C", "X", "S"), switch("F", "Y", "x", "fuse")]
    network = play(build(**rows), (0, "open", "C"))
    assert out_for_maintenance(network, "A2").ties == ["C", "NO"]
    assert out_for_maintenance(play(network, (1, "report", "Y")), "A2").ties == []


def test_a_step_cannot_be_deferred_past_those_that_rely_on_it(control_room, cli):
    assert control_room("report A1").result["steps"][1]["only_after"] == ["D"]
    assert cli("actions", "--defer", "open:D", "--note", "later").code == 2
    with SqliteStore(Path("grid.db")) as store:
        store.commit(lambda _: [Change("marks", "open:D", {"status": "deferred"})])
    keys = [action["key"] for action in cli("actions", "--json").json["actions"]]
    assert keys[:2] == ["open:D", "close:NO"]


def test_a_crew_stays_on_the_job_that_it_began(case):
    control_room = case("crew-names-swap")("report L1 L2")
    planned = {fault["segment"]: fault["crew"] for fault in control_room.result["faults"]}
    assert planned == {"L1": "Anna", "L2": "Bo"}
    assert {f["segment"]: f["crew"] for f in control_room("begin L2").result["faults"]} == planned


def test_a_crew_that_is_named_takes_the_place_of_a_numbered_one(case):
    control_room = case("recloses-onto-crew")("report L1 L2; begin L2 --crew Bo")
    assert {fault["crew"] for fault in control_room.result["faults"]} == {"Bo", "crew 2"}


def test_a_weak_tie_takes_the_branch_that_is_worth_most(case):
    control_room = case("tie-picks-wrong-branch")("report L1")
    assert control_room.steps[:3] == ["open DB", "open DA", "close TIE"]
    assert control_room("switch open DB DA; switch close TIE").out == 1


def test_those_whom_the_way_back_restores_have_a_time(case):
    control_room = case("no-time-after-repair")(
        "report L1; switch open DA DB; switch close TIE; clear L1"
    )
    assert (control_room.out, control_room.steps) == (60, ["close DA", "open TIE", "close DB"])
    assert control_room.result["steps"][-1]["restores"] == 60
    assert control_room.result["loads"][0]["expected"] is not None


def test_many_faults_that_nobody_waits_for_are_planned():
    rows = two_feeders()
    names = [f"X{n}" for n in range(9)]
    rows["segments"] += [segment(name, "S", name) for name in names]
    rows["switches"] += [switch(name, name, "S", "fuse") for name in names]
    network = play(build(**rows), *((0, "report", name) for name in names))
    assert len(report(network, 0).plan.repairs) == 9
