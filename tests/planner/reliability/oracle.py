"""Reliability by brute force, straight from its definition. It shares no code with the product."""

from functools import cache
from itertools import product
from math import log, prod, sqrt

from scipy.stats import lognorm

MOMENTARY_H = 0.05
PRICES = {"household": (5.84, 1.95), None: (5.84, 1.95), "industry": (159.96, 70.75)}


def flood(rows, starts, passes, avoid=frozenset()):
    """All that can be reached over the segment ends whose switches all pass."""
    neighbours = {}
    for segment in rows["segments"]:
        for node in (segment["from_node"], segment["to_node"]):
            here = [
                w for w in rows["switches"] if (w["segment"], w["node"]) == (segment["id"], node)
            ]
            if segment.get("status") != "out" and all(map(passes, here)):
                neighbours.setdefault(("segment", segment["id"]), []).append(("node", node))
                neighbours.setdefault(("node", node), []).append(("segment", segment["id"]))
    reached = set(starts) - avoid
    frontier = list(reached)
    while frontier:
        for other in neighbours.get(frontier.pop(), ()):
            if other not in reached and other not in avoid:
                reached.add(other)
                frontier.append(other)
    return reached


def supplied(rows, faulted=None, time_h=0.0, ties=False):
    def stays_in_zone(w):
        return w["kind"] == "disconnector" and not w.get("open") and w["switching_h"] > time_h

    def carries(w):
        return not w.get("open") or (ties and w["switching_h"] <= time_h)

    zone = flood(rows, [("segment", faulted)], stays_in_zone) if faulted else set()
    reached = flood(rows, [("node", source["node"]) for source in rows["sources"]], carries, zone)
    return {load["id"] for load in rows["loads"] if ("node", load["node"]) in reached}


def must_clear(rows, faulted):
    """The closed switches through which current reaches the fault, in a list for each place."""

    def passes_fault(w):
        return w["kind"] == "disconnector" and not w.get("open") and w["switching_h"] > 0

    zone = flood(rows, [("segment", faulted)], passes_fault)
    sources = [("node", source["node"]) for source in rows["sources"]]
    live = flood(rows, sources, lambda w: not w.get("open"), zone)
    in_service = {s["id"] for s in rows["segments"] if s.get("status") != "out"}
    places = {}
    for w in rows["switches"]:
        sides = {("segment", w["segment"]), ("node", w["node"])}
        if w["segment"] in in_service and sides & zone and sides & live:
            places.setdefault((w["segment"], w["node"]), []).append(w)
    return [here for here in places.values() if not any(w.get("open") for w in here)]


def outcomes(rows, faulted):
    """(chance, rows) for every way in which the devices may behave after this fault."""
    if all(w.get("success", 1) == 1 for w in rows["switches"]):
        yield 1, rows
        return
    failures = [
        (prod(1 - w.get("success", 1) for w in here if w["kind"] != "disconnector"), here)
        for here in must_clear(rows, faulted)
        if all(w["switching_h"] > 0 for w in here)
    ]
    total = sum(chance for chance, _ in failures)
    clearings = [(1 - total, []), *((chance / max(1, total), here) for chance, here in failures)]
    ties = [w for w in rows["switches"] if w.get("open") and w.get("success", 1) < 1]
    for (chance, failed), usable in product(clearings, product([True, False], repeat=len(ties))):
        changes = {w["id"]: {"kind": "disconnector"} for w in failed}
        for w, works in zip(ties, usable, strict=True):
            chance *= w["success"] if works else 1 - w["success"]
            changes[w["id"]] = {} if works else {"switching_h": 1e9}
        if chance > 0:
            yield (
                chance,
                rows | {"switches": [w | changes.get(w["id"], {}) for w in rows["switches"]]},
            )


def blinking(rows, faulted):
    """The loads that lose power while the nearest breakers are open."""
    zone = flood(
        rows, [("segment", faulted)], lambda w: w["kind"] != "breaker" and not w.get("open")
    )
    sources = [("node", source["node"]) for source in rows["sources"]]
    live = flood(rows, sources, lambda w: not w.get("open"), zone)
    return supplied(rows) - {load["id"] for load in rows["loads"] if ("node", load["node"]) in live}


def interruptions(rows, failure_factor=1.0, repair_factor=1.0):
    """(segment, load, faults a year, mean hours, variation) for each way that a load is hit."""
    types = {row["id"]: row for row in rows["types"]}
    normally = supplied(rows)
    for segment in rows["segments"]:
        if segment.get("status") == "out":
            continue
        kind = types[segment["type"]]
        rate = segment.get("failure_rate", kind["failure_rate"])
        temporary = segment.get("temporary_rate", kind.get("temporary_rate", 0))
        if kind["per"] == "km":
            rate *= segment["length_km"]
            temporary *= segment["length_km"]
        repair_h = segment.get("repair_h", kind["repair_h"])
        if kind["exposed"]:
            rate = rate * failure_factor
            temporary = temporary * failure_factor
            repair_h = repair_h * repair_factor
        name = segment["id"]
        if temporary:
            yield from ((name, load, temporary, 0, 0) for load in blinking(rows, name))
        for chance, behaving in outcomes(rows, name):
            waiting = normally - supplied(behaving, name)
            for time_h in sorted({w["switching_h"] for w in rows["switches"]}):
                if waiting and time_h < repair_h:
                    back = waiting & supplied(behaving, name, time_h, ties=True)
                    yield from ((name, load, rate * chance, time_h, 0) for load in back)
                    waiting -= back
            yield from (
                (name, load, rate * chance, repair_h, kind["repair_cv"]) for load in waiting
            )


def repair_distribution(mean_h, cv):
    return lognorm(sqrt(log(1 + cv**2)), scale=mean_h / sqrt(1 + cv**2))


@cache
def expected(mean_h, cv):
    if mean_h <= MOMENTARY_H:
        nothing = ("frequency", "hours", "regulated_hours", "over_3h", "over_12h", "over_24h")
        return dict.fromkeys(nothing, 0) | {"momentary": 1}
    if cv:
        length = repair_distribution(mean_h, cv)
        over = {f"over_{h}h": length.sf(h) for h in (3, 12, 24)}
        regulated = length.expect(lambda h: h, lb=0, ub=12, epsabs=1e-11)
    else:
        over = {f"over_{h}h": mean_h > h for h in (3, 12, 24)}
        regulated = mean_h * (mean_h <= 12)
    return {"frequency": 1, "hours": mean_h, "momentary": 0, "regulated_hours": regulated, **over}


def analyze(rows, failure_factor=1.0, repair_factor=1.0):
    """Figures by load, and each segment's share of the system's indices."""
    loads = {load["id"]: load for load in rows["loads"]}
    normally = supplied(rows)
    customers = sum(loads[name]["customers"] for name in normally)
    by_load = {name: dict.fromkeys(expected(1, 0), 0.0) for name in normally}
    by_segment = {segment["id"]: {} for segment in rows["segments"]}
    for segment, name, rate, mean_h, cv in interruptions(rows, failure_factor, repair_factor):
        each = expected(mean_h, cv)
        load = loads[name]
        for key, value in each.items():
            by_load[name][key] += rate * value
        share = load["customers"] / customers if customers else 0
        per_kwh, per_kw = PRICES[load.get("category")]
        adds = {
            "saifi": share * each["frequency"],
            "saidi_h": share * each["hours"],
            "maifi": share * each["momentary"],
            "regulated_saidi_h": share * each["regulated_hours"],
            "ens_kwh": load["average_kw"] * each["hours"],
            "interruption_cost": load["average_kw"]
            * (per_kwh * each["hours"] + per_kw * each["frequency"]),
        } | {f"r{h}": 1000 * share * each[f"over_{h}h"] for h in (3, 12, 24)}
        for key, value in adds.items():
            by_segment[segment][key] = by_segment[segment].get(key, 0) + rate * value
    return customers, by_load, by_segment
