"""Faults drawn once for several networks, so that these differ only where their design does."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats, Indices

_AT_A_TIME = 200_000  # bounds the memory


@dataclass(frozen=True)
class Faults:
    year: Indices
    segment: Indices
    level: Floats  # the fault happens in every network where the segment's rate is above this
    repair: Floats  # standard normal
    automation: Floats  # uniform. Automation helps if this is below the state's effect.
    devices: Floats | None  # uniform. It decides which devices work. None if all always do.


class FaultBand:
    """The faults of one state whose level lies between two rates, given for each segment."""

    def __init__(self, low_per_year: Floats, high_per_year: Floats) -> None:
        self._segments = np.flatnonzero(high_per_year > low_per_year)
        self._low = low_per_year[self._segments]
        self._width = high_per_year[self._segments] - self._low
        self.per_year = float(self._width.sum())
        self._ends = np.cumsum(self._width)

    def draw(
        self, random: np.random.Generator, shares: Floats, *, devices_may_fail: bool
    ) -> Iterator[Faults]:
        """For years that spend these shares of their time in the state."""
        # A stream of its own, so that the faults are the same whether or not devices may fail.
        for_devices = random.spawn(1)[0] if devices_may_fail else None
        # Faults are numbered through all the years. With 2, 0 and 3 faults, year_ends is 2, 2, 5.
        year_ends = np.cumsum(random.poisson(self.per_year * shares))
        for start in range(0, year_ends[-1], _AT_A_TIME):
            numbers = np.arange(start, min(start + _AT_A_TIME, year_ends[-1]))
            place, level, automation = random.random((3, len(numbers)))
            # The segments' rates lie end to end, and a fault hits the one at its place.
            row = np.searchsorted(self._ends[:-1], place * self._ends[-1], side="right")
            yield Faults(
                year=np.searchsorted(year_ends, numbers, side="right"),
                segment=self._segments[row],
                level=self._low[row] + level * self._width[row],
                repair=random.standard_normal(len(numbers)),
                automation=automation,
                devices=for_devices.random(len(numbers)) if for_devices else None,
            )
