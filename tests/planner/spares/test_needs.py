from collections import Counter
from itertools import product

import pytest
from pytest import approx
from scipy.stats import poisson

from planner.api import spares
from planner.spares.needs import demand
from tests.builders import build, segment


def cables(**spare):
    return build(
        sources=[{"node": "a"}],
        types=[
            {"id": "urban_mv_cable", "part": "joint"},
            {"id": "mv_overhead", "part": "pole", "parts_per_fault": 3},
        ],
        segments=[
            segment("C", "a", "b", "urban_mv_cable", 5),
            segment("O", "b", "c", "mv_overhead", 100),
        ],
        spares=[{"part": "joint", "stock": 1, "lead_time_days": 3650} | spare],
    )


def test_poisson_check():
    need = spares(cables()).parts[0]
    assert need.demand.faults == approx(0.455)
    assert need.demand.chances[1:5].round(5).tolist() == [0.28867, 0.06567, 0.00996, 0.00113]
    assert [need.demand.needed(level) for level in (0.95, 0.99, 0.999)] == [2, 3, 4]
    assert (need.needed, need.shortfall) == (2, 1)
    assert need.run_out_chance == approx(poisson.sf(1, 0.455))


def test_weather_raises_the_need_for_exposed_parts_only(cli, store):
    store.replace(cables(), "cables")
    run = cli("spares", "--state", "extreme", "--json")
    joint, pole = run.json["parts"]
    mean = 6.5 * 5.44 * 30 / 365
    assert (joint["needed"], joint["states"]["normal"]["needed"]) == (2, 2)
    assert (pole["expected"], pole["needed"]) == (approx(mean), 3 * poisson.ppf(0.95, mean))
    assert "no stock and a lead time of 30 days: pole" in run.err
    short = cli("spares", "--horizon-days", 365, "--service-level", 0.999, "--json").json
    assert short["parts"][0]["expected"] == approx(0.0455)
    assert short["parts"][0]["needed"] == 2
    assert "╳" in cli("spares", "--part", "joint").out


@pytest.mark.parametrize("mean", [0, 1e-9, 0.3, 12, 800, 250_000])
def test_needed_is_the_poisson_quantile(mean):
    assert demand({1: mean}).needed(0.95) == (poisson.ppf(0.95, mean) if mean else 0)


def test_types_that_use_different_amounts_of_one_part():
    chances = Counter()
    for ones, others in product(range(40), repeat=2):
        chances[ones + 2.5 * others] += poisson.pmf(ones, 3) * poisson.pmf(others, 1.5)
    used = demand({1: 3, 2.5: 1.5})
    assert used.chance_over(9) == approx(sum(p for amount, p in chances.items() if amount > 9))
    covering = [a for a in chances if sum(p for b, p in chances.items() if b <= a) >= 0.95]
    assert used.needed(0.95) == min(covering)
