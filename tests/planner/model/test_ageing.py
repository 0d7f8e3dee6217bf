from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.exhaustive import small_network
from planner.api import Change, InputError, analyze, apply_changes, optimize
from planner.model.catalogue import faults_per_year
from planner.model.lives import Competing, Normal, Weibull
from tests.builders import build, load, segment

LIVES = [
    (Weibull(0.1), stats.expon(scale=10)),
    (Weibull(0.05, 3), stats.weibull_min(3, scale=20)),
    (Weibull(0.2, 0.7), stats.weibull_min(0.7, scale=5)),
    (Normal(12, 6), stats.truncnorm(-2, np.inf, 12, 6)),
]


@pytest.mark.parametrize(("life", "truth"), LIVES)
def test_lives_agree_with_scipy(life, truth):
    ages = np.array([0.5, 7, 30])
    assert life.failure_probability(ages) == approx(truth.cdf(ages))
    assert life.density(ages) == approx(truth.pdf(ages))
    assert life.hazard(ages) == approx(truth.pdf(ages) / truth.sf(ages))
    assert life.mttf_years == approx(truth.mean())


@pytest.mark.parametrize(("life", "truth"), LIVES)
def test_renewals_agree_with_counting_them(life, truth):
    ends = truth.rvs((20_000, 40), random_state=1).cumsum(axis=1)
    for age in (8, 45):
        counts = (ends <= age).sum(axis=1)
        assert life.expected_faults(age, "renewal") == approx(
            counts.mean(), abs=4 * stats.sem(counts)
        )
    late = life.expected_faults([900, 901], "renewal")
    assert late[1] - late[0] == approx(1 / truth.mean())


def test_hazards_add_up_to_a_bathtub():
    young, middle, old = Competing((Weibull(0.01, 0.5), Weibull(0.01), Normal(50, 8))).hazard(
        [0.1, 15, 55]
    )
    assert young > middle < old
    assert Competing((Weibull(0.1), Weibull(0.4))).mttf_years == approx(2)


def aged(**life):
    return build(
        sources=[{"node": "S"}],
        types=[{"id": "line", "per": "km", "failure_rate": 0.05, "repair_h": 4, **life}],
        segments=[segment("old", "S", "a", km=3, built_year=1990), segment("undated", "a", "b")],
        loads=[load("b", "b")],
    ).at(datetime(2030, 6, 1, tzinfo=UTC))


@pytest.mark.parametrize(
    ("life", "per_km"),
    [
        ({"weibull_shape": 1}, 0.05),
        ({"weibull_shape": 2}, 2 * 0.05**2 * 40),
        ({"weibull_shape": 2, "rate_age_years": 25}, 0.05 * 40 / 25),
        (
            {"life_years": 50, "life_deviation_years": 10},
            0.05 + np.log(stats.norm.sf(-1.05) / stats.norm.sf(-0.95)),
        ),
    ],
)
def test_rate_at_forty(life, per_km):
    assert faults_per_year(aged(**life)) == approx([3 * per_km, 0.05])


def test_a_renewed_segment_settles_at_one_fault_per_mean_life():
    network = aged(weibull_shape=2, renewed=True, failure_rate=0.2)
    assert faults_per_year(network)[0] == approx(3 / stats.weibull_min(2, scale=5).mean(), rel=1e-4)


def test_figures_follow_the_calendar_and_the_setting():
    network = aged(weibull_shape=2)
    result = analyze(network)
    assert result.system["saifi"] == approx(0.65)
    assert "Aged to 2030: 1 segment, with 0.6 faults" in " ".join(result.notes)
    assert "No built_year, and not aged: undated." in result.notes
    assert analyze(network.at(datetime(2040, 1, 1, tzinfo=UTC))).system["saifi"] == approx(0.8)
    ahead = apply_changes(network, [Change("settings", "reliability", {"year": 2050})])
    assert analyze(ahead).system["saifi"] == approx(0.95)


def test_the_optimiser_gives_new_cable_no_age():
    cable = {"weibull_shape": 3, "rate_age_years": 20}
    changes = [
        Change("types", "mv_rural_cable", cable),
        Change("segments", "s0", {"built_year": 1950}),
    ]
    network = apply_changes(small_network(1, 3), changes).at(datetime(2030, 6, 1, tzinfo=UTC))
    plan, ageless = (optimize(each, budget=1e9) for each in (network, small_network(1, 3)))
    assert plan.after.compiled.saidi_h == approx(ageless.after.compiled.saidi_h)
    assert {"type": "mv_rural_cable", "built_year": None} in [
        m.change.values for m in plan.measures
    ]


def test_a_year_of_building_in_the_future_lowers_no_rate():
    slip = Change("segments", "old", {"built_year": 2090})
    result = analyze(apply_changes(aged(weibull_shape=2), [slip]))
    assert result.system["saifi"] == approx(0.2)
    assert "built_year is after 2030, so not aged: old." in " ".join(result.notes)


def test_half_a_normal_life_is_refused():
    with pytest.raises(InputError, match="life_years needs it"):
        aged(life_years=40)


def test_year_option(cli, tmp_path):
    for name, text in {
        "sources": "node\nS",
        "types": "id,per,failure_rate,repair_h,weibull_shape\nline,km,0.05,4,2",
        "segments": "id,from_node,to_node,type,length_km,built_year\nL,S,a,line,3,1990",
        "switches": "id,segment,node,kind,switching_h",
        "loads": "id,node,customers\na,a,10",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert cli("analyze", tmp_path, "--year", 2050, "--json").json["system"]["saifi"] == approx(0.9)
    for command in ("optimize", "actions", "spares", "matrix", "redundancy"):
        assert "Aged to 2050" in cli(command, tmp_path, "--year", 2050).err, command
    cli("report", "r.html", tmp_path, "--year", 2050)
    assert "analysis 2050</title>" in (tmp_path / "r.html").read_text("utf-8")
    assert "--year goes with analyze" in cli("serve", "--year", 2050).err
