from functools import partial

from planner.api import Change, analyze, apply_changes
from tests.docs.worked_examples import assert_shown, example_feeder

shown = partial(assert_shown, "devices.md")


def test_a_fuse_and_a_tie_that_fail():
    changes = [Change("switches", "F", {"success": 0.9}), Change("switches", "T", {"success": 0.6})]
    result = analyze(apply_changes(example_feeder(), changes))
    for by_hand, hours in zip(["1.11", "1.77", "1.50"], result.loads["hours"], strict=True):
        shown(by_hand, hours)
    shown("1.386", result.system["saidi_h"])
    shown("0.528", result.system["saifi"])


def test_temporary_faults():
    network = apply_changes(example_feeder(), [Change("types", "line", {"temporary_rate": 0.4})])
    shown("2.4", analyze(network).system["maifi"])
    with_recloser = apply_changes(network, [Change("switches", "D", {"kind": "breaker"})])
    shown("1.56", analyze(with_recloser).system["maifi"])
