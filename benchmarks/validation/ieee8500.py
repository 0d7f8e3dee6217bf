"""SAIFI and voltages of the IEEE 8500-node feeder, from gridrisk and from OpenDSS."""

from argparse import ArgumentParser
from contextlib import chdir
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

import numpy as np
from dss import DSS

from planner.api import Change, analyze, apply_changes, flow
from planner.model.network import Network
from storage.api import read_network

SCRIPT = "Run_RecloserSiting.DSS"


def relcalc(folder: Path) -> tuple[float, set[str]]:
    """OpenDSS's SAIFI, and the elements that it counts: those in the energy meter's zone."""
    with TemporaryDirectory() as scratch, chdir(scratch):
        # The script asks for master.dss, which only some file systems take for Master.dss.
        copy = copytree(folder, Path(scratch, "feeder"))
        copy.chmod(0o700)
        (copy / "Master.dss").rename(copy / "master.dss")
        DSS.Text.Command = f'redirect "{copy / SCRIPT}"'
        DSS.Text.Command = "relcalc"
    meter = DSS.ActiveCircuit.Meters
    meter.Name = "m1"
    return float(meter.SAIFI), {name.lower() for name in meter.AllBranchesInZone}


# What the import leaves out: regulators, capacitors, magnetising current and the loads' dependence
# on the voltage. OpenDSS does not converge at full load without them, so the load is halved.
AS_IMPORTED = """
batchedit regcontrol..* enabled=no
batchedit capcontrol..* enabled=no
batchedit capacitor..* enabled=no
batchedit transformer..* wdg=2 tap=1 %imag=0
batchedit load..* vminpu=0.3 vlowpu=0.2
set loadmult=0.5 controlmode=off maxiterations=200
solve
"""


def opendss_voltages_pu() -> dict[str, float]:
    """By bus of the circuit as last solved: the mean over its phases."""
    circuit = DSS.ActiveCircuit
    by_bus: dict[str, list[float]] = {}
    for node, voltage_pu in zip(circuit.AllNodeNames, circuit.AllBusVmagPu, strict=True):
        by_bus.setdefault(node.partition(".")[0], []).append(voltage_pu)
    return {bus: float(np.mean(phases)) for bus, phases in by_bus.items()}


def print_voltages(label: str, network: Network) -> None:
    """A row that compares this network with the circuit as OpenDSS last solved it."""
    if not DSS.ActiveCircuit.Solution.Converged:
        raise SystemExit(f"OpenDSS does not converge: {label}")
    by_bus = opendss_voltages_pu()
    found = flow(network).nodes
    theirs = np.array([by_bus.get(name, np.nan) for name in found["id"]])
    ours = found["voltage_pu"]
    difference = np.abs(ours - theirs)
    figures = (np.nanmin(ours), np.nanmin(theirs), np.nanmean(difference), np.nanmax(difference))
    print(f"| {label} | {' | '.join(f'{figure:.3f}' for figure in figures)} |")


def compare_voltages(network: Network) -> None:
    print("\n| pu | Lowest, gridrisk | Lowest, OpenDSS | Mean difference | Largest difference |")
    print("|---|---:|---:|---:|---:|")
    print_voltages("As the script has it", network)
    for command in AS_IMPORTED.strip().splitlines():
        DSS.Text.Command = command
    halved = network.loads.with_columns(peak_kw=network.loads["peak_kw"] / 2)
    print_voltages("Half load, with no regulators or capacitors", network.replaced([halved]))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"the folder that holds {SCRIPT}")
    folder = parser.parse_args().folder.resolve()

    network = read_network(folder / SCRIPT)
    opendss_saifi, metered = relcalc(folder)
    unmetered = [name for name in network.segments.ids if name not in metered]
    faultless = [Change("segments", name, {"failure_rate": 0}) for name in unmetered]
    whole_saifi = analyze(network).system["saifi"]
    metered_saifi = analyze(apply_changes(network, faultless)).system["saifi"]

    print("| | SAIFI |\n|---|---:|")
    print(f"| gridrisk, the whole circuit | {whole_saifi:.6f} |")
    print(f"| gridrisk, only faults in the energy meter's zone | {metered_saifi:.6f} |")
    print(f"| OpenDSS `relcalc` | {opendss_saifi:.6f} |")
    compare_voltages(network)


if __name__ == "__main__":
    main()
