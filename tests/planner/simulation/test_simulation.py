import csv
from math import exp

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtri
from scipy.stats import poisson

from planner.allocation.variants import variants_of
from planner.allocation.yearly import TRADITIONAL, year_of
from planner.api import Change, InputError, analyze, apply_changes, matrix, simulate
from planner.model.alternatives import packed
from planner.model.states import Conditions
from planner.simulation.consequences import Consequences
from planner.simulation.simulation import simulate_years
from planner.simulation.statistics import percentile_ranks, spread_of
from planner.simulation.weather import draw_shares
from storage.api import read_network
from tests.builders import CASES, TYPES, build, load, random_rows, segment, switch, two_feeders
from tests.tui.dashboard.driver import dashboard

BUS2 = CASES / "rbts-bus2-e"


def one_line(rate=3.0, repair_h=13.0, settings=None):
    line = {"id": "line", "per": "km", "failure_rate": rate, "repair_h": repair_h}
    return build(
        settings,
        sources=[{"node": "S"}],
        types=[line | {"repair_cv": 0, "exposed": True, "repair_cost": 500}],
        segments=[segment("L", "S", "a")],
        switches=[switch("B", "L", "S", "breaker")],
        loads=[load("a", "a", 10, annual_cost=20_000)],
    )


def assert_unbiased(result):
    """Four standard errors, since many figures are tried at once."""
    for outcome in result.outcomes.values():
        for key, spread in outcome.figures.items():
            margin = 4 * spread.deviation / result.years**0.5
            assert spread.mean.value == approx(spread.analytic, abs=margin), (outcome.id, key)


@pytest.mark.parametrize("case", ["rbts-bus2-a", "rbts-bus2-e", "staged-mesh"])
def test_intervals_hold_the_analytic_means(case):
    network = read_network(CASES / case)
    truth = analyze(network).system
    results = [simulate(network, 4_000, seed, state="average") for seed in range(30)]
    assert results[0].system.keys() == truth.keys()
    for key in ("saifi", "saidi_h", "ens_kwh", "regulated_saidi_h", "r12", "r24"):
        means = [result.unchanged.figures[key].mean for result in results]
        # True 95 % intervals miss more than 6 times in 30, for any of the 18 figures that are
        # tried, with a chance of 1 %.
        assert sum(mean.low <= truth[key] <= mean.high for mean in means) >= 24, key
        pooled = np.concatenate([result.unchanged.years[key] for result in results])
        assert pooled.mean() == approx(truth[key], abs=3.5 * pooled.std() / len(pooled) ** 0.5)


@pytest.mark.parametrize("state", [None, "extreme"])
def test_spells_estimate_the_compiled_figures_and_a_held_state_its_own(state):
    network = read_network(CASES / "staged-mesh")
    chances = {state: 1} if state else {"normal": 0.9511, "severe": 0.0422, "extreme": 0.0067}
    result = simulate(network, 50_000, 1, state=state)
    for key in ("saifi", "saidi_h", "r24"):
        truth = sum(p * analyze(network, name).system[key] for name, p in chances.items())
        assert result.unchanged.figures[key].analytic == approx(truth)
    assert_unbiased(result)


@pytest.mark.parametrize("seed", range(15))
def test_one_fault_follows_the_analysis_on_random_networks(seed):
    """By quadrature over the repair time, so with no sampling error to hide in."""
    rows = random_rows(seed)
    for tie in rows["switches"][::2]:
        tie |= {"capacity_kw": 120} if tie["open"] else {}
    network = build(**rows)
    truth = analyze(network).system
    if not truth["customers"]:
        return
    truth["compensation"] = year_of(variants_of(network, "[]"), TRADITIONAL)["compensation"]
    found = Consequences(network, Conditions(), [12, 24], pays=True)
    edges = np.linspace(-7, 7, 4201)
    normal = (edges[1:] + edges[:-1]) / 2
    weights = np.exp(-(normal**2) / 2)
    count = len(network.segments)
    for key, values in found.of(np.arange(count).repeat(len(normal)), np.tile(normal, count)):
        mean = found.faults_per_year @ values.reshape(count, -1) @ weights / weights.sum()
        assert mean == approx(truth[key], rel=0.008, abs=1e-7), key


def test_a_year_of_one_line_is_poisson():
    outcome = simulate(one_line(), 40_000, 2, state="average").unchanged
    for percent in (10, 50, 90, 99):
        assert outcome.figures["saidi_h"].percentiles[percent].value == 13 * poisson.ppf(
            percent / 100, 3
        )
    # Each fault costs 12.5 % of ten customers' 20,000, and its repair.
    assert outcome.one_in_ten_year_cost.value == approx(poisson.ppf(0.9, 3) * 25_500)
    assert np.mean(outcome.years["saifi"] == 0) == approx(exp(-3), abs=0.004)


@pytest.mark.parametrize(("repair_h", "due"), [(12, 25_000), (11.99, 0)])
def test_exactly_twelve_hours_is_compensated_but_not_in_r12(repair_h, due):
    years = simulate(one_line(repair_h=repair_h), 50, state="average").unchanged.years
    assert years["compensation"] == approx(due * years["saifi"])
    assert not years["r12"].any()


def test_force_majeure_can_be_exempt():
    network = one_line(settings={"compensation": {"in_force_majeure": False}})
    assert not simulate(network, 50, state="extreme").unchanged.years["compensation"].any()
    assert_unbiased(simulate(network, 20_000))


@pytest.mark.parametrize("spell_h", [12, 4000])
def test_weather_has_the_variance_of_a_markov_chain(spell_h):
    chances = np.array([0.9, 0.08, 0.02])
    shares = draw_shares(np.random.default_rng(3), chances, spell_h, 100_000)
    x = 8760 / spell_h  # the correlation falls as exp(−t / spell_h)
    assert shares.mean(axis=0) == approx(chances, abs=0.002)
    assert shares.var(axis=0) == approx(
        2 * chances * (1 - chances) * (x - 1 + exp(-x)) / x**2, rel=0.05
    )


def test_spells_bunch_faults():
    def dispersion(spell_h):
        network = one_line(rate=100, settings={"simulation": {"spell_h": spell_h}})
        faults = simulate(network, 3_000).unchanged.years["saifi"]
        return faults.var() / faults.mean()

    assert dispersion(0.1) == approx(1, abs=0.1)
    assert dispersion(1000) > 5


def test_percentile_intervals():
    # The tabled 95 % interval for the median of 100 is the 40th to the 61st.
    spread = spread_of(np.arange(1.0, 101), 0, percentile_ranks(100))
    assert vars(spread.percentiles[50]) == {"value": 50, "low": 40, "high": 61}
    assert np.isnan(spread.percentiles[99].high)
    sample = ndtri((np.arange(10_000) + 0.5) / 10_000) + 10
    mean = spread_of(sample, 10, percentile_ranks(10_000)).mean
    assert mean.high - mean.value == approx(0.0196, rel=0.001)


def test_only_the_seed_changes_the_years():
    network = read_network(BUS2)
    first, *same, other = (
        simulate(network, 17_001, seed, workers=workers, alternatives=names).unchanged.years
        for seed, workers, names in [(1, 1, ()), (1, 2, ()), (1, 5, "both"), (2, 1, ())]
    )
    for years in same:
        assert all(np.array_equal(first[key], years[key]) for key in first)
    assert not np.array_equal(first["saidi_h"], other["saidi_h"])
    assert not np.array_equal(first["saidi_h"][:5000], first["saidi_h"][5000:10_000])


def test_alternatives_meet_the_same_faults_and_agree_with_the_matrix():
    network = read_network(BUS2)
    result = simulate(network, 40_000, 4, alternatives=["cabling", "remote", "both"])
    assert_unbiased(result)
    for row in matrix(network).rows:
        assert result.outcomes[row.id].figures["saidi_h"].analytic == approx(row.compiled.saidi_h)
    remote = result.outcomes["remote"]
    unchanged = result.unchanged
    assert (remote.years["saidi_h"] <= unchanged.years["saidi_h"] + 1e-9).all()
    change = remote.changes["saidi_h"]
    alone = unchanged.figures["saidi_h"].mean
    assert change.high - change.low < (alone.high - alone.low) / 4


def test_added_removed_and_worse_segments_in_a_weakened_state():
    changes = [
        Change("segments", "A1", {"length_km": 5}),
        Change("switches", "NO", None),
        Change("segments", "T", None),
        Change("segments", "N", segment("N", "b1", "a1", km=3)),
        Change("switches", "W", switch("W", "N", "a1", hours=0.1, open=True)),
    ]
    rows = two_feeders() | {"types": [kind | {"repair_cost": 900} for kind in TYPES]}
    network = apply_changes(
        build(**rows),
        [
            Change("alternatives", "moved", {"investment": 1, "changes": packed(changes)}),
            Change("states", "severe", {"out_of_service": "A2"}),
        ],
    )
    for state in (None, "severe", "extreme"):
        result = simulate(network, 30_000, 5, state=state, alternatives="moved")
        assert list(result.outcomes) == ["unchanged", "moved"]
        assert_unbiased(result)


def test_progress_rises_and_can_stop_the_work():
    seen = []
    simulate_years(one_line(), 20_000, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        simulate_years(one_line(), 20_000, progress=lambda done: 1 / (done < 0.2))


def test_too_few_years_and_too_many_faults_are_told():
    assert "may be too narrow" in simulate(one_line(), 20).notes[-1]
    longer = apply_changes(one_line(rate=100), [Change("segments", "L", {"length_km": 900})])
    with pytest.raises(InputError, match="fewer years"):
        simulate(longer, 10**6)


def test_command(cli, tmp_path):
    found = cli("simulate", BUS2, "--years", 2000, "--seed", 1, "--compare", "--json").json
    assert list(found["system"]) == list(cli("analyze", BUS2, "--json").json["system"])
    assert found["system"]["saidi_h"] == found["figures"]["saidi_h"]["mean"]["value"]
    assert found["one_in_ten_year_cost"] == found["figures"]["cost"]["percentiles"]["90"]
    assert sum(found["histogram"]["shares"]) == approx(1)
    assert found["alternatives"][0]["changes"]["saidi_h"]["high"] < 0
    shown = cli("simulate", BUS2, "--years", 200, "--alternative", "remote").out
    for text in ("compiled over the states", "One year in ten", "% of years by SAIDI", "Δ SAIDI"):
        assert text in shown
    assert cli("simulate", BUS2, "--years", 7, "--each-year", "-o", "years.csv").code == 0
    with (tmp_path / "years.csv").open(encoding="utf-8-sig") as file:
        assert [row["year"] for row in csv.DictReader(file)] == list("1234567")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--years 1", "from 2 to 1,000,000"),
        ("--seed -1", "seed is -1"),
        ("--workers 0", "workers is 0"),
        ("--state sever", "severe"),
        ("--state severe --state normal", "once"),
        ("--alternative remot", "remote"),
        ("--histogram saidi", "saidi_h"),
        ("--each-year", "--output"),
    ],
)
def test_bad_options(cli, options, message):
    run = cli("simulate", BUS2, *options.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err


async def test_years_from_the_matrix(store):
    store.replace(read_network(BUS2), "bus 2")
    async with dashboard(store.path) as user:
        await user.press("2", "j", "y")
        await user.sees("cabling, 10,000 years: One year in ten")
        await user.sees("% of years by SAIDI")
        await user.press("j")
        await user.sees("% of years by R24")
        await user.press("n")
        await user.sees("No annual_cost")
        store.commit(lambda _: [Change("segments", "S1", {"length_km": 2})])
        await user.sees("has changed since")
        await user.press("escape")
        assert "Alternative ▸normal" in user.screen
