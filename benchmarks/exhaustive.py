"""Small seeded networks, and every possible set of measures on them: the optimiser's yardstick."""

from itertools import product
from random import Random

import numpy as np

from planner.allocation.risk import Cell
from planner.api import analyze, apply_changes, matrix, optimize
from planner.model.arrays import Floats
from planner.model.network import Network
from planner.model.states import default_states
from planner.model.table import Table
from planner.optimiser.candidates import Candidates
from planner.optimiser.goals import FIGURES
from storage.networks.demo.equipment import TYPES


def small_network(seed: int, size: int) -> Network:
    """Two feeders with a manual tie between their ends."""
    rng = Random(seed)
    segments = []
    switches = []
    loads = []

    def add(name: str, one: str, other: str, kind: str) -> None:
        row = {"id": name, "from_node": one, "to_node": other, "type": kind}
        segments.append(row | {"length_km": round(rng.uniform(0.5, 6), 2)})

    def switch(segment: str, node: str, kind: str, **more: bool) -> None:
        row = {"id": f"w-{segment}", "segment": segment, "node": node, "kind": kind}
        switches.append(row | {"switching_h": rng.choice([1.0, 2.0, 3.0]), **more})

    for n in range(size):
        above = "source" if n < 2 else f"n{rng.choice(range(n % 2, n, 2)[-2:])}"
        add(f"s{n}", above, f"n{n}", rng.choice(["mv_overhead"] * 4 + ["mv_covered"]))
        if n < 2 or rng.random() < 0.35:
            switch(f"s{n}", above, "breaker" if n < 2 else "disconnector")
        loads.append({"id": f"l{n}", "node": f"n{n}", "customers": rng.randint(1, 60)})
    add("tie", f"n{size - 1}", f"n{size - 2}", "mv_rural_cable")
    switch("tie", f"n{size - 2}", "disconnector", open=True)
    rows = {"sources": [{"node": "source"}], "segments": segments, "switches": switches}
    rows |= {"loads": loads, "types": TYPES}
    return Network([default_states(), *(Table.from_records(n, r) for n, r in rows.items())])


def every_set(network: Network) -> tuple[Floats, Floats]:
    """The cost and the compiled FIGURES of every set of candidates, through the public analysis."""
    found = Candidates(network)
    states = network.states.records()
    switchings = [found.switching(number) for number in range(len(found.cost))]
    rows = np.flatnonzero(found.can_cable)
    cablings = [found.cabling(row) for row in rows]
    cabled = apply_changes(network, [measure.change for measure in cablings])

    def shares(variant: Network, state: str) -> Floats:
        segments = analyze(variant, state).segments
        return np.array([segments[figure] for figure in FIGURES])

    structural = {(v, s["id"]): shares(v, s["id"]) for v in (network, cabled) for s in states}
    subsets = np.array(list(product([0, 1], repeat=len(rows))))
    costs = []
    figures = []
    for taken in product([False, True], repeat=len(switchings)):
        measures = [measure for measure, yes in zip(switchings, taken, strict=True) if yes]
        compiled = []
        for base in (network, cabled):
            switched = apply_changes(base, [measure.change for measure in measures])
            total = 0
            for state in states:
                cell = structural[base, state["id"]]
                if effect := state["automation_effect"]:
                    cell = cell + effect * (shares(switched, state["id"]) - cell)
                total = total + state["probability"] * cell
            compiled.append(total)
        figures.append(compiled[0].sum(axis=1) - subsets @ (compiled[0] - compiled[1])[:, rows].T)
        costs.append(sum(m.cost for m in measures) + subsets @ [m.cost for m in cablings])
    return np.concatenate(costs), np.concatenate(figures)


def excess_over_best(network: Network) -> list[float]:
    """How much worse the optimiser is than the best set, as a share, for each of seven goals."""
    costs, figures = every_set(network)
    saidi_h = figures[:, 0]
    scale = matrix(network).scale
    excess = []
    for share in (0.9, 0.7, 0.4):
        target_h = saidi_h.min() + share * (saidi_h[0] - saidi_h.min())
        plan = optimize(network, saidi_h=target_h)
        assert plan.after.compiled.saidi_h <= target_h
        excess.append(plan.cost / costs[saidi_h <= target_h].min() - 1)
    for budget in (0.02 * costs.max(), 0.1 * costs.max(), 0.4 * costs.max()):
        plan = optimize(network, budget=budget)
        assert plan.cost <= budget
        excess.append(plan.after.compiled.saidi_h / saidi_h[costs <= budget].min() - 1)
    below = min(8, scale.value(Cell(*figures[0])))
    by_cost = (n for n in np.argsort(costs) if scale.value(Cell(*figures[n])) < below)
    best = next(by_cost, None)
    plan = optimize(network, risk_below=below)
    assert plan.reached == (best is not None)
    return excess if best is None else [*excess, plan.cost / costs[best] - 1]


if __name__ == "__main__":
    excess = [each for seed in range(6) for each in excess_over_best(small_network(seed, 7))]
    best = sum(each < 1e-9 for each in excess)
    print(f"The best set in {best} of {len(excess)} cases, and at worst {max(excess):.2%} off.")
