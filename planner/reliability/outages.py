"""Who loses power for how long, summed over all faults.

A load that a fault cuts off at stage k, but not at stage k + 1, is out until that stage's time.
One that is still cut off at the last stage before the mean repair time waits for the repair.
A measure turns a length into what is summed: 1 for frequency, the length for hours, and so on.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Floats, Indices, Mask, filled, sums
from planner.model.catalogue import catalogue, faults_per_year, type_rows
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement, Conditions
from planner.reliability.durations import Durations
from planner.topology.stages import stages
from planner.topology.supply import supplied_loads
from planner.topology.wiring import sections, wiring

Measure = Callable[[Durations], Floats]

_ROUNDING_NOISE = 1e-12


@dataclass(frozen=True)
class _RepairClasses:
    """Segments that are repaired alike: one class for each type and each own `repair_h`."""

    of_segment: Indices
    mean_h: Floats
    cv: Floats
    exposed: Mask


@derived
def _repair_classes(network: Network) -> _RepairClasses:
    types, own_h = catalogue(network), network.segments["repair_h"]
    overriding = np.flatnonzero(~np.isnan(own_h))
    of_segment = type_rows(network).copy()
    type_of_class = np.append(np.arange(len(types)), of_segment[overriding])
    of_segment[overriding] = len(types) + np.arange(len(overriding))
    return _RepairClasses(
        of_segment,
        np.append(types["repair_h"], own_h[overriding]),
        filled(types["repair_cv"], 1.0)[type_of_class],
        types["exposed"][type_of_class] == 1,
    )


@derived
def _rates_by_section(network: Network, arrangement: Arrangement) -> "csr_array[np.float64]":
    """Faults a year in the average state, by section and repair class."""
    parts, classes = sections(network, arrangement), _repair_classes(network)
    rates = faults_per_year(network) * wiring(network, arrangement).in_service
    place = (parts.of_segment, classes.of_segment)
    return csr_array((rates.astype(np.float64), place), shape=(parts.count, len(classes.cv)))


def cut_off(network: Network, arrangement: Arrangement, load_weights: Floats) -> Floats:
    """The weight of the loads that a fault leaves without supply, by stage and faulted section."""
    parts = sections(network, arrangement)
    weights = load_weights * supplied_loads(network, arrangement)
    by_section = sums(parts.of_node[load_nodes(network)], weights, parts.count)
    return np.stack([stage.cut_off(by_section) for stage in stages(network, arrangement)])


class Outages:
    """The faults of a network under given conditions, to be summed by load or by segment."""

    def __init__(self, network: Network, conditions: Conditions) -> None:
        self._network, self._arrangement = network, conditions.arrangement
        self._stages = stages(network, conditions.arrangement)
        self._sections = sections(network, conditions.arrangement)
        classes = _repair_classes(network)
        self._class = classes.of_segment
        self._factor = np.where(classes.exposed, conditions.failure_factor, 1.0)
        repair_h = classes.mean_h * np.where(classes.exposed, conditions.repair_factor, 1.0)
        self._repairs = Durations(repair_h, classes.cv)
        times_h = np.array([stage.time_h for stage in self._stages[1:]])
        self._switchings = Durations(times_h, np.zeros_like(times_h))
        self._last_stage = np.searchsorted(times_h, repair_h, side="left")
        in_service = wiring(network, conditions.arrangement).in_service
        self.faults_per_year: Floats = (
            faults_per_year(network) * in_service * self._factor[self._class]
        )
        # Where each segment is found in an array by stage and section.
        self._cell = (
            self._last_stage[self._class] * self._sections.count + self._sections.of_segment
        )

    @property
    def repair_h(self) -> Floats:
        return self._repairs.mean_h[self._class]

    def by_segment(self, cut: Floats, measure: Measure) -> Floats:
        """What each segment's faults add up to in a year, over loads weighted as in `cut_off`."""
        return self.by_segment_each(cut, [measure])[0]

    def by_segment_each(self, cut: Floats, measures: Sequence[Measure]) -> list[Floats]:
        waiting, restored_at, totals = self.waiting(cut), cut[:-1] - cut[1:], []
        for measure in measures:
            total = measure(self._repairs).take(self._class)
            total *= waiting
            if (by_stage := measure(self._switchings)).any():
                restored_by = np.zeros_like(cut)
                for k, each in enumerate(by_stage):
                    restored_by[k + 1] = restored_by[k] + restored_at[k] * each
                total += self.faults_per_year * restored_by.take(self._cell)
            totals.append(_denoised(total))
        return totals

    def waiting(self, cut: Floats) -> Floats:
        """For each segment, its faults a year times the weight that must wait for the repair."""
        return self.faults_per_year * cut.take(self._cell)

    def accrued(self, measure: Measure, time_h: float) -> Floats:
        """For each segment, a year's measure for one load that is restored at this time at last."""
        value = measure(self._repairs)
        if np.isfinite(time_h):
            switched = measure(Durations(np.array([time_h]), np.zeros(1)))
            value = np.where(time_h < self._repairs.mean_h, switched, value)
        return self.faults_per_year * value[self._class]

    def by_load(self, measures: Sequence[Measure], only_segment: int | None = None) -> Floats:
        """What each load suffers in a year, a row for each measure. NaN if it has no supply."""
        rates = self._rates(only_segment)
        repair = np.stack([measure(self._repairs) for measure in measures], axis=1)
        switching = np.zeros((len(self._stages) + 1, len(measures)))
        switching[1:-1] = np.stack([measure(self._switchings) for measure in measures], axis=1)
        total = np.zeros((self._sections.count, len(measures)))
        for k, stage in enumerate(self._stages[: self._last_stage.max() + 1]):
            # Being cut off at stage k lengthens the outage from this stage's time to the next's.
            until = np.where((self._last_stage == k)[:, None], repair, switching[k + 1])
            weight = (self._last_stage >= k) * self._factor
            total += stage.suffered(rates @ ((until - switching[k]) * weight[:, None]))
        at_load = _denoised(total).take(self._sections.of_node[load_nodes(self._network)], axis=0)
        at_load[~supplied_loads(self._network, self._arrangement)] = np.nan
        return np.ascontiguousarray(at_load.T)

    def _rates(self, only_segment: int | None) -> "csr_array[np.float64]":
        rates = _rates_by_section(self._network, self._arrangement)
        if only_segment is None:
            return rates
        one = [only_segment]
        in_service = wiring(self._network, self._arrangement).in_service
        rate = (faults_per_year(self._network)[one] * in_service[one]).astype(np.float64)
        return csr_array((rate, (self._sections.of_segment[one], self._class[one])), rates.shape)


def _denoised(values: Floats) -> Floats:
    """Terms of successive stages cancel, which leaves rounding noise where there should be 0."""
    np.copyto(values, 0.0, where=values < _ROUNDING_NOISE)
    return values
