from functools import partial

from planner.api import Change, analyze, apply_changes, optimize
from tests.docs.worked_examples import ONE_STATE, assert_shown, example_feeder

shown = partial(assert_shown, "optimiser.md")


def test_each_measure_alone():
    network = example_feeder()
    recloser = {"segment": "L2", "node": "a", "kind": "breaker", "switching_h": 0.1}
    for by_hand, change in {
        "1.141": Change("switches", "D", {"switching_h": 0.1}),
        "1.270": Change("switches", "T", {"switching_h": 0.1}),
        "1.120": Change("switches", "R", recloser),
    }.items():
        shown(by_hand, analyze(apply_changes(network, [change])).system["saidi_h"])


def test_two_remote_switches_are_chosen():
    plan = optimize(example_feeder(states=ONE_STATE), saidi_h=1.1)
    assert {(m.kind, m.target) for m in plan.measures} == {("remote", "D"), ("remote", "T")}
    shown("180,000", plan.cost)
    shown("1.027", plan.after.compiled.saidi_h)
