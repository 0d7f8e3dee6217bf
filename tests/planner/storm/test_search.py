"""Indicators, patrols and trials, and the advice on which to use."""

from datetime import timedelta

import pytest
from pytest import approx

from benchmarks.locating import Feeder, costs
from planner.api import Change, apply_changes
from planner.storm.outcome import notes_on
from planner.storm.switching.dangers import warnings_of
from tests.builders import build, feeder_rows, three_lines
from tests.planner.storm.storms import hours_of, play, report

TRIP = (0, "trip", "CB")


def chances(*events):
    (found,) = report(play(three_lines(), TRIP, *events), 5).suspected
    return dict(found.candidates)


def move(network):
    return report(network, 5).searches[0].move


def test_an_indicator_rules_out_one_side():
    assert chances() == approx({"L1": 0.5, "L2": 0.25, "L3": 0.25})
    assert chances((1, "seen", "D1")) == approx({"L2": 0.5, "L3": 0.5})
    assert chances((1, "unseen", "D1")) == {"L1": 1}
    assert chances((1, "seen", "D1"), (2, "unseen", "D2")) == {"L2": 1}
    assert chances((1, "unseen", "F")) == chances()


def test_what_an_indicator_clears_is_restored(trunk):
    assert trunk("trip CB1; indicator D1 yes").steps == ["open D1"]
    assert trunk.result["steps"][0]["recloses"] == "CB1"
    assert trunk("indicator D2 no").steps == ["open D1", "open D2", "close TIE"]


def test_a_reading_can_be_corrected_and_those_that_disagree_are_not_trusted():
    assert chances((1, "unseen", "D1"), (2, "seen", "D1")) == approx({"L2": 0.5, "L3": 0.5})
    assert chances((1, "unseen", "D1"), (2, "seen", "D2")) == chances()
    assert set(chances((1, "seen", "F"))) == {"L1", "L2", "L3", "L4"}  # the fuse did not clear it
    assert chances((1, "seen", "D2"), (2, "patrol", "L3")) == approx({"L1": 2 / 3, "L2": 1 / 3})


def test_a_reading_from_before_the_trip_is_no_evidence():
    calm = three_lines()
    read = play(calm, (0, "unseen", "D1"))
    assert "bears on no fault" in notes_on(calm, read)[0]
    assert len(report(play(read, (1, "trip", "CB")), 1).suspected[0].candidates) == 3


def test_a_patrol_clears_only_what_it_has_seen(trunk):
    assert set(trunk("trip CB1; patrol L3").candidates) == {("CB1", "L1"), ("CB1", "L2")}
    assert trunk.steps == ["open D2", "close TIE"]
    trunk.time += timedelta(hours=9)
    trunk("patrol L1 L2 --section")
    assert (trunk.out, trunk.result["to_reclose"]) == (0, ["CB1"])
    assert trunk("switch close CB1").result["to_reclose"] == []


def test_half_a_section_is_not_enough():
    network = apply_changes(three_lines(), [Change("switches", "D2", None)])
    result = report(play(network, TRIP, (1, "patrol", "L1"), (2, "patrol", "L2")), 2)
    assert result.suspected[0].candidates == [("L3", 1)]
    assert [step.switch for step in result.steps] == ["D1"]


def test_a_trial_is_advised_apart_from_the_steps(trunk, cli):
    cli("set", "switches", "CB1", "switching_h=0.1")
    cli("set", "switches", "D1", "switching_h=0.1")
    advised = trunk("trip CB1").result["suspected"][0]["next"]
    assert (advised["kind"], trunk.steps) == ("trial", [])
    assert advised["text"].startswith("TRIAL: open D1, close CB1. First make sure")
    assert (trunk("trial D1 held").out, trunk.result["warnings"]) == (70, [])
    assert "trial: D1 opened, CB1 closed and held" in trunk.run.err


def test_a_second_trial_opens_the_breaker_before_a_disconnector_is_closed():
    network = play(three_lines(patrol_kmh=0.1), TRIP, (1, "held", "D1"))
    assert move(network).operations == (("CB", True), ("D2", True), ("D1", False), ("CB", False))
    failed = report(play(network, (2, "failed", "D2")), 2)
    assert failed.suspected[0].candidates == [("L2", 1)]
    assert [(step.switch, step.recloses) for step in failed.steps] == [("D1", "CB")]


def test_a_trial_that_fails_does_not_restart_the_clocks():
    events = (11, "open", "D1"), (11.5, "close", "CB"), (11.55, "trip", "CB")
    result = report(play(three_lines(), TRIP, *events), 12)
    assert result.situation.customers_over(12, inclusive=True) == 140


@pytest.mark.parametrize(
    "events",
    [
        [(1, "send", "CB")],
        [(1, "patrol", "L3")],
        [(1, "hold", "G")],
        [(1, "report", "L5"), (1, "open", "G"), (2, "begin", "L5")],
        [(1, "report", "L5"), (1, "open", "G"), (2, "send", "L5")],
        [(1, "report", "L4")],  # its fuse is intact, so it would be met
    ],
)
def test_no_trial_with_a_crew_or_another_fault_in_the_area(events):
    network = play(three_lines(), TRIP)
    assert move(network).kind == "trial"
    assert move(play(network, *events)).kind == "patrol"


def test_a_trial_waits_until_the_patrol_is_clear_and_is_warned_of_until_then():
    network = play(three_lines(), TRIP, (1, "send", "CB"), (2, "patrol", "L3"))
    assert "where crew Eva is looking" in warnings_of(network, play(network, (3, "held", "D1")))[0]
    assert move(play(network, (3, "call off", "CB"))).kind == "trial"


def test_trials_can_be_turned_off_or_kept_from_cable():
    assert move(play(three_lines(trials="off"), TRIP)).kind == "patrol"
    for cable, kind in (("L1", "patrol"), ("L3", "trial")):
        change = Change("segments", cable, {"type": "cable"})
        assert (
            move(play(apply_changes(three_lines(trials="overhead"), [change]), TRIP)).kind == kind
        )


def test_neither_a_fuse_nor_a_trip_that_is_only_inferred_is_tried():
    fused = apply_changes(three_lines(), [Change("switches", "CB", {"kind": "fuse"})])
    assert move(play(fused, TRIP)).kind == "patrol"
    assert move(play(three_lines(), (0, "call", "a"))).kind == "patrol"


def test_an_indicator_is_advised_where_there_is_one():
    network = apply_changes(
        three_lines(trials="off"), [Change("switches", "D1", {"indicator": True})]
    )
    advised = move(play(network, TRIP))
    assert (advised.kind, advised.switch, advised.chance) == ("indicator", "D1", approx(0.5))


@pytest.mark.parametrize("seed", range(8))
def test_the_advice_costs_what_exhaustive_search_finds(seed):
    advised, halving = costs(Feeder(seed, 5, trials=seed % 2 == 0))
    assert advised == approx(1)
    assert halving >= advised - 1e-9


def test_the_time_is_a_range_until_the_fault_is_found():
    """One line of 1 km: 15 min to get there, up to 12 min along it, and 4 h of repair."""
    loads = report(play(three_lines(), (0, "trip", "F")), 0).loads
    assert [hours_of(loads[key][0]) for key in ("earliest_s", "latest_s")] == [4.25, 4.45]


def test_a_long_feeder_is_searched_in_parts_until_its_fault_is_found():
    rows = feeder_rows(1, 60)
    for row in rows["switches"][1:-2]:
        row["kind"] = "disconnector"
    network = play(build({"storm": {"trials": "off"}}, **rows), (0, "trip", "w0"))
    for hour in range(1, 60):
        advised = move(network)
        if advised.kind == "indicator":
            network = play(network, (hour, "unseen", advised.switch))
        elif "s0" in advised.segments:
            return
        else:
            network = play(network, *((hour, "patrol", name) for name in advised.segments))
    pytest.fail("the fault on s0 was never looked for")


@pytest.mark.parametrize(
    "learnt",
    [
        [(2, "patrol", name) for name in ("L1", "L2", "L3")],
        [(2, "open", "D1"), (2, "patrol", "L1")],
        [(2, "seen", "D2")],
        [(2, "report", "L3")],
    ],
)
def test_nothing_is_fed_until_a_crew_that_searches_is_clear(learnt):
    network = play(three_lines(), TRIP, (1, "send", "CB"), *learnt)
    result = report(network, 2)
    assert (result.situation.customers_out, result.to_reclose) == (140, [])
    assert not any(step.restores or step.action == "close" for step in result.steps)
    assert dict(zip(result.loads["id"], result.waits_for, strict=True))["a"] == "release"
    assert "crew Eva is looking" in warnings_of(network, play(network, (3, "close", "CB")))[0]
    clear = report(play(network, (3, "call off", "CB")), 3)
    assert clear.to_reclose == ["CB"] or "CB" in [step.recloses for step in clear.steps]


@pytest.mark.parametrize(
    "events",
    [
        [TRIP, (1, "send", "CB"), (2, "close", "CB"), (3, "trip", "CB")],
        [(0, "trip", "F"), (1, "send", "F"), (2, "trip", "CB"), (3, "patrol", "L4")],
        [TRIP, *((1, "patrol", f"L{n}") for n in (1, 2, 3)), (2, "close", "CB"), (2, "trip", "CB")],
        [TRIP, (1, "call off", "CB"), (1, "patrol", "L3")],
        [(0, "trip", "F"), (1, "trip", "CB"), (2, "patrol", "L3"), (3, "call off", "F")],
    ],
)
def test_a_crew_is_not_forgotten_when_its_search_ends_and_another_begins(events):
    result = report(play(three_lines(), *events), 4)
    assert result.searches[0].why_no_trial == "a crew may be in the area"


def test_a_crew_that_begins_a_repair_has_stopped_looking(trunk):
    trunk("trip CB1; assign CB1 --crew Bo; report L2; switch open D1 D2")
    assert (trunk.out, trunk("begin L2 --crew Bo").out) == (177, 70)


@pytest.mark.parametrize("is_tied", [False, True])
def test_a_source_that_has_tripped_can_be_recorded_as_back(trunk, cli, is_tied):
    trunk("switch close TIE; trip S1" if is_tied else "trip S1")
    assert (trunk.out, trunk.result["suspected"][0]["candidates"]) == (0 if is_tied else 177, [])
    assert (trunk("switch close S1").out, trunk.result["suspected"]) == (0, [])
    assert trunk.result["customer_hours"] == (0 if is_tied else 177)
    assert trunk.result["warnings"] == []


@pytest.mark.parametrize(
    "late",
    [
        (1.5, "patrol", "L2"),
        (1.5, "unseen", "D2"),
        (1.5, "report", "L2"),
        (0, "report", "L2"),
        (0, "withdraw", "CB"),
    ],
)
def test_no_late_record_shrinks_the_area_of_a_crew_that_searches(late):
    tie = Change(
        "switches",
        "TIE",
        {"segment": "X", "node": "c", "kind": "disconnector", "switching_h": 1, "open": True},
    )
    line = Change(
        "segments", "X", {"from_node": "S", "to_node": "c", "type": "line", "length_km": 1}
    )
    network = play(
        apply_changes(three_lines(), [line, tie]), TRIP, (1, "held", "D1"), (2, "send", "CB"), late
    )
    result = report(network, 3)
    assert (result.dangers, [step for step in result.steps if step.action == "close"]) == ([], [])
    assert "crew Eva is looking" in warnings_of(network, play(network, (3, "close", "TIE")))[0]


def test_an_undo_that_forgets_a_crew_or_feeds_a_sought_fault_is_warned_of(trunk, cli):
    trunk("trip CB1; assign CB1 --crew Bo")
    assert "takes crew Bo off the line behind CB1" in cli("undo").err
    cli("set", "sources", "c")
    cli("set", "sources", "c", "--remove")
    assert "puts voltage on the line where the fault behind CB1 may be" in cli("undo").err
