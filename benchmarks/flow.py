"""Times the load flow beside OpenDSS's and pandapower's, and the analysis that it limits.

    python -m benchmarks.flow [SIZE ...]

pandapower is left out unless it is installed.
"""

import gc
import sys
from importlib.util import find_spec
from itertools import count, cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import peer_flows
from benchmarks.networks import forgotten, generate
from benchmarks.timing import print_table, seconds, shown
from planner.api import Change, apply_changes
from planner.backfeed.notes import tie_checks
from planner.electrical.remembered import forget_all
from planner.electrical.solved import solved
from planner.live import analyses
from planner.model.change import checked
from planner.model.network import Network
from planner.model.states import Arrangement


def from_nothing(network: Network) -> Network:
    """Loaded and checked, with no result kept."""
    forget_all()
    return checked(forgotten(network))


def load_flows(network: Network, folder: Path) -> dict[str, str]:
    """Each program starts from its own loaded model, with nothing solved."""
    network = peer_flows.without_ties(network)
    ours_pu = solved(network, Arrangement(), "peak").voltage_pu  # also imports the solver
    times_s = []
    for _ in range(5):
        fresh = from_nothing(network)
        times_s.append(seconds(lambda n=fresh: solved(n, Arrangement(), "peak"), repeats=1))
    timings = {"Load flow": shown(float(np.median(times_s)))}

    peers = {"OpenDSS": peer_flows.opendss(network, folder)}
    if find_spec("pandapower"):
        peers["pandapower"] = peer_flows.pandapower(network)
        peers["pandapower"].solve()  # numba compiles at the first run
    for name, peer in peers.items():
        times_s = []
        for _ in range(3):
            peer.load()
            times_s.append(seconds(peer.solve, repeats=1))
        timings[name] = shown(float(np.median(times_s)))
        difference_pu = np.abs(peer.voltages_pu() - ours_pu).max()
        timings[f"Largest difference from {name}"] = f"{difference_pu:.0e} pu"
    return timings


def analyses_with_ties(network: Network) -> dict[str, str]:
    network = from_nothing(network)

    def recompute(*changes: Change) -> None:
        nonlocal network
        network = apply_changes(network, changes)
        analyses.reliability(network)
        analyses.shock(network)

    timings = {"First full analysis": shown(seconds(recompute, repeats=1))}
    ties = tie_checks(network, Arrangement())
    timings["Ties that a limit binds"] = f"{sum(bool(tie.limit) for tie in ties)} of {len(ties)}"
    states = cycle(["severe", "extreme"])
    feeders = count()  # each edit is on another feeder
    ids = network.segments.ids

    def switch_on(feeder: int) -> str:
        return network.switches.ids[np.searchsorted(switch_rows, 250 * feeder + 20)]

    switch_rows = network.segments.rows_of(network.switches["segment"])
    edits = {
        "Weather switch": lambda: Change("current", "weather", {"state": next(states)}),
        "Edit of a length": lambda: Change(
            "segments", ids[250 * next(feeders) + 5], {"length_km": 1}
        ),
        "Edit of a switch": lambda: Change(
            "switches", switch_on(next(feeders)), {"switching_h": 0.5}
        ),
    }
    for name, change in edits.items():
        times_s = [seconds(lambda c=change: recompute(c()), repeats=1) for _ in range(9)]
        timings[name] = f"{shown(float(np.median(times_s)))}, at worst {shown(max(times_s))}"
    return timings


def main(sizes: list[int]) -> None:
    gc.set_threshold(50_000)  # as the command does
    columns = {}
    for size in sizes:
        print(f"{size:,} segments…", file=sys.stderr)
        network = generate(size, electrical=True)
        with TemporaryDirectory() as scratch:
            columns[f"{size:,}"] = analyses_with_ties(network) | load_flows(network, Path(scratch))
    print_table(columns)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [10_000, 100_000])
