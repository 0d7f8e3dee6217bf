from pytest import approx

from planner.api import Change, analyze, apply_changes
from tests.builders import build, three_lines, two_feeders

TEMPORARY = Change("types", "line", {"temporary_rate": 0.5})


def test_all_behind_the_breaker_blink_and_nothing_else_changes():
    before = analyze(three_lines())
    after = analyze(apply_changes(three_lines(), [TEMPORARY]))
    assert after.loads["momentary"] == approx([0.5 * 6] * 5)  # 6 km, of which 2 are behind fuses
    assert after.segments["maifi"] == approx([1, 0.5, 0.5, 0.5, 0.5])
    assert after.system == before.system | {"maifi": approx(3)}
    assert after.notes == before.notes


def test_a_recloser_spares_those_ahead_of_it_and_weather_raises_the_rate():
    changes = [
        TEMPORARY,
        Change("switches", "D2", {"kind": "breaker"}),
        Change("segments", "L3", {"temporary_rate": 2}),
    ]
    result = analyze(apply_changes(three_lines(), changes), "severe")
    assert result.loads["momentary"] / 3.11 == approx([2.5, 2.5, 4.5, 2.5, 2.5])


def test_they_stay_momentary_when_no_length_counts_as_that():
    network = build({"reliability": {"momentary_h": 0}}, **two_feeders())
    result = analyze(apply_changes(network, [TEMPORARY]))
    assert result.loads["momentary"] == approx([1, 1, 1])
    assert result.system["saifi"] == approx(0.14)


def test_without_a_breaker_the_whole_source_blinks():
    changes = [TEMPORARY, Change("switches", "A", {"kind": "fuse"})]
    result = analyze(apply_changes(build(**two_feeders()), changes))
    assert result.loads["momentary"] == approx([1, 1, 2])
    assert any(note.startswith("No breaker ahead of 2 segments (A1, A2)") for note in result.notes)
