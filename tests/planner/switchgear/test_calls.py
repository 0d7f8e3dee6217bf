"""Which device the calls point to, and from when the outage then counts."""

import random

import pytest
from pytest import approx

from planner.api import Change, apply_changes
from tests.builders import build, feeder_rows, segment, switch, three_lines, two_feeders
from tests.planner.storm.field import Field
from tests.planner.storm.storms import hours_of, play, report


def devices(network):
    return sorted(each.device for each in report(network, 20).suspected)


def out_since(network):
    loads = report(network, 20).loads
    return dict(zip(loads["id"], map(hours_of, loads["since_s"]), strict=True))


def test_one_call_points_to_the_nearest_fuse_and_two_to_the_breaker(trunk):
    assert (trunk("call e").candidates, trunk.out) == ({("F", "L4"): 1}, 7)
    assert trunk.result["switches"][0]["inferred"]
    assert "take the line for live" in trunk.run.err
    assert trunk("call c").candidates == approx({("CB1", f"L{n}"): 1 / 3 for n in (1, 2, 3)})
    assert (trunk.out, trunk.positions, trunk.steps) == (177, {"CB1": "tripped"}, [])
    assert "Reclose" not in trunk.run.err
    assert {row["since"] for row in trunk.result["loads"]} == {
        trunk.result["suspected"][0]["since"]
    }


@pytest.mark.parametrize("place", range(3))
def test_a_load_with_power_in_between_means_separate_faults(place):
    events = [("call", "d"), ("call", "e")]
    events.insert(place, ("power", "a"))
    network = play(three_lines(), *((hour, *event) for hour, event in enumerate(events)))
    assert devices(network) == ["F", "G"]
    assert out_since(network) == {
        n: hour for hour, (what, n) in enumerate(events) if what == "call"
    }
    assert len(network.tables["outages"]) == 0


@pytest.mark.parametrize("seed", range(60))
def test_the_device_is_the_one_that_trying_every_device_finds(seed):
    rng = random.Random(seed)
    rows = feeder_rows(seed, 9)
    for row in rows["switches"][1:]:
        row["kind"] = "fuse" if rng.random() < 0.5 and not row["open"] else row["kind"]
    field = Field(rows)
    node_of = {row["id"]: row["node"] for row in rows["loads"]}

    def dead_without(*switches):
        live = field.flood(field.sources, field.opened | set(switches))
        return {name for name, node in node_of.items() if node not in live}

    dead = dead_without(*rng.sample(sorted(field.protective), min(2, len(field.protective))))
    told = rng.sample(sorted(node_of), 5)
    callers = dead.intersection(told)
    powered = set(told) - dead
    possible = [dead_without(name) for name in field.protective if not powered & dead_without(name)]
    groups = [callers & area for area in possible if not any(area < other for other in possible)]
    wanted = [min((a for a in possible if group <= a), key=len) for group in groups if group]

    events = [(n / 10, "call" if name in dead else "power", name) for n, name in enumerate(told)]
    network = play(build(**rows), *events)
    assert sorted(sorted(dead_without(name)) for name in devices(network)) == sorted(
        map(sorted, wanted)
    )
    first = {name: hours for hours, _, name in events}
    assert out_since(network) == {
        n: min(first[c] for c in area & callers) for area in wanted for n in area
    }


@pytest.mark.parametrize("named", [("report", "L3"), ("trip", "CB")])
def test_the_clocks_run_from_the_first_call(named):
    network = play(three_lines(), (0, "call", "e"), (1.5, *named))
    assert out_since(network) == dict.fromkeys("abcde", 0)
    assert [status.id for status in report(network, 2).switches] == ["CB"]
    assert report(network, 12).situation.customers_over(12, inclusive=True) == 140


def test_a_trip_long_after_a_call_from_a_branch_is_an_outage_of_its_own():
    network = play(three_lines(), (0, "call", "e"), (8, "trip", "CB"))
    assert out_since(network) == dict.fromkeys("abcd", 8) | {"e": 0}
    assert devices(network) == ["CB", "G"]
    # Nobody has seen G blown, so the breaker must not be closed onto what lies behind it.
    network = play(network, (9, "report", "L1"), (10, "clear", "L1"))
    steps = [(step.action, step.switch, step.recloses) for step in report(network, 10).steps]
    assert steps == [("open", "D1", "CB"), ("open", "G", None), ("close", "D1", None)]


def test_a_fuse_is_not_taken_for_blown_if_calls_show_that_the_line_was_dead():
    network = play(three_lines(), (0, "call", "e"), (1, "report", "L4"), (2, "call", "a"))
    assert [status.id for status in report(network, 2).switches] == ["CB"]


def test_no_tie_is_advised_onto_the_branch_of_a_caller():
    rows = two_feeders()
    rows["switches"][1]["kind"] = "fuse"
    network = play(build(**rows), (0, "call", "a2"), (0.1, "call", "a1"))
    assert (devices(network), report(network, 1).steps) == (["A"], [])


def test_power_that_is_back_at_the_caller_ends_the_outage(trunk, cli):
    assert (trunk("call e; call e; call e --has-power").out, trunk.positions) == (0, {})
    assert "No longer taken to have tripped: F" in trunk.run.err
    (outage,) = cli("fault", "log", "--json").json["outages"]
    assert (outage["customers"], trunk.result["customer_hours"]) == (7, 14)


def test_a_call_that_no_trip_accounts_for_is_warned_of(trunk, cli):
    assert (trunk("call c; call a --has-power").out, trunk.candidates) == (0, {})
    assert "broken conductor that is live" in trunk.run.err
    assert "c has reported no power since" in cli("fault", "load", "c").out
    assert cli("actions", "--json").json["actions"][0]["kind"] == "check"
    assert "conductor" not in trunk("call c --has-power").run.err


def test_power_where_the_line_is_shown_as_dead_is_warned_of(trunk):
    assert trunk("trip CB1; call b --has-power").out == 177
    assert "Power is reported at b, where the line is shown as dead" in trunk.run.err


def test_a_call_from_a_closed_loop_trips_nothing():
    network = apply_changes(build(**two_feeders()), [Change("switches", "NO", {"open": False})])
    result = report(play(network, (0, "call", "a1")), 0)
    assert (result.switches, len(result.call_notes)) == ([], 1)


def test_calls_from_two_feeders_are_two_outages_unless_the_source_is_all_that_trips():
    calls = (0, "call", "a1"), (1, "call", "b1")
    assert devices(play(build(**two_feeders()), *calls)) == ["A", "B"]
    rows = two_feeders()
    rows["switches"][0] = switch("A", "A1", "S")
    assert devices(play(build(**rows), *calls)) == ["S"]
    assert devices(play(build(**rows), (0, "trip", "S"))) == ["S"]


def test_a_call_outlasts_an_edit_of_the_wiring(trunk, cli, store):
    trunk("call e")
    row = segment("L9", "c", "f")
    store.commit(lambda _: [Change("segments", row.pop("id"), row)])
    result = cli("fault", "list", "--json").json
    assert [(each["device"], each["customers"]) for each in result["suspected"]] == [("F", 7)]
    assert result["loads"][0]["out_h"] == approx(13, abs=0.05)


def test_unknown_names_are_refused(trunk, cli):
    run = cli("fault", "call", "ee")
    assert (run.code, "no load 'ee'. Did you mean 'e'?" in run.err) == (2, True)
    assert cli("fault", "indicator", "D1", "maybe").code == 2


def test_power_from_a_generator_tells_nothing_of_the_line():
    network = play(three_lines(), (0, "call", "a"), (1, "generator", "a"), (2, "power", "a"))
    assert (devices(network), report(network, 2).situation.customers_out) == (["CB"], 40)


def test_a_call_at_the_time_of_the_repair_is_about_the_same_outage():
    network = play(three_lines(), (0, "report", "L5"), (1, "call", "e"), (1, "clear", "L5"))
    assert (devices(network), out_since(network)) == ([], {})
