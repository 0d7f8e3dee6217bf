"""False reports, and records in any order."""

import random

import pytest

from planner.api import InputError
from planner.storm.switching.off_normal import switch_statuses
from tests.builders import build, feeder_rows
from tests.planner.storm.field import Field
from tests.planner.storm.storms import play, report


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("report L2", "that L2 has a fault"),
        ("trip CB1", "that CB1 has tripped"),
        ("call b; call b", "that b has no power"),
    ],
)
def test_a_false_report_leaves_nothing_but_the_journal(trunk, cli, command, words):
    trunk(command)
    trunk(f"withdraw {command.split()[-1]}")
    assert (trunk.out, trunk.positions, trunk.result["customer_hours"]) == (0, {}, 0)
    assert words in trunk.run.err
    assert words in cli("journal").out
    # If the breaker has tripped all the same, its fault is unknown.
    assert "Reclose" not in trunk.run.err
    assert "No longer taken to have tripped: CB1. Take the line for live" in trunk.run.err


def test_the_search_goes_on_when_the_fault_was_not_there(trunk):
    before = trunk("trip CB1").candidates
    assert (trunk("report L2; withdraw L2").candidates, trunk.out) == (before, 177)


def test_a_crew_on_a_withdrawn_fault_is_warned_of(trunk, cli):
    trunk("report L2; assign L2 --crew Bo")
    assert cli("fault", "withdraw", "L2", "--dry-run").code == 3
    assert "L2 was given to crew Bo" in trunk("withdraw L2").result["warnings"][0]
    assert (
        "is live, and crew Eva is out on it"
        in trunk("trip CB1; assign CB1 --crew Eva; withdraw CB1").run.err
    )


def test_it_asks_which_report_is_meant(trunk, cli):
    trunk("trip CB1; indicator CB1 yes")
    assert "Say which: trip, indicator" in cli("fault", "withdraw", "CB1").err
    assert "indicator at CB1 saw" in trunk("withdraw CB1 --kind indicator").run.err
    assert "no standing report about 'L1'" in cli("fault", "withdraw", "L1").err


@pytest.mark.parametrize("seed", range(25))
def test_no_known_fault_is_fed_whatever_is_told_and_however_late(seed):
    """The reports are false at random, and dated back at random."""
    rng = random.Random(seed)
    rows = feeder_rows(seed)
    ids = {table: [row["id"] for row in rows[table]] for table in ("segments", "switches", "loads")}
    kinds = {
        **dict.fromkeys(["report", "clear", "patrol", "begin"], "segments"),
        **dict.fromkeys(["trip", "open", "close", "seen", "unseen", "held", "failed"], "switches"),
        **dict.fromkeys(["call", "power", "generator", "no generator"], "loads"),
    }
    network = build(**rows)
    named = ["w0"]
    for turn in range(25):
        what = rng.choice([*kinds, "call", "call", "withdraw"])
        named.append(rng.choice(ids[kinds[what]] if what in kinds else named))
        try:
            network = play(network, (turn / 2 - rng.choice([0, 0, 0.5, 3]), what, named[-1]))
        except InputError:
            continue
        result = report(network, turn)
        field = Field(rows)
        for name, status in switch_statuses(network).items():
            field.move(name, status.position != "closed")
        faults = {repair.segment for repair in result.plan.repairs}
        assert faults.isdisjoint(field.joined_to_sources())
        for step in result.steps:
            field.move(step.switch, step.action == "open")
            field.opened -= {step.recloses, *step.also_recloses}
            assert faults.isdisjoint(field.joined_to_sources())
