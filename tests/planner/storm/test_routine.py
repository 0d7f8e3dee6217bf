import random
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from planner.api import Change, InputError, actions, analyze, apply_changes
from planner.model.times import parse_time
from tests.builders import build, random_rows, two_feeders
from tests.planner.backfeed.test_capacity import chain
from tests.planner.storm.field import Field
from tests.planner.storm.storms import at, play, powered, report


def steps(result):
    return [(step.action, step.switch, step.restores) for step in result.steps]


def test_one_fault_from_report_to_normal():
    network = play(build(**two_feeders()), (0, "report", "A1"))
    first = report(network, 1)
    assert first.situation.customers_out == 40
    assert first.situation.loads["to_12_h"].tolist() == [11, 11]
    assert steps(first) == [("open", "D", 0), ("close", "NO", 30), ("open", "A", 0)]
    assert [action.key for action in actions(network.at(at(1))).actions[:2]] == [
        "open:D",
        "close:NO",
    ]

    network = play(network, (1, "open", "D"), (2, "close", "NO"), (2, "open", "A"))
    switched_over = report(network, 13)
    assert (switched_over.situation.customers_out, switched_over.steps) == (10, [])
    assert switched_over.situation.compensation == 10 * 1200
    result = analyze(network)
    assert (result.unsupplied, result.loads["feeder"].tolist()) == (["a1"], [None, "B", "B"])

    network = play(network, (14, "clear", "A1"))
    assert steps(report(network, 14)) == [("close", "D", 10), ("close", "A", 0), ("open", "NO", 0)]
    network = play(network, (14, "close", "D"), (15, "close", "A"), (15, "open", "NO"))
    assert analyze(network).system == analyze(build(**two_feeders())).system
    log = [
        (r["start"][11:16], r["end"][11:16], r["customers"], r["segment"])
        for r in network.tables["outages"].records()
    ]
    assert log == [("00:00", "02:00", 30, "A1"), ("00:00", "14:00", 10, "A1")]
    assert report(network, 99).situation.customer_hours == 200


@pytest.mark.parametrize(
    ("off", "on", "off_again", "counted_h", "each"),
    [
        (10, 1, 10, 10, 0),
        (13, 1, 4, 18, 1200),
        (13, 1, 11, 25, 2700),
        (13, 2, 11, 11, 1200),
        (13, 2, 12, 12, 2400),
    ],
)
def test_two_hour_rule(off, on, off_again, counted_h, each):
    network = play(
        build(**two_feeders()),
        (0, "report", "B1"),
        (off, "clear", "B1"),
        (off + on, "report", "B1"),
    )
    now = report(network, off + on + off_again).situation
    assert (now.longest_h, now.compensation) == (counted_h, 60 * each)


def test_compensation_about_to_fall_due():
    network = play(build(**two_feeders()), (0, "report", "B1"), (5, "report", "A1"))
    assert report(network, 8).situation.falling_due == 0
    now = report(network, 10).situation
    assert (now.falling_due, now.next_due_s) == (60 * 1200, at(12).timestamp())


def test_remote_switches_come_first():
    network = play(build(**chain([("n3", None, 0.1)], (2, 2, 0.1))), (0, "report", "L0"))
    result = report(network, 0)
    assert [(s.switch, s.after_h) for s in result.steps] == [
        ("D3", 0.1),
        ("NO0", 0.1),
        ("D1", 2),
        ("D3", 2),
        ("B", 1),
    ]
    assert [step.restores for step in result.steps] == [0, 10, 0, 20, 0]


def test_tripped_breaker_is_closed_again_once_the_fault_is_isolated():
    (step,) = report(play(build(**two_feeders()), (0, "report", "A2")), 0).steps
    assert (step.switch, step.recloses, step.restores) == ("D", "A", 10)


def test_steps_respect_a_ties_capacity_also_once_it_is_closed():
    network = play(build(**chain([("n3", 250, 1)])), (0, "report", "L0"))
    assert steps(report(network, 0))[:2] == [("open", "D2", 0), ("close", "NO0", 20)]
    network = play(network, (1, "open", "D2"), (1, "close", "NO0"), (1, "open", "D1"))
    later = report(network, 1)
    assert (steps(later), later.situation.customers_out) == ([("open", "B", 0)], 20)
    assert later.plan.repairs[0].restores == 20


def faulted(seed):
    rng = random.Random(seed)
    rows = random_rows(seed)
    names = [row["id"] for row in rows["segments"] if row.get("status") != "out"]
    return rng, rows, rng.sample(names, min(len(names), rng.randint(1, 4)))


def supplied(rows, field):
    live = field.joined_to_sources()
    return {row["id"] for row in rows["loads"] if row["node"] in live and row["customers"]}


def reclose_what_is_safe(field):
    field.protect()
    for devices in (field.tripped, field.sources_off):
        for name in sorted(devices):
            devices.remove(name)
            if field.faults & field.joined_to_sources():
                devices.add(name)


@pytest.mark.parametrize("seed", range(150))
def test_advice_restores_all_who_can_be_and_isolates_every_fault(seed):
    _, rows, faults = faulted(seed)
    result = report(play(build(**rows), *((0, "report", name) for name in faults)), 0)
    field = Field(rows)
    normally = supplied(rows, field)
    field.faults.update(faults)
    field.protect()
    at_first = supplied(rows, field)
    for step in result.steps:
        field.move(step.switch, step.action == "open")
    assert not any(field.opened.isdisjoint(way) for name in faults for way in field.around(name))
    reclose_what_is_safe(field)
    possible = powered(rows, faults, stays_in_zone=lambda _: False, carries=lambda _: True)
    assert supplied(rows, field) & normally == possible & normally
    customers = {row["id"]: row["customers"] for row in rows["loads"]}
    gained = sum(customers[name] for name in supplied(rows, field) - at_first)
    assert sum(step.restores for step in result.steps) == gained


@pytest.mark.parametrize("seed", range(60))
def test_timeline_agrees_with_brute_force(seed):
    rng, rows, names = faulted(seed)
    network = build(**rows)
    field = Field(rows)
    normally = supplied(rows, field)
    customers = {row["id"]: row["customers"] for row in rows["loads"]}
    disconnectors = [row["id"] for row in rows["switches"] if row["kind"] == "disconnector"]
    since = {}
    hours = 0
    for hour in range(10):
        for _ in range(rng.randint(1, 2)):
            if disconnectors and hour and rng.random() < 0.5:
                name = rng.choice(disconnectors)
                to_open = name not in field.opened
                network = play(network, (hour / 2, "open" if to_open else "close", name))
                field.move(name, to_open)
            elif names:
                name = min(field.faults, default=rng.choice(names))
                network = play(network, (hour / 2, "clear" if field.faults else "report", name))
                field.faults ^= {name}
        reclose_what_is_safe(field)
        since = {name: since.get(name, hour / 2) for name in normally - supplied(rows, field)}
        hours += sum(customers[name] for name in since) / 2
    now = report(network, 5).situation
    assert dict(zip(now.loads["id"], now.loads["out_h"], strict=True)) == {
        n: 5 - h for n, h in since.items()
    }
    assert now.customer_hours == approx(hours)
    assert set(analyze(network).unsupplied) & normally == since.keys()
    ended = sum(
        row["customers"]
        * (datetime.fromisoformat(row["end"]) - datetime.fromisoformat(row["start"])).seconds
        / 3600
        for row in network.tables["outages"].records()
    )
    assert ended + now.loads["customers"] @ now.loads["out_h"] == approx(hours)


def test_overloaded_tie_is_flagged():
    events = (0, "report", "L0"), (1, "open", "D1"), (1, "close", "NO0")
    assert (
        "NO0 carries 300 kW, above its 250"
        in report(play(build(**chain([("n3", 250, 1)])), *events), 1).notes[0]
    )


@pytest.mark.parametrize(("capacity_kw", "first"), [(None, "L3"), (1e6, "L3"), (50, "L0")])
def test_repair_order_counts_on_a_tie_as_far_as_it_can_carry(capacity_kw, first):
    slow = Change("segments", "L0", {"repair_h": 20})
    quick = Change("segments", "L3", {"repair_h": 1})
    no_rest = Change("settings", "storm", {"rest_h": 0})
    network = apply_changes(build(**chain([("n3", capacity_kw, 1)])), [slow, quick, no_rest])
    network = play(network, (0, "report", "L0"), (0, "report", "L3"))
    assert report(network, 0).plan.repairs[0].segment == first


def test_expected_time_includes_closing_the_switches_after_the_repair():
    (repair,) = report(play(build(**two_feeders()), (0, "report", "A2")), 0).plan.repairs
    assert repair.end_s == at(4.5).timestamp()


def test_correcting_a_fault_corrects_the_log(cli, store):
    cli("fault", "report", "B1", "--at", "2026-01-10T00:00Z")
    cli("fault", "clear", "B1", "--at", "2026-01-10T13:00Z")
    cli("set", "faults", "1", "reported_at=2026-01-10T08:00Z")
    assert [row["start"][11:16] for row in cli("fault", "log", "--json").json["outages"]] == [
        "08:00"
    ]
    cli("set", "faults", "1", "--remove")
    assert cli("fault", "log", "--json").json["outages"] == []


def test_a_weakened_state_cannot_rewrite_a_storm(cli, store):
    cli("set", "states", "work", "probability=0", "out_of_service=A2")
    cli("fault", "report", "A1")
    assert cli("state", "set", "severe").code == 0
    assert "Record the switching" in cli("state", "set", "work").err


def test_a_segment_with_a_fault_cannot_be_removed():
    network = play(build(**two_feeders()), (0, "report", "T"))
    with pytest.raises(InputError, match="Clear the fault first"):
        apply_changes(network, [Change("switches", "NO", None), Change("segments", "T", None)])


def test_commands(cli, store):
    cli("set", "settings", "network", "timezone=Europe/Stockholm")
    reported = cli("fault", "report", "A1", "B1", "--at", "2026-01-10T01:00", "--json").json
    assert reported["customers_out"] == 100
    assert {fault["reported_at"] for fault in reported["faults"]} == {"2026-01-10T00:00:00+00:00"}
    assert (
        cli("fault", "clear", "B1", "--at", "2026-01-10T13:00Z", "--json").json["customers_out"]
        == 40
    )
    then = cli("fault", "list", "--at", "2026-01-10T12:30Z", "--json").json
    assert (then["customers_out"], then["compensation"]) == (100, 100 * 1200)
    assert "Close NO" in cli("fault", "list").out
    assert (
        "closes onto a fault, and leaves 60 more without power"
        in cli("fault", "switch", "close", "NO").err
    )
    cli("undo")
    assert [row["customers"] for row in cli("fault", "log", "--json").json["outages"]] == [60]
    assert cli("analyze", "--json").json["system"]["unsupplied_customers"] == 40
    for arguments, message in [
        ("report A1", "has a fault already"),
        ("report a2", "Did you mean 'A2'?"),
        ("clear A2", "no standing fault"),
        ("clear A1 --at 2025-01-01T00:00", "before the fault on A1 was reported"),
        ("report A2 --at 2999-01-01T00:00", "in the future"),
        ("report A2 --at yesterday", "is no time"),
        ("report B1 --at 2026-01-10T05:00", "had a fault until"),
        ("switch open NO", "open already"),
    ]:
        run = cli("fault", *arguments.split())
        assert (run.code, message in run.err) == (2, True), run.err


def test_begun_repair_keeps_its_start_and_shows_when_it_runs_over():
    network = play(build(**two_feeders()), (0, "report", "A1"), (1, "begin", "A1"))
    for hours, overdue_h in ((2, 0), (6.5, 1.5)):
        (repair,) = report(network, hours).plan.repairs
        assert (repair.start_s, repair.overdue_h) == (at(1).timestamp(), approx(overdue_h))
    outages = report(network, 2).outages
    assert dict(zip(outages["waits_for"], outages["customers"], strict=True)) == {
        "repair": 10,
        "switching": 30,
    }


def test_typed_times():
    zone = ZoneInfo("Europe/Stockholm")
    now = datetime(2026, 7, 2, 1, tzinfo=UTC)
    assert parse_time("2:30", zone, now) == datetime(2026, 7, 2, 0, 30, tzinfo=UTC)
    assert parse_time("23:00", zone, now) == datetime(2026, 7, 1, 21, tzinfo=UTC)
    for text, message in (
        ("2026-10-25T02:30", "occurs twice"),
        ("2026-03-29T02:30", "does not occur"),
    ):
        with pytest.raises(InputError, match=message):
            parse_time(text, zone)
