import random

import numpy as np
import pytest
from pytest import approx

from planner.api import analyze
from planner.topology.switch_points import switch_points
from tests.builders import TYPES, build, load, random_rows, segment, switch


def chain(ties, hours=(1, 1, 1)):
    """S — n0 — n1 — n2 — n3, with 100 kW at each. Only L0 fails: 0.1 a year, for 4 h.

    Each tie comes from the source R, and is (node, capacity_kw, switching_h). `hours` are the
    switching times of the disconnectors ahead of n1, n2 and n3.
    """
    rows = {
        "sources": [{"node": "S"}, {"node": "R"}],
        "types": TYPES,
        "segments": [segment("L0", "S", "n0")],
        "switches": [switch("B", "L0", "S", "breaker")],
        "loads": [load(f"n{n}", f"n{n}", average_kw=100) for n in range(4)],
    }
    for n, switching_h in enumerate(hours, 1):
        rows["segments"].append(segment(f"L{n}", f"n{n - 1}", f"n{n}", failure_rate=0))
        rows["switches"].append(switch(f"D{n}", f"L{n}", f"n{n - 1}", hours=switching_h))
    for n, (node, capacity_kw, switching_h) in enumerate(ties):
        rows["segments"].append(segment(f"T{n}", "R", node, failure_rate=0))
        rows["switches"].append(
            switch(f"NO{n}", f"T{n}", node, hours=switching_h, open=True, capacity_kw=capacity_kw)
        )
    return rows


@pytest.mark.parametrize(
    ("ties", "switches_h", "outages_h"),
    [
        ([("n3", None, 1)], (1, 1, 1), [4, 1, 1, 1]),
        ([("n3", 300, 1)], (1, 1, 1), [4, 1, 1, 1]),
        ([("n3", 299, 1)], (1, 1, 1), [4, 4, 1, 1]),
        ([("n3", 250, 1)], (1, 1, 1), [4, 4, 1, 1]),
        ([("n3", 100, 1)], (1, 1, 1), [4, 4, 4, 1]),
        ([("n3", 99, 1)], (1, 1, 1), [4, 4, 4, 4]),
        ([("n3", 250, 0.1)], (0.1, 2, 0.1), [4, 4, 2, 0.1]),
        ([("n3", 100, 0.1), ("n1", 200, 2)], (0.1, 0.1, 0.1), [4, 2, 2, 0.1]),
        ([("n3", 100, 0.1), ("n1", None, 2)], (0.1, 0.1, 0.1), [4, 2, 2, 0.1]),
    ],
)
def test_tie_picks_up_whole_zones_nearest_first(ties, switches_h, outages_h):
    result = analyze(build(**chain(ties, switches_h)))
    assert result.loads["hours"] / 0.1 == approx(outages_h)
    assert result.segments["saidi_h"][0] == approx(0.1 * sum(outages_h) / 4)


def with_capacity(rows, capacity_kw):
    return rows | {"switches": [row | {"capacity_kw": capacity_kw()} for row in rows["switches"]]}


@pytest.mark.parametrize("seed", range(60))
def test_limited_ties_lie_between_none_and_unlimited(seed, monkeypatch):
    rows = random_rows(seed)
    rng = random.Random(seed)
    unlimited = analyze(build(**rows))
    never = [row | {"switching_h": 9999} if row["open"] else row for row in rows["switches"]]
    without = analyze(build(**rows | {"switches": never})).loads["hours"]
    limited = analyze(build(**with_capacity(rows, lambda: rng.choice([None, 0, 60, 200]))))
    live = unlimited.loads["supplied"]
    assert (unlimited.loads["hours"] - 1e-9 <= limited.loads["hours"])[live].all()
    assert (limited.loads["hours"] <= without + 1e-9)[live].all()
    assert limited.segments["ens_kwh"].sum() == approx(limited.system["ens_kwh"])

    # The search itself, on ties that are large enough, must find all that the linear method does.
    def always_binding(network, arrangement, *_):
        points = switch_points(network, arrangement)
        return np.where(points.closes_at_h >= 0, 1e9, np.inf)

    monkeypatch.setattr("planner.backfeed.stages.binding_limits", always_binding)
    np.testing.assert_allclose(
        analyze(build(**rows)).loads["hours"], unlimited.loads["hours"], atol=1e-9
    )


@pytest.mark.parametrize(
    ("branches", "fed"),
    [
        ({"few": (1, 1, 100), "many": (80, 1, 100)}, {"many"}),
        ({"hospital": (1, 100, 100), "many": (80, 1, 100)}, {"hospital"}),
        ({"big": (60, 1, 100), "one": (40, 1, 50), "other": (40, 1, 50)}, {"one", "other"}),
    ],
)
def test_of_zones_equally_near_the_tie_takes_the_most_weighted_customers(branches, fed):
    """Each branch leaves the tie's node, and has customers, a priority and kW."""
    rows = chain([("n3", 200, 1)])
    for name, (customers, priority, kw) in branches.items():
        rows["segments"].append(segment(name, "n3", name, failure_rate=0))
        rows["switches"].append(switch(f"D-{name}", name, "n3", hours=1))
        rows["loads"].append(load(name, name, customers, priority=priority, average_kw=kw))
    rows["loads"][2]["average_kw"] = 500  # n2 is equally near too, but never fits
    result = analyze(build(**rows))
    hours = dict(zip(result.loads["id"], result.loads["hours"] / 0.1, strict=True))
    assert {name for name in branches if hours[name] == approx(1)} == fed
    assert any("NO0 cannot pick up all" in n and "capacity_kw 200" in n for n in result.notes)
