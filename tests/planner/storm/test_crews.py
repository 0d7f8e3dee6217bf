"""Crews, help, parts and generators in the plan, in cases that are worked out by hand."""

import random
from datetime import timedelta

import pytest
from pytest import approx

from planner.api import Change, apply_changes
from planner.storm.repairs.driving import drive_hours
from tests.builders import TYPES, build, feeder_rows, load, segment, switch, three_lines
from tests.planner.storm.control_room import hours
from tests.planner.storm.star import TIRELESS, queue, star
from tests.planner.storm.storms import hours_of, play, report

OWN = ("own", "crew", 1, 0, None)  # id, resource, count, after_h and strained_after_h


def ends(network, hours=0):
    return {name: end for name, _, end in queue(network, hours)}


def test_the_drive_from_one_repair_to_the_next_counts():
    """At 2 km/h: 1 km back from far to near, 2 km on to mid, and 2 km on to small."""
    network = star(rules={"drive_kmh": 2, "shift_h": 100, "passing_12_h": 0})
    assert ends(network) == {"far": 4, "near": 8.5, "mid": 13.5, "small": 18.5}


@pytest.mark.parametrize("seed", range(5))
def test_distances_are_those_along_the_lines(seed):
    rows = feeder_rows(seed, 15)
    above = {r["to_node"]: r for r in rows["segments"][:15]}

    def way(line):
        up = above.get(line["from_node"])
        return {(line["id"], line["length_km"])} | (way(up) if up else set())

    chosen = random.Random(seed).choices(range(15), k=8)
    lines = [rows["segments"][n] for n in chosen]
    wanted = [sum(km for _, km in way(a) ^ way(b)) / 40 for a in lines for b in lines]
    assert drive_hours(build(**rows), chosen).ravel().tolist() == approx(wanted)


def test_a_crew_rests_before_a_repair_that_would_outlast_its_shift():
    network = star([OWN], rules=TIRELESS | {"shift_h": 10, "rest_h": 6})
    assert sorted(ends(network).values()) == [4, 8, 18, 22]


def test_a_shift_counts_from_the_recorded_work_and_rest():
    network = star([OWN], rules=TIRELESS | {"shift_h": 10, "rest_h": 6})
    network = play(network, (0, "begin", "near"), (7, "clear", "near"))
    assert min(ends(network, 7).values()) == 17
    assert min(ends(network, 13).values()) == 17  # it has rested by now
    resting = play(network, (8, "rest", "own"))
    assert (min(ends(resting, 8).values()), report(resting, 8).plan.crews[0].is_resting) == (
        18,
        True,
    )
    late = report(play(network, (7, "begin", "far")), 11)
    assert late.plan.notes == ["Relieve crew own: on duty for 11:00 h."]


def test_a_crew_keeps_the_job_that_it_was_given(case, cli):
    control_room = case("crew-names-swap")("report L1 L2; assign L2 --crew Anna")
    assert {f["segment"]: (f["crew"], f["given"]) for f in control_room.result["faults"]} == {
        "L1": ("Bo", False),
        "L2": ("Anna", True),
    }
    assert "repair of L2 begun by Anna" in control_room("switch open CB2; begin L2").run.err
    assert "L2 has crew Anna at work" in cli("fault", "rest", "Anna").err
    assert "takes crew Anna off L2" in control_room("assign L2 --release").result["warnings"][0]


def test_a_crew_that_searches_is_not_planned_for_a_repair():
    network = play(three_lines(), (0, "trip", "F"), (0, "report", "L5"))
    alone = report(play(network, (0, "send", "F")), 0).plan
    assert [(each.crew, each.is_begun) for each in alone.searches] == [("Eva", True)]
    assert hours_of(alone.repairs[0].start_s) > 4.35


def test_switching_by_hand_waits_for_a_crew():
    """Three feeders of 2 km, each with a disconnector halfway that takes an hour to get to."""
    rows = {"segments": [], "switches": [], "loads": []}
    for name in "ABC":
        rows["segments"] += [segment(f"{name}1", "S", name), segment(f"{name}2", name, f"{name}x")]
        rows["switches"] += [
            switch(name, f"{name}1", "S", "breaker"),
            switch(f"D{name}", f"{name}2", name),
        ]
        rows["loads"].append(load(name, name))
    rules = {"storm": {"drive_kmh": 4, "hand_switching_h": 0.5}}
    network = build(rules, sources=[{"node": "S"}], types=TYPES, **rows)
    network = play(network, *((0, "report", f"{name}2") for name in "ABC"))
    result = report(network, 0)
    assert sorted(map(hours_of, result.expected_s)) == [1, 2.5, 4]
    assert hours_of(result.plan.repairs[0].start_s) == 3
    three = Change("resources", "own", {"resource": "crew", "count": 3, "after_h": 0})
    assert list(map(hours_of, report(apply_changes(network, [three]), 0).expected_s)) == [1, 1, 1]


def test_help_counts_from_when_it_is_called():
    network = star([OWN, ("neighbour", "crew", 3, 3, None)])

    def arrives(network, hours):
        repairs = report(network, hours).plan.repairs
        return min(hours_of(r.start_s) for r in repairs if r.crew.startswith("neighbour"))

    assert (arrives(network, 0), arrives(network, 2)) == (3, 5)
    assert report(network, 2).plan.to_call == ["neighbour"]
    called = play(network, (1, "help", "neighbour"))
    assert (arrives(called, 2), report(called, 2).plan.notes) == (4, [])


def test_help_that_was_called_for_an_earlier_storm_has_gone_home():
    network = play(star([("neighbour", "crew", 1, 3, None)]), (1, "help", "neighbour"))
    network = play(network, *((2, "clear", name) for name in ("near", "far", "mid", "small")))
    assert ends(play(network, (30, "report", "mid")), 30) == {"mid": 37}


def test_parts_run_out(case):
    control_room = case("parts-never-run-out")("report L1 L2; begin L2; clear L2; list")
    (fault,) = control_room.result["faults"]
    assert hours({"start": control_room.result["at"], "end": fault["end"]}) == 28
    assert "Order now: 1 × kit" in control_room.run.err
    (fault,) = control_room("callout kit").result["faults"]
    assert "Order now" not in control_room.run.err
    ordered = control_room.time - timedelta(hours=1)
    assert hours({"start": ordered.isoformat(), "end": fault["end"]}) == 28


def test_a_temporary_repair_takes_its_parts_when_it_is_made_permanent(case, cli):
    control_room = case("parts-never-run-out")("report L1 L2; clear L2 --temporary")
    assert (
        control_room.out,
        control_room.result["temporary"],
        control_room.result["to_order"],
    ) == (10, ["L2"], {})
    assert "make_permanent:L2" in [a["key"] for a in cli("actions", "--json").json["actions"]]
    assert (control_room("clear L2").result["temporary"], control_room.result["to_order"]) == (
        [],
        {"kit": 1},
    )


def test_a_generator_ends_an_outage_only_while_it_runs(case, cli):
    control_room = case("compensation-list-lost")("report L1; generator PB")
    assert (control_room.out, control_room.positions) == (100, {"CB": "tripped"})
    assert "Keep PB parted from the network" in control_room.run.err
    assert cli("check", "--json").out.count('"customers_out":100') == 1
    assert control_room("generator PB --remove").out == 110
    assert "Remove the generator" in control_room("generator PB; clear L1").run.err
    log = cli("fault", "log", "--json").json["outages"]
    assert sorted((row["customers"], hours(row)) for row in log) == [(10, 1), (10, 1), (100, 4)]


def test_a_generator_saves_what_the_plan_says():
    network = star([OWN])
    best, *others = report(network, 0).generator_sites
    assert [(site.load, site.customer_hours) for site in (best, *others)] == [
        ("far", approx(600)),
        ("mid", approx(300)),
        ("small", approx(140)),
        ("near", approx(2)),
    ]
    repairs = [(end, "clear", name) for name, end in ends(network).items()]

    def totals(*events):
        now = report(play(network, *events, *repairs), 20).situation
        return now.customer_hours, now.compensation

    for site in (best, others[0]):
        saved = [a - b for a, b in zip(totals(), totals((2, "generator", site.load)), strict=True)]
        assert saved == approx([site.customer_hours, site.compensation])
    heavy = apply_changes(network, [Change("loads", "far", {"average_kw": 300})])
    assert report(heavy, 0).generator_sites[0].load == "mid"


@pytest.mark.parametrize(
    "hand_over", ["assign L1 --crew Anna", "begin L1 --crew Anna", "assign L1 --release"]
)
def test_a_crew_that_is_relieved_keeps_its_hours(case, cli, hand_over):
    control_room = case("crew-names-swap")
    cli("set", "settings", "storm", "shift_h=10")
    control_room("report L1 L2; switch open CB1; begin L1 --crew Bo")
    at_work = control_room.time.isoformat()
    control_room.time += timedelta(hours=10)
    assert "Relieve" not in control_room(hand_over).run.err
    assert "L2" not in [
        f["segment"]
        for f in control_room.result["faults"]
        if f["crew"] == "Bo"
        and hours({"start": control_room.result["at"], "end": f["start"]}) < 7.9
    ]
    assert "At work: Bo on L1" in cli("fault", "situation", "--at", at_work).out
