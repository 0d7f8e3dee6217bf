"""Times the Monte Carlo simulation: python -m benchmarks.simulation"""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.networks import forgotten, generate
from benchmarks.timing import command, print_table, seconds, shown
from planner.api import simulate
from planner.model.network import Network
from storage.api import read_network
from storage.networks.writer import write_network

BUS2 = Path(__file__).parent.parent / "tests" / "cases" / "rbts-bus2-e"


def timings(network: Network, folder: Path, years: int, target: str) -> dict[str, str]:
    def cold(workers: int) -> str:
        return shown(seconds(lambda: simulate(forgotten(network), years, 1, workers=workers), 3))

    command_s, megabytes = command("simulate", folder, "--years", years, "--seed", 1, "--json")
    saidi_h = simulate(network, years, 1).unchanged.figures["saidi_h"]
    mean = saidi_h.mean
    return {
        "Years": f"{years:,}",
        "One worker": cold(1),
        "Two workers": cold(2),
        "`simulate --json` from CSV": f"{shown(command_s)}, {megabytes:.0f} MB",
        "Target": target,
        "SAIDI, simulated": f"{mean.value:.4f} ± {mean.high - mean.value:.4f}",
        "SAIDI, compiled": f"{saidi_h.analytic:.4f}",
    }


def main() -> None:
    columns = {"RBTS Bus 2": timings(read_network(BUS2), BUS2, 100_000, "5 s")}
    large = generate(100_000)
    with TemporaryDirectory() as scratch:
        write_network(large, Path(scratch))
        columns["100,000 segments"] = timings(large, Path(scratch), 1_000, "30 s, 1,000 MB")
    print_table(columns)


if __name__ == "__main__":
    main()
