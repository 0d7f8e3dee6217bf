"""Random 11 kV feeders with ties, loaded so that voltage or current often limits those."""

import random

from tests.builders import load, segment, switch

REPAIR_H = 10
TYPES = [{"id": "line", "per": "km", "failure_rate": 0.1, "repair_h": REPAIR_H, "repair_cv": 0}]


def tied_feeders(seed):
    """Two or three feeders, from one source or two, which may be weak."""
    rng = random.Random(seed)
    rows = {"types": TYPES, "sources": [], "segments": [], "switches": [], "loads": []}

    def add_line(name, one, other):
        is_cable = rng.random() < 0.3
        line = {
            "length_km": round(rng.uniform(0.5, 2.5), 2),
            "r_ohm_per_km": rng.choice([0.3, 0.55, 0.9]),
            "x_ohm_per_km": 0.1 if is_cable else 0.38,
            "c_nf_per_km": 300 if is_cable else 0,
            "max_a": rng.choice([160, 250, 400]),
        }
        rows["segments"].append(segment(name, one, other) | {"type": "line"} | line)

    for name in ["S", "R"][: rng.randint(1, 2)]:
        weak = rng.choice([None, 150, 400])
        rows["sources"].append({"node": name, "voltage_kv": 11, "short_circuit_mva": weak})
    feeders = []
    for n, code in enumerate("ABC"[: rng.randint(2, 3)]):
        nodes = [rows["sources"][n % len(rows["sources"])]["node"]]
        for place in range(rng.randint(3, 6)):
            node = f"{code}{place}"
            above = rng.choice(nodes[1:][-2:] or nodes)
            add_line(f"L{node}", above, node)
            if place == 0:
                rows["switches"].append(switch(code, f"L{node}", above, "breaker", hours=0.1))
            for end in (above, node) if place else (node,):
                if rng.random() < 0.6:
                    hours = rng.choice([0.1, 1, 1])
                    rows["switches"].append(switch(f"D{node}{end}", f"L{node}", end, hours=hours))
            peak_kw = rng.randint(100, 650)
            more = {"peak_kw": peak_kw, "average_kw": peak_kw / 2, "priority": rng.uniform(1, 3)}
            rows["loads"].append(load(node, node, rng.randint(1, 99), **more))
            nodes.append(node)
        feeders.append(nodes[1:])
    # Each tie has a time of its own, so that their order is settled.
    for n, hours in enumerate(rng.sample([0.1, 0.5, 1, 2], rng.randint(1, 3))):
        one = rng.choice(rng.choice(feeders)[-3:])
        other = rng.choice([node for nodes in feeders for node in nodes[-3:] if node != one])
        add_line(f"T{n}", one, other)
        more = {"open": True, "capacity_kw": rng.choice([None, None, 500])}
        rows["switches"].append(switch(f"NO{n}", f"T{n}", other, hours=hours, **more))
    return rows
