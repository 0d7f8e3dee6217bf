"""[storm]: the order of repairs, the search for a fault, and generators."""

import pytest
from pytest import approx

from planner.api import Change, apply_changes
from tests.builders import build, load, segment, switch, three_lines
from tests.planner.model.settings.networks import fused_lines, line_type, one_line
from tests.planner.model.settings.shown import shows
from tests.planner.storm.storms import hours_of, play, report

# The order of repairs


@shows("storm.passing_12_h", "storm.passing_24_h")
@pytest.mark.parametrize(("setting", "limit_h"), [("passing_12_h", 12), ("passing_24_h", 24)])
def test_passing_a_limit_is_weighed_against_hours_without_power(setting, limit_h):
    """One crew has two repairs of 4 h. The 6 customers of `few` are 6 h from the limit.

    `many` first costs 10 × 4 + 6 × 8 = 88 customer hours, and lets those 6 pass the limit.
    `few` first costs 6 × 4 + 10 × 8 = 104. So they tie if passing counts as 16 / 6 = 2.67 h.
    """

    def first_repair(passing_h):
        settings = {"storm": {setting: passing_h, "drive_kmh": 1e9}}
        network = fused_lines(settings, {"few": 6, "many": 10}, repair_h=4)
        now_h = limit_h - 6
        storm = play(network, (0, "report", "few"), (now_h, "report", "many"))
        return report(storm, now_h).plan.repairs[0].segment

    assert first_repair(passing_h=2.6) == "many"
    assert first_repair(passing_h=2.7) == "few"


@shows("storm.soon_h")
def test_soon_h_is_how_far_ahead_a_limit_is_seen():
    """After 7 h, it is 5 h until 10 customers are owed 12.5 % of 20,000 each."""

    def ahead(soon_h):
        storm = play(fused_lines({"storm": {"soon_h": soon_h}}, {"A": 10}), (0, "report", "A"))
        found = report(storm, 7)
        return found.customers_near(12), found.situation.falling_due

    assert ahead(soon_h=5) == (10, 10 * 2500)
    assert ahead(soon_h=4.9) == (0, 0)


@shows("storm.remote_h")
def test_a_switch_within_remote_h_waits_for_no_crew():
    """Two feeders have a fault behind a disconnector that takes 1 h. There is one crew.

    By hand, the second takes a drive of 4 km at 40 km/h, and 0.25 h at the switch.
    """

    def restored_h(remote_h):
        network = build(
            {"storm": {"remote_h": remote_h}},
            sources=[{"node": "S"}],
            types=[line_type()],
            segments=[
                segment("A1", "S", "a"),
                segment("A2", "a", "end of A"),
                segment("B1", "S", "b"),
                segment("B2", "b", "end of B"),
            ],
            switches=[
                switch("A", "A1", "S", "breaker", hours=0.1),
                switch("DA", "A2", "a"),
                switch("B", "B1", "S", "breaker", hours=0.1),
                switch("DB", "B2", "b"),
            ],
            loads=[load("a", "a"), load("b", "b")],
        )
        storm = play(network, (0, "report", "A2"), (0, "report", "B2"))
        return sorted(map(hours_of, report(storm, 0).expected_s))

    assert restored_h(remote_h=1) == [1, 1]
    assert restored_h(remote_h=0.9) == approx([1, 1 + 4 / 40 + 0.25])


# The search for a fault


def next_move(network, tripped="CB"):
    (search,) = report(play(network, (0, "trip", tripped)), 0).searches
    return search.move


@shows("storm.trials")
@pytest.mark.parametrize(
    ("trials", "first_line", "kind"),
    [
        ("any", "cable", "trial"),
        ("overhead", "line", "trial"),
        ("overhead", "cable", "patrol"),
        ("off", "line", "patrol"),
    ],
)
def test_trials_says_what_a_breaker_may_be_closed_onto(trials, first_line, kind):
    """Patrols are so slow that a trial is best. Any trial puts voltage on L1."""
    network = three_lines(trials=trials, patrol_kmh=0.1)
    network = apply_changes(network, [Change("segments", "L1", {"type": first_line})])
    assert next_move(network).kind == kind


@shows("storm.patrol_kmh", "storm.patrol_start_h")
def test_a_patrol_takes_the_time_to_get_there_and_the_walk():
    move = next_move(one_line({"storm": {"patrol_kmh": 0.5, "patrol_start_h": 0.7}}))
    assert (move.kind, move.hours) == ("patrol", approx(0.7 + 1 / 0.5))


@shows("storm.indicator_h")
@pytest.mark.parametrize(("indicator_h", "reading_h"), [(0.8, 0.8), (1.5, 1)])
def test_reading_an_indicator_takes_indicator_h_or_the_switching_time(indicator_h, reading_h):
    """D2 is switched in 1 h."""
    network = three_lines(indicator_h=indicator_h, trials="off", patrol_kmh=0.1)
    move = next_move(apply_changes(network, [Change("switches", "D2", {"indicator": True})]))
    assert (move.kind, move.switch, move.hours) == ("indicator", "D2", reading_h)


# Generators, for 10 customers with 100 kW who wait 10 h for a repair


def customer_hours_saved(**settings):
    storm = play(one_line({"storm": settings}), (0, "report", "L"))
    return [site.customer_hours for site in report(storm, 0).generator_sites]


@shows("storm.generator_kw")
def test_no_generator_is_proposed_for_more_than_generator_kw():
    assert customer_hours_saved(generator_kw=100) == approx([10 * (10 - 2)])
    assert customer_hours_saved(generator_kw=99) == []


@shows("storm.generator_setup_h")
def test_a_generator_saves_the_hours_after_generator_setup_h():
    assert customer_hours_saved(generator_setup_h=7) == approx([10 * (10 - 7)])
    assert customer_hours_saved(generator_setup_h=10) == []
