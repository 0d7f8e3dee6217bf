"""What devices that may fail add to the analysis's processor time."""

from time import process_time

import numpy as np

from benchmarks.networks import forgotten, generate
from planner.api import Change, analyze, apply_changes
from planner.model.network import Network
from planner.model.states import AVERAGE, Arrangement
from planner.reliability.scenarios import scenarios

CASES = {
    "All work": {},
    "Fuses may fail": {"fuse": 0.9},
    "Fuses, breakers and ties may fail": {"fuse": 0.9, "breaker": 0.98, "tie": 0.9},
}


def with_success(network: Network, chances: dict[str, float]) -> Network:
    switches = network.switches
    roles = np.where(switches["open"] == 1, "tie", switches["kind"])
    success = np.array([chances.get(role, 1.0) for role in roles])
    return forgotten(network.replaced([switches.with_columns(success=success)]))


def analysis_time(network: Network, state: str = AVERAGE) -> str:
    start = process_time()
    analyze(network, state)
    return f"{1000 * (process_time() - start):,.0f} ms"


def main() -> None:
    analyze(generate(1_000))  # loads the libraries
    print(
        "| Segments | Devices | Scenarios | First | New weather | New length | New switching time |"
    )
    print("|---:|---|---:|---:|---:|---:|---:|")
    for size in (10_000, 100_000):
        generated = generate(size)
        for name, chances in CASES.items():
            network = with_success(generated, chances)
            times = [analysis_time(network), analysis_time(network, "severe")]
            edits = (
                Change("segments", "s5", {"length_km": 1}),
                Change("switches", "w0", {"switching_h": 0.05}),
            )
            times += [analysis_time(apply_changes(network, [edit])) for edit in edits]
            count = len(scenarios(network, Arrangement()).each)
            print(f"| {size:,} | {name} | {count} | {' | '.join(times)} |")


if __name__ == "__main__":
    main()
