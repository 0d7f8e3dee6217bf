"""Life distributions, and the fault rate that they give at an age."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import gamma
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from planner.model.arrays import Floats

Repair = Literal["minimal", "renewal"]
_INTERVALS_PER_LIFE = 400
_SETTLED_LIVES = 20  # by then renewals have evened out, to one per mean life


class Life(ABC):
    """The time to a first fault. Ages are in years, and rates per year."""

    @abstractmethod
    def cumulative_hazard(self, years: ArrayLike) -> Floats: ...

    @abstractmethod
    def hazard(self, years: ArrayLike) -> Floats: ...

    @property
    @abstractmethod
    def mttf_years(self) -> float: ...

    def reliability(self, years: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(years))

    def failure_probability(self, years: ArrayLike) -> Floats:
        return -np.expm1(-self.cumulative_hazard(years))

    def density(self, years: ArrayLike) -> Floats:
        return self.hazard(years) * self.reliability(years)

    def expected_faults(self, years: ArrayLike, repair: Repair) -> Floats:
        """From new until an age. Minimal repair keeps the age, and a renewal resets it."""
        if repair == "minimal":
            return self.cumulative_hazard(years)
        ages = np.asarray(years, dtype=float)
        end = min(float(ages.max(initial=0)), _SETTLED_LIVES * self.mttf_years)
        if end == 0:
            return np.zeros_like(ages)
        grid = np.linspace(0, end, int(_INTERVALS_PER_LIFE * max(1, end / self.mttf_years)) + 1)
        # First faults are known exactly, which keeps young ages right on a coarse grid.
        first = self.failure_probability(np.minimum(ages, end))
        repeats = np.interp(ages, grid, self._renewals(grid) - self.failure_probability(grid))
        return np.asarray(first + repeats + np.maximum(ages - end, 0) / self.mttf_years)

    def _renewals(self, grid: Floats) -> Floats:
        """Solves the renewal equation M(t) = F(t) + ∫ F(t - x) dM(x) at the times of the grid.

        M is the expected number of faults by the age t, and F the chance of a first fault by then.
        Each interval's faults are taken to come at its middle.
        """
        at_ends = self.failure_probability(grid)
        at_middles = self.failure_probability((grid[1:] + grid[:-1]) / 2)
        faults = np.zeros(len(at_middles))  # dM, in each interval
        total = 0.0
        for n in range(len(faults)):
            # The units that were put in during earlier intervals, and have failed by now.
            failed_again = at_middles[n:0:-1] @ faults[:n]
            # This interval's own dM stands on both sides of the equation, hence the division.
            faults[n] = (at_ends[n + 1] + failed_again - total) / (1 - at_middles[0])
            total += faults[n]
        return np.concatenate([[0.0], faults.cumsum()])


@dataclass(frozen=True)
class Weibull(Life):
    """R(t) = exp(-(rate · t)^shape). A shape above 1 wears out, and 1 is the exponential life."""

    rate: float
    shape: float = 1.0

    def cumulative_hazard(self, years: ArrayLike) -> Floats:
        return np.asarray((self.rate * np.asarray(years, dtype=float)) ** self.shape)

    def hazard(self, years: ArrayLike) -> Floats:
        scaled = self.rate * np.asarray(years, dtype=float)
        with np.errstate(divide="ignore"):  # early faults have no bound at the age of zero
            return np.asarray(self.shape * self.rate * scaled ** (self.shape - 1))

    @property
    def mttf_years(self) -> float:
        return gamma(1 + 1 / self.shape) / self.rate if self.rate else np.inf


@dataclass(frozen=True)
class Normal(Life):
    """Cut off at the age of zero, which matters only when the mean is within three deviations."""

    mean_years: float
    deviation_years: float

    def cumulative_hazard(self, years: ArrayLike) -> Floats:
        return np.asarray(self._log_survival(0) - self._log_survival(years))

    def hazard(self, years: ArrayLike) -> Floats:
        log_density = -(self._z_score(years) ** 2) / 2 - np.log(2 * np.pi) / 2
        return np.asarray(np.exp(log_density - self._log_survival(years)) / self.deviation_years)

    @property
    def mttf_years(self) -> float:
        return self.mean_years + self.deviation_years**2 * float(self.hazard(0))

    def _z_score(self, years: ArrayLike) -> Floats:
        return np.asarray(np.subtract(years, self.mean_years) / self.deviation_years)

    def _log_survival(self, years: ArrayLike) -> Floats:
        from scipy.special import log_ndtr

        return np.asarray(log_ndtr(-self._z_score(years)))


@dataclass(frozen=True)
class Competing(Life):
    """Several causes, of which the first ends the life. Their hazards add up to a bathtub curve."""

    causes: tuple[Life, ...]

    def cumulative_hazard(self, years: ArrayLike) -> Floats:
        return np.asarray(sum(cause.cumulative_hazard(years) for cause in self.causes))

    def hazard(self, years: ArrayLike) -> Floats:
        return np.asarray(sum(cause.hazard(years) for cause in self.causes))

    @property
    def mttf_years(self) -> float:
        from scipy.integrate import quad

        scale = min(cause.mttf_years for cause in self.causes)
        if np.isinf(scale):
            return np.inf
        # MTTF = ∫ R(t) dt, with time in units of the shortest life so that `quad` finds the curve.
        area, _error = quad(lambda share: float(self.reliability(share * scale)), 0, np.inf)
        return scale * area
