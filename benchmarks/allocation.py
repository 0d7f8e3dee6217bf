"""Times the matrix and the optimiser: python -m benchmarks.allocation"""

from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.dashboard import Terminal
from benchmarks.networks import forgotten, generate
from benchmarks.timing import print_table, seconds, shown, spread
from planner.api import Change, actions, apply_changes, matrix, optimize
from planner.model.change import checked
from planner.model.network import Network
from planner.model.packing import pack
from storage.sqlite.store import SqliteStore


def with_alternatives(network: Network) -> Network:
    """Ten, each with 500 segments cabled and 200 switches remote-controlled. Half add a feed."""
    rng = Random(1)
    alternatives = []
    overhead = network.segments.ids[network.segments["type"] == "mv_overhead"].tolist()
    manual = network.switches.ids[network.switches["kind"] == "disconnector"].tolist()
    for number in range(10):
        changes = [("segments", s, {"type": "mv_rural_cable"}) for s in rng.sample(overhead, 500)]
        changes += [("switches", w, {"switching_h": 0.1}) for w in rng.sample(manual, 200)]
        if number % 2:
            line = {"from_node": "new", "to_node": f"n{number}", "type": "mv_covered"}
            tie = {"segment": "feed", "node": "new", "kind": "breaker", "switching_h": 0.1}
            changes += [("sources", "new", {}), ("segments", "feed", line | {"length_km": 2})]
            changes.append(("switches", "feed", tie | {"open": True}))
        values = {"investment": 1e6, "changes": pack(changes)}
        alternatives.append(Change("alternatives", f"a{number}", values))
    return apply_changes(network, alternatives)


def while_busy(user: Terminal, finished: str) -> str:
    """Opens and closes the filter until the screen shows that the work is done."""
    start = perf_counter()
    waits_s = []
    while finished not in user.text:
        waits_s += [user.press("/"), user.press("escape")]
    return f"{shown(perf_counter() - start)}; keys take {spread(waits_s)}"


def stored(network: Network, path: Path) -> Path:
    with SqliteStore(path, create=True) as store:
        store.replace(network, "benchmark")
    return path


def in_the_dashboard(large: Network, medium: Network) -> dict[str, str]:
    with TemporaryDirectory() as folder:
        with Terminal(stored(large, Path(folder, "large.db"))) as user:
            user.until(lambda text: "SAIDI" in text)
            user.press("2")
            timings = {"The matrix in the dashboard": while_busy(user, "★")}
        with Terminal(stored(medium, Path(folder, "medium.db"))) as user:
            user.until(lambda text: "SAIDI" in text)
            user.settle()
            for key in ("2", "o", "j", "j", "enter", "20000000", "enter"):
                user.press(key)
            timings["The optimiser in the dashboard, for that budget"] = while_busy(user, "To get")
    return timings


def main() -> None:
    large = with_alternatives(generate(100_000))
    medium = generate(10_000)
    loaded = [checked(forgotten(large)) for _ in range(4)]
    timings = {
        "Matrix of 10 alternatives, 100,000 segments": shown(
            seconds(lambda: matrix(loaded.pop()), 3)
        ),
        "Action list, 100,000 segments": shown(seconds(lambda: actions(loaded.pop()), 1)),
    }
    half_h = matrix(medium).rows[0].compiled.saidi_h / 2
    goals = {"half the SAIDI": {"saidi_h": half_h}, "a budget": {"budget": 2e7}}
    for name, goal in goals.items():
        time_s = seconds(lambda goal=goal: optimize(forgotten(medium), **goal), 1)
        timings[f"Optimiser, 10,000 segments, {name}"] = shown(time_s)
    timings |= in_the_dashboard(large, medium)
    print_table({"Result": timings})


if __name__ == "__main__":
    main()
