"""What ties pick up, by brute force: a load flow of the whole network for every zone that is tried.

It shares no code with the product. The load flow is a plain iteration on the admittance matrix.
"""

from cmath import rect
from itertools import combinations
from math import acos, atan, pi, sqrt, tan

import numpy as np

from tests.planner.reliability.oracle import flood

KV = 11


def within_limits(rows, is_closed, live, limits):
    """`is_closed` takes a switch. `live` has the nodes and segments that have voltage."""
    lines = [row for row in rows["segments"] if ("segment", row["id"]) in live]
    ends = {}
    for line in lines:
        for node in (line["from_node"], line["to_node"]):
            here = [w for w in rows["switches"] if (w["segment"], w["node"]) == (line["id"], node)]
            ends[line["id"], node] = node if all(map(is_closed, here)) else (line["id"], node)
    names = {name for kind, name in live if kind == "node"} | set(ends.values())
    number = {name: n for n, name in enumerate(names)}
    admittance = np.zeros((len(number), len(number)), complex)
    branches = []
    for line in lines:
        one, other = (number[ends[line["id"], line[end]]] for end in ("from_node", "to_node"))
        series = 1 / (complex(line["r_ohm_per_km"], line["x_ohm_per_km"]) * line["length_km"])
        shunt = 1j * pi * 50 * line["c_nf_per_km"] * 1e-9 * line["length_km"]
        admittance[[one, other], [one, other]] += series + shunt
        admittance[[one, other], [other, one]] -= series
        branches.append((one, other, series, shunt, line["max_a"]))

    phase_v = 1000 * KV / sqrt(3)
    driving = np.zeros(len(number), complex)
    for source in [row for row in rows["sources"] if row["node"] in number]:
        ohm = KV**2 / (source.get("short_circuit_mva") or 1e10)
        behind = 1 / rect(ohm, pi / 2 - atan(0.1))
        admittance[number[source["node"]], number[source["node"]]] += behind
        driving[number[source["node"]]] += behind * phase_v
    power = np.zeros(len(number), complex)
    for load in [row for row in rows["loads"] if row["node"] in number]:
        power[number[load["node"]]] += 1000 / 3 * load["peak_kw"] * complex(1, tan(acos(0.95)))

    impedance = np.linalg.inv(admittance)
    volts = np.full(len(number), phase_v, complex)
    for _ in range(40):
        volts = impedance @ (driving - np.conj(power / volts))
    loading = [
        max(abs(series * (volts[a] - volts[b]) + shunt * volts[a]) for a, b in both) / max_a
        for one, other, series, shunt, max_a in branches
        for both in [((one, other), (other, one))]
    ]
    margin = min(
        np.abs(volts).min() / phase_v - limits["lowest_voltage_pu"],
        (limits["highest_loading"] - max(loading)) / 10,
    )
    return margin >= 0, abs(margin)


class Fault:
    """One fault, followed from one switching time to the next."""

    def __init__(self, rows, segment, limits):
        self.rows = rows
        self.segment = segment
        self.limits = limits
        self.routes = {}  # for each node and segment that is picked up: the ties that feed it
        self.least_margin = 1.0  # how close any decision came to going the other way

    def supplied_at(self, time_h):
        rows = self.rows
        self.time_h = time_h
        self.faulted = self.zone(("segment", self.segment))
        sources = [("node", source["node"]) for source in rows["sources"]]
        self.normal = flood(rows, sources, lambda w: not w.get("open"), self.faulted)
        self.routes = {part: ties for part, ties in self.routes.items() if part not in self.normal}
        ties = [w for w in rows["switches"] if w.get("open") and w["switching_h"] <= time_h]
        for tie in sorted(ties, key=lambda w: w["switching_h"]):
            sides = {("segment", tie["segment"]), ("node", tie["node"])}
            if len(sides & self.normal) == 1:
                self.pick_up(tie, self.zone(*(sides - self.normal)))
        return {name for kind, name in self.normal | self.routes.keys() if kind == "node"}

    def zone(self, part):
        def cannot_open(w):
            is_disconnector = w["kind"] == "disconnector" and not w.get("open")
            return is_disconnector and w["switching_h"] > self.time_h

        return frozenset(flood(self.rows, [part], cannot_open))

    def pick_up(self, tie, first):
        ring = {first: (tie["id"],)}  # the zones at one distance, each with its route
        seen = {self.faulted}
        while ring := {zone: route for zone, route in ring.items() if zone not in seen}:
            seen.update(ring)
            free = [z for z in ring if z.isdisjoint(self.normal | self.routes.keys())]
            choices = [c for n in range(len(free), 0, -1) for c in combinations(free, n)]
            choices.sort(key=lambda zones: -sum(map(self.worth, zones)))
            trials = (self.routes | {part: ring[z] for z in c for part in z} for c in choices)
            self.routes = next(filter(self.fits, trials), self.routes)
            own = {part for z in ring for part in z if self.routes.get(part, [0])[0] == tie["id"]}
            ring = {}
            for w in sorted(self.rows["switches"], key=lambda w: bool(w.get("open"))):
                sides = ("segment", w["segment"]), ("node", w["node"])
                for near, far in (sides, sides[::-1]):
                    if near in own and not (w.get("open") and w["switching_h"] > self.time_h):
                        passed = (w["id"],) if w.get("open") else ()
                        ring.setdefault(self.zone(far), self.routes[near] + passed)

    def worth(self, zone):
        loads = [row for row in self.rows["loads"] if ("node", row["node"]) in zone]
        return sum(row["customers"] * row["priority"] for row in loads)

    def fits(self, routes):
        feed = dict.fromkeys(self.normal, "normal") | {part: r[0] for part, r in routes.items()}

        def is_closed(w):
            if w.get("open"):
                return any(w["id"] in route for route in routes.values())
            return feed.get(("segment", w["segment"])) == feed.get(("node", w["node"]))

        for w in self.rows["switches"]:
            loads = [
                r for r in self.rows["loads"] if w["id"] in routes.get(("node", r["node"]), ())
            ]
            if sum(row["average_kw"] for row in loads) > (w.get("capacity_kw") or np.inf):
                return False
        is_within, margin = within_limits(self.rows, is_closed, feed.keys(), self.limits)
        self.least_margin = min(self.least_margin, margin)
        return is_within


def hours_out(rows, segment, repair_h, limits):
    """By load, for one fault. Also the least margin of any decision, in pu."""
    fault = Fault(rows, segment, limits)
    waiting = {row["node"] for row in rows["loads"]}
    hours = {}
    for time_h in sorted({0, *(w["switching_h"] for w in rows["switches"])}):
        back = waiting & fault.supplied_at(time_h)
        hours |= dict.fromkeys(back, time_h)
        waiting -= back
    return hours | dict.fromkeys(waiting, repair_h), fault.least_margin
