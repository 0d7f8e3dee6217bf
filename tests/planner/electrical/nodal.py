"""A load flow in volts and ohms on a dense admittance matrix, and random networks to try it on.

It reads the plain rows, and shares no code with the product. A node's name tells its level.
"""

import random
from cmath import sqrt as complex_sqrt
from math import acos, pi, sqrt, tan

import numpy as np

from tests.builders import load, segment, switch
from tests.planner.flow.networks import WIRE

KV = {"h": 50.0, "m": 11.0, "l": 0.4}


def random_rows(seed):
    """Three levels, with loops, open ends, links, weak sources, and turned transformers."""
    rng = random.Random(seed)
    segments = []

    def join(one, other):
        name = f"s{len(segments)}"
        ends = rng.sample([one, other], 2)
        if one[0] != other[0]:
            kva = rng.choice([100, 400] if other[0] == "l" else [4000, 10_000])
            row = segment(name, *ends, "transformer", None, rating_kva=kva)
            row["secondary_kv"] = rng.choice([0.4, 0.42]) if other[0] == "l" else KV["m"]
            row["impedance_pct"] = rng.uniform(4, 10)
            row["load_loss_kw"] = kva * rng.uniform(0.005, 0.02)
            row["no_load_loss_kw"] = kva * rng.choice([0, 0.002])
            row["tap_ratio"] = rng.choice([1, 0.975, 1.025])
        elif rng.random() < 0.1:
            row = segment(name, *ends, "load_switch", None)
        else:
            km = rng.choice([0, *[rng.uniform(0.1, 4)] * 9]) * (0.05 if one[0] == "l" else 1)
            row = segment(name, *ends, "wire", km, max_a=rng.uniform(50, 300))
            row["r_ohm_per_km"] = rng.uniform(0.1, 1.2)
            row["x_ohm_per_km"] = rng.uniform(0.05, 0.4)
            row["c_nf_per_km"] = rng.choice([0, 10, 300])
        segments.append(row)

    nodes = ["m0"]
    sources = [{"node": "m0"}]
    if rng.random() < 0.5:
        sources = [{"node": "h0"}]
        for _ in range(rng.randint(1, 2)):
            join("h0", "m0")
    for number in range(1, rng.randint(3, 16)):
        above = rng.choice([nodes[0], rng.choice(nodes), nodes[-1], nodes[-1]])
        nodes.append(f"{'l' if rng.random() < 0.2 else above[0]}{number}")
        join(above, nodes[-1])
    for _ in range(rng.randint(0, 3)):
        join(*sorted(rng.sample(nodes, 2), key=lambda node: -KV[node[0]]))
        segments[-1]["closes_loop"] = True
    if rng.random() < 0.4:
        beside = rng.choice(nodes)
        second = f"{beside[0]}99"
        sources.insert(rng.randint(0, 1), {"node": second})
        line = {"r_ohm_per_km": 0.3, "x_ohm_per_km": 0.2, "c_nf_per_km": 0}
        segments.append(segment("to-second", second, beside, "wire", 0.5, **line))
    for source in sources:
        source["voltage_kv"] = KV[source["node"][0]]
        source["voltage_pu"] = rng.choice([1, 1.02])
        source["short_circuit_mva"] = rng.choice([None, None, 30, 200])
        source["r_over_x"] = rng.choice([0.1, 1])

    switches = []
    for row in segments:
        chance_open = 0.5 if row.pop("closes_loop", False) else 0.04
        if rng.random() < 0.03:
            row["status"] = "out"
        for node in (row["from_node"], row["to_node"]):
            if rng.random() < 0.4:
                kind = rng.choice(["breaker", "fuse", "disconnector"])
                is_open = rng.random() < chance_open
                switches.append(switch(f"w{len(switches)}", row["id"], node, kind, open=is_open))
    loads = [
        load(
            f"at-{node}",
            node,
            peak_kw=rng.uniform(0, 20 if node[0] == "l" else 400),
            power_factor=rng.uniform(0.8, 1),
        )
        for node in nodes
        if rng.random() < 0.7
    ]
    rows = {"sources": sources, "segments": segments, "switches": switches, "loads": loads}
    return rows | {"types": [WIRE]}


def load_flow(rows, *, opened=()):
    """Each node's voltage in kV, and each segment's current in A and losses in kW.

    `opened` names more switches that are open. What has no supply is left out, and so is the
    current in a link with no impedance.
    """
    open_ends = {
        (row["segment"], row["node"])
        for row in rows["switches"]
        if row.get("open") or row["id"] in opened
    }
    branches = {}  # by segment: its primary and secondary bus, and its 2×2 admittances
    merged = {}

    def bus(node):
        return bus(merged[node]) if node in merged else node

    for row in rows["segments"]:
        if row.get("status") == "out":
            continue
        nodes = sorted([row["from_node"], row["to_node"]], key=lambda node: -KV[node[0]])
        # An open end gets a bus of its own.
        one, other = (
            f"{node} end of {row['id']}" if (row["id"], node) in open_ends else node
            for node in nodes
        )
        if row["type"] == "transformer" or row["length_km"]:
            branches[row["id"]] = (one, other, _admittances(row, KV[one[0]]))
        elif bus(one) != bus(other):
            merged[bus(other)] = bus(one)

    live = {bus(source["node"]) for source in rows["sources"]}
    for _ in branches:
        for one, other, _ in branches.values():
            if live & {bus(one), bus(other)}:
                live |= {bus(one), bus(other)}
    index = {name: number for number, name in enumerate(sorted(live))}
    branches = {
        name: ([index[bus(one)], index[bus(other)]], siemens)
        for name, (one, other, siemens) in branches.items()
        if bus(one) in live
    }

    # Y·U = I for one phase. A stiff source replaces its bus's equation by U = E.
    matrix = np.zeros((len(index), len(index)), complex)
    for ends, siemens in branches.values():
        np.add.at(matrix, np.ix_(ends, ends), siemens)
    phase_va = np.zeros(len(index), complex)
    for row in rows["loads"]:
        if bus(row["node"]) in live:
            va = 1000 * row["peak_kw"] * complex(1, tan(acos(row["power_factor"])))
            phase_va[index[bus(row["node"])]] += va / 3
    driven = np.zeros(len(index), complex)
    for source in sorted(rows["sources"], key=lambda source: not source["short_circuit_mva"]):
        at = index[bus(source["node"])]
        volts = source["voltage_pu"] * source["voltage_kv"] * 1000 / sqrt(3)
        if mva := source["short_circuit_mva"]:
            angle = complex(source["r_over_x"], 1)
            ohm = source["voltage_kv"] ** 2 / mva * angle / abs(angle)
            matrix[at, at] += 1 / ohm
            driven[at] += volts / ohm
        else:
            matrix[at] = phase_va[at] = 0
            matrix[at, at] = 1
            driven[at] = volts
    inverse = np.linalg.inv(matrix)
    volts = inverse @ driven
    for _ in range(500):
        previous = volts
        volts = inverse @ (driven - np.conj(phase_va / volts))
        if np.abs(volts - previous).max() < 1e-8:
            break
    else:
        return None

    names = {row[end] for row in rows["segments"] for end in ("from_node", "to_node")}
    amperes = {name: siemens @ volts[ends] for name, (ends, siemens) in branches.items()}
    transformers = {row["id"]: row for row in rows["segments"] if row["type"] == "transformer"}

    def on_secondary(name):
        """The larger of its two currents, with a transformer's referred to its secondary side."""
        primary, secondary = np.abs(amperes[name])
        if row := transformers.get(name):
            primary *= max(KV[row["from_node"][0]], KV[row["to_node"][0]]) / row["secondary_kv"]
        return max(primary, secondary)

    return {
        "kv": {
            name: abs(volts[index[bus(name)]]) * sqrt(3) / 1000
            for name in names
            if bus(name) in live
        },
        "current_a": {name: on_secondary(name) for name in branches},
        "loss_kw": {
            name: 3 * (volts[ends] * np.conj(amperes[name])).sum().real / 1000
            for name, (ends, _) in branches.items()
        },
    }


def _admittances(row, primary_kv):
    """A π section. A transformer has an ideal ratio ahead of it."""
    if row["type"] == "transformer":
        base_ohm = row["secondary_kv"] ** 2 / (row["rating_kva"] / 1000)
        resistance = row["load_loss_kw"] / row["rating_kva"]
        series_ohm = base_ohm * (
            resistance + complex_sqrt(resistance**2 - (row["impedance_pct"] / 100) ** 2)
        )
        shunt = row["no_load_loss_kw"] / 1000 / row["secondary_kv"] ** 2
        turns = primary_kv / (row["secondary_kv"] * row["tap_ratio"])
    else:
        series_ohm = row["length_km"] * complex(row["r_ohm_per_km"], row["x_ohm_per_km"])
        shunt = 2j * pi * 50 * row["c_nf_per_km"] * 1e-9 * row["length_km"]
        turns = 1
    own = 1 / series_ohm + shunt / 2
    mutual = -1 / series_ohm / turns
    return np.array([[own / turns**2, mutual], [mutual, own]])
