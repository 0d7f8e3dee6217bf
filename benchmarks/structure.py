"""Block diagrams, beside RePyability if it is installed: python -m benchmarks.structure

RePyability brings many packages with it. To keep it in an environment of its own, give that
environment's interpreter as the argument.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

from benchmarks.timing import command, print_table, seconds, shown
from planner.api import InputError, parse_diagram, structure
from tests.planner.structure.diagrams import grid, ladder

PEER_LIMIT_S = 30
_PEER = """
import json, sys, time
from repyability import Network
keys = json.load(sys.stdin)
links = {c: (a, b, 1 - keys["components"][c]["reliability"]) for a, b, c in keys["edges"]}
start = time.perf_counter()
network = Network(links, keys["source"], keys["sink"])
found = float(network.sf()), {c: float(i) for c, i in network.birnbaum_importance().items()}
print(json.dumps([time.perf_counter() - start, *found]), flush=True)
try:
    network.minimal_cut_sets(), network.minimal_path_sets()
    print(json.dumps(time.perf_counter() - start))
except NotImplementedError:
    print(json.dumps("refused"))
"""


def peer(python: str, document: dict) -> list:
    """What it had printed when it ended, or when its time was up."""
    try:
        printed = subprocess.run(
            [python, "-c", _PEER],
            input=json.dumps(document).encode(),
            capture_output=True,
            timeout=PEER_LIMIT_S,
            check=False,
        ).stdout
    except subprocess.TimeoutExpired as late:
        printed = late.stdout or b""
    return [json.loads(line) for line in printed.splitlines()]


def measure(document: dict, peer_python: str) -> dict[str, str]:
    results = []

    def solve() -> None:
        try:
            results.append(structure(parse_diagram(document)))
        except InputError:
            results.append(None)

    took = shown(seconds(solve, 3))
    ours = results[-1]
    row = {"Reliability, importance, cuts and paths": took if ours else f"refused in {took}"}
    with TemporaryDirectory() as folder:
        path = Path(folder, "diagram.toml")
        path.write_text(tomli_w.dumps(document))
        if ours:
            row["The command, from start to exit"] = shown(command("structure", path, "--json")[0])
        else:
            row["The command with --approximate"] = shown(
                command("structure", path, "--approximate")[0]
            )
    if not (answers := peer(peer_python, document)):
        return row | {"RePyability: reliability and importance": "no answer, or not installed"}
    (peer_s, reliability, importance), *rest = answers
    sets = rest[0] if rest else f"none in {PEER_LIMIT_S} s"
    row["RePyability: reliability and importance"] = shown(peer_s)
    row["RePyability: with cuts and paths"] = sets if isinstance(sets, str) else shown(sets)
    if ours:
        gaps = [importance[name] - value for name, value in ours.importance.items()]
        row["Largest difference"] = f"{max(map(abs, [*gaps, reliability - ours.reliability])):.0e}"
    return row


def main() -> None:
    peer_python = sys.argv[1] if len(sys.argv) > 1 else sys.executable
    cases = {"Ladder of 200": ladder(66), "6 × 6 grid": grid(6), "10 × 10 grid": grid(10)}
    print_table({name: measure(document, peer_python) for name, document in cases.items()})


if __name__ == "__main__":
    main()
