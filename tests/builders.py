"""Networks for tests, as plain rows and as the model."""

import random
from pathlib import Path

from planner.model.change import checked
from planner.model.network import Network
from planner.model.settings import parse_settings
from planner.model.states import default_states
from planner.model.table import Table
from planner.model.tables import JOURNALLED_TABLES

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"

TYPES = [
    dict(zip(("id", "per", "failure_rate", "repair_h", "repair_cv", "exposed"), row, strict=True))
    for row in [
        ("line", "km", 0.1, 4, 1.2, True),
        ("cable", "km", 0.02, 12, 0, False),
        ("box", "unit", 0.01, 1, 0.5, False),
    ]
]


def build(settings=None, **rows):
    tables = [Table.from_records(name, records) for name, records in rows.items()]
    return checked(Network([default_states(), *tables], parse_settings(settings or {})))


def segment(name, one, other, kind="line", km=1.0, **more):
    return {"id": name, "from_node": one, "to_node": other, "type": kind, "length_km": km, **more}


def switch(name, on, node, kind="disconnector", hours=1.0, **more):
    return {"id": name, "segment": on, "node": node, "kind": kind, "switching_h": hours, **more}


def load(name, node, customers=10, **more):
    return {"id": name, "node": node, "customers": customers, **more}


def two_feeders():
    """S —A1— a1 —A2— a2 ··tie·· b1 —B1— S. Every line has 0.1 faults a year and 4 h repairs."""
    return {
        "sources": [{"node": "S"}],
        "types": TYPES,
        "segments": [
            segment("A1", "S", "a1"),
            segment("A2", "a1", "a2"),
            segment("B1", "S", "b1"),
            segment("T", "b1", "a2", failure_rate=0),
        ],
        "switches": [
            switch("A", "A1", "S", "breaker"),
            switch("D", "A2", "a1", hours=0.5),
            switch("B", "B1", "S", "breaker"),
            switch("NO", "T", "a2", hours=2, open=True),
        ],
        "loads": [
            load("a1", "a1", 10, average_kw=20, category="household"),
            load("a2", "a2", 30, average_kw=100, category="industry"),
            load("b1", "b1", 60, average_kw=50, category="household"),
        ],
    }


def random_rows(seed, most_nodes=24):
    """Ties, loops, parallel lines, islands, several sources and mixed switching times."""
    rng = random.Random(seed)
    count = rng.randint(2, most_nodes)
    pairs = [(n, rng.randrange(max(0, n - rng.choice([1, 3, 30])), n)) for n in range(1, count)]
    extra = [tuple(rng.sample(range(count), 2)) for _ in range(rng.randint(0, 1 + count // 3))]
    segments = []
    switches = []
    for number, pair in enumerate(pairs + extra):
        ends = [f"n{end}" for end in rng.sample(pair, 2)]
        kind = rng.choice(["line", "line", "cable", "box"])
        row = segment(f"s{number}", *ends, kind, None if kind == "box" else rng.uniform(0.1, 3))
        if rng.random() < 0.2:
            row["repair_h"] = rng.choice([0, 0.02, 0.05, 0.5, 1, 3, 24, 40])
        if rng.random() < 0.1:
            row["failure_rate"] = rng.choice([0, 0.5])
        if rng.random() < 0.03:
            row["status"] = "out"
        segments.append(row)
        chance_open = 0.6 if number >= len(pairs) else 0.03
        for _ in range(rng.choice([0, 0, 1, 1, 1, 2, 3])):
            kind = rng.choice(["breaker", "fuse", "disconnector", "disconnector", "disconnector"])
            hours = rng.choice([0, 0.02, 0.05, 0.1, 1, 1, 2.5, 4, 12, 13])
            is_open = rng.random() < chance_open
            name = f"w{len(switches)}"
            switches.append(switch(name, row["id"], rng.choice(ends), kind, hours, open=is_open))
    loads = [
        load(
            f"l{number}",
            f"n{rng.randrange(count)}",
            rng.randint(0, 50),
            average_kw=rng.uniform(0, 90),
            category=rng.choice(["household", "industry", None]),
        )
        for number in range(rng.randint(1, count))
    ]
    sources = [{"node": f"n{n}"} for n in rng.sample(range(count), rng.randint(1, min(3, count)))]
    return {
        "sources": sources,
        "types": TYPES,
        "segments": segments,
        "switches": switches,
        "loads": loads,
    }


def contents(network):
    """Everything in a network as plain values, whatever the order of its rows."""
    tables = {
        name: {r[t.key]: r for r in t.records()}
        for name, t in network.tables.items()
        if name in JOURNALLED_TABLES
    }
    return tables | {"settings": network.settings.model_dump()}


def afresh(network):
    """The same network, with nothing remembered."""
    tables = [Table.from_records(name, table.records()) for name, table in network.tables.items()]
    return Network(tables, network.settings)


def feeder_rows(seed, lines=7):
    """A radial feeder behind a breaker, with some fuses and indicators, and often a tie."""
    rng = random.Random(seed)
    segments = []
    switches = []
    loads = []
    for n in range(lines):
        start = f"n{rng.randint(max(1, n - 2), n)}" if n else "n0"
        kind = rng.choice(["line", "line", "cable"])
        segments.append(segment(f"s{n}", start, f"n{n + 1}", kind, rng.choice([0.5, 1, 3, 6])))
        device = rng.choice([*["disconnector"] * 6, "fuse", None]) if n else "breaker"
        if device:
            hours = rng.choice([0.1, 0.5, 1]) if n else 0.1
            has_indicator = rng.random() < 0.3
            switches.append(
                switch(f"w{n}", f"s{n}", start, device, hours, open=False, indicator=has_indicator)
            )
        loads.append(load(f"l{n}", f"n{n + 1}", rng.randint(1, 60), average_kw=20))
    if rng.random() < 0.6:
        end = f"n{rng.randint(lines - 2, lines)}"
        segments.append(segment("s99", "n0", end))
        switches.append(switch("w98", "s99", "n0", "breaker", 0.1, open=False))
        switches.append(switch("w99", "s99", end, open=True))
    return {
        "sources": [{"node": "n0"}],
        "types": TYPES,
        "segments": segments,
        "switches": switches,
        "loads": loads,
    }


def three_lines(**storm_settings):
    """S -CB- L1 (2 km) -a- D1 L2 -b- D2 L3 -c, and a -F- L4 -d, b -G- L5 -e."""
    return build(
        {"storm": storm_settings},
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[
            segment("L1", "S", "a", km=2),
            segment("L2", "a", "b"),
            segment("L3", "b", "c"),
            segment("L4", "a", "d"),
            segment("L5", "b", "e"),
        ],
        switches=[
            switch("CB", "L1", "S", "breaker", 0.1),
            switch("D1", "L2", "a", hours=0.1),
            switch("D2", "L3", "b"),
            switch("F", "L4", "a", "fuse"),
            switch("G", "L5", "b", "fuse"),
        ],
        loads=[load("a", "a", 100), *(load(name, name) for name in "bcde")],
    )


def storm_rows(seed):
    """A random network with at most one breaker or fuse at each segment end, and some weak ties."""
    if seed % 4 == 3:
        return feeder_rows(seed)
    rng = random.Random(seed)
    rows = random_rows(seed, 12)
    protected = set()
    if rng.random() < 0.8:  # most feeders begin with a breaker
        sources = {row["node"] for row in rows["sources"]}
        for row in rows["segments"]:
            for node in sorted(sources & {row["from_node"], row["to_node"]}):
                breaker = {"segment": row["id"], "node": node, "kind": "breaker"}
                name = f"w{len(rows['switches'])}"
                rows["switches"].append(breaker | {"id": name, "switching_h": 0.1, "open": False})
    for row in reversed(rows["switches"]):
        if (end := (row["segment"], row["node"])) in protected:
            row["kind"] = "disconnector"
        if row["kind"] != "disconnector":
            protected.add(end)
        row["indicator"] = random.Random(f"{seed} {row['id']}").random() < 0.5
        if row["open"] and rng.random() < 0.3:
            row["capacity_kw"] = rng.choice([30, 100, 200])
    return rows
