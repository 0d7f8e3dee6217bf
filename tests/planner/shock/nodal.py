"""Earth faults by nodal analysis of the whole circuit, with no sums along paths.

Every node has a phase and a PEN terminal. The ground is the reference.
"""

import random

import numpy as np

from tests.builders import load, segment, switch

WARM = 1.14  # at 55 °C


def random_station(seed, *, electrodes=False, rings=0):
    """Source, medium-voltage line, transformer, and a tree of lines behind the fuse F."""
    rng = random.Random(seed)
    kva = rng.choice([30, 50, 100, 315, 800])
    source = {
        "node": "grid",
        "voltage_kv": rng.choice([6, 11, 22]),
        "short_circuit_mva": rng.uniform(5, 200),
        "r_over_x": rng.uniform(0, 2),
    }
    ahead = segment("MV", "grid", "pole", "mv_overhead", rng.uniform(0, 20))
    ahead |= {"r_ohm_per_km": rng.uniform(0.2, 1.2), "x_ohm_per_km": 0.38}
    transformer = segment("T", *rng.sample(["pole", "n0"], 2), "transformer", None)
    transformer |= {
        "rating_kva": kva,
        "secondary_kv": rng.choice([0.4, 0.4, 0.23, 0.69]),
        "impedance_pct": rng.uniform(3.5, 6),
        "load_loss_kw": kva * rng.uniform(0.008, 0.025),
        "earth_ohm": rng.uniform(0.5, 30) if electrodes else None,
    }
    count = rng.randint(3, 8)
    pairs = [(0, 1), *((rng.randint(1, n - 1), n) for n in range(2, count + 1))]
    pairs += [rng.sample(range(1, count + 1), 2) for _ in range(rings)]
    lines = []
    for number, (near, far) in enumerate(pairs):
        r = rng.choice([0.125, 0.32, 0.641, 1.2, 1.83])
        x = rng.choice([0.08, 0.3])
        line = segment(f"L{number}", f"n{near}", f"n{far}", "lv_bare", rng.uniform(0.02, 0.5))
        line |= {
            "r_ohm_per_km": r,
            "x_ohm_per_km": x,
            "pen_r_ohm_per_km": r * rng.choice([0.5, 1, 1, 2]),
            "pen_x_ohm_per_km": x * rng.choice([1, 1.2]),
            "earth_ohm": rng.choice([None, rng.uniform(0.5, 50)]) if electrodes else None,
        }
        lines.append(line)
    return {
        "sources": [source],
        "segments": [ahead, transformer, *lines],
        "switches": [switch("F", "L0", "n0", "fuse", rating_a=rng.choice([25, 63, 100]))],
        "loads": [load("H", "n1", 3)],
    }


def fault(rows, name, share=1.0, *, factor, with_grid=True):
    """The current, and the highest voltage on the PEN, for a fault this far along a line."""
    (source,) = rows["sources"]
    ahead, transformer, *lines = rows["segments"]
    kv = transformer["secondary_kv"]
    branches = []  # two terminals and an impedance
    at_fault = None
    for line in lines:
        pieces = [(line["from_node"], line["to_node"], 1.0)]
        if line["id"] == name:
            at_fault = line["to_node"] if share == 1 else line["from_node"] if share == 0 else "*"
            if at_fault == "*":
                pieces = [(line["from_node"], "*", share), ("*", line["to_node"], 1 - share)]
        for one, other, part in pieces:
            for wire in ("", "pen_"):
                per_km = WARM * line[f"{wire}r_ohm_per_km"] + 1j * line[f"{wire}x_ohm_per_km"]
                branches.append((wire + one, wire + other, per_km * line["length_km"] * part))
        if line["earth_ohm"]:
            branches.append(("pen_" + line["to_node"], None, line["earth_ohm"]))
    branches.append(("pen_n0", None, transformer["earth_ohm"] or 1.0))

    # The winding lies between the busbar and the star point, as a Norton source.
    base_ohm = 1000 * kv**2 / transformer["rating_kva"]
    angle = np.arccos(
        100 * transformer["load_loss_kw"] / transformer["rating_kva"] / transformer["impedance_pct"]
    )
    winding_ohm = base_ohm * transformer["impedance_pct"] / 100 * np.exp(1j * angle)
    grid_ohm = source["voltage_kv"] ** 2 / source["short_circuit_mva"]
    grid_ohm *= np.exp(1j * np.arctan2(1, source["r_over_x"]))
    grid_ohm += ahead["length_km"] * (WARM * ahead["r_ohm_per_km"] + 1j * ahead["x_ohm_per_km"])
    positive_ohm = winding_ohm + with_grid * grid_ohm * (kv / source["voltage_kv"]) ** 2
    inner_ohm = (2 * positive_ohm + winding_ohm) / 3
    branches.append(("n0", "pen_n0", inner_ohm))

    terminals = sorted({end for *ends, _ in branches for end in ends if end})
    number = {terminal: place for place, terminal in enumerate(terminals)}

    def across(one, other):
        column = np.zeros(len(terminals))
        column[number[one]] = 1
        if other:
            column[number[other]] = -1
        return column

    # The fault is a branch of 0 Ω, whose current is one more unknown.
    matrix = np.zeros((len(terminals) + 1,) * 2, complex)
    for one, other, ohm in branches:
        matrix[:-1, :-1] += np.outer(across(one, other), across(one, other)) / ohm
    matrix[:-1, -1] = matrix[-1, :-1] = across(at_fault, "pen_" + at_fault)
    injected = across("n0", "pen_n0") * factor * 230 * kv / 0.4 / inner_ohm
    *volts, amperes = np.abs(np.linalg.solve(matrix, np.append(injected, 0)))
    pen_v = max(v for terminal, v in zip(terminals, volts, strict=True) if "pen_" in terminal)
    return {"current_a": amperes, "touch_v": pen_v}
