import pytest

from planner.api import Change, apply_changes
from planner.model.change import edits_of
from planner.money.assets import Assets, asset_change
from tests.builders import TYPES, build, segment, switch, two_feeders

PARTS = {"disconnector": 1, "remote_control": 20, "recloser": 300, "fuse": 4000}


def assets_after(*changes, measures=PARTS):
    line, cable, box = TYPES
    types = [
        line | {"cost": 100, "maintenance_cost": 7},
        cable | {"cost": 400, "maintenance_cost": 2},
        box,
    ]
    rows = two_feeders() | {"types": types}
    rows["segments"].append(segment("X", "b1", "x", "box", None))
    network = build({"measures": measures}, **rows)
    changes = [Change(*change) for change in changes]
    return asset_change(network, apply_changes(network, changes), edits_of(network, changes))


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("A1", {"type": "cable", "length_km": 2}, Assets(value=800 - 100, maintenance=4 - 7)),
        ("N", segment("N", "b1", "n", "cable", 3), Assets(value=1200, maintenance=6)),
        (
            "A1",
            {"type": "mv_cable"},
            Assets(value=-100, maintenance=-7, unvalued=("type mv_cable",)),
        ),
        ("X", None, Assets(unvalued=("type box",))),
        ("X", {"repair_h": 9}, Assets()),
    ],
)
def test_segments_are_valued_by_their_types(name, values, expected):
    assert assets_after(("segments", name, values)) == expected


@pytest.mark.parametrize(
    ("name", "values", "value"),
    [
        ("D", {"switching_h": 0.1}, 20),
        ("D", {"switching_h": 0.2}, 0),
        ("D", {"kind": "breaker"}, 300 - 1),
        ("D", {"kind": "fuse"}, 4000 - 1),
        ("D", None, -1),
        ("N", switch("N", "A2", "a2", hours=0.05), 1 + 20),
    ],
)
def test_switches_are_valued_by_the_parts_added_and_removed(name, values, value):
    assert assets_after(("switches", name, values)) == Assets(value=value)


def test_values_of_several_changes_add_up():
    found = assets_after(("segments", "A1", {"length_km": 2}), ("switches", "D", {"kind": "fuse"}))
    assert found.value == 100 + 4000 - 1


def test_all_that_changes_without_a_cost_is_listed():
    found = assets_after(
        ("switches", "D", {"kind": "breaker"}),
        ("segments", "X", None),
        ("switches", "NO", {"switching_h": 0.1}),
        measures={"recloser": 300},
    )
    assert found == Assets(
        value=300, unvalued=("measures.disconnector", "measures.remote_control", "type box")
    )
