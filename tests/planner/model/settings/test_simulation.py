"""[simulation]."""

from math import exp

from pytest import approx

from planner.api import simulate
from tests.planner.model.settings.networks import one_line
from tests.planner.model.settings.shown import shows


@shows("simulation.years")
def test_years_is_how_many_are_drawn_unless_the_caller_says():
    network = one_line({"simulation": {"years": 7}})
    assert len(simulate(network).unchanged.years["saifi"]) == 7
    assert len(simulate(network, years=5).unchanged.years["saifi"]) == 5


@shows("simulation.spell_h")
def test_long_spells_widen_the_spread_and_leave_the_mean():
    """Half of the time is windy, with 40 faults a year. The other half has none.

    With spells of one year on average, the variance of a year's windy share is 2 p (1 − p) / e,
    where p = 0.5. It comes on top of the Poisson variance, which equals the mean.
    """
    states = [
        {"id": "calm", "probability": 0.5, "failure_factor": 0},
        {"id": "windy", "probability": 0.5},
    ]
    network = one_line({"simulation": {"spell_h": 8760}}, line={"failure_rate": 40}, states=states)
    faults = simulate(network, years=4000).unchanged.years["saifi"]
    assert faults.mean() == approx(20, rel=0.05)
    assert faults.var() == approx(20 + 40**2 * 2 * 0.5 * 0.5 * exp(-1), rel=0.05)
