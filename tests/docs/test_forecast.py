import pytest
from scipy.stats import poisson

from planner.storm.outlook import outlook
from tests.builders import TYPES, build, load, segment, switch
from tests.docs.storm_pages import missing_from
from tests.planner.storm.storms import at, hours_of


def test_crews_and_poles_for_a_storm():
    network = build(
        sources=[{"node": "S"}],
        types=[TYPES[0] | {"part": "pole"}],
        segments=[segment("L1", "S", "a", km=876)],
        switches=[switch("CB", "L1", "S", "breaker")],
        loads=[load("a", "a")],
        states=[
            {"id": "calm", "probability": 0.999},
            {"id": "storm", "probability": 0.001, "failure_factor": 50, "when": "gust_ms>=25"},
        ],
        spares=[{"part": "pole", "stock": 10, "lead_time_days": 30}],
        resources=[
            {"id": "own", "resource": "crew", "count": 3, "after_h": 0},
            {"id": "contractor", "resource": "crew", "count": 4, "after_h": 5},
        ],
        forecast=[{"start": at(18).isoformat(), "end": at(24).isoformat(), "gust_ms": 28}],
    )
    ahead = outlook(network.at(at(6)))

    assert ahead.periods["faults"] == pytest.approx([3])
    assert ahead.periods["crews_needed"].tolist() == [5]
    assert ahead.periods["pole_needed"].tolist() == [6]
    (gap,) = ahead.gaps
    assert gap.short == 2
    assert [(name, hours_of(by_s)) for name, by_s in gap.calls] == [("contractor", 13)]

    chances = [
        f"F({n}, {m}) = {poisson.cdf(n, m):.3f}" for n, m in [(4, 2), (5, 2), (5, 3), (6, 3)]
    ]
    shown = ["**5 crews**", "**6 poles**", "2 short", "by 13:00"]
    assert missing_from("forecast.md", *chances, *shown) == []
