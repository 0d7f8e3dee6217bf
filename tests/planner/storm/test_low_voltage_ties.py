"""No step leaves low-voltage line behind a fuse that cannot protect it."""

import pytest

from planner.shock.assessment import assess_shock
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.dangers import warnings_of
from planner.switchgear.conditions import current_conditions
from tests.planner.shock.tied_mains import tied_mains
from tests.planner.storm.storms import play, report


def follow(network, hour):
    """The network after all the advice, and the switches closed. No step may give a warning."""
    closed = []
    while steps := switching_advice(network).steps:
        hour += 0.1
        after = play(network, (hour, steps[0].action, steps[0].switch))
        assert not warnings_of(network, after)
        closed += [steps[0].switch] if steps[0].action == "close" else []
        network = after
    assert not assess_shock(network, current_conditions(network)).failing.any()
    return network, closed


@pytest.mark.parametrize("voltage_kv", [10, None])
def test_the_tie_is_neither_advised_nor_counted_on(voltage_kv):
    network = play(tied_mains(voltage_kv=voltage_kv), (0, "report", "N"))
    storm = report(network, 0)
    assert not [step for step in storm.steps if step.action == "close"]
    assert list(storm.waits_for) == ["repair"]
    assert any(note.startswith("Do not close O") and "fuse F" in note for note in storm.notes)


def test_recording_the_closing_warns_and_leaves_a_note():
    before = play(tied_mains(), (0, "report", "N"), (0.1, "open", "E"))
    after = play(before, (0.2, "close", "O"))
    (warning,) = warnings_of(before, after)
    assert warning.startswith("With O closed, fuse F would fail the shock check.")
    assert warning in report(after, 0.2).notes


def test_a_safe_tie_is_used_instead_and_the_way_back_gives_no_warning():
    network, closed = follow(play(tied_mains(second_tie=True), (0, "report", "N")), 0)
    assert closed == ["P"]
    network, closed = follow(play(network, (2, "clear", "N")), 2)
    assert sorted(closed) == ["E", "G"]


def test_a_tie_that_is_closed_is_given_no_more_line_than_its_fuse_protects():
    events = [(0, "report", "N"), (0.1, "open", "E"), (0.2, "open", "K"), (0.3, "close", "O")]
    network = play(tied_mains(fuse_a=35, far_km=0.6), *events)
    advice = switching_advice(network)
    assert not [step for step in advice.steps if step.action == "close"]
    assert [(each.switch, each.fuse.id) for each in advice.unsafe_closings] == [("K", "F")]


def test_the_way_back_waits_if_it_would_hand_back_fed_line_to_an_unsafe_fuse():
    # Both mains are fed from H: b over P, and a over O. With M repaired, F could take b from P.
    events = [(0, "report", "N"), (0, "report", "M"), (0.1, "open", "E"), (0.1, "open", "D")]
    events += [(0.2, "close", "P"), (0.3, "close", "O"), (0.4, "hold", "O"), (1, "clear", "M")]
    network = play(tied_mains(second_tie=True), *events)
    advice = switching_advice(network)
    assert "D" not in [step.switch for step in advice.steps]
    assert [(each.switch, each.fuse.id) for each in advice.unsafe_closings] == [("D", "F")]
