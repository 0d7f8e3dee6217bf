import pytest

from tests.builders import TYPES, build, load, segment, switch, three_lines
from tests.docs.storm_pages import missing_from
from tests.planner.storm.storms import play, report


def chances(network):
    return dict(report(network, 1).suspected[0].candidates)


def test_chances_of_the_candidates():
    network = play(three_lines(), (0, "trip", "CB"))
    assert chances(network) == pytest.approx({"L1": 0.5, "L2": 0.25, "L3": 0.25})
    network = play(network, (1, "seen", "D1"))
    assert chances(network) == pytest.approx({"L2": 0.5, "L3": 0.5})
    assert missing_from("locating.md", "50, 25 and 25 %", "0, 50 and 50 %") == []


# The product shows no costs, so they are checked by where the advice turns. 120 customers wait.
# The trial is 105.0 − 100.2 = 4.8 cheaper than the patrol, which is 0.04 h more at the breaker.
# The reading is 118.2 − 105.0 = 13.2 dearer than the patrol, which is 0.11 h less at the indicator.
@pytest.mark.parametrize(
    ("breaker_h", "settings", "move"),
    [
        (0.139, {}, ("trial", "D", [])),
        (0.141, {}, ("patrol", None, ["L1"])),
        (0.1, {"trials": "off", "indicator_h": 0.391}, ("patrol", None, ["L1"])),
        (0.1, {"trials": "off", "indicator_h": 0.389}, ("indicator", "D", [])),
    ],
)
def test_the_next_move_turns_where_the_costs_meet(breaker_h, settings, move):
    network = build(
        {"storm": settings},
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[segment("L1", "S", "a", km=2), segment("L2", "a", "b", km=3)],
        switches=[
            switch("CB", "L1", "S", "breaker", breaker_h),
            switch("D", "L2", "a", hours=0.5, indicator=True),
        ],
        loads=[load("a", "a", 100), load("b", "b", 20)],
    )
    advised = report(play(network, (0, "trip", "CB")), 0).searches[0].move
    assert (advised.kind, advised.switch, list(advised.segments)) == move
    assert missing_from("locating.md", "= 83 | 100.2 |", "= 139 | 105.0 |", "= 121 | 118.2 |") == []
