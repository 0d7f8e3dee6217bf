from math import isnan

import numpy as np
import pytest
from pytest import approx

from planner.api import Change, InputError, analyze, apply_changes
from planner.model.states import conditions_of
from planner.reliability.analysis import system_indices
from planner.reliability.causes import causes_for, effects_of
from tests.builders import TYPES, build, load, random_rows, segment, switch, two_feeders
from tests.planner.reliability import oracle

FACTORS = {"average": (1, 1), "normal": (0.875, 0.754), "extreme": (5.44, 3.74)}


def column(table, key):
    return dict(zip(table["id"], table[key], strict=True))


@pytest.mark.parametrize("seed", range(300))
def test_agrees_with_brute_force(seed):
    assert_agrees_with_brute_force(random_rows(seed), list(FACTORS)[seed % 3])


def assert_agrees_with_brute_force(rows, state, settings=None):
    customers, loads, segments = oracle.analyze(rows, *FACTORS[state])
    result = analyze(build(settings, **rows), state, longer_than_h=[3])

    assert set(result.unsupplied) == {row["id"] for row in rows["loads"]} - loads.keys()
    assert result.system["customers"] == customers
    for name, figures in loads.items():
        actual = {key: column(result.loads, key)[name] for key in figures}
        assert actual == approx(figures, rel=1e-8, abs=1e-10), name
    totals = ["ens_kwh", "interruption_cost"]
    means = ["saifi", "saidi_h", "maifi", "regulated_saidi_h", "r3", "r12", "r24"]
    for key in totals + (means if customers else []):
        shares = {name: figures.get(key, 0) for name, figures in segments.items()}
        assert column(result.segments, key) == approx(shares, rel=1e-8, abs=1e-9), key
        assert result.system[key] == approx(sum(shares.values()), rel=1e-8, abs=1e-9), key
    assert result.feeders["customers"].sum() == customers


@pytest.mark.parametrize("seed", range(20))
def test_causes_and_effects_agree_with_brute_force(seed):
    rows = random_rows(seed)
    network = build(**rows)
    hours = {
        (fault, name): rate * mean_h * (mean_h > oracle.MOMENTARY_H)
        for fault, name, rate, mean_h, _ in oracle.interruptions(rows)
        if rate
    }
    causes = causes_for(network, conditions_of(network), network.loads.ids == "l0")
    assert column(causes, "hours") == approx({s: h for (s, n), h in hours.items() if n == "l0"})
    effects = effects_of(network, conditions_of(network), 0)
    assert column(effects, "hours") == approx({n: h for (s, n), h in hours.items() if s == "s0"})


def test_worked_example():
    result = analyze(build(**two_feeders()))
    # a1: 4 h for A1, and 0.5 h for A2. a2: 2 h over the tie for A1, and 4 h for A2.
    assert column(result.loads, "hours") == approx({"a1": 0.45, "a2": 0.6, "b1": 0.4})
    assert column(result.feeders, "saidi_h") == approx({"A": (4.5 + 18) / 40, "B": 0.4})
    assert column(result.feeders, "saifi") == approx({"A": 0.2, "B": 0.1})
    assert result.system["saidi_h"] == approx(0.465)
    assert result.system["caidi_h"] == approx(0.465 / 0.14)
    assert result.system["asai"] == approx(1 - 0.465 / 8760)
    households = 5.84 * (20 * 0.45 + 50 * 0.4) + 1.95 * (20 * 0.2 + 50 * 0.1)
    assert result.system["interruption_cost"] == approx(
        households + 100 * (159.96 * 0.6 + 70.75 * 0.2)
    )


def test_worked_example_in_short():
    network = build(**two_feeders())
    result = analyze(network)
    assert column(result.loads, "feeder") == {"a1": "A", "a2": "A", "b1": "B"}
    assert repr(result) == "<Reliability: state='average', saifi=0.140, saidi_h=0.465, loads=3>"
    severe = system_indices(network, conditions_of(network, ["severe"]))
    assert severe["saifi"] == approx(3.11 * 0.14)


def with_states(*states):
    weather = [
        {"id": "calm", "probability": 0.9},
        {"id": "gale", "probability": 0.1, "failure_factor": 3},
    ]
    return build(**two_feeders(), states=[*weather, *states])


def test_factors_of_different_groups_multiply():
    network = with_states(
        {"id": "winter", "group": "season", "probability": 1, "failure_factor": 2}
    )
    result = analyze(network, ["winter", "gale"])
    assert result.conditions.name == "gale+winter"
    assert result.system["saifi"] == approx(6 * 0.14)
    with pytest.raises(InputError, match="both weather states"):
        analyze(network, ["calm", "gale"])


def test_weakened_network_lists_who_it_cuts_off():
    network = with_states({"id": "work", "group": "grid", "probability": 1, "out_of_service": "A1"})
    result = analyze(network, "work")
    assert result.unsupplied == ["a1", "a2"]
    assert (result.system["customers"], result.system["unsupplied_customers"]) == (60, 40)
    assert "closed_ties" in result.notes[0]


def test_weakened_network_fed_over_a_tie():
    work = {"id": "work", "group": "grid", "probability": 1, "out_of_service": "A1"}
    result = analyze(with_states(work | {"closed_ties": "NO"}), "work")
    # Everyone now waits for B1's repair. For A2, b1 is back in 2 h, once NO is opened again.
    assert column(result.loads, "hours") == approx({"a1": 0.8, "a2": 0.8, "b1": 0.6})
    assert result.feeders["id"].tolist() == ["B"]


@pytest.mark.parametrize(("kind", "km"), [("box", None), ("cable", 0.02)])
def test_feeders_start_after_the_substation(kind, km):
    rows = two_feeders()
    rows["sources"] = [{"node": "grid"}]
    rows["segments"].append(segment("main", "grid", "S", kind, km))
    rows["switches"].append(switch("in", "main", "grid", "breaker"))
    rows["loads"].append(load("own use", "S", 1))
    result = analyze(build(**rows))
    assert column(result.feeders, "customers") == {"A": 40, "B": 60, "grid": 1}
    assert column(result.segments, "feeder")["main"] == "grid"


def test_no_customers_gives_undefined_indices():
    result = analyze(build(**two_feeders() | {"loads": []}))
    assert isnan(result.system["saidi_h"])
    assert result.system["ens_kwh"] == 0


def test_override_of_a_built_in_type_keeps_its_other_values():
    network = apply_changes(
        build(**two_feeders()),
        [
            Change("types", "lv_bare", {"failure_rate": 1}),
            Change("segments", "B1", {"type": "lv_bare"}),
        ],
    )
    assert column(analyze(network, "severe").loads, "frequency")["b1"] == approx(3.11)


def test_feeder_100_000_segments_deep():
    depth = 100_000
    network = build(
        sources=[{"node": "n0"}],
        types=TYPES,
        segments=[segment(f"s{n}", f"n{n}", f"n{n + 1}") for n in range(depth)],
        switches=[switch(f"w{n}", f"s{n}", f"n{n}", "fuse") for n in range(depth)],
        loads=[load(f"l{n}", f"n{n + 1}", 1) for n in range(depth)],
    )
    result = analyze(network)
    np.testing.assert_allclose(result.loads["frequency"], 0.1 * np.arange(1, depth + 1), rtol=1e-12)
    assert result.system["saidi_h"] == approx(0.4 * (depth + 1) / 2)
