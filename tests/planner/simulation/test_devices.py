import numpy as np
import pytest
from pytest import approx

from planner.api import Change, analyze, apply_changes, simulate
from planner.model.alternatives import packed
from tests.builders import build, two_feeders
from tests.planner.reliability.networks import failing_rows, star
from tests.planner.simulation.test_simulation import assert_unbiased


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_means_match_the_analysis(seed):
    network = build(**failing_rows(seed))
    result = simulate(network, 10_000, seed, state="severe")
    truth = analyze(network, "severe").system
    assert truth["maifi"] > 0
    for key in ("saifi", "saidi_h", "maifi"):
        assert result.unchanged.figures[key].analytic == approx(truth[key])
    assert_unbiased(result)


def test_each_tie_works_or_fails_by_itself():
    rows = star(2, success=0.75)
    rows["segments"][0] |= {"type": "cable", "failure_rate": 1}  # repairs take exactly 12 h
    years = simulate(build(**rows), 20_000, state="average").unchanged.years
    outage_h = years["saidi_h"][np.isclose(years["saifi"], 1)]
    shares = [np.isclose(outage_h, hours).mean() for hours in (1, (1 + 12) / 2, 12)]
    assert shares == approx([0.75**2, 2 * 0.75 * 0.25, 0.25**2], abs=0.02)


def test_an_alternative_with_failing_devices_leaves_the_networks_own_years():
    changes = [
        Change("switches", "NO", {"success": 0.2}),
        Change("segments", "A1", {"temporary_rate": 2}),
    ]
    network = apply_changes(
        build(**two_feeders()),
        [Change("alternatives", "worn", {"investment": 0, "changes": packed(changes)})],
    )
    alone = simulate(network, 5_000)
    both = simulate(network, 5_000, alternatives=["worn"])
    assert both.unchanged.years["saidi_h"].tolist() == alone.unchanged.years["saidi_h"].tolist()
    assert both.outcomes["worn"].figures["maifi"].analytic > 0.5
    assert_unbiased(both)
