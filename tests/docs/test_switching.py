from planner.storm.switching.wording import step_wording
from tests.builders import TYPES, build, load, segment, switch
from tests.docs.storm_pages import missing_from, steps
from tests.planner.storm.storms import play, report
from tests.planner.storm.test_back_feed_limits import two_feeders


def feeder():
    lines = {"L1": "S1 a", "L2": "a b", "L3": "b c", "L4": "c d", "L5": "c e", "X": "S2 c"}
    return build(
        sources=[{"node": "S1"}, {"node": "S2"}],
        types=TYPES,
        segments=[segment(name, *ends.split()) for name, ends in lines.items()],
        switches=[
            switch("CB1", "L1", "S1", "breaker", 0.1),
            switch("D1", "L2", "a", hours=0.1),
            switch("D2", "L3", "b"),
            switch("D3", "L4", "c"),
            switch("D4", "L5", "c"),
            switch("TIE", "X", "c", open=True, capacity_kw=250),
            switch("CB2", "X", "S2", "breaker", 0.1),
        ],
        loads=[
            load("a", "a", 100),
            load("b", "b", 20),
            load("c", "c", 30, average_kw=60),
            load("d", "d", 50, average_kw=150),
            load("e", "e", 20, average_kw=100, priority=3),
        ],
    )


def test_steps_around_the_fault_and_back_to_normal():
    network = play(feeder(), (0, "report", "L2"))
    storm = report(network, 0)
    assert storm.loads["customers"].sum() == 220
    assert steps(storm) == ["open D1", "open D3", "open D2", "close TIE"]
    assert storm.steps[0].recloses == "CB1"
    assert [step.restores for step in storm.steps] == [100, 0, 0, 30 + 20]

    network = play(network, *((1, step.action, step.switch) for step in storm.steps))
    storm = report(play(network, (5, "clear", "L2")), 5)
    assert storm.loads["customers"].sum() == 20 + 50
    assert steps(storm) == ["close D1", "close D2", "open TIE", "close D3"]
    assert [step.restores for step in storm.steps] == [20, 0, 0, 50]

    shown = [
        "220 customers are out",
        "30 + 3 × 20 = 90",
        "| Open D1, then reclose CB1 | Isolates the fault from S1 | 100 | | Open D3 |",
        "Only with D2 and D3 open | 50 |",
        "leaves 70 customers out",
        "| Close D1 | Feeds b | 20 | | Close D2 |",
        "| Open TIE | Ends the parallel feed | 0 | | Close D3 |",
    ]
    assert missing_from("switching.md", *shown) == []


def test_the_voltage_limits_the_tie():
    storm = report(play(build(**two_feeders()), (0, "report", "LA1")), 0)
    assert steps(storm)[:2] == ["open LA3-1", "close NO"]
    _, why = step_wording(storm.steps[0])
    shown = [f"| Open LA3-1 | {why.rstrip('.')} | 0 |", f"open | {storm.steps[1].restores:.0f} |"]
    assert missing_from("switching.md", *shown) == []
