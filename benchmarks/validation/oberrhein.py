"""What pandapower's mv_oberrhein holds, beside what gridrisk imports from it.

The comparison of the load flows needs pandapower, which gridrisk does not install.
"""

import json
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from planner.api import analyze, flow
from planner.model.network import Network
from storage.api import read_network


def rows_in_file(path: Path, table: str) -> list[dict[str, Any]]:
    """One of pandapower's tables, read without the importer that is being checked."""
    frame = json.loads(json.loads(path.read_text("utf-8"))["_object"][table]["_object"])
    return [dict(zip(frame["columns"], row, strict=True)) for row in frame["data"]]


def compare_voltages(path: Path, network: Network) -> None:
    try:
        pandapower = import_module("pandapower")
    except ImportError:
        raise SystemExit("To compare the voltages too, install pandapower.") from None
    net = pandapower.from_json(str(path))
    pandapower.runpp(net)
    theirs = net.res_bus.vm_pu.loc[net.bus.index].to_numpy()
    found = flow(network).nodes
    by_node = dict(zip(found["id"], found["voltage_pu"], strict=True))
    ours = np.array([by_node[name] for name in net.bus.name])

    print(f"\n| | pandapower {pandapower.__version__} | gridrisk |\n|---|---:|---:|")
    print(f"| Lowest voltage, pu | {theirs.min():.6f} | {ours.min():.6f} |")
    print(f"| Highest voltage, pu | {theirs.max():.6f} | {ours.max():.6f} |")
    print(f"| Largest difference at {len(ours)} buses, pu | | {np.abs(ours - theirs).max():.1e} |")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="mv_oberrhein.json")
    path = parser.parse_args().file

    network = read_network(path)
    open_in_file = sum(not switch["closed"] for switch in rows_in_file(path, "switch"))
    open_imported = int(network.switches["open"].sum())
    km_in_file = sum(line["length_km"] for line in rows_in_file(path, "line"))
    km_imported = np.nansum(network.segments["length_km"])

    print("| | In the file | Imported |\n|---|---:|---:|")
    print(f"| Sources | {len(rows_in_file(path, 'ext_grid'))} | {len(network.sources)} |")
    print(f"| Line, km | {km_in_file:.3f} | {km_imported:.3f} |")
    print(f"| Switches | {len(rows_in_file(path, 'switch'))} | {len(network.switches)} |")
    print(f"| Open switches | {open_in_file} | {open_imported} |")
    print(f"| Loads | {len(rows_in_file(path, 'load'))} | {len(network.loads)} |")
    print(f"| Loads without supply | | {len(analyze(network).unsupplied)} |")
    compare_voltages(path, network)


if __name__ == "__main__":
    main()
