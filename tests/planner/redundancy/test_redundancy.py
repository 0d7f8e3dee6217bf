import random
from itertools import combinations

import numpy as np
import pytest

from planner import api
from planner.redundancy.maintenance import LOSES_N_1, LOSES_SUPPLY, NEEDS_JUMPERS
from planner.redundancy.paths import MOST_PATHS
from planner.redundancy.separators import separating_pairs
from tests.builders import TYPES, build, load, random_rows, segment, switch, two_feeders
from tests.planner.reliability import oracle
from tests.tui.dashboard.driver import dashboard


def restorable(rows, *faulted):
    """The loads that have supply once every switch that helps has been operated."""
    dead = oracle.flood(rows, [("segment", name) for name in faulted], lambda _: False)
    sources = [("node", source["node"]) for source in rows["sources"]]
    reached = oracle.flood(rows, sources, lambda _: True, dead)
    return {each["id"] for each in rows["loads"] if ("node", each["node"]) in reached}


def in_service(rows):
    return [row["id"] for row in rows["segments"] if row.get("status") != "out"]


def guarded(lines, loads=("L",)):
    """A breaker at both ends of every line, from the source S."""
    segments = [segment(*line) for line in lines]
    return {
        "sources": [{"node": "S"}],
        "types": TYPES,
        "segments": segments,
        "switches": [
            switch(f"{row['id']}@{row[end]}", row["id"], row[end], "breaker")
            for row in segments
            for end in ("from_node", "to_node")
        ],
        "loads": [load(name, name, average_kw=10) for name in loads],
    }


def meshed(seed):
    rows = random_rows(seed, 9)
    if seed % 2:  # more switches, and so more pairs
        rows["switches"] += [
            switch(f"x{row['id']}{end}", row["id"], row[end])
            for row in rows["segments"]
            for end in ("from_node", "to_node")
        ]
    return rows


def test_separating_pairs_agree_with_enumeration():
    def reaches(edges, target, gone):
        seen = {0, *gone}
        waiting = [0]
        while waiting:
            at = waiting.pop()
            fresh = {a + b - at for a, b in edges if at in (a, b)} - seen
            seen |= fresh
            waiting += fresh
        return target in seen

    total = 0
    for seed in range(150):
        rng = random.Random(seed)
        size = rng.randint(4, 14)
        edges = [(n, rng.randrange(max(0, n - 3), n)) for n in range(1, size)]
        edges += [(n, rng.randint(max(0, n - 4), n)) for n in rng.choices(range(size), k=size // 2)]
        free = [v for v in range(1, size - 1) if reaches(edges, size - 1, [v])]
        expected = [p for p in combinations(free, 2) if not reaches(edges, size - 1, p)]
        families = separating_pairs(size, *np.array(edges).T, 0, size - 1)
        found = [(min(a, b), max(a, b)) for one, other in families for a in one for b in other]
        assert sorted(found) == expected, seed
        total += len(found)
    assert total > 100


@pytest.mark.parametrize("seed", range(30))
def test_cuts_and_paths_agree_with_enumeration(seed):
    rows = meshed(seed)
    network = build(**rows)
    names = in_service(rows)
    normally = oracle.supplied(rows)
    left = {cut: restorable(rows, *cut) for n in (1, 2) for cut in combinations(names, n)}
    system = api.redundancy(network)
    sources = {each["node"] for each in rows["sources"]}

    def walks(node, seen):
        if node in sources:
            yield ()
            return
        for row in rows["segments"]:
            ends = {row["from_node"], row["to_node"]}
            if row["id"] in names and node in ends:
                for onward in ends - seen:
                    yield from ((*way, row["id"]) for way in walks(onward, seen | ends))

    for number, each in enumerate(rows["loads"][:3]):
        name = each["id"]
        found = api.redundancy_of(network, each["id"])
        ways = set(walks(each["node"], {each["node"]}))
        listed = {path.segments for path in found.paths}
        assert listed <= ways
        assert (len(listed), found.more_paths) == (
            min(len(ways), MOST_PATHS),
            len(ways) > MOST_PATHS,
        )
        assert found.supplied == (name in normally) == any(not p.ties for p in found.paths)
        if not found.supplied:
            assert not found.n_minus_1
            continue
        singles = {s for s in names if name not in left[s,]}
        pairs = [c for c in combinations(names, 2) if name not in left[c] and not singles & set(c)]
        second = found.second_order
        assert set(found.first_order["segment"]) == singles
        assert sorted(zip(second["segment"], second["other"], strict=True)) == sorted(pairs)
        assert found.second_order_count == len(pairs)
        assert (found.n_minus_1, found.n_minus_2) == (not singles, not singles and not pairs)
        assert system.loads["first_order_cuts"][number] == len(singles)
        for key in ("frequency", "hours"):
            assert found.overlaps[key][0] == pytest.approx(second[key].sum())
    points = system.single_points
    lost = {
        s: sum(each["customers"] for each in rows["loads"] if each["id"] in normally - left[s,])
        for s in names
    }
    assert [lost[name] for name in points["id"]] == sorted(points["customers"], reverse=True)
    assert points["segments"].sum() == sum(map(bool, lost.values()))


def test_overlaps_are_taken_in_each_state_and_then_compiled():
    found = api.redundancy_of(build(**guarded([("A", "S", "L"), ("B", "S", "L")])), "L")
    assert (found.n_minus_1, found.n_minus_2) == (True, False)
    factors = np.array([(1, 1), (0.875, 0.754), (3.11, 1.87), (5.44, 3.74)])
    rate, repair_h = (factors * (0.1, 4)).T
    frequency = rate**2 * 2 * repair_h / 8760
    for key, values in (("frequency", frequency), ("hours", frequency * repair_h / 2)):
        compiled = values[1:] @ (0.9511, 0.0422, 0.0067)
        assert found.overlaps[key] == pytest.approx([*values, compiled])


def test_a_long_ring_is_summed_without_listing_its_pairs():
    nodes = ["S", *(f"n{n}" for n in range(1, 600)), "S"]
    lines = [(f"s{n}", nodes[n], nodes[n + 1], "line", 1 + n / 600) for n in range(600)]
    found = api.redundancy_of(build(**guarded(lines, ["n300"])), "n300")
    down_h = 0.4 * (1 + np.arange(600) / 600)
    hours = np.sort(np.outer(down_h[:300], down_h[300:]), axis=None)[::-1] / 8760
    assert found.second_order_count == 90_000
    assert found.second_order["hours"] == pytest.approx(hours[:200])
    assert found.overlaps["hours"][0] == pytest.approx(hours.sum())


@pytest.mark.parametrize("seed", range(8))
def test_importance_agrees_with_finite_differences(seed):
    rows = random_rows(seed, 10)
    step = 1e-6
    types = {row["id"]: row for row in TYPES}
    customers = {each["id"]: each["customers"] for each in rows["loads"]}
    for row in rows["segments"]:  # clear of the switching times, where there is no derivative
        row["repair_h"] = row.get("repair_h", types[row["type"]]["repair_h"]) + 0.07
        row.setdefault("failure_rate", types[row["type"]]["failure_rate"])

    def lost_h(row, **more):
        changed = [
            r | {k: r[k] + v for k, v in more.items()} if r is row else r for r in rows["segments"]
        ]
        hits = oracle.interruptions(rows | {"segments": changed})
        return sum(customers[name] * rate * h for _, name, rate, h, _ in hits if h > 0.05)

    found = api.redundancy(build(**rows)).importance
    base = lost_h(None)
    assert (np.diff(found["customer_hours_per_fault"]) <= 0).all()
    for row in rows["segments"]:
        at = found["id"].tolist().index(row["id"])
        km = row["length_km"] or 1
        by_rate = (lost_h(row, failure_rate=step) - base) / (step * km)
        by_repair = (lost_h(row, repair_h=step) - base) / step
        assert found["customer_hours_per_fault"][at] == pytest.approx(by_rate, 1e-5, 1e-5)
        waiting = found["customers_waiting"][at] * found["faults_per_year"][at]
        assert waiting == pytest.approx(by_repair, 1e-5, 1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_maintenance_agrees_with_the_network_rebuilt(seed):
    rows = meshed(seed)
    name = random.Random(seed).choice(in_service(rows))
    work = api.out_for_maintenance(build(**rows), name)
    during = rows | {
        "segments": [r | {"status": "out"} if r["id"] == name else r for r in rows["segments"]],
        "switches": [w | {"open": False} if w["id"] in work.ties else w for w in rows["switches"]],
    }
    normally = oracle.supplied(rows)
    kept = normally & oracle.supplied(during)
    assert kept == normally & restorable(during)

    def hit(effect):
        return set(work.loads["id"][work.loads["effect"] == effect])

    def secure(case):
        return kept.intersection(*(restorable(case, s) for s in in_service(case)))

    def lost_h(case):
        customers = {e["id"]: e["customers"] * (e["id"] in kept) for e in rows["loads"]}
        hits = oracle.interruptions(case, 3.11, 1.87)
        return sum(customers[each] * rate * h for _, each, rate, h, _ in hits if h > 0.05)

    assert hit(LOSES_SUPPLY) == normally - kept
    assert hit(NEEDS_JUMPERS) == kept - restorable(rows, name)
    assert hit(LOSES_N_1) == secure(rows) - secure(during)
    added = (lost_h(during) - lost_h(rows)) / 365
    assert work.risk["added_customer_hours_per_day"][2] == pytest.approx(added)


def test_a_tie_that_is_too_weak_gives_no_reserve():
    rows = two_feeders()
    assert api.out_for_maintenance(build(**rows), "A1").ties == ["NO"]
    assert list(api.redundancy_of(build(**rows), "a2").first_order["segment"]) == ["A2"]
    rows["switches"][-1]["capacity_kw"] = 50
    work = api.out_for_maintenance(build(**rows), "A1")
    found = api.redundancy_of(build(**rows), "a2")
    assert (work.ties, work.customers(LOSES_SUPPLY)) == ([], 40)
    assert "may be fed by NO" in work.notes[-1]
    assert (set(found.first_order["segment"]), found.second_order_count) == ({"A1", "A2"}, 0)


def test_importance_reaches_the_spares_and_the_actions():
    rows = two_feeders()
    rows["types"] = [TYPES[0] | {"id": t, "part": f"{t} wire"} for t in ("line", "main")]
    rows["segments"][2]["type"] = "main"
    rows["spares"] = [
        {"part": part, "stock": 0, "lead_time_days": 365} for part in ("line wire", "main wire")
    ]
    network = build(**rows)
    stakes = {need.part: need.customers_at_stake for need in api.spares(network).parts}
    assert stakes == pytest.approx({"line wire": (10 + 30) / 2, "main wire": 60})
    orders = [action for action in api.actions(network).actions if action.kind == "order"]
    assert [order.target for order in orders] == ["main wire", "line wire"]
    assert "waiting for each repair: 60" in orders[0].reason


def test_command(cli, store, tmp_path):
    assert cli("redundancy", "--json").json["single_points"][0]["customers"] == 60
    found = cli("redundancy", "--load", "a2", "--json").json
    assert found["paths"][1] == {"source": "S", "segments": ["B1", "T"], "ties": ["NO"]}
    assert "close NO first" in cli("redundancy", "--out", "A1").out
    for options in ((), ("--load", "a2"), ("--out", "A1")):
        assert cli("redundancy", *options).code == 0
        assert cli("redundancy", *options, "--json", "-o", tmp_path / "r.xlsx").json
    for options in (("--load", "a3"), ("--out", "A3"), ("--load", "a2", "--out", "A1")):
        assert cli("redundancy", *options).code == 2


async def test_enter_shows_redundancy_and_maintenance(store):
    async with dashboard(store.path) as user:
        await user.press("4")
        await user.find("a1")
        await user.press("end")
        await user.press("enter")
        await user.sees("N-1 not met: 1 cut of order one")
        await user.press("tab", "enter")
        await user.sees("B1 › T")
        await user.press("escape", "j", "enter")
        await user.sees("Cuts of order one")
        await user.press("enter")
        await user.sees("With A1 out for maintenance: close NO first")
        assert any(line.startswith("extreme") for line in user.lines)
        await user.press("tab", "enter")
        await user.sees("Loads affected by the work")
