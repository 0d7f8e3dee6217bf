"""What is expected of one interruption, whose length is lognormal or fixed."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from planner.model.arrays import Floats, Mask


@dataclass(frozen=True)
class Durations:
    """Lengths D with this mean and coefficient of variation. A variation of 0 is a fixed length.

    ln D is normal, with σ² = ln(1 + cv²) and μ = ln(mean) − σ²/2. Φ is the normal distribution.
    """

    mean_h: Floats
    cv: Floats

    def chance_over(self, limit_h: float) -> Floats:
        """P(D > T) = Φ((μ − ln T) / σ)."""
        return self._tail(limit_h, shift=-0.5, if_fixed=self.mean_h > limit_h)

    def chance_from(self, limit_h: float) -> Floats:
        """P(D ≥ T), which differs from P(D > T) only for a fixed length."""
        return self._tail(limit_h, shift=-0.5, if_fixed=self.mean_h >= limit_h)

    def hours_within(self, limit_h: float) -> Floats:
        """E[D, counting only D ≤ T] = mean × (1 − Φ((μ + σ² − ln T) / σ))."""
        return self.mean_h * (1 - self._tail(limit_h, shift=0.5, if_fixed=self.mean_h > limit_h))

    def _tail(self, limit_h: float, shift: float, if_fixed: Mask) -> Floats:
        """Φ(ln(mean / T) / σ + shift · σ), which is each formula above with μ written out."""
        sigma = np.sqrt(np.log1p(self.cv**2))
        varies = (sigma > 0) & (self.mean_h > 0)
        tail = if_fixed.astype(np.float64)
        if limit_h > 0:
            log_ratio = np.log(self.mean_h[varies]) - np.log(limit_h)
            tail[varies] = ndtr(log_ratio / sigma[varies] + shift * sigma[varies])
        return tail
