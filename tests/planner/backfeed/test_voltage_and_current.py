"""Ties pick up only what a load flow allows."""

import random

import numpy as np
import pytest
from pytest import approx

from planner.api import Change, analyze, apply_changes
from planner.backfeed import check
from planner.electrical import solved
from planner.electrical.remembered import forget_all
from planner.model.network import Network
from planner.model.states import Conditions
from planner.reliability.causes import effects_of
from tests.builders import build, load, segment, switch
from tests.planner.backfeed import oracle
from tests.planner.backfeed.networks import REPAIR_H, TYPES, tied_feeders

LINE = {"type": "line", "r_ohm_per_km": 0.54, "x_ohm_per_km": 0.38, "max_a": 270}


def pair(prefix=""):
    """SA — A1 — A2 — A3 — A4 ··NO·· B2 — B1 — SB at 11 kV, with 500 kW at each node.

    Fed from SB alone, A4 and A3 have 0.926 and 0.920 pu. With A2 too, it would have 0.880 pu.
    """
    rows = {"types": TYPES, "sources": [], "segments": [], "switches": [], "loads": []}
    for code, count, length_km in ((f"{prefix}A", 4, 2), (f"{prefix}B", 2, 3)):
        above = f"S{code}"
        rows["sources"].append({"node": above, "voltage_kv": 11})
        for place in range(1, count + 1):
            node = f"{code}{place}"
            rows["segments"].append(segment(f"L{node}", above, node, length_km=length_km) | LINE)
            kind = "breaker" if place == 1 else "disconnector"
            rows["switches"].append(switch(f"{node}-1", f"L{node}", above, kind, hours=1))
            rows["switches"].append(switch(f"{node}-2", f"L{node}", node, hours=1))
            rows["loads"].append(load(node, node, 100, average_kw=200, peak_kw=500))
            above = node
    tie = f"{prefix}TIE"
    rows["segments"].append(segment(tie, f"{prefix}A4", f"{prefix}B2", length_km=2) | LINE)
    rows["switches"].append(switch(f"{prefix}NO", tie, f"{prefix}A4", hours=1, open=True))
    return rows


def restored_after(network, name):
    """The loads that switching brings back after a fault on this segment."""
    hit = effects_of(network, Conditions(), network.segments.index[name])
    return set(hit["id"][hit["mean_outage_h"] < 2])


def changed(*changes):
    return apply_changes(build(**pair()), changes)


def notes_of(network):
    return " ".join(analyze(network).notes)


def test_voltage_limits_the_tie_and_is_named():
    network = changed()
    assert restored_after(network, "LA1") == {"A3", "A4"}
    assert "NO cannot pick up all" in notes_of(network)
    assert "the voltage at A2 would fall to 0.880 pu (limit 0.90)" in notes_of(network)


def test_current_on_the_giving_feeder_limits_the_tie():
    """LB1 carries 56 A for its own loads, and about 30 A more for each that it picks up."""
    network = changed(Change("segments", "LB1", {"max_a": 100}))
    assert restored_after(network, "LA1") == {"A4"}
    assert "LB1 would carry" in notes_of(network)


def test_a_fuse_on_the_giving_feeder_limits_the_tie_also_after_an_edit():
    network = changed()
    for rating_a, restored in ((125, {"A3", "A4"}), (100, {"A4"}), (63, set())):
        fuse = Change("switches", "B1-1", {"kind": "fuse", "rating_a": rating_a})
        network = apply_changes(network, [fuse])
        assert restored_after(network, "LA1") == restored
    assert "the fuse B1-1 would carry" in notes_of(network)


def test_a_load_with_only_a_peak_counts_against_a_capacity():
    """500 kW at peak is 200 kW on average."""
    no_means = [Change("loads", f"A{n}", {"average_kw": None}) for n in range(1, 5)]
    network = changed(Change("switches", "NO", {"capacity_kw": 250}), *no_means)
    assert restored_after(network, "LA1") == {"A4"}
    unknown = apply_changes(network, [Change("loads", "A4", {"peak_kw": None})])
    assert "no burden on a tie's capacity_kw: 1 load" in notes_of(unknown)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (Change("sources", "SB", {"voltage_kv": None}), "missing or wrong"),
        (Change("segments", "LB2", {"r_ohm_per_km": None}), "missing or wrong"),
        (Change("segments", "TIE", {"r_ohm_per_km": 540}), "missing or wrong"),
    ],
)
def test_a_tie_without_data_is_as_before_and_marked_unchecked(change, cause):
    network = changed(change)
    assert restored_after(network, "LA1") == {"A1", "A2", "A3", "A4"}
    assert "unchecked at 1 tie (NO)" in notes_of(network)
    assert cause in notes_of(network)


def test_no_voltage_at_all_needs_no_load_flow(flows):
    network = changed(*(Change("sources", name, {"voltage_kv": None}) for name in ("SA", "SB")))
    assert restored_after(network, "LA1") == {"A1", "A2", "A3", "A4"}
    assert "no source has a voltage_kv" in notes_of(network)
    assert flows == []


def test_a_tie_between_two_voltage_levels_is_never_used():
    network = changed(Change("sources", "SB", {"voltage_kv": 22}))
    assert restored_after(network, "LA1") == set()
    assert "TIE joins two voltage levels" in notes_of(network)


def test_a_feeder_that_collapses_by_itself_gives_nothing():
    network = changed(Change("loads", "B2", {"peak_kw": 50_000}))
    assert restored_after(network, "LA1") == set()
    assert "the voltage would collapse" in notes_of(network)


def test_a_feeder_that_is_too_low_already_gives_nothing_and_says_so():
    network = changed(Change("loads", "B2", {"peak_kw": 3500}))
    assert restored_after(network, "LA1") == set()
    assert "the feeder is out of limits already" in notes_of(network)


def test_typical_conductors_are_owned_up_to():
    unknown = dict.fromkeys(("r_ohm_per_km", "x_ohm_per_km"))
    network = changed(Change("segments", "LB2", {"type": "mv_overhead", **unknown}))
    assert "checked with typical conductors" in notes_of(network)
    assert "typical" not in notes_of(changed())


def test_an_open_switch_with_a_loose_end_is_no_tie():
    rows = pair() | {"sources": [{"node": "SA"}, {"node": "SB"}]}
    rows["segments"].append(segment("stub", "A1", "nowhere"))
    rows["switches"].append(switch("loose", "stub", "A1", open=True))
    assert "unchecked at 1 tie (NO)" in notes_of(build(**rows))


def with_transformer(rows, name, primary, secondary, **data):
    rows["segments"].append(
        {"id": name, "from_node": primary, "to_node": secondary, "type": "transformer"} | data
    )
    return rows


def test_a_transformer_that_is_overloaded_from_either_side_stops_no_tie():
    rows = with_transformer(pair(), "T", "A4", "lv", rating_kva=20, impedance_pct=0.5)
    rows["loads"].append(load("shed", "lv", peak_kw=25))
    assert restored_after(build(**rows), "LA1") >= {"A4", "shed"}


def test_a_station_transformer_counts_the_load_of_its_other_feeders():
    """It has 2.5 MVA. B draws 1.05 MVA, and each load that is picked up adds 0.53 MVA."""

    def restored(other_kw):
        rows = with_transformer(
            pair(), "T", "HV", "SB", rating_kva=2500, secondary_kv=11, impedance_pct=1
        )
        rows["sources"][1] = {"node": "HV", "voltage_kv": 40, "voltage_pu": 1.02}
        rows["segments"].append(segment("LC", "SB", "C") | LINE)
        rows["switches"].append(switch("C", "LC", "SB", "breaker"))
        rows["loads"].append(load("C", "C", peak_kw=other_kw))
        return restored_after(build(**rows), "LA1")

    assert restored(other_kw=100) == {"A3", "A4"}
    assert restored(other_kw=600) == {"A4"}
    assert restored(other_kw=1000) == set()


def test_a_fault_in_the_station_is_fed_around():
    rows = with_transformer(pair(), "T", "HV", "SA", rating_kva=10_000, secondary_kv=11)
    rows["sources"][0] = {"node": "HV", "voltage_kv": 40}
    assert restored_after(build(**rows), "T") == {"A3", "A4"}


@pytest.mark.parametrize("seed", range(10))
def test_random_feeders_agree_with_a_load_flow_for_every_zone(seed):
    rows = tied_feeders(seed)
    limits = {"lowest_voltage_pu": [0.9, 0.88][seed % 2], "highest_loading": [1, 1, 1.1][seed % 3]}
    network = apply_changes(build(**rows), [Change("settings", "flow", limits)])
    for number, row in enumerate(rows["segments"]):
        expected, _ = oracle.hours_out(rows, row["id"], REPAIR_H, limits)
        hit = effects_of(network, Conditions(), number)
        hours = dict.fromkeys(expected, 0) | dict(zip(hit["id"], hit["mean_outage_h"], strict=True))
        assert hours == approx(expected), row["id"]


@pytest.fixture
def flows(monkeypatch):
    """The number of nodes in each load flow that is solved."""
    forget_all()
    sizes = []
    for module in (check, solved):
        real = module.solve
        monkeypatch.setattr(
            module, "solve", lambda case, real=real: sizes.append(len(case.load_mva)) or real(case)
        )
    return sizes


def test_weather_needs_no_load_flow_and_an_edit_only_those_of_its_own_feeders(flows):
    far = pair("far")
    far["loads"][0]["peak_kw"] = 400
    both = {name: rows + far[name] * (name != "types") for name, rows in pair().items()}
    edit = [Change("segments", "LA2", {"length_km": 2.5})]

    def flows_for_the_edit(rows):
        forget_all()
        network = build(**rows)
        analyze(network)
        flows.clear()
        analyze(network, "severe")
        assert flows == []
        analyze(apply_changes(network, edit))
        return list(flows)

    assert flows_for_the_edit(both) == flows_for_the_edit(pair()) != []


@pytest.mark.parametrize("seed", range(4))
def test_what_is_remembered_through_edits_equals_a_fresh_analysis(seed):
    rng = random.Random(seed)
    network = build(**tied_feeders(seed))

    def edit():
        table, field, value = rng.choice(
            [
                ("segments", "length_km", rng.uniform(0.2, 6)),
                ("segments", "max_a", rng.choice([60, 400])),
                ("loads", "peak_kw", rng.choice([10, 1200])),
                ("loads", "priority", rng.choice([0, 50])),
                ("switches", "switching_h", rng.choice([0.1, 1, 3])),
                ("switches", "capacity_kw", rng.choice([200, None])),
                ("sources", "voltage_pu", rng.choice([0.97, 1.05])),
            ]
        )
        return Change(table, rng.choice(network.tables[table].ids), {field: value})

    edited = []
    for _ in range(6):
        network = apply_changes(network, [edit()])
        edited.append((network, analyze(network).loads["hours"]))
    for network, hours in edited:
        forget_all()
        fresh = Network(network.tables.values(), network.settings)
        np.testing.assert_allclose(analyze(fresh).loads["hours"], hours)
