import pytest

from tests.builders import TYPES, build, load, segment, switch
from tests.docs.storm_pages import missing_from, positions, steps
from tests.planner.storm.storms import play, report


@pytest.mark.parametrize(
    ("first", "second", "tripped", "after_repair"),
    [("L2", "L1", ["CB", "F"], "F"), ("L1", "L2", ["CB"], "CB")],
)
def test_the_order_of_faults_decides_what_trips(first, second, tripped, after_repair):
    network = build(
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[segment("L1", "S", "a"), segment("L2", "a", "b")],
        switches=[switch("CB", "L1", "S", "breaker"), switch("F", "L2", "a", "fuse")],
        loads=[load("a", "a"), load("b", "b")],
    )
    network = play(network, (0, "report", first), (1, "report", second))
    assert positions(report(network, 1)) == dict.fromkeys(tripped, "tripped")
    network = play(network, (2, "clear", "L1"))
    assert positions(report(network, 2)) == {after_repair: "tripped"}
    assert missing_from("storm.md", "CB must stay open until F has been opened") == []


@pytest.mark.parametrize(
    ("before", "work_area", "advice", "shown"),
    [
        (
            [(0, "report", "L2")],
            ["L2"],
            ["open D2", "close TIE"],
            "the advice is to open D2 and close TIE",
        ),
        ([], ["L2", "L3"], [], "In the lower case, no step is advised"),
    ],
)
def test_work_area_of_a_hold(before, work_area, advice, shown):
    lines = {"L1": "S1 a", "L2": "a b", "L3": "b c", "X": "S2 c"}
    network = build(
        sources=[{"node": "S1"}, {"node": "S2"}],
        types=TYPES,
        segments=[segment(name, *ends.split()) for name, ends in lines.items()],
        switches=[
            switch("CB1", "L1", "S1", "breaker"),
            switch("D1", "L2", "a"),
            switch("D2", "L3", "b"),
            switch("TIE", "X", "c", open=True),
            switch("CB2", "X", "S2", "breaker"),
        ],
        loads=[load(name, name) for name in "abc"],
    )
    storm = report(play(network, *before, (1, "open", "D1"), (2, "hold", "D1")), 2)
    assert [switch.hold.keeps_dead for switch in storm.switches if switch.hold] == [work_area]
    assert steps(storm) == advice
    assert missing_from("storm.md", shown) == []
