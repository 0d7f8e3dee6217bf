import random
import re
from itertools import combinations
from math import comb, exp, prod
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from pytest import approx
from scipy import integrate, stats

from planner.api import InputError, parse_diagram, structure
from storage.api import read_diagram
from tests.builders import ROOT
from tests.planner.structure.diagrams import graph, grid, ladder

RATES = dict(zip("abcdef", [0.0455, 0.0012, 1.3e-6, 0.0012, 0.036, 0.000122], strict=True))
REPAIRS_H = dict(zip("abcdef", [2, 2, 10, 2, 2, 3], strict=True))


def solve(components, options=None, **keys):
    return structure(parse_diagram({"components": components, **keys}), **options or {})


def alike(names, reliability=0.98):
    return {name: {"reliability": reliability} for name in names}


def joined(sets):
    return ["".join(each) for each in sets]


def saved(document):
    Path("d.toml").write_text(tomli_w.dumps(document))
    return "d.toml"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"series": [1, 2, 3]}, 0.941192),
        ({"parallel": [1, 2, 3]}, 0.999992),
        ({"k_of_n": {"k": 2, "of": [1, 2, 3]}}, 0.998816),
    ],
)
def test_three_alike(keys, expected):
    assert solve(alike("123"), **keys).reliability == approx(expected, abs=1e-12)


def test_worked_paths_and_cuts():
    result = solve(alike("12345"), series=[1, 2, {"parallel": [3, 4, 5]}])
    assert joined(result.minimal_paths) == ["123", "124", "125"]
    assert joined(result.minimal_cuts) == ["1", "2", "345"]


def test_worked_approximations():
    blocks = [1, {"parallel": [2, 3]}, 4, 5, {"parallel": [6, 7, 8]}]
    result = solve(alike("12345678"), series=blocks)
    assert joined(result.minimal_cuts) == ["1", "4", "5", "23", "678"]
    assert result.reliability == approx(0.940808, abs=5e-7)
    by_order = {each.order: each.reliability for each in result.approximations}
    assert by_order == approx({None: 0.939592, 1: 0.94, 2: 0.9396})
    assert result.approximations[0].error == approx(0.939592 - 0.940808, abs=5e-7)


def test_worked_importance():
    pair = alike("1") | alike("2", 0.96)
    assert solve(pair, series=[1, 2]).importance == approx({"1": 0.96, "2": 0.98})
    assert solve(pair, parallel=[1, 2]).importance == approx({"1": 0.04, "2": 0.02})


def test_worked_chain():
    parts = {
        twin: {"failure_rate": rate, "repair_h": REPAIRS_H[name]}
        for name, rate in RATES.items()
        for twin in (name, name.upper())
    }

    def doubled(names):
        return solve(
            parts, series=[{"parallel": [n, n.upper()]} if n in names else n for n in RATES]
        )

    results = (
        doubled(""),
        solve(parts, paths=[[*"abcdef"], [*"ABCDEF"]]),
        doubled(RATES),
        doubled("ae"),
    )
    expected = [0.919410, 0.993505, 0.996771, 0.994262]
    assert [each.reliability for each in results] == approx(expected, abs=5e-7)
    assert results[0].down_h_per_year == approx(0.16818, abs=5e-6)
    assert results[3].down_h_per_year == approx(0.00518, abs=5e-6)


def random_graph(draw, names):
    nodes = draw.randint(3, 7)
    pairs = [draw.sample(range(nodes), 2) for _ in range(draw.randint(3, 11))]
    pairs += [[0, 2], [2, 1]] if draw.random() < 0.3 else [[0, 7], [7, 2], [2, 8], [8, 1]]
    edges = [[*pair, draw.choice(names)] for pair in pairs]

    def works(up):
        reached = {0}
        for _ in range(9):
            reached |= {n for a, b, c in edges if c in up and {a, b} & reached for n in (a, b)}
        return 1 in reached

    return {"edges": edges, "source": 0, "sink": 1}, works


def random_blocks(draw, names, depth=3):
    if depth == 0 or (depth < 3 and draw.random() < 0.4):
        name = draw.choice(names)
        return name, lambda up: name in up
    inner = [random_blocks(draw, names, depth - 1) for _ in range(draw.randint(1, 4))]
    k = draw.randint(1, len(inner))
    keys = {"k_of_n": {"k": k, "of": [block for block, _ in inner]}}
    return keys, lambda up: sum(works(up) for _, works in inner) >= k


@pytest.mark.parametrize("make", [random_graph, random_blocks])
@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_enumeration(make, seed):
    draw = random.Random(seed)
    names = "abcdefgh"
    keys, works = make(draw, names)
    chance = {name: draw.choice([draw.random()] * 8 + [0.0, 1.0]) for name in names}
    subsets = [frozenset(each) for n in range(9) for each in combinations(names, n)]
    good = {up for up in subsets if works(up)}
    bad = {down for down in subsets if frozenset(names) - down not in good}

    def minimal(sets):
        return [
            tuple(sorted(s)) for s in subsets if s in sets and all(s - {n} not in sets for n in s)
        ]

    def exact(p):
        return sum(prod(p[n] if n in up else 1 - p[n] for n in names) for up in good)

    components = {name: {"reliability": chance[name]} for name in names}
    result = solve(components, {"order": 3}, **keys)
    assert result.reliability == approx(exact(chance), abs=1e-12)
    assert result.unreliability == approx(1 - exact(chance), abs=1e-12)
    assert (result.minimal_paths, result.minimal_cuts) == (minimal(good), minimal(bad))
    assert (result.path_count, result.cut_count) == (len(minimal(good)), len(minimal(bad)))
    for name in names:
        slope = (exact(chance | {name: chance[name] + 1e-4}) - exact(chance)) / 1e-4
        assert result.importance[name] == approx(slope, abs=1e-9)
    searched = solve(components, {"order": 3, "approximate": True}, **keys)
    assert searched.minimal_cuts == [cut for cut in minimal(bad) if len(cut) <= 3]
    for each in result.approximations + searched.approximations:
        cuts = [cut for cut in minimal(bad) if len(cut) <= (each.order or 8)]
        assert each.unreliability == approx(sum(prod(1 - chance[n] for n in c) for c in cuts))


def test_long_ladder_against_its_transfer_matrix():
    p = 0.9
    q = 0.1
    # The states are that both rails are fed, and that one is.
    step = np.array([[p * p + 2 * p * q * p, 2 * p * q * q], [p * p, p * q]])
    expected = np.linalg.matrix_power(step, 66)[0] @ [1 - q * q, p]
    result = structure(parse_diagram(ladder(66)), most_sets=5)
    assert len(result.importance) == 200
    assert result.reliability == approx(expected, rel=1e-12)
    assert (result.path_count, result.cut_count) == (2**67, 67**2)
    assert [len(path) for path in result.minimal_paths] == [67, 67, 68, 68, 68]
    assert any("1.48e+20 minimal paths, the 5 smallest" in note for note in result.notes)


def test_large_simple_shapes():
    names = [str(n) for n in range(1000)]
    deep = solve(alike(names, 0.999), series=[{"series": names[:-1]}, names[-1]])
    assert deep.reliability == approx(0.999**1000)
    voting = solve(alike(names[:100], 0.5), {"most_sets": 1}, k_of_n={"k": 50, "of": names[:100]})
    assert voting.reliability == approx(stats.binom.sf(49, 100, 0.5))
    assert voting.path_count == comb(100, 50)
    wide = graph([(end, n) for n in range(60) for end in "st"], "s", "t")
    assert structure(parse_diagram(wide)).unreliability == approx(0.19**60, rel=1e-9, abs=0)


def test_lives_start_at_their_age():
    worn = {"failure_rate": 0.02, "weibull_shape": 3, "age_years": 30, "repair_h": 100}
    normal = {"mean_years": 12, "deviation_years": 2, "age_years": 8, "repair_h": 50}
    result = solve({"w": worn, "n": normal}, series=["w", "n"], mission_years=5)
    lives = stats.weibull_min(3, scale=50), stats.norm(12, 2)
    lasts = lives[0].sf(35) / lives[0].sf(30) * lives[1].sf(13) / lives[1].sf(8)
    assert result.reliability == approx(lasts)
    up = prod(1 / (1 + h / 8760 / life.mean()) for life, h in zip(lives, (100, 50), strict=True))
    assert result.down_h_per_year == approx(8760 * (1 - up))


@pytest.mark.parametrize("members", [2, 3, 6])
@pytest.mark.parametrize("rate", [1e-4, 0.7, 5])
def test_standby_of_alike_members(members, rate):
    parts = {str(n): {"failure_rate": rate, "repair_h": 100} for n in range(members)}
    result = solve(parts, standby=list(parts))
    assert result.unreliability == approx(stats.poisson.sf(members - 1, rate), rel=1e-6, abs=0)
    repairs = stats.poisson(rate * 100 / 8760)  # Erlang's loss formula
    down = repairs.pmf(members) / repairs.cdf(members)
    assert result.down_h_per_year == approx(8760 * down, rel=1e-9, abs=0)


def test_standby_that_may_not_start():
    parts = {
        "a": {"failure_rate": 0.5, "repair_h": 876},
        "b": {"failure_rate": 0.5, "repair_h": 876},
    }
    parts["c"] = {"failure_rate": 0.1, "repair_h": 0}
    result = solve(parts, series=["c", {"standby": ["a", "b"], "start_reliability": 0.9}])
    p = exp(-0.5)
    rest = exp(-0.1)
    block = p * (1 + 0.9 * 0.5)
    assert result.reliability == approx(rest * block, abs=1e-8)
    assert joined(result.minimal_cuts) == ["c", "ab"]
    assert result.cut_probabilities == approx([1 - rest, 1 - block])
    expected = {"a": rest * (1 - 0.9 * p), "b": rest * 0.9 * (1 - p), "c": block}
    assert result.importance == approx(expected)
    one = 0.5 / 10  # the balance of flows between none, one and two under repair
    two = (0.5 * one + 0.5 * 0.1) / 20
    assert 1 - result.availability == approx(two / (1 + one + two))


def test_standby_of_unlike_lives():
    parts = {"a": {"failure_rate": 0.8, "weibull_shape": 2}, "b": {"failure_rate": 0.3}}
    first = stats.weibull_min(2, scale=1.25)
    both, _ = integrate.quad(lambda t: first.pdf(t) * (1 - exp(-0.3 * (2 - t))), 0, 2)
    result = solve(parts | alike("c", 0.9), {"years": 2}, standby=["a", "b", "c"])
    assert result.unreliability == approx(0.1 * both, rel=1e-6)


def test_refusal_offers_an_approximation_that_works(cli):
    path = saved(grid(12, 0.999))
    refused = cli("structure", path, "--effort", 0.1)
    assert refused.code == 2
    assert "50,000 operations" in refused.err
    assert "--approximate" in refused.err
    result = cli("structure", path, "--approximate", "--json").json
    assert result["reliability"] is None
    assert len(result["minimal_cuts"]) == 2  # the two corners
    assert result["approximations"][-1]["unreliability"] == approx(2e-6)
    assert "unknown error" in cli("structure", path, "--approximate").err
    assert (
        "Lower --order"
        in cli("structure", path, "--approximate", "--order", 5, "--effort", 0.1).err
    )


def test_exact_figures_outlast_the_limit_on_sets():
    diagram = parse_diagram(grid(6))
    whole = structure(diagram)
    limited = structure(diagram, effort=0.05)
    assert whole.path_count == 1_262_816  # the self-avoiding walks across that grid
    assert limited.cut_count is None
    assert limited.minimal_cuts == whole.minimal_cuts[:2]
    assert limited.reliability == whole.reliability
    assert any("Only the cuts up to order 2" in note for note in limited.notes)


def test_the_manuals_example(cli):
    manual = (ROOT / "docs/structure.md").read_text("utf-8")
    Path("d.toml").write_text(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)[0])
    result = cli("structure", "d.toml", "--json").json
    assert result["reliability"] == structure(read_diagram("d.toml")).reliability
    assert ["cable_a", "cable_b"] in result["minimal_cuts"]
    assert [key for key in result if f"`{key}`" not in manual] == []
    assert "Minimal cuts (6 in all)" in cli("structure", "d.toml").out
    assert cli("structure", "d.toml", "-o", "all.xlsx").code == 0
    assert cli("structure", "d.toml", "--by", "cuts", "-o", "cuts.csv").code == 0
    assert len(Path("cuts.csv").read_text("utf-8-sig").splitlines()) == 7


@pytest.mark.parametrize("section", ["", "[structure]"])
def test_the_structure_may_follow_the_components(cli, section):
    lines = ["[components]", "1 = { reliability = 0.5 }", section, 'paths = [["1"], ["1", "1"]]']
    Path("d.toml").write_text("\n".join(lines))
    result = cli("structure", "d.toml", "--json").json
    assert (result["reliability"], result["minimal_paths"]) == (0.5, [["1"]])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "exactly one of"),
        ({"series": ["a"], "parallel": ["a"]}, "exactly one of"),
        ({"seris": ["a"]}, "Did you mean 'series'"),
        ({"series": []}, "at least one item"),
        ({"series": ["a", {"parallel": ["b", "x"]}]}, "series 2.parallel 2: 'x' is not in"),
        ({"paths": ["a", "b"]}, "paths 1: must be a list"),
        ({"k_of_n": {"k": 3, "of": ["a", "b"]}}, "from 1 to 2"),
        ({"k_of_n": ["a"]}, "write it as"),
        ({"series": ["a", {"standby": ["a", "b"]}]}, "also stands elsewhere"),
        ({"standby": ["a", "a"]}, "different components"),
        ({"standby": ["a", "b"], "start_reliability": 2}, "from 0 to 1"),
        ({"series": ["a"], "mission_years": -1}, "mission_years"),
        ({"edges": [[1, 2]]}, "write an edge as"),
        ({"edges": [[1, 2, "a"]], "source": 1}, "sink: is missing"),
        ({"edges": [[1, 2, "a"]], "source": 1, "sink": 3}, "no edge has"),
        ({"edges": [[1, 2, "a"]], "source": 1, "sink": 1}, "same node"),
        ({"edges": [[1, 2, "a"], [3, 4, "b"]], "source": 1, "sink": 4}, "none lead"),
    ],
)
def test_bad_structures(keys, message):
    with pytest.raises(InputError, match=message):
        solve(alike("ab"), **keys)


@pytest.mark.parametrize(
    "fields",
    [
        0.9,
        {},
        {"reliability": 98},
        {"reliability": True},
        {"reliability": float("nan")},
        {"reliabilty": 0.9},
        {"reliability": 0.9, "failure_rate": 1},
        {"reliability": 0.9, "repair_h": 1},
        {"reliability": 0.9, "weibull_shape": 2},
        {"mean_years": 9},
        {"failure_rate": 50, "weibull_shape": 3, "age_years": 30},
    ],
)
def test_bad_components(cli, fields):
    run = cli("structure", saved({"series": ["a"], "components": {"a": fields}}))
    assert run.code == 2
    assert "d.toml, components.a" in run.err
