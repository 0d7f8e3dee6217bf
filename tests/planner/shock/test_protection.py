import pytest
from pytest import approx

from planner.api import shock
from tests.builders import build, segment, switch
from tests.planner.shock.mains import evidence, fuse, group


def test_type_without_voltage_counts_as_low_voltage_if_its_data_says_so():
    own = [{"id": "old", "per": "km", "failure_rate": 0.06, "repair_h": 3}]
    result = fuse(group([{"type": "old", "length_km": 0.5, "disconnection_s": 20}], types=own))
    assert result["verdict"] == "action"
    assert "low voltage" in result["assumed"]
    assert "`voltage` is empty: type old" in shock(group([{"type": "old"}], types=own)).notes[0]


def test_fuse_at_the_far_end_protects_what_follows():
    lines = [{"disconnection_s": 3}, {"disconnection_s": 40}]
    network = group(
        lines, fuses=[switch("G", "L0", "n1", "fuse"), switch("HV", "T", "grid", "fuse")]
    )
    risk = shock(network)
    verdicts = dict(zip(risk.fuses["id"], risk.fuses["verdict"], strict=True))
    assert verdicts == {"F": "screened_out", "G": "no_disconnection"}


def test_dead_lines_get_no_verdict_but_a_note():
    states = [{"id": "work", "probability": 1, "out_of_service": "T"}]
    risk = shock(group([{"disconnection_s": 40}], states=states), "work")
    assert len(risk) == 0
    assert "while they are dead: 1 low-voltage segment (L0)" in risk.notes[0]


def test_segments_without_a_fuse_are_reported():
    network = build(sources=[{"node": "a"}], segments=[segment("L", "a", "b", "lv_bare")])
    assert "no fuse protects them: 1 low-voltage segment (L)" in shock(network).notes[0]


UNSTATED = [{"id": "old", "per": "km", "failure_rate": 0.06, "repair_h": 3}]


@pytest.mark.parametrize(
    "data",
    [
        {"service": True},
        {"disconnection_s": 3},
        {"mean_disconnection_s": 3},
        {"touch_voltage_v": 90},
    ],
)
def test_low_voltage_begins_at_the_first_segment_with_low_voltage_data(data):
    network = group([{"type": "old"}, {"type": "old"} | data, {"type": "old"}], types=UNSTATED)
    assert evidence(network)["id"] == ["L1", "L2"]


def test_type_without_voltage_counts_behind_low_voltage_but_medium_voltage_does_not():
    network = group([{}, {"type": "old"}, {"type": "mv_overhead"}], types=UNSTATED)
    assert evidence(network)["id"] == ["L0", "L1"]
    assert not any("`voltage` is empty" in note for note in shock(network).notes)


def test_equipment_in_a_main_is_part_of_it_but_a_transformer_is_not():
    box = [{"id": "box", "per": "unit", "failure_rate": 0, "repair_h": 1, "voltage": "mv"}]

    def protected(*kinds, **more):
        lines = [
            {} if kind == "line" else {"type": kind, "length_km": None} | more for kind in kinds
        ]
        return evidence(group(lines, types=box))["id"]

    assert protected("load_switch", "line", "box") == ["L0", "L1", "L2"]
    assert protected("load_switch", "box", "line") == ["L2"]
    assert protected("line", "transformer") == ["L0"]
    assert protected("line", "box", rating_kva=50) == ["L0"]


def test_only_closed_fuses_get_a_verdict():
    others = [
        switch("disconnector", "L1", "n1"),
        switch("breaker", "L2", "n2", "breaker"),
        switch("open", "L3", "n0", "fuse", open=True),
    ]
    network = group([{}, {}, {}, {"to_node": "n0"}], loads=[], fuses=others)
    assert shock(network).fuses["id"].tolist() == ["F"]
    assert evidence(network)["id"] == ["L0", "L1"]
    assert "2 low-voltage segments (L2, L3)" in shock(network).notes[0]


def test_segment_that_is_out_is_not_reported_as_dead():
    risk = shock(group([{"disconnection_s": 3}, {"status": "out"}, {}], loads=[]))
    assert "while they are dead: 1 low-voltage segment (L2)" in risk.notes[0]


def test_fuse_at_the_far_end_is_the_one_that_the_estimate_uses():
    lines = [{"loop_ohm_per_km": 1}, {"loop_ohm_per_km": 10 * (207 / 110 - 0.164)}]
    network = group(lines, fuses=[switch("G", "L0", "n1", "fuse", rating_a=25)], rating_a=63)
    result = fuse(network, name="G")
    assert (result["rating_a"], result["longest_s"]) == (25, approx(5))


@pytest.mark.parametrize("between", [{"type": "transformer"}, {"type": "cabinet", "rating_kva": 1}])
def test_no_estimate_through_a_transformer(between):
    lines = [between | {"length_km": None}, {"conductor": "Al 50"}]
    assert not fuse(group(lines, rating_a=63))["estimated"]


def test_no_estimate_in_a_ring_of_several_zones():
    ring = [{"conductor": "Al 50"}, {"conductor": "Al 50"}, {"conductor": "Al 50", "to_node": "n0"}]
    fuses = [
        switch("G", "L1", "n1", "fuse", rating_a=63),
        switch("K", "L2", "n0", "fuse", rating_a=63),
    ]
    network = group(ring, [], fuses, rating_a=63)
    assert shock(network).fuses["estimated"].tolist() == [False] * 3


def test_line_that_is_open_at_both_ends_does_not_disturb_the_estimate():
    ends = [switch("near", "L1", "n1", open=True), switch("far", "L1", "n2", open=True)]
    network = group([{"loop_ohm_per_km": 1}, {}], [], ends, rating_a=63)
    assert evidence(network)["current_a"] == approx([207 / (0.064 + 0.1)])
