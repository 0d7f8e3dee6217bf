"""Random low-voltage mains, and every remedy for them, tried through the public API alone."""

import random
from itertools import product
from math import acos, hypot, tan

from planner.api import Change, apply_changes, shock
from tests.builders import build, load, segment, switch

RATINGS_A = (16, 20, 25, 32, 35, 40, 50, 63, 80, 100, 125, 160)
OHM_PER_KM = {
    "Cu 10": 1.83,
    "Cu 16": 1.15,
    "Al 25": 1.2,
    "Al 50": 0.641,
    "Al 95": 0.32,
    "Al 150": 0.206,
    "Al 240": 0.125,
}


def random_main(seed, spans=3, *, fuses_behind=0.0, given_times=0.0):
    """The fuse F, and spans L0, L1, … that end at the nodes n1, n2, …, at random prices."""
    rng = random.Random(seed)
    rating_a = rng.choice([50, 63, 80, 100])
    station = {"rating_kva": rng.choice([50, 100, 200]), "earth_ohm": rng.choice([None, None, 30])}
    segments = [segment("T", "grid", "n0", "transformer", None, **station)]
    switches = [switch("F", "L0", "n0", "fuse", rating_a=rating_a)]
    loads = []
    for n in range(spans):
        start = f"n{rng.randint(max(1, n - 1), n)}" if n else "n0"
        kind = rng.choice(["lv_bare", "lv_bare", "lv_bare", "lv_ground_cable"])
        sizes = ["Cu 10", "Cu 16", "Al 25", "Al 50"] if kind == "lv_bare" else ["Al 50", "Al 150"]
        km = round(rng.uniform(0.15, 1.1) / spans**0.8, 3)
        ends = rng.sample([start, f"n{n + 1}"], 2)
        old = {"conductor": rng.choice(sizes), "rural": True, "built_year": 1965}
        if rng.random() < given_times:
            old["disconnection_s"] = rng.choice([3, 8, 15, 24, 60, 300])
        segments.append(segment(f"L{n}", *ends, kind, km, **old))
        if n and rng.random() < fuses_behind:
            behind_a = rng.choice([20, 25, 35, 50])
            switches.append(switch(f"G{n}", f"L{n}", start, "fuse", rating_a=behind_a))
        if rng.random() < 0.7 or n == spans - 1:
            peak_kw = round(rng.uniform(0.1, 1.0) * rating_a / spans, 1)
            dwelling = rng.choice(["house", "holiday_home"])
            more = {"peak_kw": peak_kw, "bonded": False, "dwelling": dwelling}
            loads.append(load(f"H{n}", f"n{n + 1}", rng.randint(1, 2), **more))
    prices = {
        "lv_fuse_change": rng.choice([3_000, 3_000, 20_000]),
        "lv_section_fuse": rng.choice([8_000, 30_000]),
        "lv_pen_per_km": rng.choice([100_000, 180_000]),
        "lv_line_per_km": 220_000,
        "lv_cable_per_km": 300_000,
        "earth_electrode": 12_000,
        "earth_electrode_ohm": rng.choice([20, 50]),
        "bonding": rng.choice([4_000, 25_000]),
    }
    risk = {
        "accepted_years": rng.choice([10, 40]),
        "contacts_per_year_by_dwelling": {"holiday_home": 1000},
    }
    return build(
        {"measures": prices, "shock": risk, "actions": {"improvements": 0}},
        sources=[{"node": "grid"}],
        segments=segments,
        switches=switches,
        loads=loads,
    )


def failing(network):
    risk = shock(network)
    return set(risk.fuses["id"][risk.failing])


def _way_to(network, span):
    """The spans from the busbar up to and with this one. Span Ln ends at the node n + 1."""
    row = network.segments.find(span)
    start = min(int(row["from_node"][1:]), int(row["to_node"][1:]))
    return [*(_way_to(network, f"L{start - 1}") if start else []), span]


def are_ratings_sound(network, ratings_a, changed):
    """`ratings_a` is by span. The changed fuses carry their peak, and are selective both ways."""
    for span in changed:
        fed = [h for h in network.loads.records() if span in _way_to(network, f"L{h['id'][1:]}")]
        kw = sum(each["peak_kw"] for each in fed)
        if 1000 * hypot(kw, kw * tan(acos(0.95))) / (3 * 207) > ratings_a[span]:
            return False
    return all(
        round(ratings_a[ahead] / ratings_a[behind], 1) >= 1.6
        for behind in ratings_a
        for ahead in _way_to(network, behind)[:-1]
        if ahead in ratings_a and {ahead, behind} & set(changed)
    )


def fuse_ratings_a(network):
    return {row["segment"]: row["rating_a"] for row in network.switches.records()}


def _fuse_plans(network, spans, prices):
    old = fuse_ratings_a(network)
    names = {row["segment"]: row["id"] for row in network.switches.records()}
    sizes = [[None, *(a for a in RATINGS_A if a < old.get(span, old["L0"]))] for span in spans]
    for chosen in product(*sizes):
        new = {span: a for span, a in zip(spans, chosen, strict=True) if a}
        if are_ratings_sound(network, old | new, new):
            changes = []
            for span, rating_a in new.items():
                row = network.segments.find(span)
                near = min(row["from_node"], row["to_node"])
                added = {"segment": span, "node": near, "kind": "fuse", "switching_h": 1}
                values = {"rating_a": rating_a} | ({} if span in old else added)
                changes.append(Change("switches", names.get(span, f"new {span}"), values))
            cost = sum(prices.lv_fuse_change if s in old else prices.lv_section_fuse for s in new)
            yield cost, changes


def _other_choices(network, spans, prices):
    """For each span, electrode and load: what can be done there, as a cost and its changes."""
    for span in spans:
        row = network.segments.find(span)
        if row["type"] == "lv_bare":
            works = []
            for size in ("Al 95", "Al 150"):
                works += [
                    (prices.lv_pen_per_km, {"pen_r_ohm_per_km": OHM_PER_KM[size]}),
                    (prices.lv_line_per_km, {"type": "lv_aerial_bundled", "conductor": size}),
                ]
        else:
            heavier = {"Al 50": ["Al 95", "Al 150", "Al 240"], "Al 150": ["Al 240"]}
            works = [(prices.lv_cable_per_km, {"conductor": c}) for c in heavier[row["conductor"]]]
        yield [(row["length_km"] * price, [Change("segments", span, new)]) for price, new in works]
        earthed = Change("segments", span, {"earth_ohm": prices.earth_electrode_ohm})
        yield [(prices.earth_electrode, [earthed])]
    for row in network.loads.records():
        yield [(prices.bonding * row["customers"], [Change("loads", row["id"], {"bonded": True})])]


def cheaper_sets(network, cost):
    """The changes of every set that costs less than this, with any ratings that are sound."""
    spans = network.segments.ids[1:].tolist()
    prices = network.settings.measures
    sets = [plan for plan in _fuse_plans(network, spans, prices) if plan[0] < cost - 0.01]
    for choices in _other_choices(network, spans, prices):
        sets += [
            (so_far + price, changes + more)
            for so_far, changes in sets
            for price, more in choices
            if so_far + price < cost - 0.01
        ]
    return [changes for _, changes in sets]


def passes(network, changes, fuse):
    """The fuse passes, and none fails that did not before."""
    return failing(apply_changes(network, changes)) <= failing(network) - {fuse}
