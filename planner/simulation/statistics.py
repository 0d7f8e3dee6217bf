"""What a sample of independent years says, and how surely."""

from dataclasses import dataclass
from math import ceil, nan, sqrt

import numpy as np
from scipy.special import bdtr, stdtrit

from planner.model.arrays import Floats

CONFIDENCE = 0.95
PERCENTILES = (10, 50, 90, 95, 99)
ONE_IN_TEN = 90

_TAIL = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence interval. A bound is NaN if there are too few years for it."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Spread:
    mean: Estimate
    analytic: float  # what the mean estimates
    deviation: float  # the standard deviation of one year
    percentiles: dict[int, Estimate]
    worst: float


def mean_of(years: Floats) -> Estimate:
    """With Student's interval."""
    mean = float(years.mean())
    margin = float(stdtrit(len(years) - 1, 1 - _TAIL) * years.std(ddof=1)) / sqrt(len(years))
    return Estimate(mean, mean - margin, mean + margin)


def percentile_ranks(count: int) -> dict[int, tuple[int, int, int]]:
    """Among sorted years, the place of each percentile and of its bounds, which may be outside.

    The number of years below a percentile is binomial, whatever their distribution.
    """
    ranks = {}
    for percent in PERCENTILES:
        at_most = bdtr(np.arange(count + 1), count, percent / 100)
        low, high = np.searchsorted(at_most, [_TAIL, 1 - _TAIL]).tolist()
        ranks[percent] = ceil(count * percent / 100) - 1, low - 1, high
    return ranks


def spread_of(years: Floats, analytic: float, ranks: dict[int, tuple[int, int, int]]) -> Spread:
    ordered = np.sort(years)
    mean = mean_of(years)
    return Spread(
        Estimate(mean.value, max(mean.low, 0.0), mean.high),
        analytic,
        float(years.std(ddof=1)),
        {
            percent: Estimate(*(float(ordered[n]) if 0 <= n < len(years) else nan for n in places))
            for percent, places in ranks.items()
        },
        float(ordered[-1]),
    )


def histogram(years: Floats, bins: int = 40) -> tuple[Floats, Floats]:
    """Edges, and the share of the years in each bin. The last also holds the worst 1 in 200."""
    top = float(np.quantile(years, 0.995)) or float(years.max()) or 1.0
    counts, edges = np.histogram(np.minimum(years, top), bins, (0.0, top))
    return edges, counts / len(years)
