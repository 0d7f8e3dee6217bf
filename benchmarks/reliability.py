"""Times the reliability analysis beside OpenDSS: python -m benchmarks.reliability [SIZE ...]"""

import sys
from functools import partial
from itertools import count, cycle
from math import isclose
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks import opendss
from benchmarks.networks import forgotten, generate
from benchmarks.timing import command, print_table, seconds, shown
from planner.api import Change, analyze, apply_changes
from planner.live import analyses
from planner.model.change import checked
from planner.model.network import Network
from storage.networks.reader import read_network
from storage.networks.writer import write_network

_TURNS = 15


def own_timings(network: Network, folder: Path) -> dict[str, str]:
    def recompute(change: Change) -> None:
        nonlocal network
        network = apply_changes(network, [change])
        analyses.reliability(network)
        analyses.shock(network)

    states = cycle(["severe", "extreme"])
    lengths_km = count(1)
    hours = cycle([0.5, 1])
    checking_s = seconds(lambda: checked(forgotten(network)))
    recompute(Change("current", "weather", {"state": "normal"}))
    tie = network.switches.ids[-1]
    edits = {
        "Weather switch": lambda: Change("current", "weather", {"state": next(states)}),
        "Edit of a length": lambda: Change("segments", "s5", {"length_km": next(lengths_km)}),
        "Edit of a switch": lambda: Change("switches", tie, {"switching_h": next(hours)}),
    }
    timings = {"Resolving and checking names": shown(checking_s)}
    for name, change in edits.items():
        timings[name] = shown(seconds(lambda change=change: recompute(change())))
    command_s, megabytes = command("analyze", folder, "--json")
    return timings | {"`analyze --json` from CSV": f"{shown(command_s)}, {megabytes:.0f} MB"}


def side_by_side(network: Network, folder: Path, *, with_peer: bool) -> dict[str, str]:
    """The two take turns, so that a machine whose speed drifts is fair to both."""
    files_s = seconds(lambda: analyze(read_network(folder, warn=lambda _: None)))
    if with_peer:
        opendss.write_script(network, folder / "master.dss")
        load_s = seconds(lambda: opendss.load(folder / "master.dss"), repeats=1)
    ours_s = []
    theirs_s = []
    for _ in range(_TURNS):
        ours_s.append(seconds(partial(analyze, checked(forgotten(network))), repeats=1))
        theirs_s += [seconds(opendss.relcalc, repeats=1)] if with_peer else []
    timings = {"Full analysis": shown(median(ours_s))}
    if not with_peer:
        return timings | {"From CSV files to result": shown(files_s)}
    timings |= {
        "OpenDSS `relcalc`": shown(median(theirs_s)),
        "From CSV files to result": shown(files_s),
        "OpenDSS load and `relcalc`": shown(load_s + median(theirs_s)),
    }
    # Both must have done the same job, as far as OpenDSS goes. It is not given the tie lines.
    ties = network.switches["segment"][network.switches["open"] == 1]
    radial = apply_changes(network, [Change("segments", tie, {"status": "out"}) for tie in ties])
    ours = analyze(radial).system["saifi"]
    theirs = opendss.relcalc()
    assert isclose(ours, theirs, rel_tol=1e-6), (ours, theirs)
    return timings | {"SAIFI, gridrisk and OpenDSS": f"{ours:.6f}, {theirs:.6f}"}


def main(sizes: list[int]) -> None:
    columns = {}
    for size, deep in [*((size, False) for size in sizes), (sizes[-1], True)]:
        print(f"{size:,} segments…", file=sys.stderr)
        network = generate(size, deep=deep)
        with TemporaryDirectory() as scratch:
            write_network(network, folder := Path(scratch))
            timings = side_by_side(network, folder, with_peer=not deep)
            timings |= own_timings(network, folder)
        columns[f"{size:,} deep" if deep else f"{size:,}"] = timings
    print_table(columns)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [1_000, 10_000, 100_000])
