"""SAIFI of the IEEE 8500-node feeder, from gridrisk and from OpenDSS."""

from argparse import ArgumentParser
from contextlib import chdir
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

from dss import DSS

from planner.api import Change, analyze, apply_changes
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


if __name__ == "__main__":
    main()
