"""The same load flow in OpenDSS and in pandapower, for a network from `generate`."""

from collections.abc import Callable
from dataclasses import dataclass
from math import acos, inf, tan
from pathlib import Path

import numpy as np

from planner.electrical.levels import levels
from planner.electrical.lines import lines
from planner.electrical.per_unit import load_kw
from planner.electrical.transformers import transformers
from planner.model.links import load_nodes, nodes, source_nodes, switch_segments
from planner.model.network import Network


@dataclass(frozen=True, kw_only=True)
class Peer:
    load: Callable[[], None]  # makes it forget any earlier solution
    solve: Callable[[], None]
    voltages_pu: Callable[[], np.ndarray]  # by gridrisk's node numbers


def without_ties(network: Network) -> Network:
    """An open tie only draws its charging current, which the peers are not given."""
    status = network.segments["status"].copy()
    status[switch_segments(network)[network.switches["open"] == 1]] = "out"
    return network.replaced([network.segments.with_columns(status=status)])


def _lines_and_transformers(network: Network) -> tuple[np.ndarray, np.ndarray]:
    in_service = network.segments["status"] == "in"
    is_transformer = transformers(network).is_transformer
    return np.flatnonzero(in_service & ~is_transformer), np.flatnonzero(in_service & is_transformer)


def _grid_ohm(network: Network) -> np.ndarray:
    """By source, R + jX."""
    sources = network.sources
    angle = np.arctan(1 / sources["r_over_x"])
    return sources["voltage_kv"] ** 2 / sources["short_circuit_mva"] * np.exp(1j * angle)


def opendss(network: Network, folder: Path) -> Peer:
    """With one phase, which is OpenDSS's quickest way to solve a balanced network."""
    from dss import DSS

    one, other = nodes(network).of_end.reshape(2, -1)
    phase_kv = levels(network).node_kv / np.sqrt(3)
    line = lines(network)
    made = transformers(network)
    line_rows, transformer_rows = _lines_and_transformers(network)
    script = ["clear", "set defaultbasefrequency=50"]
    for number, (node, ohm) in enumerate(
        zip(source_nodes(network), _grid_ohm(network), strict=True)
    ):
        script.append(
            f"new {f'vsource.v{number}' if number else 'circuit.bench'} phases=1 bus1=b{node} "
            f"basekv={phase_kv[node]} pu={network.sources['voltage_pu'][number]} "
            f"r1={ohm.real} x1={ohm.imag} r0={ohm.real} x0={ohm.imag}"
        )
    script += [
        f"new line.l{n} phases=1 bus1=b{one[n]} bus2=b{other[n]} "
        f"length={network.segments['length_km'][n]} rmatrix=[{line.r_ohm_per_km[n]}] "
        f"xmatrix=[{line.x_ohm_per_km[n]}] cmatrix=[{line.c_nf_per_km[n]}]"
        for n in line_rows
    ]
    script += [
        f"new transformer.t{n} phases=1 buses=[b{one[n]} b{other[n]}] ppm=0 "
        f"kvs=[{phase_kv[one[n]]} {phase_kv[other[n]]}] taps=[1 {made.tap_ratio[n]}] "
        f"kvas=[{made.rating_kva[n] / 3} {made.rating_kva[n] / 3}] "
        # OpenDSS takes the impedance at the tapped voltage.
        f"%loadloss={100 * made.resistance[n] / made.tap_ratio[n] ** 2} "
        f"xhl={100 * made.reactance[n] / made.tap_ratio[n] ** 2}"
        for n in transformer_rows
    ]
    script += [
        f"new load.c{n} phases=1 bus1=b{node} kv={phase_kv[node]} kw={kw / 3} pf=0.95 "
        "vminpu=0.5 vmaxpu=1.5"
        for n, (node, kw) in enumerate(
            zip(load_nodes(network), load_kw(network, "peak"), strict=True)
        )
    ]
    path = folder / "flow.dss"
    path.write_text("\n".join([*script, "set controlmode=off tolerance=1e-6"]))

    def voltages_pu() -> np.ndarray:
        circuit = DSS.ActiveCircuit
        numbers = [int(name[1:]) for name in circuit.AllBusNames]
        found = np.full(len(phase_kv), np.nan)
        found[numbers] = circuit.AllBusVmag / 1000 / phase_kv[numbers]
        return found

    def load() -> None:
        DSS.Text.Command = f'redirect "{path}"'

    return Peer(
        load=load, solve=lambda: DSS.ActiveCircuit.Solution.Solve(), voltages_pu=voltages_pu
    )


def pandapower(network: Network) -> Peer:
    import pandapower as pp

    one, other = nodes(network).of_end.reshape(2, -1)
    node_kv = levels(network).node_kv
    line = lines(network)
    made = transformers(network)
    line_rows, rows = _lines_and_transformers(network)
    net = pp.create_empty_network()
    pp.create_buses(net, len(node_kv), node_kv)
    for number, (node, ohm) in enumerate(
        zip(source_nodes(network), _grid_ohm(network), strict=True)
    ):
        # Its grid is stiff, so the impedance behind it becomes a line.
        behind = pp.create_bus(net, node_kv[node])
        pp.create_ext_grid(net, behind, network.sources["voltage_pu"][number])
        pp.create_line_from_parameters(net, behind, node, 1, ohm.real, ohm.imag, 0, inf)
    pp.create_lines_from_parameters(
        net,
        one[line_rows],
        other[line_rows],
        length_km=network.segments["length_km"][line_rows],
        r_ohm_per_km=line.r_ohm_per_km[line_rows],
        x_ohm_per_km=line.x_ohm_per_km[line_rows],
        c_nf_per_km=line.c_nf_per_km[line_rows],
        max_i_ka=line.max_a[line_rows] / 1000,
    )
    tap = made.tap_ratio[rows]
    pp.create_transformers_from_parameters(
        net,
        one[rows],
        other[rows],
        sn_mva=made.rating_kva[rows] / 1000,
        vn_hv_kv=node_kv[one[rows]] / tap,
        vn_lv_kv=node_kv[other[rows]],
        vkr_percent=100 * made.resistance[rows],
        vk_percent=100 * made.impedance[rows],
        pfe_kw=0,
        i0_percent=0,
    )
    mw = load_kw(network, "peak") / 1000
    pp.create_loads(net, load_nodes(network), mw, mw * tan(acos(0.95)))
    return Peer(
        load=lambda: None,
        solve=lambda: pp.runpp(net, init="flat", calculate_voltage_angles=False),
        voltages_pu=lambda: net.res_bus["vm_pu"].to_numpy()[: len(node_kv)],
    )
