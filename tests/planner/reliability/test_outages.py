from math import inf

import numpy as np
from pytest import approx

from planner.api import analyze
from planner.model.states import Conditions
from planner.reliability.contributions import contributions
from planner.reliability.outages import Outages
from tests.builders import build, load, random_rows, segment, two_feeders
from tests.planner.reliability import oracle


def test_load_is_out_for_the_switching_or_the_repair_whichever_is_shorter():
    network = build(**two_feeders())
    outages = Outages(network, Conditions(failure_factor=3, repair_factor=2))
    rules = contributions(network)
    assert outages.repair_h.tolist() == [8] * 4
    assert outages.accrued(rules.hours, 2) == approx([0.3 * 2] * 3 + [0])
    assert outages.accrued(rules.hours, 9) == approx([0.3 * 8] * 3 + [0])
    assert outages.accrued(rules.hours, inf) == approx([0.3 * 8] * 3 + [0])
    # Switching takes a fixed time. If it is no quicker than the mean repair, the repair counts.
    assert outages.accrued(rules.longer_than(7.5), 7).tolist() == [0] * 4
    assert outages.accrued(rules.longer_than(8), 8)[0] > 0


def test_repair_time_without_a_variation_varies_as_much_as_its_mean():
    network = build(
        sources=[{"node": "S"}],
        types=[{"id": "line", "per": "km", "failure_rate": 0.1, "repair_h": 12 * np.sqrt(2)}],
        segments=[segment("L", "S", "a")],
        loads=[load("a", "a")],
    )
    # At cv = 1 the median is the mean over √2, so half of the repairs take more than 12 h.
    assert analyze(network).loads["over_12h"] == approx([0.05])


def test_load_without_momentary_interruptions_has_exactly_none():
    rows = random_rows(19)  # one in which the pieces of an outage cancel but for rounding
    hit = {
        name
        for _, name, rate, mean_h, _ in oracle.interruptions(rows)
        if rate and mean_h <= oracle.MOMENTARY_H
    }
    loads = analyze(build(**rows)).loads
    assert set(loads["id"][loads["supplied"] & (loads["momentary"] != 0)]) == hit
