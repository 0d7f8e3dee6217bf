from itertools import combinations
from math import dist, exp, pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

from planner.api import InputError, analyze, apply_changes, matrix, reference
from planner.model.change import Change
from planner.model.settings.reference import ReferenceSettings
from planner.optimiser.candidates import KINDS, Candidates
from planner.optimiser.effects import AS_IS, Effects
from planner.optimiser.goals import Goal
from planner.optimiser.search import optimise
from planner.optimiser.ties import find_ties
from planner.reference.assessment import quality_supplement
from planner.reference.radial import radial_network
from planner.reference.random_faults import fault_times
from planner.reference.reserves import choose_reserves
from planner.reference.templates import mod_tanh, template
from storage.networks.demo.network import demo_network
from tests.builders import TYPES, build, load, segment, switch, two_feeders

ANNUITY = (1 - 1.05**-40) / 0.05


def feeders(seed=0, kw=300, **settings):
    """Three feeders of four spans side by side, with no tie."""
    random = np.random.default_rng(seed)
    rows = {"segments": [], "switches": [], "loads": []}
    for row, code in enumerate("abc"):
        for step in range(1, 5):
            start = f"{code}{step - 1}" if step > 1 else "S"
            end = f"{code}{step}"
            rows["segments"].append(segment(f"L{end}", start, end, km=random.uniform(1, 3)))
            kind = "breaker" if step == 1 else "disconnector"
            rows["switches"].append(switch(f"D{end}", f"L{end}", start, kind, 0.5))
            x = 1500 * step + random.uniform(0, 300)
            y = 900 * row + random.uniform(0, 300)
            power = kw * random.uniform(0.2, 1)
            rows["loads"].append(load(end, end, average_kw=power, category="industry", x=x, y=y))
    return build(settings, sources=[{"node": "S"}], types=TYPES, **rows)


def path(radial, node):
    return set() if node < 0 else {node} | path(radial, radial.tree.parent[node])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("reserve_1", 0.01669),
        ("outages_1", 0.33931),
        ("reserve_2", 0.17192),
        ("outages_2", 0.10167),
    ],
)
def test_template_curves(name, value):
    assert template(ReferenceSettings(), name, 50) == approx(value, abs=5e-6)


def test_template_power_offset_and_bad_constants():
    assert mod_tanh(7, (2, 0.5, 1, 1, 7)) == 0.5**4
    with pytest.raises(InputError, match="reserve_1"):
        template(ReferenceSettings(curves={"reserve_1": (0.5, -1, 0, 0, 0)}), "reserve_1", 50)


@pytest.mark.parametrize(("reported", "supplement"), [(10, 100), (50, 100), (80, 70), (900, 0)])
def test_quality_supplement(reported, supplement):
    assert quality_supplement(100, reported, 50) == supplement


@pytest.mark.parametrize("shape", ["scattered", "row", "grid with twins"])
def test_lines_are_the_shortest_tree(shape):
    points = np.random.default_rng(1).uniform(0, 300, (150, 2))
    points = {"scattered": points, "row": points * [1, 0]}.get(shape, np.round(points / 50) * 50)
    radial = radial_network(points, np.ones(150), np.zeros((1, 2)), ReferenceSettings())
    places = np.unique(np.vstack([points, points.mean(axis=0)]), axis=0)
    shortest_m = minimum_spanning_tree(distance_matrix(places, places)).sum()
    assert radial.length_km[radial.level == 1].sum() == approx(1.25 * shortest_m / 1000)


def test_four_levels_keep_their_limits_and_reach_a_source():
    random = np.random.default_rng(2)
    points = random.uniform(0, 4000, (300, 2))
    kw = random.uniform(0, 90, 300)
    rules = ReferenceSettings(source_level=4, station_kw=(300, 2000, 6000))
    radial = radial_network(points, kw, np.array([[0.0, 0], [4000, 4000]]), rules)
    below = radial.downstream(kw)
    assert below[radial.tree.parent < 0].sum() == approx(kw.sum())
    for node in range(300):
        stations = sorted(n for n in path(radial, node) if radial.is_transformer[n])
        assert radial.level[stations].tolist() == [1, 2, 3]
        assert (below[stations] <= rules.station_kw).all()
        assert dist(points[node], radial.points[stations[0]]) <= 600


def test_gaps_are_weibull_and_short_periods_have_the_right_mean():
    random = np.random.default_rng(3)
    gaps = np.diff(fault_times(50, 100, 0.5, random))
    assert stats.kstest(gaps, stats.weibull_min(0.5, scale=0.01).cdf).pvalue > 0.01
    counts = [len(fault_times(0.1, 5, 0.5, random)) for _ in range(4000)]
    assert np.mean(counts) == approx(0.5, abs=4 * stats.sem(counts))


@pytest.mark.parametrize("seed", range(4))
def test_reserves_agree_with_a_plain_greedy_search(seed):
    random = np.random.default_rng(seed)
    rules = ReferenceSettings(source_level=3, reach_m=(900, 2500, 9000))
    points = random.uniform(0, 5000, (25, 2))
    radial = radial_network(points, np.ones(25), points[:2] + 99, rules)
    savings = random.exponential(25_000, len(radial.level)) * (radial.tree.parent >= 0)
    options = []
    for a, b in combinations(range(len(savings)), 2):
        if (level := radial.level[a]) == radial.level[b]:
            loop = path(radial, a) ^ path(radial, b)
            lines = {n for n in loop if radial.level[n] == level and not radial.is_transformer[n]}
            km = 1.25 * dist(radial.points[a], radial.points[b]) / 1000
            cost = km * rules.line_cost_per_km[level - 1] + rules.feed_switch_cost[level - 1]
            options.append((lines, cost / ANNUITY))
    spares = [
        ({n}, rules.transformer_cost[radial.level[n] - 1] / ANNUITY)
        for n in np.flatnonzero(radial.is_transformer)
    ]
    done = set()
    gains = []
    for step in (options, spares):
        while True:
            gain, lines = max((savings[list(own - done)].sum() - cost, own) for own, cost in step)
            if gain <= 0:
                break
            done |= lines
            gains.append(gain)
    reserves, covered = choose_reserves(radial, savings, rules, ANNUITY)
    assert {each.kind for each in reserves} == {"feed", "transformer"}
    assert [each.saving - each.annual_cost for each in reserves] == approx(gains)
    assert set(np.flatnonzero(covered)) - set(np.flatnonzero(savings == 0)) == done


def test_one_load_worked_by_hand():
    rules = {"source_positions": {"S": [0, 0]}, "repair_shape": 1, "geometry_factor": 1}
    network = build(
        {"reference": rules | {"transformer_cost": [1e9] * 3}, "reliability": {"momentary_h": 0}},
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[segment("L", "S", "a")],
        loads=[load("a", "a", average_kw=5000, category="industry", x=6000, y=8000)],
    )
    each = 5000 * 70.75
    per_h = 5000 * 159.96
    result = reference(network, saifi=2, saidi_h=1, years=100_000)
    transformer = 0.005 * (each + 10 * per_h)
    assert result.reported_cost == approx(2 * each + per_h)
    assert result.radial_cost == approx(0.65 * (each + 5 * per_h) + transformer, rel=0.02)
    switched_h = 5 * (1 - exp(-1 / 5))  # the mean of an exponential time cut off at 1 h
    expected = 0.65 * (each + switched_h * per_h) + transformer
    assert result.expected_cost == approx(expected, abs=4 * result.expected_cost_error)
    assert result.expected_cost_error < 0.01 * expected
    assert result.reserve_cost == approx((10 * 350e3 + 60e3) / ANNUITY)
    assert result.levels[1].metres_per_customer == approx(1000)
    assert result.quality_supplement == 0
    assert reference(network, saifi=0, saidi_h=0).quality_supplement == result.reserve_cost


def test_repair_times_have_the_set_mean_whatever_the_shape():
    costs = [
        reference(feeders(reference={"repair_shape": k, "most_real_feeds": 0}), years=20_000)
        for k in (1, sqrt(pi))
    ]
    assert costs[0].radial_cost == approx(costs[1].radial_cost, rel=0.06)


def test_the_seed_decides_and_the_source_stands_among_its_loads():
    network = feeders(reference={"most_real_feeds": 0})
    first, again, other = (reference(network, seed=seed) for seed in (0, 0, 1))
    assert first.expected_cost == again.expected_cost != other.expected_cost
    assert first.reported_cost == approx(analyze(network).system["interruption_cost"])
    kw = network.loads["average_kw"]
    assert first.sources["S"] == approx([network.loads[c] @ kw / kw.sum() for c in "xy"])


def compiled_cost(network, built):
    """A tie helps fully in normal weather, half in severe, and not in extreme."""
    changed = apply_changes(network, built)
    return sum(
        share * analyze(changed, state).system["interruption_cost"]
        for state, share in (("normal", 0.9511), ("severe", 0.0422 / 2))
    )


def test_real_ties_save_what_the_analysis_says_and_the_first_is_the_best():
    network = feeders(measures={"cable_type": "urban_mv_cable"})
    ties = find_ties(network, 20)
    assert 1 < len(ties) < 20
    built = []
    cost = compiled_cost(network, [])
    unchanged = cost
    for tie in ties:
        built += [tie.line, tie.switch]
        cost -= tie.saving
        assert tie.pays
        assert compiled_cost(network, built) == approx(cost)
    for a, b in combinations([row for row in network.loads.records() if row["id"][1] > "2"], 2):
        km = 1.25 * dist((a["x"], a["y"]), (b["x"], b["y"])) / 1000
        line = segment("T", a["node"], b["node"], "urban_mv_cable", km)
        end = switch("T", "T", b["node"], "breaker", 0.1, open=True)
        rows = [Change(t, row.pop("id"), row) for t, row in (("segments", line), ("switches", end))]
        gain = unchanged - compiled_cost(network, rows) - (550e3 * km + 220e3) / ANNUITY
        assert gain <= 1.01 * (ties[0].saving - ties[0].annual_cost)


def test_ties_are_not_priced_from_degrees_and_missing_positions_are_named():
    network = feeders()
    loads = network.loads
    degrees = network.replaced([loads.with_columns(x=loads["x"] / 1e5, y=loads["y"] / 1e5)])
    candidates = Candidates(degrees, KINDS)
    assert not candidates.ties
    assert "not degrees" in candidates.notes[0]
    partly = apply_changes(network, [Change("loads", loads.ids[-1], {"x": None})])
    assert f"near these loads: {loads.ids[-1]}." in Candidates(partly, KINDS).notes[0]


def test_no_tie_crosses_a_transformer():
    step_down = Change("segments", "La1", {"type": "transformer", "length_km": None})
    ties = find_ties(apply_changes(feeders(), [step_down]), 5, runners_up=5)
    assert ties
    assert all((tie.from_node[0] == "a") == (tie.to_node[0] == "a") for tie in ties)


def test_the_optimiser_builds_ties_and_the_matrix_agrees():
    network = feeders(measures={"cable_per_km": 100_000, "cable_type": "cable"})
    plan = optimise(network, Goal(None, None, 1.5e6), ["remote", "tie"], effort=0.1)
    without = optimise(network, Goal(None, None, 1.5e6), ["remote"], effort=0.1)
    assert any(measure.description.startswith("Build a tie") for measure in plan.measures)
    assert plan.after.compiled.saidi_h < 0.7 * without.after.compiled.saidi_h
    values = {"changes": plan.as_alternative("new").changes, "investment": plan.cost}
    saved = matrix(apply_changes(network, [Change("alternatives", "new", values)])).rows[1]
    assert saved.compiled == plan.after.compiled

    candidates = Candidates(network, KINDS)
    chosen = frozenset(np.flatnonzero(candidates.kind == "tie")[:2].tolist())
    built = apply_changes(network, [c for n in chosen for c in candidates.switching(n).changes])
    shares = Effects(candidates, ["saidi_h"])
    gain = sum(
        share * (analyze(network, s).system["saidi_h"] - analyze(built, s).system["saidi_h"])
        for s, share in (("normal", 0.9511), ("severe", 0.0422 / 2))
    )
    assert (shares.unchanged - shares.of(chosen))[AS_IS].sum() == approx(gain)


def test_a_new_fuse_ahead_of_a_new_tie_is_pointed_out():
    network = apply_changes(feeders(), [Change("switches", f"D{c}2", None) for c in "abc"])
    candidates = Candidates(network, KINDS)
    fuses = np.flatnonzero(candidates.kind == "fuse").tolist()
    assert candidates.cautions(fuses) == []
    assert "behind the new fuse" in candidates.cautions([*fuses, len(candidates.kind) - 1])[0]


def test_bad_input_is_explained():
    for network, options, text in (
        (build(**two_feeders()), {}, "lacks x or y for 3 loads"),
        (feeders(reference={"source_positions": {"Z": [0, 0]}}), {}, "no source 'Z'"),
        (feeders(), {"saifi": 1}, "together"),
        (feeders(), {"saifi": np.nan, "saidi_h": 1}, "reported_saifi"),
        (feeders(reference={"line_faults_per_km": [9e3] * 4}), {"years": 999}, "Lower `years`"),
    ):
        with pytest.raises(InputError, match=text):
            reference(network, **options)


def test_command(cli, store, tmp_path):
    store.replace(demo_network(), "demo")
    shown = cli("reference")
    assert "Quality supplement" in shown.out
    assert "not its figures" in shown.err
    store.replace(feeders(), "feeders")
    options = ("--saifi", 0, "--saidi-h", 0, "--source-level", 4, "-o", tmp_path / "out.xlsx")
    found = cli("reference", *options, "--json").json
    assert found["quality_supplement"] == approx(sum(r["annual_cost"] for r in found["reserves"]))
    assert (len(found["levels"]), found["ties"][0]["pays"]) == (4, True)
    assert (tmp_path / "out.xlsx").exists()
