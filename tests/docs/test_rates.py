from functools import partial

from planner.api import Change, analyze, apply_changes, matrix
from tests.docs.worked_examples import assert_shown, example_feeder, one_line

shown = partial(assert_shown, "rates.md")


def test_saidi_in_each_state():
    network = example_feeder()
    for state, by_hand in {"normal": "0.95", "severe": "6.84", "extreme": "22.14"}.items():
        shown(by_hand, analyze(network, state).system["saidi_h"])
    shown("1.34", matrix(network).rows[0].compiled.saidi_h)


def test_long_outages_in_extreme_weather():
    """With a mean repair of 14.96 h, P(D > 12 h) is 0.4399 and P(D > 24 h) is 0.1626."""
    network = example_feeder()
    average = analyze(network).system
    extreme = analyze(network, "extreme").system
    # 5.44 × (0.4399 − 0.1626) / (0.0413 − 0.00511), and 5.44 × 0.1626 / 0.00511.
    shown("42", (extreme["r12"] - extreme["r24"]) / (average["r12"] - average["r24"]))
    shown("173", extreme["r24"] / average["r24"])


def test_ageing():
    cable = {"failure_rate": 0.02, "repair_h": 4, "weibull_shape": 2, "rate_age_years": 20}
    network = one_line(cable, settings={"reliability": {"year": 2040}})
    aged = apply_changes(network, [Change("segments", "L", {"built_year": 2000})])
    shown("0.04", analyze(aged).segments["faults_per_year"][0])
