import numpy as np
from pytest import approx

from planner.model.states import Conditions
from planner.reliability.causes import causes_for, effects_of
from tests.builders import build, load, two_feeders


def test_causes_are_for_the_mean_customer_with_the_worst_first():
    # Of 40 customers, 10 are at a1 and 30 at a2. A1 costs them 4 h and 2 h, and A2 0.5 h and 4 h.
    causes = causes_for(build(**two_feeders()), Conditions(), np.array([True, True, False]))
    assert causes["id"].tolist() == ["A2", "A1"]
    assert causes["frequency"] == approx([0.1, 0.1])
    assert causes["mean_outage_h"] == approx([(5 + 120) / 40, (40 + 60) / 40])


def test_loads_without_customers_count_alike():
    network = build(**two_feeders() | {"loads": [load("a1", "a1", 0), load("a2", "a2", 0)]})
    causes = causes_for(network, Conditions(), np.array([True, True]))
    assert causes["hours"] == approx([0.1 * (4 + 2) / 2, 0.1 * (0.5 + 4) / 2])


def test_effects_list_a_load_that_is_hit_only_momentarily():
    network = build({"reliability": {"momentary_h": 0.5}}, **two_feeders())
    effects = effects_of(network, Conditions(), network.segments.index["A2"])
    assert effects["id"].tolist() == ["a2", "a1"]
    assert effects["hours"] == approx([0.4, 0])
    assert effects["momentary"] == approx([0, 0.1])


def test_loads_that_are_hit_alike_keep_the_order_of_their_table():
    loads = [load(f"l{n}", "a2" if n % 2 else "a1") for n in range(40)]
    network = build(**two_feeders() | {"loads": loads})
    effects = effects_of(network, Conditions(), network.segments.index["A2"])
    assert effects["id"].tolist() == [row["id"] for row in loads[1::2] + loads[::2]]
