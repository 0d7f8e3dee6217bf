import numpy as np
import pytest
from pytest import approx

from benchmarks.exhaustive import excess_over_best, small_network
from planner.api import optimize
from planner.optimiser.candidates import Candidates
from planner.optimiser.effects import AS_IS, Effects
from planner.optimiser.estimates import estimated_gains
from planner.optimiser.goals import Goal
from planner.optimiser.search import optimise
from planner.reliability.contributions import contributions
from storage.networks.demo.network import demo_network


@pytest.mark.parametrize(("seed", "size"), [(0, 6), (1, 5), (2, 6)])
def test_within_two_percent_of_exhaustive_search(seed, size):
    excess = excess_over_best(small_network(seed, size))
    assert min(excess) > -1e-9
    assert max(excess) < 0.02


def test_beats_cabling_everything_on_the_demo():
    network = demo_network()
    plan = optimise(network, Goal(), effort=0.1)
    assert plan.reached
    assert plan.scale.value(plan.after.compiled) < 8 < plan.scale.value(plan.before.compiled)
    assert plan.cost < np.nansum(Candidates(network).cable_cost) / 2
    assert [cost for cost, _ in plan.curve] == sorted(cost for cost, _ in plan.curve)


@pytest.mark.parametrize("seed", range(3))
def test_estimates_are_exact_on_radial_feeders_with_a_tie(seed):
    network = small_network(seed, 10)
    effects = Effects(Candidates(network), ["saidi_h"])
    estimates = estimated_gains(effects, frozenset(), contributions(network).hours, np.ones(11))
    for number in np.flatnonzero(~effects.candidates.is_tie).tolist():
        gain = (effects.unchanged - effects.of(frozenset([number])))[AS_IS].sum()
        assert estimates[number] == approx(gain, abs=1e-9)


def test_says_when_the_goal_cannot_be_reached():
    plan = optimize(small_network(0, 5), saidi_h=0.001)
    assert not plan.reached
    assert "cannot be reached" in plan.summary
    assert plan.notes[0].startswith("What is left comes most from faults on ")
    assert 0.001 < plan.best_possible.saidi_h <= plan.after.compiled.saidi_h + 1e-9


def test_nothing_is_proposed_if_the_goal_is_met_or_there_is_no_money():
    assert optimize(small_network(0, 5), saidi_h=1000).measures == []
    assert optimize(small_network(0, 5), budget=10).measures == []


def test_saved_plan_has_the_same_figures_in_the_matrix(cli, store):
    store.replace(small_network(1, 6), "small")
    plan = cli("optimize", "--budget", 3e6, "--save", "mine", "--json").json
    (saved,) = [row for row in cli("matrix", "--json").json["alternatives"] if row["id"] == "mine"]
    assert saved["compiled"] == plan["after"]
    assert saved["cost_lines"][0]["amount"] == approx(plan["cost"])
    assert plan["cost"] <= 3e6
    assert "Illustrative unit costs" in plan["notes"][-1]
    assert "already" in cli("optimize", "--save", "mine").err
    out = cli("optimize", "--budget", 3e6, "--only", "cable").out
    assert ("Rebuild" in out, "Add a" in out, "against cost" in out) == (True, False, True)
