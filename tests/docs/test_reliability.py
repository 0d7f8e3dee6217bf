from functools import partial

from planner.api import Change, analyze, apply_changes
from tests.docs.worked_examples import assert_shown, example_feeder

shown = partial(assert_shown, "reliability.md")


def test_saidi_and_saifi():
    result = analyze(example_feeder())
    for by_hand, hours in zip(["1.1", "1.6", "1.5"], result.loads["hours"], strict=True):
        shown(by_hand, hours)
    shown("1.33", result.system["saidi_h"])
    shown("0.52", result.system["saifi"])
    shown("0.68", result.segments["saidi_h"][0])  # 0.2 × (140 × 4 + 60 × 2) / 200


def test_saidi_without_the_tie():
    removals = [Change("switches", "T", None), Change("segments", "link", None)]
    removals.append(Change("sources", "S2", None))
    shown("1.45", analyze(apply_changes(example_feeder(), removals)).system["saidi_h"])


def test_long_outages():
    system = analyze(example_feeder()).system
    shown("0.0413", system["r12"] / 250)
    shown("0.00511", system["r24"] / 250)
    shown("10.3", system["r12"])
    shown("1.28", system["r24"])
