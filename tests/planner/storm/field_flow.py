"""The voltages and currents in the field, in volts and amperes. It shares no code with the product.

The lines have no capacitance, and all are at one voltage level.
"""

from math import acos, sqrt, tan

import numpy as np

from tests.planner.storm.field import Field

_ROUNDING = 1e-4


def flow(rows, field):
    """Each live node's voltage in pu, and each segment's loading. None if the voltage collapses."""
    live = field.joined_to_sources()
    breaks = field.opened | field.tripped
    segments = {row["id"]: row for row in rows["segments"]}
    place = {node: number for number, node in enumerate(sorted(live - segments.keys()))}
    phase_v = rows["sources"][0]["voltage_kv"] * 1000 / sqrt(3)
    admittance = np.zeros((len(place), len(place)), complex)
    source_a = np.zeros(len(place), complex)
    load_va = np.zeros(len(place), complex)
    lines = {}
    for name in live & segments.keys():
        row = segments[name]
        if all(breaks.isdisjoint(switches) for _, switches in field.ends[name]):
            ends = [place[row["from_node"]], place[row["to_node"]]]
            ohm = complex(row["r_ohm_per_km"], row["x_ohm_per_km"]) * row["length_km"]
            admittance[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / ohm
            lines[name] = (ends, ohm)
    for row in rows["sources"]:
        if row["node"] not in field.sources_off:
            ohm = row["voltage_kv"] ** 2 / row.get("short_circuit_mva", 1e8)
            ratio = row.get("r_over_x", 0.1)
            ohm *= complex(ratio, 1) / abs(complex(ratio, 1))
            admittance[place[row["node"]], place[row["node"]]] += 1 / ohm
            source_a[place[row["node"]]] += phase_v * row.get("voltage_pu", 1) / ohm
    for row in rows["loads"]:
        if row["node"] in place:
            load_va[place[row["node"]]] += row["peak_kw"] * 1000 / 3 * complex(1, tan(acos(0.95)))

    impedance = np.linalg.inv(admittance)
    volts = np.full(len(place), phase_v, complex)
    for _ in range(100):
        before = volts
        volts = impedance @ (source_a - np.conj(load_va / volts))
        if np.allclose(volts, before, rtol=1e-8):
            return {node: abs(volts[number]) / phase_v for node, number in place.items()} | {
                name: abs((volts[one] - volts[other]) / ohm) / segments[name]["max_a"]
                for name, ((one, other), ohm) in lines.items()
            }
    return None


def out_of_limits(rows, field):
    """The nodes and segments that are, on feeders with a tie closed, and are worse than normal."""
    breaks = field.opened | field.tripped
    ties = {row["id"] for row in rows["switches"] if row.get("open")}
    live = field.joined_to_sources()
    beside_ties = [
        place
        for place in live
        for _, switches in field.ends[place]
        if switches & ties and breaks.isdisjoint(switches)
    ]
    if not beside_ties:
        return set()
    judged = field.flood(beside_ties, breaks, avoid=field.sources - field.sources_off)
    if (figures := flow(rows, field)) is None:
        return set(field.ends)
    segments = {row["id"] for row in rows["segments"]}
    low = {node for node in judged - segments if figures[node] < 0.9 - _ROUNDING}
    hot = {name for name in judged & segments if figures.get(name, 0) > 1 + _ROUNDING}
    normal = flow(rows, Field(rows)) if low or hot else {}
    return {node for node in low if figures[node] < normal.get(node, 1) - _ROUNDING} | {
        name for name in hot if normal.get(name, 0) <= 1 or figures[name] > 1.05 * normal[name]
    }
