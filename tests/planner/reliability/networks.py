"""Networks whose devices may fail."""

import random

from tests.builders import TYPES, feeder_rows, load, random_rows, segment, switch


def failing_rows(seed, most_nodes=12, most_ties=3):
    """A random network with temporary faults, and a `success` below 1 for many of its switches."""
    rng = random.Random(seed)
    rows = feeder_rows(seed) if seed % 5 == 4 else random_rows(seed, most_nodes)
    ties = 0
    for row in rows["switches"]:
        if not row["open"] and rng.random() < 0.3:
            row["kind"] = rng.choice(["breaker", "fuse"])
        if rng.random() < 0.8 and (not row["open"] or (ties := ties + 1) <= most_ties):
            row["success"] = rng.choice([0, 0.3, 0.6, 0.9, 0.95])
    for row in rows["segments"]:
        if rng.random() < 0.2:
            row["temporary_rate"] = rng.choice([0, 0.7])
    line, cable, box = TYPES
    return rows | {"types": [line | {"temporary_rate": 0.3}, cable, box | {"temporary_rate": 0.05}]}


def star(ties, success=0.5):
    """S -CB- L -hub. Each branch hub -D- a has a tie of 1 h to R. Only L fails: 0.1 a year, 4 h."""
    names = [f"a{n}" for n in range(ties)]
    return {
        "sources": [{"node": "S"}, {"node": "R"}],
        "types": TYPES,
        "segments": [
            segment("L", "S", "hub"),
            *(segment(f"to {a}", "hub", a, failure_rate=0) for a in names),
            *(segment(f"link {a}", "R", a, failure_rate=0) for a in names),
        ],
        "switches": [
            switch("CB", "L", "S", "breaker"),
            *(switch(f"D {a}", f"to {a}", "hub") for a in names),
            *(switch(f"T {a}", f"link {a}", a, open=True, success=success) for a in names),
        ],
        "loads": [load(a, a) for a in names],
    }
