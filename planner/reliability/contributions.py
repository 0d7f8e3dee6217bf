"""What one interruption contributes to each of a load's yearly figures.

It contributes 1 to the frequency, and its length to the hours. A load's figure is the sum, over
the faults that reach it, of the fault's rate times this contribution.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats
from planner.model.network import Network
from planner.reliability.durations import Durations

Contribution = Callable[[Durations], Floats]


@dataclass(frozen=True, kw_only=True)
class Contributions:
    """Each method takes the lengths of several kinds of interruption, and gives a value each."""

    momentary_h: float
    regulated_h: float

    def frequency(self, lengths: Durations) -> Floats:
        """1 if the interruption is sustained, and 0 if it is momentary."""
        return (lengths.mean_h > self.momentary_h).astype(np.float64)

    def hours(self, lengths: Durations) -> Floats:
        """Its mean length, or 0 if it is momentary."""
        return self.frequency(lengths) * lengths.mean_h

    def momentary(self, lengths: Durations) -> Floats:
        return 1 - self.frequency(lengths)

    def regulated_frequency(self, lengths: Durations) -> Floats:
        """The chance that it is short enough for tariff regulation to count it."""
        return self.frequency(lengths) * (1 - lengths.chance_over(self.regulated_h))

    def regulated_hours(self, lengths: Durations) -> Floats:
        return self.frequency(lengths) * lengths.hours_within(self.regulated_h)

    def longer_than(self, limit_h: float) -> Contribution:
        """The chance that it lasts longer than the limit."""
        return lambda lengths: self.frequency(lengths) * lengths.chance_over(limit_h)

    def by_column(self, limits_h: Iterable[float] = ()) -> dict[str, Contribution]:
        """By the name of the column that each gives in the table of loads."""
        columns: dict[str, Contribution] = {
            "frequency": self.frequency,
            "hours": self.hours,
            "momentary": self.momentary,
            "regulated_hours": self.regulated_hours,
        }
        for limit_h in limits_h:
            columns[long_outage_column(limit_h)] = self.longer_than(limit_h)
        return columns


def contributions(network: Network) -> Contributions:
    rules = network.settings.reliability
    return Contributions(momentary_h=rules.momentary_h, regulated_h=rules.regulated_h)


def long_outage_column(limit_h: float) -> str:
    return f"over_{limit_h:g}h"
