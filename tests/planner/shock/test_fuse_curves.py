from math import inf, sqrt

import numpy as np
import pytest
from pytest import approx

from planner.model.settings.shock import ShockSettings
from planner.shock.fuse_curves import fuse_curve, has_curve
from tests.planner.shock.mains import fuse, group

RULES = ShockSettings()


def test_makers_curve_replaces_the_standard_one():
    curves = {"fuse_curves": {"63": [[100, 100], [1000, 1]]}}
    result = fuse(group([{"loop_ohm_per_km": 4.36}], settings=curves, rating_a=63))
    assert result["longest_s"] == approx(100 * (100 / 414) ** 2)


@pytest.mark.parametrize(
    ("rating_a", "hours", "in_5_s_a", "in_100_ms_a"),
    [
        (16, 1, 65, 150),
        (20, 1, 85, 200),
        (25, 1, 110, 260),
        (32, 1, 150, 350),
        (35, 1, 175, 445),
        (40, 1, 190, 450),
        (50, 1, 250, 610),
        (63, 1, 320, 820),
        (80, 2, 425, 1100),
        (100, 2, 580, 1450),
        (125, 2, 715, 1910),
        (160, 2, 950, 2590),
        (200, 3, 1250, 3420),
        (250, 3, 1650, 4500),
        (315, 3, 2200, 6000),
        (400, 3, 2840, 8060),
    ],
)
def test_standard_curve_passes_through_its_three_points(rating_a, hours, in_5_s_a, in_100_ms_a):
    currents = fuse_curve(rating_a, RULES).currents(np.array([hours * 3600, 5, 0.1]))
    assert currents == approx([1.6 * rating_a, in_5_s_a, in_100_ms_a])


@pytest.mark.parametrize(("rating_a", "in_5_s_a"), [(10, 65), (45, 250), (64, 425), (630, 2840)])
def test_odd_rating_takes_the_next_larger_curve_if_there_is_one(rating_a, in_5_s_a):
    assert fuse_curve(rating_a, RULES).amperes(5) == approx(in_5_s_a)


@pytest.mark.parametrize(("rating_a", "hours"), [(63, 1), (80, 2), (160, 2), (200, 3)])
def test_curve_is_straight_on_log_log_paper_up_to_the_long_time(rating_a, hours):
    curve = fuse_curve(rating_a, RULES)
    halfway_a = sqrt(1.6 * rating_a * {63: 320, 80: 425, 160: 950, 200: 1250}[rating_a])
    assert curve.seconds(np.array([halfway_a])) == approx([sqrt(hours * 3600 * 5)])


def test_nothing_is_sure_beyond_the_ends_of_the_curve():
    curve = fuse_curve(63, RULES)
    assert curve.seconds(np.array([100.0, 5000.0])) == approx([inf, 0.1])
    assert curve.amperes(0.05) == inf


def test_only_a_makers_curve_covers_a_fuse_above_400_a():
    assert has_curve(400, RULES)
    assert not has_curve(500, RULES)
    assert has_curve(500, ShockSettings(fuse_curves={"500": [(800, 9000), (4000, 5)]}))
