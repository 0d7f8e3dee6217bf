import random
from itertools import combinations

import numpy as np
import pytest

from planner import api
from planner.redundancy.maintenance import LOSES_N_1, LOSES_SUPPLY, NEEDS_JUMPERS
from planner.redundancy.paths import MOST_PATHS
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


@pytest.mark.parametrize("seed", range(30))
def test_cuts_and_paths_agree_with_enumeration(seed):
    rows = meshed(seed)
    network = build(**rows)
    names = in_service(rows)
    normally = oracle.supplied(rows)
    # The loads that are left after each single fault, and after each pair.
    left = {cut: restorable(rows, *cut) for order in (1, 2) for cut in combinations(names, order)}
    system = api.redundancy(network)
    sources = {each["node"] for each in rows["sources"]}

    def walks(node, seen):
        """Every path from a source to this node, as its segments."""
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
        assert found.supplied == (name in normally) == any(not path.ties for path in found.paths)
        if not found.supplied:
            assert not found.n_minus_1
            continue
        singles = {cut for cut in names if name not in left[(cut,)]}
        pairs = [
            pair
            for pair in combinations(names, 2)
            if name not in left[pair] and not singles & set(pair)
        ]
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
        cut: sum(
            each["customers"] for each in rows["loads"] if each["id"] in normally - left[(cut,)]
        )
        for cut in names
    }
    assert [lost[name] for name in points["id"]] == sorted(points["customers"], reverse=True)
    assert points["segments"].sum() == sum(map(bool, lost.values()))


def test_the_cuts_and_paths_of_a_loop_with_a_spur():
    lines = [("A1", "S", "m"), ("A2", "m", "n"), ("B", "S", "n"), ("C", "n", "L")]
    found = api.redundancy_of(build(**guarded(lines)), "L")
    assert found.first_order["segment"].tolist() == ["C"]
    pairs = zip(found.second_order["segment"], found.second_order["other"], strict=True)
    assert sorted(pairs) == [("A1", "B"), ("A2", "B")]
    assert [path.segments for path in found.paths] == [("B", "C"), ("A1", "A2", "C")]


def test_overlaps_are_taken_in_each_state_and_then_compiled():
    found = api.redundancy_of(build(**guarded([("A", "S", "L"), ("B", "S", "L")])), "L")
    assert (found.n_minus_1, found.n_minus_2) == (True, False)
    # On the fault rate and the repair time: the average, then normal, severe and extreme weather.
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
    delta = 1e-6
    types = {row["id"]: row for row in TYPES}
    customers = {each["id"]: each["customers"] for each in rows["loads"]}
    for row in rows["segments"]:  # clear of the switching times, where there is no derivative
        row["repair_h"] = row.get("repair_h", types[row["type"]]["repair_h"]) + 0.07
        row.setdefault("failure_rate", types[row["type"]]["failure_rate"])

    def lost_h(row, **more):
        """Customer hours a year, with these amounts added to this segment's fields."""
        raised = {field: row[field] + amount for field, amount in more.items()}
        changed = [each | raised if each is row else each for each in rows["segments"]]
        hits = oracle.interruptions(rows | {"segments": changed})
        return sum(
            customers[name] * rate * hours for _, name, rate, hours, _ in hits if hours > 0.05
        )

    found = api.redundancy(build(**rows)).importance
    base = lost_h(None)
    assert (np.diff(found["customer_hours_per_fault"]) <= 0).all()
    for row in rows["segments"]:
        at = found["id"].tolist().index(row["id"])
        km = row["length_km"] or 1
        by_rate = (lost_h(row, failure_rate=delta) - base) / (delta * km)
        by_repair = (lost_h(row, repair_h=delta) - base) / delta
        assert found["customer_hours_per_fault"][at] == pytest.approx(by_rate, 1e-5, 1e-5)
        waiting = found["customers_waiting"][at] * found["faults_per_year"][at]
        assert waiting == pytest.approx(by_repair, 1e-5, 1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_maintenance_agrees_with_the_network_rebuilt(seed):
    rows = meshed(seed)
    name = random.Random(seed).choice(in_service(rows))
    work = api.out_for_maintenance(build(**rows), name)
    during = rows | {
        "segments": [
            row | {"status": "out"} if row["id"] == name else row for row in rows["segments"]
        ],
        "switches": [
            row | {"open": False} if row["id"] in work.ties else row for row in rows["switches"]
        ],
    }
    normally = oracle.supplied(rows)
    kept = normally & oracle.supplied(during)
    assert kept == normally & restorable(during)

    def hit(effect):
        return set(work.loads["id"][work.loads["effect"] == effect])

    def secure(case):
        return kept.intersection(*(restorable(case, faulted) for faulted in in_service(case)))

    def lost_h(case):
        customers = {row["id"]: row["customers"] * (row["id"] in kept) for row in rows["loads"]}
        hits = oracle.interruptions(case, 3.11, 1.87)  # severe weather
        return sum(
            customers[each] * rate * hours for _, each, rate, hours, _ in hits if hours > 0.05
        )

    assert hit(LOSES_SUPPLY) == normally - kept
    assert hit(NEEDS_JUMPERS) == kept - restorable(rows, name)
    assert hit(LOSES_N_1) == secure(rows) - secure(during)
    added = (lost_h(during) - lost_h(rows)) / 365
    severe = work.risk["state"].tolist().index("severe")
    assert work.risk["added_customer_hours_per_day"][severe] == pytest.approx(added)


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
    rows["types"] = [TYPES[0] | {"id": name, "part": f"{name} wire"} for name in ("line", "main")]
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
