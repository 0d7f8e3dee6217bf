"""The worked examples of docs/redundancy.md."""

import pytest
from pytest import approx

from planner.api import out_for_maintenance, redundancy, redundancy_of
from tests.builders import ROOT, TYPES, build, load, segment, switch

PAGE = " ".join((ROOT / "docs/redundancy.md").read_text("utf-8").split())


@pytest.fixture
def network():
    return build(
        sources=[{"node": "S"}],
        types=TYPES,
        states=[
            {"id": "calm", "probability": 0.9, "failure_factor": 0.5},
            {"id": "storm", "probability": 0.1, "failure_factor": 5.5},
        ],
        segments=[
            segment("L1", "S", "village", km=2, repair_h=5),
            segment("L2", "S", "village", km=3, repair_h=5),
            segment("L3", "village", "farm", km=1, repair_h=5),
        ],
        switches=[
            switch("B1", "L1", "S", "breaker"),
            switch("B2", "L2", "S", "breaker"),
            switch("D", "L1", "village"),
            switch("T", "L2", "village", open=True),
            switch("F", "L3", "village", "fuse"),
        ],
        loads=[load("Village", "village", 100), load("Farm", "farm", 10)],
    )


def test_paths_and_cuts(network):
    village = redundancy_of(network, "Village")
    farm = redundancy_of(network, "Farm")
    assert [(p.segments, p.ties) for p in village.paths] == [(("L1",), ()), (("L2",), ("T",))]
    assert [p.segments for p in farm.paths] == [("L1", "L3"), ("L2", "L3")]
    assert (village.n_minus_1, farm.n_minus_1) == (True, False)
    assert list(farm.first_order["segment"]) == ["L3"]
    for pairs in (village.second_order, farm.second_order):
        assert (list(pairs["segment"]), list(pairs["other"])) == (["L1"], ["L2"])
    assert "| {L1, L2} | Yes |" in PAGE
    assert "| {L3} and {L1, L2} | No |" in PAGE


def test_overlapping_faults(network):
    overlaps = redundancy_of(network, "Village").overlaps
    frequency = dict(zip(overlaps["state"], overlaps["frequency"], strict=True))
    assert frequency["average"] == approx(0.2 * 0.3 * 10 / 8760)
    assert frequency["compiled"] == approx(3.25 * frequency["average"])
    assert overlaps["mean_outage_h"][0] == approx(2.5)
    assert f"= {frequency['average']:.7f} a year, and r = 2.5 h" in PAGE
    assert f"= 3.25, to {frequency['compiled']:.6f}." in PAGE


def test_importance(network):
    table = redundancy(network).importance
    assert table["customer_hours_per_fault"] == approx([110, 50, 0])
    assert table["customers_waiting"] == approx([0, 10, 0])
    assert table["share"] == approx([22 / 27, 5 / 27, 0])
    keys = ("id", "customer_hours_per_fault", "customers_waiting", "share")
    for name, hours, waiting, share in zip(*(table[key] for key in keys), strict=True):
        assert f"| {name} | {hours:.0f} | {waiting:.0f} | {100 * share:.1f} % |" in PAGE


def test_maintenance(network):
    work = out_for_maintenance(network, "L1")
    assert list(work.ties) == ["T"]
    assert dict(zip(work.loads["id"], work.loads["effect"], strict=True)) == {
        "Village": "loses N-1",
        "Farm": "more single points of failure",
    }
    added = work.risk["added_customer_hours_per_day"][0]
    assert added == approx((170 - 27) / 365)
    assert f"(170 − 27) / 365 = {added:.3f} customer hours" in PAGE
