"""A feeder with bad data gets a note with a remedy, and the others keep their results."""

from math import isnan

import pytest
from pytest import approx

from planner.api import Change, apply_changes, flow
from tests.builders import build, load, segment, switch
from tests.planner.flow.networks import by_id, receiving_pu, three_feeders

SOUND_PU = receiving_pu(10, 5, 4, 1)
TRANSFORMER = {"type": "transformer", "length_km": None, "rating_kva": 2000, "secondary_kv": 10}


def on_a(**values):
    return Change("segments", "A-end", values)


# What spoils feeder A, what its note then says, and a change that follows the note.
SPOILED = {
    "missing": (on_a(type="bare"), "no impedance is known for A-end", on_a(conductor="Al 50")),
    "absurd": (on_a(r_ohm_per_km=500), "the data of A-end is beyond", on_a(r_ohm_per_km=0.5)),
    "absurd capacitance": (on_a(c_nf_per_km=3e5), "c_nf_per_km", on_a(c_nf_per_km=300)),
    "absurd transformer": (
        on_a(**TRANSFORMER, load_loss_kw=20_000),
        "units of rating_kva",
        on_a(load_loss_kw=20),
    ),
    "no transformer": (
        on_a(type="lv_bare"),
        "low-voltage line (A-end) lies at 10 kV",
        on_a(type="mv_overhead"),
    ),
    "collapse": (
        Change("loads", "A2", {"peak_kw": 1e6}),
        "does not converge",
        Change("loads", "A2", {"peak_kw": 1e3}),
    ),
}


@pytest.mark.parametrize("breakers", [True, False])
@pytest.mark.parametrize("name", SPOILED)
def test_one_feeder_is_noted_and_the_others_stand(name, breakers):
    spoil, words, remedy = SPOILED[name]
    network = apply_changes(build(**three_feeders(breakers=breakers)), [spoil])
    result = flow(network)
    assert by_id(result.feeders, "solved") == {"A": False, "B": True, "C": True}
    assert result.notes[0].startswith("Feeder A: no load flow, since")
    assert words in result.notes[0]
    assert [bool(note) for note in result.feeders["note"]] == [True, False, False]
    voltage_pu = by_id(result.loads, "voltage_pu")
    assert isnan(voltage_pu.pop("A2"))
    assert voltage_pu == approx({"B2": SOUND_PU, "C2": SOUND_PU})
    assert result.violations["target"].tolist() == (["A"] if name == "collapse" else [])
    assert flow(apply_changes(network, [remedy])).feeders["solved"].all()


@pytest.mark.parametrize("r_ohm_per_km", [0, 0.0005])
def test_no_impedance_is_solved_as_given_but_noted(r_ohm_per_km):
    change = on_a(r_ohm_per_km=r_ohm_per_km, x_ohm_per_km=0)
    result = flow(apply_changes(build(**three_feeders()), [change]))
    assert result.notes[0].startswith("Feeder A: the resistance or impedance of A-end is zero")
    expected = receiving_pu(10, 2.5 + 5 * r_ohm_per_km, 2, 1)
    assert by_id(result.loads, "voltage_pu")["A2"] == approx(expected)


@pytest.mark.parametrize("breakers", [True, False])
@pytest.mark.parametrize("spoil", [on_a(type="bare"), on_a(length_km=900)])
def test_a_feeder_without_a_flow_still_loads_its_station(spoil, breakers):
    weak = build(**three_feeders(breakers=breakers, source={"short_circuit_mva": 30}))
    moved = apply_changes(weak, [Change("loads", "A2", {"node": "S"})])
    expected = by_id(flow(moved).loads, "voltage_pu")["B2"]
    assert by_id(flow(apply_changes(weak, [spoil])).loads, "voltage_pu")["B2"] == approx(expected)


def test_a_load_that_would_bring_the_station_down_is_left_out_and_said_to_be():
    weak = build(**three_feeders(source={"short_circuit_mva": 30}))
    result = flow(apply_changes(weak, [Change("loads", "A2", {"peak_kw": 1e6})]))
    assert by_id(result.feeders, "solved") == {"A": False, "B": True, "C": True}
    assert "other feeders leave this load out" in result.notes[0]


def test_a_station_that_cannot_feed_them_all_fails_them_all():
    result = flow(build(**three_feeders(source={"short_circuit_mva": 5})))
    assert result.violations["target"].tolist() == ["A", "B", "C"]
    assert result.notes[0].startswith("Feeders A, B, C: no load flow, since it does not converge")


def with_second_source(voltage_kv, *, is_open):
    rows = three_feeders()
    rows["sources"].append({"node": "T", "voltage_kv": voltage_kv})
    rows["segments"] += [segment("D", "T", "D1", "wire"), segment("link", "D1", "A2", "wire")]
    rows["switches"] += [
        switch("D", "D", "T", "breaker"),
        switch("tie", "link", "A2", open=is_open),
    ]
    rows["states"] = [
        {"id": "usual", "probability": 0.9},
        {"id": "joined", "probability": 0.1, "closed_ties": "tie" if is_open else None},
    ]
    return build(**rows)


@pytest.mark.parametrize(
    ("voltage_kv", "is_open", "state", "unsolved", "words"),
    [
        (None, True, "usual", "D", "no voltage is known for T. Give T a voltage_kv."),
        (None, False, "usual", "AD", "no voltage is known for T. Give T a voltage_kv."),
        (20, True, "joined", "AD", "two voltage levels are joined by link: 20 kV and 10 kV"),
        (20, False, "usual", "AD", "the source T has 20 kV, but is joined to one with 10 kV"),
    ],
)
def test_sources_that_do_not_agree(voltage_kv, is_open, state, unsolved, words):
    result = flow(with_second_source(voltage_kv, is_open=is_open), state)
    assert sorted(result.feeders["id"][~result.feeders["solved"]]) == list(unsolved)
    assert words in result.notes[0]
    assert by_id(result.loads, "voltage_pu")["B2"] == approx(SOUND_PU)


def test_a_station_transformer_must_state_its_secondary_voltage():
    rows = three_feeders()
    rows["sources"] = [{"node": "H", "voltage_kv": 50}]
    rows["types"][0] = rows["types"][0] | {"voltage": "mv"}
    rows["segments"].append(segment("T", "H", "S", "transformer", None, rating_kva=10_000))
    network = build(**rows)
    assert "Give that transformer its secondary_kv" in flow(network).notes[0]
    stated = apply_changes(network, [Change("segments", "T", {"secondary_kv": 10})])
    assert flow(stated).feeders["solved"].all()


def test_a_bad_transformer_at_the_source_spoils_only_what_it_feeds():
    rows = three_feeders(breakers=False)
    rows["segments"] += [
        segment("T", "S", "lv", "transformer", None, rating_kva=100, impedance_pct=400),
        segment("main", "lv", "house", "lv_bare", 0.1),
    ]
    rows["loads"].append(load("house", "house", 1))
    result = flow(build(**rows))
    assert sorted(result.feeders["id"][result.feeders["solved"]]) == ["A", "B", "C"]
    assert "the data of T is beyond" in by_id(result.feeders, "note")["main"]
