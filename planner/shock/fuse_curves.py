"""The slow side of a gG fuse's time-current band, as straight lines on log-log paper."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats
from planner.model.settings.shock import ShockSettings

RATINGS_A = (16, 20, 25, 32, 35, 40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400)
_AT_5_S = (65, 85, 110, 150, 175, 190, 250, 320, 425, 580, 715, 950, 1250, 1650, 2200, 2840)
_AT_100_MS = (
    *(150, 200, 260, 350, 445, 450, 610, 820),
    *(1100, 1450, 1910, 2590, 3420, 4500, 6000, 8060),
)
_SURE_MELTING_FACTOR = 1.6


@dataclass(frozen=True)
class FuseCurve:
    log_amperes: Floats  # rising
    log_seconds: Floats

    def seconds(self, current_a: Floats) -> Floats:
        """Infinite below the curve's first point, where the fuse may never melt."""
        return np.exp(np.interp(np.log(current_a), self.log_amperes, self.log_seconds, left=np.inf))

    def currents(self, times_s: Floats) -> Floats:
        """The least current that surely melts it within each time."""
        seconds = self.log_seconds[::-1]
        amperes = self.log_amperes[::-1]
        return np.exp(np.interp(np.log(times_s), seconds, amperes, left=np.inf))

    def amperes(self, time_s: float) -> float:
        return float(self.currents(np.array([time_s]))[0])


def has_curve(rating_a: float, rules: ShockSettings) -> bool:
    return rating_a <= RATINGS_A[-1] or rating_a in map(float, rules.fuse_curves)


def fuse_curve(rating_a: float, rules: ShockSettings) -> FuseCurve:
    """A maker's curve if there is one, or else that of this standard rating or the next larger.

    Above the largest rating it is that one's curve, and the real fuse is slower still.
    """
    points = {float(rating): curve for rating, curve in rules.fuse_curves.items()}.get(rating_a)
    if points is None:
        size = min(int(np.searchsorted(RATINGS_A, rating_a)), len(RATINGS_A) - 1)
        long_h = 1 if RATINGS_A[size] <= 63 else 2 if RATINGS_A[size] <= 160 else 3
        points = [
            (_SURE_MELTING_FACTOR * RATINGS_A[size], long_h * 3600),
            (_AT_5_S[size], 5),
            (_AT_100_MS[size], 0.1),
        ]
    amperes, seconds = np.log(points).T
    return FuseCurve(amperes, seconds)
