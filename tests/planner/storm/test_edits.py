"""Edits, imports and late records during a storm."""

from datetime import UTC, datetime, timedelta

from pytest import approx

from planner.model.switched import is_disturbed
from tests.builders import three_lines
from tests.planner.storm.control_room import hours
from tests.planner.storm.storms import play


def test_a_trip_stands_again_when_its_fault_is_taken_back(case, cli):
    control_room = case("tripped-breaker-advised-closed")("trip CB; report L2; clear L2")
    assert control_room.out == 0
    cli("set", "faults", "1", "--remove")
    assert (len(control_room("list").candidates), control_room.out) == (2, 110)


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


def test_a_late_report_tells_that_a_reclosing_is_in_doubt(trunk):
    trunk("report L1; list; clear L1")
    trunk.time -= timedelta(hours=2)
    assert "CB1 counts as tripped after all" in trunk("report L4").run.err


def test_no_note_joins_a_generator_to_the_grid(trunk, cli):
    soon = (datetime.now(UTC) + timedelta(minutes=1)).isoformat()
    trunk("report L1")
    cli("set", "sources", "b")
    assert "Switch on" not in cli("fault", "clear", "L1", "--at", soon, "--dry-run").err
    cli("undo")
    cli("set", "sources", "e")  # it blows F, and then feeds its own branch
    assert "First disconnect the generator e" in cli("fault", "clear", "L1", "--at", soon).err


def test_a_generator_counts_from_when_it_was_connected(case, cli):
    control_room = case("generator-erases-outage")("report L1; switch open D")
    assert "warning" not in cli("set", "sources", "B").err
    soon = (datetime.now(UTC) + timedelta(minutes=4)).isoformat()
    result = cli("fault", "clear", "L1", "--at", soon, "--json").json
    log = {row["customers"]: hours(row) for row in cli("fault", "log", "--json").json["outages"]}
    assert log[10] == approx(13, abs=0.05)
    assert (result["compensation"], result["steps"]) == (110 * 1200, [])
    assert control_room("list").out == 110  # as it stood at 2 h
    assert (
        "joins a generator" in cli("fault", "switch", "close", "D", "--at", soon, "--dry-run").err
    )
    cli("set", "sources", "B", "--remove")
    assert cli("fault", "list", "--json").json["steps"][0]["switch"] == "D"


def test_an_edit_does_not_blow_a_fuse_in_the_past(case, cli):
    control_room = case("recloses-onto-crew")("report L1; report L2; begin L2; clear L1")
    assert "puts voltage on the fault on L2" in cli("set", "sources", "B").err
    cli("undo")
    assert cli("set", "segments", "L3", "from_node=S", "to_node=A", "type=cabinet").code == 0
    cli("undo")
    assert control_room("list").positions == {"CB": "tripped"}


def test_an_edit_that_isolates_a_fault_tells_what_to_reclose(control_room, cli):
    control_room("report A2")
    fields = "segment=A2 node=a1 kind=disconnector switching_h=1 open=yes"
    assert "Reclose A, which now counts" in cli("set", "switches", "X", *fields.split()).err


def test_an_import_during_a_storm_keeps_its_past(case, cli, tmp_path):
    control_room = case("recloses-onto-crew")("report L2; report L1")
    cli("export", "now")
    loads = tmp_path / "now" / "loads.csv"
    loads.write_text(loads.read_text("utf-8-sig").replace("PA,A", "PA,S"), "utf-8")
    assert cli("import", "now").code == 0
    result = cli("fault", "list", "--json").json
    assert (result["customers_out"], control_room("list").out) == (10, 110)
    assert result["customer_hours"] == approx(10 * 13 + 100 * 12, abs=5)


def test_a_switch_that_is_held_or_tripped_cannot_be_removed(control_room, cli):
    control_room("trip B; hold NO --reason stuck")
    assert "has tripped, so it must stay" in cli("set", "switches", "B", "--remove").err
    assert "is held, so it must stay" in cli("set", "switches", "NO", "--remove").err


def test_a_storm_ends_when_its_switching_is_made_the_normal_one(control_room, cli, store):
    control_room("report A1; switch open D; switch close NO; clear A1")
    assert cli("set", "switches", "NO", "open=no").code == 0
    assert cli("set", "switches", "D", "open=yes").err.count("warning") == 0
    assert not is_disturbed(store.latest().network)
    result = cli("fault", "list", "--json").json
    assert (result["switches"], result["customer_hours"]) == ([], 30 * 2 + 10 * 3)


def test_a_long_storm_keeps_only_its_latest_replays():
    network = three_lines()
    for hour in range(20):
        network = play(network, (hour, "power", "a"))
    kept = [key for key in network._memo._entries if key[0].__name__ == "_played"]
    assert 1 <= len(kept) <= 3
