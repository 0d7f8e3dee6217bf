"""Maintenance keeps voltages and currents within limits. All lines here are pure resistances."""

from math import sqrt

import pytest
from pytest import approx

from planner.api import out_for_maintenance
from planner.redundancy.maintenance import LOSES_SUPPLY
from tests.builders import TYPES, build, load, segment, switch
from tui.sheets.redundancy import maintenance_summary


def line(name, one, other, ohm, **more):
    return segment(name, one, other, r_ohm_per_km=ohm, x_ohm_per_km=0, **more)


def megawatts(name, mw):
    return load(name, name, average_kw=100, peak_kw=1000 * mw, power_factor=1)


def voltage_pu(ohm, mw):
    """Behind a resistance at 10 kV, u × (1 − u) = P R / U²."""
    return 0.5 + sqrt(0.25 - mw * ohm / 100)


def with_ties(*ties, settings=None):
    """S feeds 1 MW at a through L. Each tie comes from a source of its own."""
    rows = {
        "sources": [{"node": "S", "voltage_kv": 10}],
        "segments": [line("L", "S", "a", 1)],
        "switches": [switch("B", "L", "S", "breaker"), switch("D", "L", "a")],
    }
    for n, tie in enumerate(ties, start=1):
        cells = {"ohm": 1, "kv": 10} | tie
        rows["sources"].append({"node": f"R{n}", "voltage_kv": cells.pop("kv")})
        rows["segments"].append(line(f"X{n}", f"R{n}", "a", **cells))
        rows["switches"].append(switch(f"T{n}", f"X{n}", "a", open=True))
    return build(settings, types=TYPES, loads=[megawatts("a", 1)], **rows)


@pytest.mark.parametrize(
    ("first", "told"),
    [
        ({"ohm": 10}, f"the voltage at a would fall to {voltage_pu(10, 1):.3f} pu"),
        ({"max_a": 50}, "X1 would carry 117 %"),  # 1 MW / (√3 × 9.9 kV) is 58.3 A
        ({"ohm": 30}, "the voltage would collapse"),
        ({"kv": 20}, "X1 joins two voltage levels"),
    ],
)
def test_a_tie_that_breaks_a_limit_is_passed_over(first, told):
    work = out_for_maintenance(with_ties(first, {}), "L")
    assert (work.ties, work.is_checked, work.limit) == (["T2"], True, None)
    assert any(f"Closing T1 will not do, since {told}" in note for note in work.notes)

    alone = out_for_maintenance(with_ties(first), "L")
    assert (alone.ties, alone.customers(LOSES_SUPPLY)) == ([], 10)
    assert told in maintenance_summary(alone)[0]
    assert any("may be fed by T1" in note for note in alone.notes) == ("kv" not in first)


def test_the_limit_is_the_one_in_the_settings():
    network = with_ties({"ohm": 10}, settings={"flow": {"lowest_voltage_pu": 0.88}})
    assert out_for_maintenance(network, "L").ties == ["T1"]


def test_a_tie_without_data_is_the_last_resort_and_is_marked():
    assert out_for_maintenance(with_ties({"ohm": None}, {}), "L").ties == ["T2"]
    work = out_for_maintenance(with_ties({"ohm": 10}, {"ohm": None}), "L")
    assert (work.ties, work.is_checked) == (["T2"], False)
    assert "unchecked" in maintenance_summary(work)[0]


@pytest.mark.parametrize(("kv", "is_checked"), [(10, True), (None, False)])
def test_one_line_of_a_closed_loop(kv, is_checked):
    network = build(
        types=TYPES,
        sources=[{"node": "S", "voltage_kv": kv}],
        segments=[line("short", "S", "a", 4), line("long", "S", "a", 12)],
        loads=[megawatts("a", 1)],
    )
    assert out_for_maintenance(network, "long").limit is None
    work = out_for_maintenance(network, "short")
    assert work.is_checked == is_checked
    if is_checked:
        assert work.limit.value == approx(voltage_pu(12, 1))
        assert any("Do not take short out at peak load" in note for note in work.notes)


def station(transformer, *, ohm_of_b=1):
    """Two transformers in parallel feed a and b, with 1 MW each."""
    data = {"type": "transformer", "secondary_kv": 10, **transformer}
    return build(
        types=TYPES,
        sources=[{"node": "S", "voltage_kv": 50}],
        segments=[
            *({"id": name, "from_node": "S", "to_node": "bus", **data} for name in ("T1", "T2")),
            line("A", "bus", "a", 8),
            line("B", "bus", "b", ohm_of_b),
        ],
        switches=[switch(name, name, "bus", "breaker") for name in ("T1", "T2", "A", "B")],
        loads=[megawatts("a", 1), megawatts("b", 1)],
    )


@pytest.mark.parametrize("ohm_of_b", [1, None], ids=["both feeders known", "one without data"])
def test_one_of_two_transformers_is_overloaded(ohm_of_b):
    small = {"rating_kva": 1500, "impedance_pct": 1, "load_loss_kw": 0}
    limit = out_for_maintenance(station(small, ohm_of_b=ohm_of_b), "T1").limit
    assert (limit.kind, limit.target) == ("current", "T2")
    assert limit.value == approx(2.1 / 1.5, abs=0.01)  # with 0.1 MW of losses


def test_one_transformer_alone_lowers_the_voltage_far_out_on_a_feeder():
    # 4 % of 5 MVA, all resistance, is 0.8 Ω. At 2.1 MW that takes 0.017 pu from a's 0.912.
    resistive = {"rating_kva": 5000, "impedance_pct": 4, "load_loss_kw": 200}
    limit = out_for_maintenance(station(resistive), "T1").limit
    assert (limit.kind, limit.target) == ("low_voltage", "a")
    assert limit.value == approx(0.893, abs=0.001)
    assert out_for_maintenance(station({"rating_kva": 20_000}), "T1").limit is None
