"""Fuses that are lowered together, heavier conductors, and what is said when nothing passes."""

import pytest

from planner.api import Change, apply_changes, shock
from tests.builders import load, switch
from tests.planner.remedies.oracle import failing
from tests.planner.remedies.test_remedies import FULL, carried_out, proposed
from tests.planner.shock.mains import group

CABLE = {"type": "lv_ground_cable"}


def main_with_services(rating_a, count=1, main_km=0.6):
    """Each service line has a 35 A fuse. They share 8 kW, which is 12 A."""
    service = CABLE | {"from_node": "n1", "length_km": 0.03, "conductor": "Cu 10", "service": True}
    numbers = range(1, count + 1)
    return group(
        [{"length_km": main_km, "conductor": "Al 25"}, *[service] * count],
        [load(f"H{n}", f"n{n + 1}", 1, peak_kw=8 / count) for n in numbers],
        [switch(f"G{n}", f"L{n}", "n1", "fuse", rating_a=35) for n in numbers],
        rating_a=rating_a,
    )


@pytest.mark.parametrize(("rating_a", "count"), [(50, 1), (63, 6)])
def test_service_fuses_are_lowered_with_the_main_and_paid_once(rating_a, count):
    network = main_with_services(rating_a, count)
    actions = proposed(network)
    assert ("fuse_not_selective:F" in actions) == (rating_a == 50)
    assert sum(action.cost for action in actions.values()) == 3000 * (1 + count)
    assert all(action.changes == actions["fuse:F"].changes for action in actions.values())
    assert "customer's main fuse" in actions["fuse:F"].effect
    after = apply_changes(network, actions["fuse:F"].changes)
    assert after.switches["rating_a"].tolist() == [32] + [20] * count
    assert not failing(after)
    assert not shock(after).fuses["not_selective"].any()


def test_a_service_fuse_is_graded_down_where_the_main_cannot_be_raised():
    network = main_with_services(50, main_km=0.05)
    network = apply_changes(network, [Change("segments", "L0", {"max_a": 55})])
    (action,) = proposed(network).values()
    assert (action.what, action.cost) == ("Change G1 to 32 A", 3000)
    assert proposed(apply_changes(network, action.changes)) == {}


@pytest.mark.parametrize(
    ("km", "size", "thinner"), [(0.5, "Al 150", "Al 95"), (0.7, "Al 240", "Al 150")]
)
def test_the_thinnest_cable_that_passes_is_chosen(km, size, thinner):
    line = CABLE | {"length_km": km, "conductor": "Al 70"}
    _, after = carried_out(group([line], [load("H", "n1", peak_kw=75)], rating_a=125))
    assert after.segments.find("L0")["conductor"] == size
    assert failing(apply_changes(after, [Change("segments", "L0", {"conductor": thinner})]))


def test_with_all_data_given_the_limits_are_named():
    network = group([{"length_km": 3, "conductor": "Al 50"}], FULL, rating_a=63)
    effect = proposed(network)["fuse:F"].effect
    assert "A rules out a smaller fuse. Rebuilding L0 with the heaviest" in effect
    assert "Give" not in effect


def test_only_the_data_that_is_lacking_is_asked_for():
    lines = [{"conductor": "Al 50"}, {"disconnection_s": 60}]
    effect = proposed(group(lines))["fuse:F"].effect
    assert "Give rating_a for F. Give the conductor of L1." in effect
