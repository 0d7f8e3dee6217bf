"""Trips, holds and warnings, through the commands, with results that are worked out by hand."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from pytest import approx

from planner.api import Change, apply_changes, out_for_maintenance, redundancy_of
from planner.storm.wording import step_wording
from storage.api import read_database
from storage.sqlite.store import SqliteStore
from tests.builders import TYPES, build, load, segment, switch, two_feeders
from tests.storms import at, play, report

FAULTS = Path(__file__).parent / "faults" / "storm"


class Desk:
    """Runs `fault` commands an hour apart."""

    def __init__(self, cli):
        self.cli = cli
        self.time = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=13)

    def __call__(self, commands):
        for command in commands.split("; "):
            self.run = self.cli("fault", *command.split(), "--at", self.time.isoformat(), "--json")
            self.result = self.run.json
            self.time += timedelta(hours=1)
        return self

    @property
    def steps(self):
        return [f"{step['action']} {step['switch']}" for step in self.result["steps"]]

    @property
    def out(self):
        return self.result["customers_out"]

    @property
    def positions(self):
        return {row["id"]: row["position"] for row in self.result["switches"]}

    @property
    def candidates(self):
        return {
            (each["device"], candidate["segment"]): candidate["chance"]
            for each in self.result["suspected"]
            for candidate in each["candidates"]
        }


@pytest.fixture
def case(cli):
    def imported(name):
        assert cli("import", FAULTS / name).code == 0
        return Desk(cli)

    return imported


@pytest.fixture
def desk(cli, store):
    return Desk(cli)


def test_a_fuse_in_front_of_a_dead_line_is_intact(case):
    desk = case("recloses-onto-crew")("report L1; report L2; begin L1 L2; clear L1")
    assert (desk.out, desk.steps, desk.positions) == (110, ["open F"], {"CB": "tripped"})
    assert "Do not reclose CB: it would put voltage on the fault on L2" in desk.run.err
    assert "Reclose" not in desk.run.err
    desk("switch open F")
    assert (desk.out, desk.positions) == (10, {"F": "open"})
    assert "Reclose CB" in desk.run.err
    assert desk("switch close CB").result["warnings"] == []  # what was really done


def test_a_fuse_in_front_of_a_live_line_blows(case):
    desk = case("recloses-onto-crew")("report L2; report L1; clear L1")
    assert (desk.out, desk.positions) == (10, {"F": "tripped"})
    assert (desk("clear L2").out, desk.positions, desk.steps) == (0, {}, [])


def test_a_crew_behind_a_blown_fuse_gets_it_opened_first(case):
    desk = case("recloses-onto-crew")("report L2; report L1; begin L2")
    assert "F has only tripped" in desk.result["warnings"][0]
    assert "First open F, for the crews' safety. Then reclose CB" in desk("clear L1").run.err


def test_of_faults_at_the_same_time_only_the_first_from_the_source_trips(case):
    assert case("recloses-onto-crew")("report L2 L1; clear L1").out == 110


def test_a_trip_that_is_seen_counts(case):
    desk = case("recloses-onto-crew")("report L1; report L2; trip F; clear L1")
    assert (desk.out, desk.candidates) == (10, {})


def test_a_fuse_is_not_taken_for_blown_if_the_breaker_trips_again_at_once(case):
    desk = case("recloses-onto-crew")("trip CB; report L2; switch close CB")
    desk.time -= timedelta(minutes=59)
    assert desk("trip CB").positions == {"CB": "tripped"}
    assert desk("report L1; clear L1").out == 110


def test_the_step_for_an_intact_fuse_stays(case):
    desk = case("fuse-step-vanishes")("report L2; report L3; switch open D")
    assert (desk.out, desk.steps) == (115, ["open F"])


def test_closing_onto_a_crew_is_warned_of_and_recorded(case, cli):
    desk = case("close-onto-crew-unwarned")("report L1; switch open CB D; begin L1 --crew Bo")
    assert desk.result["warnings"] == []
    asked = cli("fault", "switch", "close", "CB", "--dry-run")
    warning = "warning: Closing CB puts voltage on the fault on L1, where crew Bo is at work."
    assert (asked.code, warning in asked.err) == (3, True)
    assert desk("list").positions == {"CB": "open", "D": "open"}
    assert warning in desk("switch close CB").run.err
    assert (desk.positions["CB"], desk.steps) == ("tripped", ["open CB"])
    assert cli("actions", "--json").json["actions"][0]["key"] == "danger:L1"


def test_work_on_a_line_that_is_not_isolated_is_warned_of_and_recorded(case):
    desk = case("close-onto-crew-unwarned")("report L1; begin L1 --crew Bo")
    assert desk.result["faults"][0]["begun"]
    assert desk.result["warnings"] == [
        "L1 is not isolated, and crew Bo is at work on it: CB has only tripped, D is closed."
    ]


@pytest.mark.parametrize("command", ["trip CB", "report CB", "switch open CB"])
def test_a_tripped_breaker_is_not_advised_closed(case, command):
    desk = case("tripped-breaker-advised-closed")(command)
    assert (desk.out, desk.steps) == (110, [])
    assert desk.candidates == {("CB", "L1"): 0.5, ("CB", "L2"): 0.5}
    assert {(row["expected"], row["waits_for"]) for row in desk.result["loads"]} == {
        (None, "location")
    }


def test_naming_the_segment_continues_the_outage(case, cli):
    desk = case("tripped-breaker-advised-closed")("trip CB; report L2")
    assert (desk.candidates, desk.steps) == ({}, ["open D"])
    desk("switch open D; clear L2; switch close D")
    log = cli("fault", "log", "--json").json["outages"]
    assert [(hours(row), row["customers"], row["segment"]) for row in log] == [
        (2, 100, "L2"),
        (4, 10, "L2"),
    ]


def test_a_trip_stands_again_when_its_fault_is_taken_back(case, cli):
    desk = case("tripped-breaker-advised-closed")("trip CB; report L2; clear L2")
    assert desk.out == 0
    cli("set", "faults", "1", "--remove")
    assert (len(desk("list").candidates), desk.out) == (2, 110)


def test_a_line_that_holds_voltage_is_ruled_out(case):
    desk = case("tripped-breaker-advised-closed")("trip CB; switch open D; switch close CB")
    assert "the fault behind CB may be" in desk.result["warnings"][0]
    assert (desk.out, desk.candidates, desk.steps) == (10, {("CB", "L2"): 1}, [])
    desk.time -= timedelta(minutes=59)
    assert desk("trip CB").candidates == {("CB", "L1"): 1}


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


def test_no_tie_is_advised_onto_a_fault_that_is_not_found(desk):
    assert (desk("trip A").out, desk.steps) == (40, [])


def test_a_held_switch_gets_no_advice_until_it_is_released(case):
    desk = case("tripped-breaker-advised-closed")
    desk("switch open CB; hold CB --reason earthed --owner Eva")
    (row,) = desk.result["switches"]
    assert (desk.steps, desk.candidates) == ([], {})
    assert (row["position"], row["hold"]["reason"], row["hold"]["owner"]) == (
        "open",
        "earthed",
        "Eva",
    )
    assert desk("hold CB --release").steps == ["close CB"]


def test_a_held_breaker_does_not_count_as_reclosed(desk):
    assert desk("hold A --reason live-work; report A1; clear A1").positions == {"A": "tripped"}
    assert "Do not reclose A. A is held" in desk.run.err
    assert (desk("hold A --release").out, desk.positions) == (0, {})


def test_a_hold_keeps_its_line_dead_from_the_other_side_too(desk, store):
    assert desk("switch open D; hold D --reason permit").steps == []
    assert desk.result["loads"][0]["waits_for"] == "release"
    assert "close NO" not in desk("report A1").steps
    assert "puts voltage on the work area of D" in desk("switch close NO").result["warnings"][0]
    assert "The work area of D has voltage" in desk("list").result["warnings"][0]
    assert "D is held by" in desk("switch close D").result["warnings"][0]


@pytest.mark.parametrize(
    "commands",
    [
        "switch open D; hold D --reason stuck --no-work",
        "report A1; switch open D; hold D --reason repair",
    ],
)
def test_a_hold_that_is_not_for_that_line_lets_the_tie_feed_it(desk, commands):
    assert "close NO" in desk(commands).steps


def test_a_hold_for_a_repair_is_expected_to_end_with_it(desk):
    (row,) = desk("report A2; switch open D; hold D --reason repair").result["loads"]
    assert (row["waits_for"], row["expected"]) == ("repair", desk.result["faults"][0]["end"])
    assert desk("clear A2").steps == []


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


def test_a_fault_is_isolated_further_out_where_a_switch_is_held_closed(desk):
    assert desk("hold D --reason stuck; report A2").steps == ["open A"]
    assert {row["waits_for"] for row in desk.result["loads"]} == {"repair"}


def test_other_advice_does_not_count_on_a_held_tie(desk, store):
    assert out_for_maintenance(read_database(store.path), "A2").ties == ["NO"]
    desk("hold NO --reason stuck")
    network = read_database(store.path)
    assert out_for_maintenance(network, "A2").ties == []
    assert [path.ties for path in redundancy_of(network, "a2").paths] == [()]


def test_maintenance_closes_no_tie_onto_a_dead_line_with_a_fault():
    """The way round passes `x`, whose fuse is intact and has a fault behind it."""
    rows = two_feeders()
    rows["segments"][3:] = [segment("X", "S", "x"), segment("T", "x", "a2"), segment("Y", "x", "y")]
    rows["switches"] += [switch("C", "X", "S"), switch("F", "Y", "x", "fuse")]
    network = play(build(**rows), (0, "open", "C"))
    assert out_for_maintenance(network, "A2").ties == ["C", "NO"]
    assert out_for_maintenance(play(network, (1, "report", "Y")), "A2").ties == []


def test_a_step_cannot_be_deferred_past_those_that_rely_on_it(desk, cli):
    assert desk("report A1").result["steps"][1]["only_after"] == ["D"]
    assert cli("actions", "--defer", "open:D", "--note", "later").code == 2
    with SqliteStore(Path("grid.db")) as store:
        store.commit(lambda _: [Change("marks", "open:D", {"status": "deferred"})])
    keys = [action["key"] for action in cli("actions", "--json").json["actions"]]
    assert keys[:2] == ["open:D", "close:NO"]


def test_a_crew_stays_on_the_job_that_it_began(case):
    desk = case("crew-names-swap")("report L1 L2")
    planned = {fault["segment"]: fault["crew"] for fault in desk.result["faults"]}
    assert planned == {"L1": "Anna", "L2": "Bo"}
    assert {f["segment"]: f["crew"] for f in desk("begin L2").result["faults"]} == planned


def test_a_crew_that_is_named_takes_the_place_of_a_numbered_one(case):
    desk = case("recloses-onto-crew")("report L1 L2; begin L2 --crew Bo")
    assert {fault["crew"] for fault in desk.result["faults"]} == {"Bo", "crew 2"}


def test_a_weak_tie_takes_the_branch_that_is_worth_most(case):
    desk = case("tie-picks-wrong-branch")("report L1")
    assert desk.steps[:3] == ["open DB", "open DA", "close TIE"]
    assert desk("switch open DB DA; switch close TIE").out == 1


def test_those_whom_the_way_back_restores_have_a_time(case):
    desk = case("no-time-after-repair")("report L1; switch open DA DB; switch close TIE; clear L1")
    assert (desk.out, desk.steps) == (60, ["close DA", "open TIE", "close DB"])
    assert desk.result["steps"][-1]["restores"] == 60
    assert desk.result["loads"][0]["expected"] is not None


@pytest.fixture
def trunk(cli, store):
    """S1 -CB1- L1 -a- D1 L2 -b- D2 L3 -c- TIE X -CB2- S2, and the branch a -F- L4 -e."""
    lines = {"L1": "S1 a", "L2": "a b", "L3": "b c", "L4": "a e", "X": "S2 c"}
    network = build(
        sources=[{"node": "S1"}, {"node": "S2"}],
        types=TYPES,
        segments=[segment(name, *ends.split()) for name, ends in lines.items()],
        switches=[
            switch("CB1", "L1", "S1", "breaker"),
            switch("D1", "L2", "a"),
            switch("D2", "L2", "b"),
            switch("F", "L4", "a", "fuse"),
            switch("TIE", "X", "c", open=True),
            switch("CB2", "X", "S2", "breaker"),
        ],
        loads=[load("a", "a", 100), load("b", "b", 20), load("c", "c", 50), load("e", "e", 7)],
    )
    store.replace(network, "trunk")
    return Desk(cli)


def test_marking_a_segment_out_of_service_does_not_free_its_crew(trunk, cli):
    trunk("report L2; switch open D1; begin L2")
    cli("set", "segments", "L2", "status=out")
    result = cli("fault", "list", "--json").json
    assert [(s["action"], s["switch"]) for s in result["steps"]] == [
        ("open", "D2"),
        ("close", "TIE"),
    ]
    assert (result["customers_out"], "D2 is closed" in result["warnings"][0]) == (70, True)
    soon = (datetime.now(UTC) + timedelta(minutes=1)).isoformat()
    assert cli("fault", "switch", "close", "D1", "--at", soon, "--dry-run").code == 3


def test_nothing_that_is_dated_back_shrinks_a_work_area(trunk, cli):
    trunk("switch open D1; list; hold D1 --reason permit")
    trunk.time -= timedelta(hours=4)
    trunk("report L2")
    assert "close TIE" not in trunk.steps
    cli("undo")
    trunk.time += timedelta(hours=1)
    assert "The work area of D1 has voltage" in trunk("switch close TIE").result["warnings"][0]


def test_a_blown_fuse_does_not_account_for_an_open_breaker(trunk):
    assert trunk("report L4; switch open CB1").steps == ["open F"]
    assert len(trunk("hold CB1 --reason stuck --no-work").candidates) == 3


def test_a_hold_that_keeps_nothing_dead_says_so(trunk):
    assert "The hold on TIE keeps no line dead" in trunk("report L1; hold TIE --reason w").run.err


def test_a_slip_that_takes_a_crew_off_its_line_is_warned_of(trunk, cli):
    trunk("report L2; switch open D1 D2; begin L2 --crew Bo")
    assert "takes crew Bo off L2" in cli("set", "faults", "1", "--remove").err
    cli("undo")
    assert "in the future" in cli("set", "faults", "1", "cleared_at=2999-01-01T00:00Z").err
    cli("undo")
    trunk.time -= timedelta(hours=2)
    assert "before crew Bo began" in trunk("clear L2").result["warnings"][0]


def test_a_late_report_tells_that_a_reclosing_is_in_doubt(trunk):
    trunk("report L1; list; clear L1")
    trunk.time -= timedelta(hours=2)
    assert "CB1 counts as tripped after all" in trunk("report L4").run.err


def test_a_trip_after_a_trial_places_the_fault_in_what_was_tried(trunk):
    trunk("trip CB1; switch open D1; switch close TIE")
    trunk.time -= timedelta(minutes=59)
    assert trunk("trip CB2").candidates == {("CB2", "L2"): 0.5, ("CB2", "L3"): 0.5}
    assert "Reclose CB1" in trunk.run.err


def test_no_note_joins_a_generator_to_the_grid(trunk, cli):
    soon = (datetime.now(UTC) + timedelta(minutes=1)).isoformat()
    trunk("report L1")
    cli("set", "sources", "b")
    assert "Switch on" not in cli("fault", "clear", "L1", "--at", soon, "--dry-run").err
    cli("undo")
    cli("set", "sources", "e")  # it blows F, and then feeds its own branch
    assert "First disconnect the generator e" in cli("fault", "clear", "L1", "--at", soon).err


def hours(row):
    start, end = (datetime.fromisoformat(row[field]) for field in ("start", "end"))
    return (end - start).total_seconds() / 3600


def test_a_generator_counts_from_when_it_was_connected(case, cli):
    desk = case("generator-erases-outage")("report L1; switch open D")
    assert "warning" not in cli("set", "sources", "B").err
    soon = (datetime.now(UTC) + timedelta(minutes=4)).isoformat()
    result = cli("fault", "clear", "L1", "--at", soon, "--json").json
    log = {row["customers"]: hours(row) for row in cli("fault", "log", "--json").json["outages"]}
    assert log[10] == approx(13, abs=0.05)
    assert (result["compensation"], result["steps"]) == (110 * 1200, [])
    assert desk("list").out == 110  # as it stood at 2 h
    assert (
        "joins a generator" in cli("fault", "switch", "close", "D", "--at", soon, "--dry-run").err
    )
    cli("set", "sources", "B", "--remove")
    assert cli("fault", "list", "--json").json["steps"][0]["switch"] == "D"


def test_an_edit_does_not_blow_a_fuse_in_the_past(case, cli):
    desk = case("recloses-onto-crew")("report L1; report L2; begin L2; clear L1")
    assert "puts voltage on the fault on L2" in cli("set", "sources", "B").err
    cli("undo")
    assert cli("set", "segments", "L3", "from_node=S", "to_node=A", "type=cabinet").code == 0
    cli("undo")
    assert desk("list").positions == {"CB": "tripped"}


def test_an_edit_that_isolates_a_fault_tells_what_to_reclose(desk, cli):
    desk("report A2")
    fields = "segment=A2 node=a1 kind=disconnector switching_h=1 open=yes"
    assert "Reclose A, which now counts" in cli("set", "switches", "X", *fields.split()).err


def test_an_import_during_a_storm_keeps_its_past(case, cli, tmp_path):
    desk = case("recloses-onto-crew")("report L2; report L1")
    cli("export", "now")
    loads = tmp_path / "now" / "loads.csv"
    loads.write_text(loads.read_text("utf-8-sig").replace("PA,A", "PA,S"), "utf-8")
    assert cli("import", "now").code == 0
    result = cli("fault", "list", "--json").json
    assert (result["customers_out"], desk("list").out) == (10, 110)
    assert result["customer_hours"] == approx(10 * 13 + 100 * 12, abs=5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("trip D", "disconnector, which cannot trip"),
        ("trip a", "Did you mean 'A'?"),
        ("trip B", "has tripped already"),
        ("hold D", "Give --reason"),
        ("hold D --release", "D is not held"),
        ("hold NO --reason again", "Release it first"),
        ("hold NO --release --at 2025-01-01T00:00", "before NO was held"),
        ("hold D --reason x --segment A9", "no segment 'A9'"),
        ("hold D --reason x --segment A2 --no-work", "either"),
    ],
)
def test_slips_are_refused_with_a_remedy(desk, cli, arguments, message):
    desk("trip B; hold NO --reason stuck")
    run = cli("fault", *arguments.split())
    assert (run.code, message in run.err) == (2, True), run.err


def test_a_switch_that_is_held_or_tripped_cannot_be_removed(desk, cli):
    desk("trip B; hold NO --reason stuck")
    assert "has tripped, so it must stay" in cli("set", "switches", "B", "--remove").err
    assert "is held, so it must stay" in cli("set", "switches", "NO", "--remove").err


def test_many_faults_that_nobody_waits_for_are_planned():
    rows = two_feeders()
    names = [f"X{n}" for n in range(9)]
    rows["segments"] += [segment(name, "S", name) for name in names]
    rows["switches"] += [switch(name, name, "S", "fuse") for name in names]
    network = play(build(**rows), *((0, "report", name) for name in names))
    assert len(report(network, 0).plan.repairs) == 9
