"""The slow side of a gG fuse's time-current band, as straight lines on log-log paper."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats
from planner.model.settings.shock import Points, ShockSettings


class _Melting(NamedTuple):
    """The currents that surely melt a fuse within these times."""

    in_5_s_a: float
    in_100_ms_a: float


_BY_RATING_A = {
    16: _Melting(65, 150),
    20: _Melting(85, 200),
    25: _Melting(110, 260),
    32: _Melting(150, 350),
    35: _Melting(175, 445),
    40: _Melting(190, 450),
    50: _Melting(250, 610),
    63: _Melting(320, 820),
    80: _Melting(425, 1100),
    100: _Melting(580, 1450),
    125: _Melting(715, 1910),
    160: _Melting(950, 2590),
    200: _Melting(1250, 3420),
    250: _Melting(1650, 4500),
    315: _Melting(2200, 6000),
    400: _Melting(2840, 8060),
}
RATINGS_A = tuple(_BY_RATING_A)
_SURE_MELTING_FACTOR = 1.6  # times the rating, within 1 to 3 hours


@dataclass(frozen=True, kw_only=True)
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
        """`currents` for one time."""
        return float(self.currents(np.array([time_s]))[0])


def has_curve(rating_a: float, rules: ShockSettings) -> bool:
    return rating_a <= RATINGS_A[-1] or rating_a in map(float, rules.fuse_curves)


def fuse_curve(rating_a: float, rules: ShockSettings) -> FuseCurve:
    """A maker's curve if there is one, or else that of this standard rating or the next larger.

    Above the largest rating it is that one's curve, and the real fuse is slower still.
    """
    makers = {float(rating): points for rating, points in rules.fuse_curves.items()}
    points = makers.get(rating_a) or _standard_points(rating_a)
    log_amperes, log_seconds = np.log(points).T
    return FuseCurve(log_amperes=log_amperes, log_seconds=log_seconds)


def _standard_points(rating_a: float) -> Points:
    """Pairs of amperes and seconds."""
    standard_a = next((size for size in RATINGS_A if size >= rating_a), RATINGS_A[-1])
    melting = _BY_RATING_A[standard_a]
    return [
        (_SURE_MELTING_FACTOR * standard_a, _sure_melting_h(standard_a) * 3600),
        (melting.in_5_s_a, 5),
        (melting.in_100_ms_a, 0.1),
    ]


def _sure_melting_h(rating_a: float) -> int:
    if rating_a <= 63:
        return 1
    return 2 if rating_a <= 160 else 3
