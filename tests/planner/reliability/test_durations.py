from math import e, exp, sqrt

import numpy as np
from pytest import approx

from planner.reliability.contributions import Contributions
from planner.reliability.durations import Durations

PHI_OF_1 = 0.8413447461  # from a table of the normal distribution


def with_median(hours):
    """Lognormal with σ = 1, so that cv² = e − 1 and the mean is √e times the median."""
    return Durations(mean_h=np.array([hours * exp(0.5)]), cv=np.array([sqrt(e - 1)]))


def fixed(*hours):
    return Durations(mean_h=np.array(hours, float), cv=np.zeros(len(hours)))


def test_lognormal_length():
    lengths = with_median(0.5)
    assert lengths.chance_over(0.5) == approx([0.5])
    assert lengths.chance_over(0.5 * e) == approx([1 - PHI_OF_1])
    assert lengths.chance_from(0.5 / e) == approx([PHI_OF_1])
    assert lengths.hours_within(0.5) == approx(lengths.mean_h * (1 - PHI_OF_1))
    assert lengths.chance_over(0) == approx([1])


def test_fixed_length_at_the_limit():
    lengths = fixed(11, 12, 13)
    assert lengths.chance_over(12).tolist() == [0, 0, 1]
    assert lengths.chance_from(12).tolist() == [0, 1, 1]
    assert lengths.hours_within(12).tolist() == [11, 12, 0]


def test_regulation_counts_what_is_neither_momentary_nor_too_long():
    rules = Contributions(momentary_h=0.05, regulated_h=12)
    assert rules.regulated_frequency(fixed(0.05, 0.06, 12, 13)).tolist() == [0, 1, 1, 0]
    assert rules.regulated_frequency(with_median(12 / e)) == approx([PHI_OF_1])
