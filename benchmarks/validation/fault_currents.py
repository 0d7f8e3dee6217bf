"""The least earth-fault currents of random low-voltage networks, beside pandapower's IEC 60909."""

import random
import warnings
from argparse import ArgumentParser
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from planner.api import Change, apply_changes, shock
from planner.model.network import Network
from planner.model.states import default_states

TOLERANCE = 0.005
TEMPERATURE_C = 55


@dataclass(frozen=True, kw_only=True)
class Line:
    from_node: int
    km: float
    r: float  # Ω/km, like the next three
    x: float
    pen_r: float
    pen_x: float


@dataclass(frozen=True, kw_only=True)
class Station:
    """Low-voltage line number n ends at node n + 1. Node 0 is the busbar."""

    grid_kv: float
    grid_mva: float
    r_over_x: float
    mv_km: float
    kva: float
    impedance_pct: float
    loss_pct: float
    lines: list[Line]


def random_station(seed: int) -> Station:
    rng = random.Random(seed)

    def line(number: int) -> Line:
        r = rng.choice([0.125, 0.206, 0.32, 0.641, 1.2, 1.83])
        x = rng.choice([0.08, 0.3])
        return Line(
            from_node=rng.randint(0, number),
            km=rng.uniform(0.01, 0.4),
            r=r,
            x=x,
            pen_r=r * rng.choice([1, 1, 2]),
            pen_x=x * rng.uniform(1, 1.2),
        )

    return Station(
        grid_kv=rng.choice([6, 11, 22]),
        grid_mva=rng.uniform(10, 250),
        r_over_x=rng.uniform(0.1, 1),
        mv_km=rng.uniform(0.1, 20),
        kva=rng.choice([50, 100, 200, 315, 500, 800]),
        impedance_pct=rng.uniform(4, 6),
        loss_pct=rng.uniform(0.9, 2.2),
        lines=[line(number) for number in range(rng.randint(3, 30))],
    )


def by_gridrisk(station: Station) -> list[float]:
    """Each line has a fuse of its own, whose least current is that at the line's far end."""
    source = {
        "voltage_kv": station.grid_kv,
        "short_circuit_mva": station.grid_mva,
        "r_over_x": station.r_over_x,
    }
    ahead = {"from_node": "grid", "to_node": "pole", "type": "mv_overhead"}
    ahead_data = {"length_km": station.mv_km, "r_ohm_per_km": 0.54, "x_ohm_per_km": 0.38}
    transformer = {
        "from_node": "pole",
        "to_node": "0",
        "type": "transformer",
        "rating_kva": station.kva,
        "secondary_kv": 0.4,
        "impedance_pct": station.impedance_pct,
        "load_loss_kw": station.kva * station.loss_pct / 100,
    }
    changes = [
        Change("sources", "grid", source),
        Change("segments", "MV", {**ahead, **ahead_data}),
        Change("segments", "T", transformer),
    ]
    for number, line in enumerate(station.lines):
        segment = {
            "from_node": str(line.from_node),
            "to_node": str(number + 1),
            "type": "lv_bare",
            "length_km": line.km,
            "r_ohm_per_km": line.r,
            "x_ohm_per_km": line.x,
            "pen_r_ohm_per_km": line.pen_r,
            "pen_x_ohm_per_km": line.pen_x,
        }
        fuse = {"segment": f"L{number}", "node": str(line.from_node), "kind": "fuse"}
        changes.append(Change("segments", f"L{number}", segment))
        changes.append(Change("switches", f"F{number}", {**fuse, "switching_h": 1}))
    fuses = shock(apply_changes(Network([default_states()]), changes)).fuses
    by_id = dict(zip(fuses["id"], fuses["fault_current_a"], strict=True))
    return [by_id[f"F{number}"] for number in range(len(station.lines))]


def by_pandapower(station: Station) -> list[float]:
    pandapower: Any = import_module("pandapower")
    net = pandapower.create_empty_network()
    grid = pandapower.create_bus(net, station.grid_kv)
    pole = pandapower.create_bus(net, station.grid_kv)
    buses = pandapower.create_buses(net, len(station.lines) + 1, 0.4)
    pandapower.create_ext_grid(
        net, grid, s_sc_min_mva=station.grid_mva, rx_min=station.r_over_x, x0x_min=1, r0x0_min=0.1
    )

    def add_line(one: int, other: int, line: Line) -> None:
        pandapower.create_line_from_parameters(
            net,
            one,
            other,
            length_km=line.km,
            r_ohm_per_km=line.r,
            x_ohm_per_km=line.x,
            r0_ohm_per_km=line.r + 3 * line.pen_r,
            x0_ohm_per_km=line.x + 3 * line.pen_x,
            c_nf_per_km=0,
            c0_nf_per_km=0,
            max_i_ka=1,
            endtemp_degree=TEMPERATURE_C,
        )

    add_line(grid, pole, Line(from_node=0, km=station.mv_km, r=0.54, x=0.38, pen_r=0, pen_x=0))
    for number, line in enumerate(station.lines):
        add_line(buses[line.from_node], buses[number + 1], line)
    pandapower.create_transformer_from_parameters(
        net,
        pole,
        buses[0],
        sn_mva=station.kva / 1000,
        vn_hv_kv=station.grid_kv,
        vn_lv_kv=0.4,
        vk_percent=station.impedance_pct,
        vkr_percent=station.loss_pct,
        vk0_percent=station.impedance_pct,
        vkr0_percent=station.loss_pct,
        pfe_kw=0,
        i0_percent=0,
        vector_group="Dyn",
        mag0_percent=100,
        mag0_rx=0,
        si0_hv_partial=0.9,
    )
    import_module("pandapower.shortcircuit").calc_sc(
        net, fault="1ph", case="min", lv_tol_percent=10
    )
    return [1000 * net.res_bus_sc.at[bus, "ikss_ka"] for bus in buses[1:]]


def main() -> None:
    warnings.simplefilter("ignore", FutureWarning)  # pandapower gives one for each network
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=100)
    stations = [random_station(seed) for seed in range(parser.parse_args().networks)]
    ours = np.concatenate([by_gridrisk(station) for station in stations])
    theirs = np.concatenate([by_pandapower(station) for station in stations])
    difference = ours / theirs - 1
    print(f"pandapower {import_module('pandapower').__version__}")
    print(f"{len(ours):,} faults, from {theirs.min():,.0f} to {theirs.max():,.0f} A")
    print(f"gridrisk differs by {100 * difference.min():+.3f} to {100 * difference.max():+.3f} %")
    if not (np.abs(difference) <= TOLERANCE).all():
        raise SystemExit(f"That is more than {100 * TOLERANCE:g} %.")


if __name__ == "__main__":
    main()
