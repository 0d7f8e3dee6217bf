import random
from itertools import permutations

import pytest
from pytest import approx

from planner.api import Change, apply_changes
from planner.storm.repairs import scheduling
from tests.builders import build, random_rows
from tests.planner.storm.star import TIRELESS, queue, star
from tests.planner.storm.storms import START, play, powered, report


def first_repair(network, hours=0):
    return report(network, hours).plan.repairs[0].segment


def test_a_fault_behind_another_is_judged_with_it():
    network = star()
    assert [name for name, *_ in queue(network)] == ["near", "far", "mid", "small"]
    result = report(network, 0)
    assert [(r.customers_behind, r.restores) for r in result.plan.repairs[:2]] == [
        (101, 1),
        (100, 100),
    ]
    back = dict(
        zip(
            result.loads["id"], (result.loads["expected_s"] - START.timestamp()) / 3600, strict=True
        )
    )
    assert back == approx({"near": 4, "far": 8, "mid": 12, "small": 16})
    assert "one is assumed" in result.notes[0]


def test_priority_and_the_limits_change_the_order():
    assert (
        first_repair(apply_changes(star(), [Change("loads", "small", {"priority": 50})])) == "small"
    )
    # At 7 h, only the first repair can end before 12 h have passed.
    assert first_repair(star(), 7) == "mid"


def test_more_crews_arrive_in_time_and_later_when_strained():
    network = star([("own", "crew", 1, 0, None), ("help", "crew", 1, 2, 30)])
    assert sorted(end for *_, end in queue(network)) == [4, 6, 8, 10]
    strained = apply_changes(network, [Change("current", "weather", {"state": "extreme"})])
    assert {crew for _, crew, _ in queue(strained)} == {"own"}


def test_parts_run_out_and_are_used_up():
    stock = [{"part": "pole", "stock": 2, "lead_time_days": 30}]
    network = star([("own", "crew", 4, 0, None), ("loan", "pole", 1, 6, None)], stock)
    assert [(name, end) for name, _, end in queue(network)][2:] == [("mid", 10), ("small", 28)]
    assert "Order now: 1 × pole" in report(network, 0).notes[0]
    assert play(network, (4, "clear", "near")).tables["spares"].find("pole")["stock"] == 1


def test_a_repair_that_is_begun_keeps_its_crew():
    assert queue(play(star(), (1, "begin", "small")), 3)[:1] == [("small", "crew", 5)]


def brute_force(rows, hours, crews, order):
    """Customer hours with the limits, if every switch could be worked at once."""
    free = [0.0] * crews
    ends = {}
    for name in order:
        free.sort()
        ends[name] = free[0] = free[0] + hours[name]
    anyhow = {"stays_in_zone": lambda _: False, "carries": lambda _: True}
    waiting = powered(rows, []) - powered(rows, order, **anyhow)
    cost = 0
    for time_h in sorted(ends.values()):
        back = waiting & powered(rows, [name for name in order if ends[name] > time_h], **anyhow)
        each = time_h + 12 * (time_h >= 12) + 48 * (time_h > 24)
        cost += sum(row["customers"] * each for row in rows["loads"] if row["id"] in back)
        waiting -= back
    return cost


@pytest.mark.parametrize("seed", range(25))
def test_as_good_as_exhaustive_search(seed, monkeypatch):
    rng = random.Random(seed)
    rows = random_rows(1000 + seed, 14)
    names = [row["id"] for row in rows["segments"] if row.get("status") != "out"]
    hours = {name: rng.choice([1, 3, 5, 9]) for name in rng.sample(names, min(5, len(names)))}
    rows["segments"] = [row | {"repair_h": hours.get(row["id"], 1)} for row in rows["segments"]]
    rows["switches"] = [row | {"switching_h": 0} for row in rows["switches"]]
    crews = rng.randint(1, 2)
    network = build(
        **rows, resources=[{"id": "own", "resource": "crew", "count": crews, "after_h": 0}]
    )
    network = apply_changes(network, [Change("settings", "storm", TIRELESS)])
    network = play(network, *((0, "report", name) for name in hours))
    best = min(brute_force(rows, hours, crews, order) for order in permutations(hours))
    assert brute_force(rows, hours, crews, [name for name, *_ in queue(network)]) == approx(best)
    monkeypatch.setattr(scheduling, "_MOST_TO_ENUMERATE", 0)
    assert brute_force(rows, hours, crews, [name for name, *_ in queue(network)]) <= 1.02 * best
