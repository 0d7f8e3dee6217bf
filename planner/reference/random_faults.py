"""Random faults on the reference network, one at a time, and what each one costs."""

from dataclasses import dataclass
from math import gamma

import numpy as np

from planner.model.arrays import Floats, Indices, Mask, sums
from planner.model.problems import InputError
from planner.model.settings.reference import ReferenceSettings
from planner.reference.radial import Radial

_MOST_FAULTS = 10_000_000


@dataclass(frozen=True)
class OutageCosts:
    """What an outage costs all those downstream of each node."""

    each: Floats
    per_h: Floats
    momentary_h: float


@dataclass(frozen=True)
class RandomFaults:
    """One entry for each fault."""

    years: int
    year: Indices
    node: Indices
    cost: Floats
    cost_with_reserve: Floats

    def savings(self, nodes: int) -> Floats:
        """What a reserve for each node's line or transformer would save in a year."""
        return sums(self.node, self.cost - self.cost_with_reserve, nodes) / self.years

    def costs(self, has_reserve: Mask) -> Floats:
        return np.where(has_reserve[self.node], self.cost_with_reserve, self.cost)


def draw_faults(
    radial: Radial, outage_costs: OutageCosts, rules: ReferenceSettings, random: np.random.Generator
) -> RandomFaults:
    rates = radial.by_part(rules.line_faults_per_km, rules.transformer_faults)
    rates *= np.where(radial.is_transformer, 1.0, radial.length_km)
    total = float(rates.sum())
    if total * rules.years > _MOST_FAULTS:
        raise InputError(
            f"{rules.years:,} years would be {total * rules.years:,.0f} faults, and the limit is "
            f"{_MOST_FAULTS:,}. Lower `years`, and check that x and y are in metres."
        )
    times = fault_times(total, rules.years, rules.gap_shape, random)
    node = random.choice(len(rates), len(times), p=rates / total if total else None)
    repair_h = radial.by_part(rules.line_repair_h, rules.transformer_repair_h)[node]
    repair_h *= random.weibull(rules.repair_shape, len(node)) / gamma(1 + 1 / rules.repair_shape)

    def cost(hours: Floats) -> Floats:
        return (outage_costs.each[node] + outage_costs.per_h[node] * hours) * (
            hours > outage_costs.momentary_h
        )

    switched_h = np.minimum(repair_h, rules.switching_h)
    return RandomFaults(rules.years, times.astype(np.intp), node, cost(repair_h), cost(switched_h))


def fault_times(per_year: float, years: int, shape: float, random: np.random.Generator) -> Floats:
    """In years, with Weibull gaps."""
    if not per_year:
        return np.zeros(0)
    scale = 1 / (per_year * gamma(1 + 1 / shape))
    # The period begins somewhere within a gap, more likely a long one. Beginning just after a
    # fault would give the wrong mean number for every shape but 1.
    times = np.array([scale * random.random() * random.gamma(1 + 1 / shape) ** (1 / shape)])
    while times[-1] < years:
        gaps = scale * random.weibull(shape, int(per_year * (years - times[-1])) + 100)
        times = np.append(times, times[-1] + np.cumsum(gaps))
    return times[times < years]
