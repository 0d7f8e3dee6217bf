import pytest
from pytest import approx

from planner.actions.fuses import fuse_actions
from planner.api import Change, apply_changes, shock
from planner.model.states import Arrangement, Conditions, conditions_of
from storage.api import read_network
from tests.builders import ROOT, build, load, segment, switch
from tests.planner.remedies.oracle import failing
from tests.planner.shock.mains import OLD, fuse, group

FAULTS = ROOT / "tests" / "faults" / "shock"
FULL = [load("H", "n1", 12, peak_kw=36, bonded=False)]  # 61 A, so 63 A is the least fuse
LIGHT = [load("H", "n1", 4, peak_kw=18, bonded=False)]  # 30.5 A


def proposed(network, *states):
    return {action.key: action for action in fuse_actions(network, conditions_of(network, states))}


def carried_out(network, *states, key="fuse:F"):
    action = proposed(network, *states)[key]
    after = apply_changes(network, action.changes)
    assert action.target not in failing(after)
    return action, after


def test_a_heavier_cable_is_left_alone():
    action, _ = carried_out(read_network(FAULTS / "thinner-conductor"))
    assert action.cost <= 33_000
    assert "K1" not in [change.id for change in action.changes]


def test_a_section_fuse_rather_than_a_main_fuse_below_the_one_behind_it():
    action, after = carried_out(read_network(FAULTS / "selectivity"))
    assert action.what == "Add a 20 A section fuse on M2 at a"
    assert after.switches.find("F")["rating_a"] == 50
    assert failing(after) == set()


def test_a_given_time_gets_the_remedy_of_an_empty_cell():
    given = read_network(FAULTS / "given-time")
    empty = apply_changes(given, [Change("segments", "M1", {"disconnection_s": None})])
    action, after = carried_out(given)
    expected, _ = carried_out(empty)
    assert (action.what, action.cost) == (expected.what, expected.cost)
    assert after.segments.find("M1")["disconnection_s"] is None


def test_a_given_time_far_above_the_estimate_is_not_cleared_by_a_little_work():
    """The estimate is under 1 s, so the 60 s tell of something that a new 10 m may not mend."""
    lines = [
        {"length_km": 0.1, "conductor": "Al 50"},
        {"length_km": 0.01, "conductor": "Al 25", "disconnection_s": 60},
    ]
    action, _ = carried_out(group(lines, [FULL[0] | {"node": "n2"}], rating_a=63))
    assert [change.id for change in action.changes] == ["L0", "L1"]


def test_a_given_time_follows_a_smaller_fuse():
    """By the curves, 20 s at 63 A is 251 A, and a 50 A fuse takes 5 s at 250 A."""
    action, after = carried_out(group([{"length_km": 0.5, "disconnection_s": 20}], rating_a=63))
    assert action.what == "Change to a 50 A fuse"
    assert after.segments.find("L0")["disconnection_s"] == approx(5, abs=0.11)
    assert "Have that checked" in action.effect


def test_a_given_time_is_not_scaled_by_more_current_than_the_conductor_lets_through():
    """20 s would mean 251 A, but this line gives 141 A, at which even a 40 A fuse needs 31 s."""
    line = {"length_km": 0.5, "conductor": "Al 25", "disconnection_s": 20}
    _, after = carried_out(group([line], LIGHT, rating_a=63))
    assert after.switches.find("F")["rating_a"] == 32


def test_a_smaller_fuse_must_carry_the_load_flows_current_too():
    """18.6 kW are 31.5 A at 207 V, but here the voltage falls further."""
    lines = [{"length_km": 0.6, "conductor": "Al 25"}]
    network = group(lines, [LIGHT[0] | {"peak_kw": 18.6}], rating_a=63)
    assert carried_out(network)[0].what == "Change to a 32 A fuse"
    source = Change("sources", "grid", {"voltage_kv": 10, "voltage_pu": 0.97})
    _, after = carried_out(apply_changes(network, [source]))
    assert after.switches.find("F")["rating_a"] > 32


def test_no_fuse_passes_because_its_time_becomes_unknown():
    """L0 alone is too slow. Mending just that would leave the time beyond it unknown."""
    lines = [{"length_km": 0.4, "conductor": "Al 25"}, {"length_km": 0.02}]
    _, after = carried_out(group(lines, [FULL[0] | {"node": "n2"}], rating_a=63))
    assert not fuse(after)["time_unknown"]


def test_a_fuse_of_unknown_size_behind_rules_a_smaller_one_out():
    lines = [{"length_km": 0.4, "conductor": "Al 25"}, {"length_km": 0.001, "built_year": 2020}]
    network = group(lines, fuses=[switch("G", "L1", "n1", "fuse")], rating_a=63)
    action, _ = carried_out(network)
    assert [change.table for change in action.changes] == ["segments"]


def test_a_heavy_conductor_is_insulated_with_one_no_thinner():
    lines = [{"length_km": 0.3, "conductor": "Cu 70", "disconnection_s": 20}]
    _, after = carried_out(group(lines, FULL, rating_a=63))
    assert after.segments.find("L0")["conductor"] == "Al 150"


def test_with_nothing_to_go_by_no_remedy_is_made_up():
    action = proposed(group([{"disconnection_s": 60}]))["fuse:F"]
    assert (action.changes, action.what) == ((), "Have an electrician work out a remedy")


def test_work_that_mends_two_fuses_is_paid_once():
    lines = [
        {"length_km": 0.5, "conductor": "Al 25"},
        {"length_km": 0.02, "conductor": "Al 25", "service": True},
    ]
    loads = [load("A", "n1", 8, peak_kw=18), load("B", "n2", 4, peak_kw=18.9)]
    network = group(lines, loads, [switch("G", "L1", "n1", "fuse", rating_a=35)], rating_a=63)
    assert failing(network) == {"F", "G"}
    main, _ = carried_out(network)
    service, _ = carried_out(network, key="fuse:G")
    assert (service.cost, service.shared_cost) == (0, main.cost)
    assert service.what == "Carry out the remedy for F"


def test_a_fuse_that_fails_over_the_year_is_listed_in_calm_weather():
    """0.25 km give 9.3 years on average, and 10.7 at the normal state's 0.875."""
    network = group([{"length_km": 0.25, "disconnection_s": 20}], rating_a=63)
    assert not shock(network, "normal").failing.any()
    action, _ = carried_out(network, "normal")
    assert action.reason.startswith("Over the year:")


def test_the_year_is_compiled_where_contacts_and_faults_come_together():
    """Each factor averages 1, but their product averages 1.64. So 0.2 km give 11.7 / 1.64 years."""
    states = [
        {"id": name, "probability": 0.5, "failure_factor": factor, "contact_factor": factor}
        for name, factor in (("calm", 0.2), ("rough", 1.8))
    ]
    network = group([{"length_km": 0.2, "disconnection_s": 20}], rating_a=63, states=states)
    assert failing(network) == set()
    assert "7.1" in proposed(network, "calm")["fuse:F"].reason


def test_a_remedy_passes_in_the_present_weather_too():
    network = group([{"length_km": 0.5, "disconnection_s": 20}], FULL)
    _, for_the_year = carried_out(network)
    assert shock(for_the_year, "extreme").failing.all()
    _, for_the_storm = carried_out(network, "extreme")
    assert not shock(for_the_storm, "extreme").failing.any()


def test_a_remedy_passes_as_the_network_is_switched_too():
    """With A out, F feeds both lines through the tie."""
    line = OLD | {"conductor": "Al 25"}
    network = build(
        sources=[{"node": "S"}],
        segments=[
            segment("T", "S", "bus", "transformer", None, rating_kva=100),
            segment("L", "bus", "a", "lv_bare", 0.2, **line),
            segment("M", "a", "b", "lv_bare", 0.2, **line),
            segment("A", "bus", "b", "lv_bare", 0.01, **line),
        ],
        switches=[
            switch("F", "L", "bus", "fuse", rating_a=63),
            switch("G", "A", "bus", "fuse", rating_a=63),
            switch("TIE", "M", "a", open=True),
        ],
        loads=[load("a", "a", 5), load("b", "b", 5)],
        states=[
            {"id": "usual", "probability": 0.99},
            {"id": "work", "probability": 0.01, "out_of_service": "A", "closed_ties": "TIE"},
        ],
    )
    assert proposed(network, "usual") == {}
    _, after = carried_out(network, "work")
    assert shock(network, "work").failing.any()
    assert not shock(after, "work").failing.any()
    dead = Conditions(arrangement=Arrangement(segments_out=frozenset({"T"})))
    assert fuse_actions(network, dead) == []


def test_a_long_main_gets_a_remedy_that_is_not_called_the_cheapest():
    lines = [{"length_km": 0.02 + n / 1000, "conductor": "Al 25"} for n in range(24)]
    action, _ = carried_out(group(lines, [FULL[0] | {"node": "n24"}], rating_a=63))
    assert "not every cheaper set was tried" in action.effect
    assert action.cost < 0.9 * 220_000 * sum(line["length_km"] for line in lines)


@pytest.mark.parametrize(
    ("line", "what"),
    [
        ({"conductor": "Al 50"}, "Change F to 63 A"),
        ({"conductor": "Al 25", "length_km": 0.33}, "Measure its load"),  # 63 A would be too slow
        ({"conductor": "Al 50", "max_a": 62}, "Measure its load"),
        ({"conductor": "Al 50", "disconnection_s": 2}, "Measure its load"),
    ],
)
def test_an_overloaded_fuse_is_raised_only_where_that_is_shown_safe(line, what):
    network = group([line], FULL, rating_a=35)
    (action,) = proposed(network).values()
    assert (action.key, action.what[: len(what)]) == ("fuse_overloaded:F", what)
    assert (proposed(apply_changes(network, action.changes)) == {}) == bool(action.changes)


@pytest.mark.parametrize(
    ("service", "what"), [(False, "Change G to 32 A"), (True, "Change F to 63 A")]
)
def test_fuses_that_are_not_selective_are_graded(service, what):
    lines = [{"conductor": "Al 50"}, {"conductor": "Al 50", "service": service}]
    behind = switch("G", "L1", "n1", "fuse", rating_a=40)
    network = group(lines, [LIGHT[0] | {"node": "n2"}], [behind], rating_a=50)
    (action,) = proposed(network).values()
    assert (action.key, action.what) == ("fuse_not_selective:F", what)
    assert proposed(apply_changes(network, action.changes)) == {}
