"""The worked example of docs/simulation.md."""

from itertools import accumulate
from math import exp, factorial, log, sqrt
from statistics import NormalDist

from pytest import approx

from planner.api import simulate
from tests.builders import ROOT, TYPES, build, load, segment

PAGE = " ".join((ROOT / "docs/simulation.md").read_text("utf-8").split())


def years_of_one_line(repair_cv):
    network = build(
        sources=[{"node": "S"}],
        types=[TYPES[0] | {"repair_cv": repair_cv, "repair_cost": 10_000}],
        segments=[segment("L", "S", "a", failure_rate=2, repair_h=4)],
        loads=[load("a", "a")],
    )
    return simulate(network, 10_000, state="average").unchanged


def test_fixed_repairs():
    outcome = years_of_one_line(repair_cv=0)
    at_most = list(accumulate(exp(-2) * 2**n / factorial(n) for n in range(7)))
    drawn = [(outcome.years["saidi_h"] < 4 * n + 1).mean() for n in range(7)]
    assert drawn == approx(at_most, abs=0.015)  # three standard errors
    assert " | ".join(f"{100 * share:.1f}" for share in at_most) in PAGE

    saidi = outcome.figures["saidi_h"]
    assert saidi.mean.low < 8 < saidi.mean.high
    assert saidi.mean.high - saidi.mean.value == approx(1.96 * 4 * sqrt(2) / 100, rel=0.03)
    assert saidi.percentiles[90].value == approx(16)
    assert outcome.one_in_ten_year_cost.value == approx(40_000)
    for shown in ("SAIDI is 8 h", "within 0.11 h", "percentile is 16 h", "or 40,000 SEK"):
        assert shown in PAGE


def test_lognormal_repairs():
    sigma = sqrt(log(2))
    z = (log(3) + sigma**2 / 2) / sigma
    by_hand = 2 * NormalDist().cdf(-z) * 1000
    r12 = years_of_one_line(repair_cv=1).figures["r12"]
    assert r12.analytic == approx(by_hand)
    assert r12.mean.value == approx(by_hand, abs=9)  # three standard errors
    assert f"σ = {z:.3f}," in PAGE
    assert f"× 1,000 = {by_hand:.1f}." in PAGE
