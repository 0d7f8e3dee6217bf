"""The electrical data that the importers bring along."""

import numpy as np
import pytest
from dss import DSS
from pytest import approx

from planner.electrical.solved import solved
from planner.model.links import nodes
from planner.model.states import Arrangement
from storage.networks.reader import read_network
from tests.storage.networks.test_importers import frame, pandapower_file

TRAFO = {
    "name": "T",
    "hv_bus": 0,
    "lv_bus": 1,
    "sn_mva": 25,
    "vn_hv_kv": 110,
    "vn_lv_kv": 20,
    "vk_percent": 10,
    "vkr_percent": 0.4,
    "pfe_kw": 20,
}
LINE = {
    "name": "A",
    "from_bus": 1,
    "to_bus": 2,
    "length_km": 2,
    "r_ohm_per_km": 0.4,
    "x_ohm_per_km": 0.2,
    "c_nf_per_km": 200,
    "max_i_ka": 0.25,
}
LOAD = {"name": "a", "bus": 2, "p_mw": 0.8, "q_mvar": 0.6, "scaling": 0.5}


def imported(path):
    notes = []
    return read_network(path, notes.append), "\n".join(notes)


def pandapower(tmp_path, *, kv=(110, 20, 20), f_hz=50, **cells):
    """A grid, a transformer, a line and a load. `cells` changes the one row of each table."""
    rows = {"ext_grid": {"bus": 0}, "trafo": TRAFO, "line": LINE, "load": LOAD}
    rows = {table: row | cells.get(table, {}) for table, row in rows.items()}
    frames = {table: frame(" ".join(row), list(row.values())) for table, row in rows.items()}
    buses = frame("name vn_kv", *zip(("hv", "mv", "end"), kv, strict=True))
    return imported(pandapower_file(tmp_path, bus=buses, switch=frame("bus"), f_hz=f_hz, **frames))


def voltages(network):
    voltage_pu = solved(network, Arrangement(), "peak").voltage_pu
    return dict(zip(nodes(network).first_end, voltage_pu.tolist(), strict=True))


def cells(table, name, *fields):
    return [table.find(name)[field] for field in fields]


def test_pandapower_parallel_and_derated_lines_and_a_scaled_load(tmp_path):
    network, _ = pandapower(tmp_path, line={"parallel": 2, "df": 0.8}, f_hz=60)
    fields = ("r_ohm_per_km", "x_ohm_per_km", "c_nf_per_km", "max_a")
    assert cells(network.segments, "A", *fields) == [0.2, 0.1, 400, 400]
    assert cells(network.loads, "a", "average_kw", "peak_kw", "power_factor") == [400, 400, 0.8]
    assert network.settings.flow.frequency_hz == 60


@pytest.mark.parametrize(
    ("trafo", "no_load_pu", "ohm"),
    [
        ({}, 1, 1.6),  # 10 % of 20² / 25
        ({"vn_lv_kv": 21}, 1.05, 1.764),
        ({"vn_hv_kv": 115}, 110 / 115, 1.6),
        ({"tap_side": "hv", "tap_pos": 3, "tap_neutral": 5, "tap_step_percent": 2}, 1 / 0.96, 1.6),
        ({"tap_side": "lv", "tap_pos": 2, "tap_step_percent": 2.5}, 1.05, 1.764),
        ({"tap_side": "lv", "tap_pos": 2, "tap_step_percent": 2, "tap_changer_type": None}, 1, 1.6),
        ({"parallel": 2, "df": 0.9}, 1, 0.8),
    ],
)
def test_pandapower_transformer_keeps_its_ratio_and_its_ohms(tmp_path, trafo, no_load_pu, ohm):
    network, _ = pandapower(tmp_path, trafo=trafo, load={"p_mw": 0}, line={"c_nf_per_km": 0})
    assert voltages(network)["end"] == approx(no_load_pu, abs=1e-5)
    percent, kva = cells(network.segments, "T", "impedance_pct", "rating_kva")
    assert percent / 100 * 20**2 / (kva / 1000) == approx(ohm)


def test_pandapower_step_up_transformer_has_its_secondary_on_the_high_side(tmp_path):
    turned = {"hv_bus": 1, "lv_bus": 0, "vn_hv_kv": 21, "vn_lv_kv": 10}
    network, _ = pandapower(tmp_path, kv=(10, 20, 20), trafo=turned)
    assert cells(network.segments, "T", "secondary_kv", "tap_ratio") == [20, 1.05]


def test_pandapower_zero_sequence_gives_the_pen(tmp_path):
    line = {"r0_ohm_per_km": 2.8, "x0_ohm_per_km": 0.5}
    network, notes = pandapower(tmp_path, kv=(110, 0.4, 0.4), trafo={"vn_lv_kv": 0.4}, line=line)
    assert cells(network.segments, "A", "pen_r_ohm_per_km", "pen_x_ohm_per_km") == [0.8, 0.1]
    assert "PEN" not in notes


def test_pandapower_grid_takes_its_least_short_circuit_power_and_says_so(tmp_path):
    grid = {"vm_pu": 1.02, "s_sc_min_mva": 800, "s_sc_max_mva": 1000, "rx_min": 0.2, "rx_max": 0.3}
    network, notes = pandapower(tmp_path, ext_grid=grid)
    fields = ("voltage_kv", "voltage_pu", "short_circuit_mva", "r_over_x")
    assert cells(network.sources, "hv", *fields) == [110, 1.02, 800, 0.2]
    assert "lower than pandapower's" in notes


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"line": {"x_ohm_per_km": -1}}, "an impossible x_ohm_per_km, for A (1)"),
        ({"line": {"max_i_ka": 0}}, "an impossible max_a, for A"),
        ({"line": {"c_nf_per_km": "much"}}, "an impossible c_nf_per_km"),
        ({"line": {"df": [1]}}, "an impossible max_a"),
        ({"trafo": {"vn_hv_kv": 0}}, "an impossible tap_ratio, for T"),
        ({"trafo": {"vk_percent": 1e308}}, "an impossible impedance_pct"),
        ({"ext_grid": {"vm_pu": 20}}, "an impossible voltage_pu, for hv"),
        ({"kv": (0, 20, 20)}, "an impossible voltage_kv"),
        ({"f_hz": 0}, "an impossible frequency"),
        ({"load": {"q_mvar": -0.1}}, "a power factor of 1, where a load's is leading"),
        ({"load": {"q_mvar": 100}}, "a power factor of 0.1"),
        ({"load": {"p_mw": -1}}, "loads that generate"),
    ],
)
def test_pandapower_value_that_a_column_refuses_is_named(tmp_path, changes, told):
    _, notes = pandapower(tmp_path, **changes)
    assert told in notes


BALANCED = """
set defaultbasefrequency=50
new circuit.x bus1=grid basekv=132 pu=1.03 mvasc3=900 mvasc1=900 x1r1=5
new reactor.r bus1=grid bus2=hv r=1 x=8
new transformer.t buses=[hv mv] kvs=[135 21] kvas=[16000 16000] xhl=9 %loadloss=0.6 taps=[0.98 1]
new linecode.c r1=0.3 x1=0.12 c1=280 r0=1 x0=0.5 c0=280 units=km normamps=250 basefreq=60
new wiredata.w rac=0.5 runits=km gmrac=0.4 gmrunits=cm radius=0.5 radunits=cm normamps=200
new linegeometry.g nconds=3 nphases=3 cond=1 wire=w x=0 h=10 units=m cond=2 wire=w x=1 h=10
~ cond=3 wire=w x=0.5 h=10.866
new line.cable bus1=mv bus2=a linecode=c length=6000 units=m
new line.wire bus1=a bus2=b geometry=g length=3 units=mi
new line.sw bus1=b bus2=c switch=y units=ft
new transformer.d buses=[lv c] kvs=[0.42 20] kvas=[800 800] xhl=5 %loadloss=1 %noloadloss=0.1
new line.lv bus1=lv bus2=end r1=0.2 x1=0.08 r0=1.4 x0=0.32 c1=0 c0=0 length=0.1 units=km
new load.a bus1=a kv=20 kw=3000 pf=0.9 vminpu=0.5 vmaxpu=1.5
new load.end bus1=end kv=0.4 kw=300 kvar=100 vminpu=0.5 vmaxpu=1.5
set voltagebases=[132 20 0.4]
calcv
"""
ONE_PHASE = """
new circuit.x bus1=s basekv=12.47 r1=0 x1=0.0001 r0=0 x0=0.0001
new line.l phases=1 bus1=s.2 bus2=a.2 rmatrix=[1.1] xmatrix=[0.9] length=9 units=km normamps=90
new transformer.t phases=1 windings=3 buses=[a.2 x.1.0 x.0.2] kvs=[7.2 0.12 0.12]
~ kvas=[100 100 100] %rs=[0.6 1.2 1.2] xhl=2.04 xht=2.04 xlt=1.36
new load.x phases=1 bus1=x.1.2 kv=0.24 kw=90 pf=0.9 vminpu=0.5
set voltagebases=[12.47 0.208]
calcv
"""


def opendss(tmp_path, script):
    (tmp_path / "m.dss").write_text(script)
    return imported(tmp_path / "m.dss")


@pytest.mark.parametrize(
    ("script", "line", "max_a"),
    [(BALANCED, "line.cable", 250), (ONE_PHASE, "line.l", 30)],
    ids=["balanced", "one phase"],
)
def test_opendss_voltages_agree_with_its_own_load_flow(tmp_path, monkeypatch, script, line, max_a):
    network, _ = opendss(tmp_path, script)
    monkeypatch.chdir(tmp_path)  # a new engine moves the process
    engine = DSS.NewContext()
    engine.Text.Commands(f"{script}\nset tolerance=1e-9 maxiterations=100\nsolve")
    circuit = engine.ActiveCircuit
    buses = np.array([node.partition(".")[0] for node in circuit.AllNodeNames])
    expected = {bus: circuit.AllBusVmagPu[buses == bus].mean() for bus in buses}
    assert max(expected.values()) - min(expected.values()) > 0.03
    assert voltages(network) == approx(expected, abs=2e-5)
    assert network.segments.find(line)["max_a"] == max_a


def test_opendss_zero_sequence_gives_the_pen(tmp_path):
    network, _ = opendss(tmp_path, BALANCED)
    pen = cells(network.segments, "line.lv", "pen_r_ohm_per_km", "pen_x_ohm_per_km")
    assert pen == approx([0.4, 0.08])


def test_opendss_bank_of_regulators_gets_its_mean_tap(tmp_path):
    bank = "".join(
        f"new transformer.r{n} phases=1 buses=[s.{n} a.{n}] kvs=[7.2 7.2] xhl=0.01 taps=[1 {tap}]\n"
        for n, tap in ((1, 1.02), (2, 1.03), (3, 1.07))
    )
    network, _ = opendss(tmp_path, f"new circuit.x bus1=s basekv=12.47\n{bank}")
    assert network.segments["tap_ratio"] == approx([1.04] * 3, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("", "left out: OpenDSS's default impedance"),
        ("r1=-1 x1=1", "an impossible r_ohm_per_km, for line.l"),
    ],
)
def test_opendss_line_with_no_usable_impedance_has_none(tmp_path, line, told):
    network, notes = opendss(tmp_path, f"new circuit.x bus1=s\nnew line.l bus1=s bus2=a {line}")
    assert network.segments.find("line.l")["r_ohm_per_km"] is None
    assert told in notes


def test_opendss_circuit_that_the_engine_cannot_solve_is_still_read(tmp_path):
    line = "new line.l bus1=s bus2=a r1=0 x1=0 r0=0 x0=0"
    network, notes = opendss(tmp_path, f"new circuit.x bus1=s\n{line}")
    assert network.segments.ids.tolist() == ["line.l"]
    assert "OpenDSS cannot work out" in notes
