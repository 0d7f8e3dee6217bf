import pytest

from tests.builders import TYPES, build, load, segment, switch
from tests.docs.storm_pages import missing_from
from tests.planner.storm.storms import hours_of, play, report

CUSTOMERS = {"a": 100, "b": 30, "c": 60}


@pytest.mark.parametrize(
    ("now_h", "order", "back_h", "shown"),
    [
        (0, "L3, L1, L2", {"a": 8, "b": 10.5, "c": 2}, "100 × 8 + 30 × 10.5 + 60 × 2 | 1,235"),
        (5, "L1, L3, L2", {"a": 5, "b": 11.5, "c": 8}, "100 × 5 + 30 × 11.5 + 60 × 8 | 1,325"),
    ],
)
def test_order_of_repairs(now_h, order, back_h, shown):
    network = build(
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[
            segment("L1", "S", "a", km=20, repair_h=5),
            segment("L2", "a", "b", km=20, repair_h=2),
            segment("L3", "S", "c", km=20, repair_h=2),
        ],
        switches=[
            switch("CB1", "L1", "S", "breaker", 0.1),
            switch("F", "L2", "a", "fuse", 0.1),
            switch("CB2", "L3", "S", "breaker", 0.1),
        ],
        loads=[load(name, name, count) for name, count in CUSTOMERS.items()],
    )
    network = play(network, (0, "report", "L1"), (0, "report", "L2"), (now_h, "report", "L3"))
    storm = report(network, now_h)
    waits_h = [hours_of(expected_s) - now_h for expected_s in storm.loads["expected_s"]]
    assert ", ".join(repair.segment for repair in storm.plan.repairs) == order
    assert dict(zip(storm.loads["id"], waits_h, strict=True)) == pytest.approx(back_h)
    assert shown.endswith(f"{sum(CUSTOMERS[name] * back_h[name] for name in CUSTOMERS):,.0f}")
    assert missing_from("repairs.md", f"| {order} | {shown} |") == []
