import numpy as np
import pytest
from pytest import approx

from benchmarks.exhaustive import excess_over_best, small_network
from planner.api import optimize
from planner.model.links import nodes
from planner.model.states import Conditions
from planner.optimiser.candidates import Candidates
from planner.optimiser.effects import AS_IS, Effects
from planner.optimiser.estimates import estimated_gains
from planner.optimiser.goals import Goal, Target
from planner.optimiser.search import optimise
from planner.optimiser.tie_estimates import estimated_savings
from planner.reliability.contributions import contributions
from planner.reliability.indices import load_weights
from storage.networks.demo.network import demo_network
from tests.builders import TYPES, build, load, segment, switch


@pytest.mark.parametrize(("seed", "size"), [(1, 5), (2, 6)])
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
    unscaled = np.ones(len(network.segments))
    estimates = estimated_gains(effects, frozenset(), contributions(network).hours, unscaled)
    for number in np.flatnonzero(~effects.candidates.is_tie).tolist():
        gain = (effects.unchanged - effects.of(frozenset([number])))[AS_IS].sum()
        assert estimates[number] == approx(gain, abs=1e-9)


def test_a_recloser_keeps_the_faults_below_it_from_the_loads_above():
    network = build(
        sources=[{"node": "S"}],
        types=TYPES,
        states=[{"id": "calm", "group": "weather", "probability": 1}],
        segments=[segment("L1", "S", "a"), segment("L2", "a", "b")],
        switches=[switch("B", "L1", "S", "breaker")],
        loads=[load("a", "a", 10), load("b", "b", 30)],
    )
    effects = Effects(Candidates(network, ["recloser"]), ["saidi_h"])
    gains = estimated_gains(effects, frozenset(), contributions(network).hours, np.ones(2))
    assert effects.candidates.switching(0).description == "Add a recloser on L2, at a"
    assert gains == approx([0.1 * 4 * 10 / 40])


def test_a_tie_saves_the_wait_for_faults_above_just_one_of_its_ends():
    network = build(
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[
            segment("A", "S", "a"),
            segment("B", "a", "b"),
            segment("C", "b", "c"),
            segment("D", "a", "d"),
        ],
        switches=[
            switch("A", "A", "S", "breaker"),
            switch("B", "B", "a"),
            switch("C", "C", "b"),
            switch("D", "D", "a"),
        ],
        loads=[load("c", "c", average_kw=100)],
    )
    c, d = nodes(network).numbers(np.array(["c", "d"], object))
    savings = estimated_savings(network, [(1.0, Conditions())], np.array([c]), np.array([d]))
    assert savings == approx(0.1 * (4 - 1) * load_weights(network, "cost_per_h"))


def test_the_best_cablings_need_not_be_those_with_the_most_gain_for_their_cost():
    target = Target(forms=np.array([[1.0, 0, 0]]), limits=np.zeros(1), budget=10)
    score, chosen = target.best_cablings(
        figures=np.array([20.0, 0, 0]),
        gains=np.array([[7.0, 5, 5], [0, 0, 0], [0, 0, 0]]),
        costs=np.array([6.0, 5, 5]),
        spent=0,
    )
    assert chosen.tolist() == [False, True, True]
    assert score.main == 20 - 5 - 5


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
