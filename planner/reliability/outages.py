"""Who loses power for how long, summed over all faults.

A fault first cuts off all that is behind its breaker or fuse. That is stage 0. At each later stage
more switches have been operated, and fewer loads are cut off. A load that is cut off at stage k,
but not at stage k + 1, is out until the time of stage k + 1. One that is still cut off at the last
stage before the mean repair time waits for the repair.

    source ─[breaker]── L1 ──┬─/── L2 ──┐     The disconnector takes 1 h. A repair takes 4 h.
                             a          b

    Fault on   A year   Stage 0 (at once)   Stage 1 (after 1 h)   a is out for   b is out for
    L1         0.2      a and b cut off     a and b cut off       4 h            4 h
    L2         0.3      a and b cut off     b cut off             1 h            4 h

So a is out for 0.2 × 4 + 0.3 × 1 = 1.1 h a year. docs/reliability.md adds a tie to this example.

Where devices may fail, each stage is a mean over `scenarios`, and is summed in just the same way.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Floats, Indices, Mask, filled, sums
from planner.model.catalogue import catalogue, faults_per_year, type_rows
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement, Conditions
from planner.reliability.contributions import Contribution
from planner.reliability.durations import Durations
from planner.reliability.scenarios import expected_stages
from planner.reliability.temporary import (
    has_temporary_faults,
    momentary_by_section,
    temporary_faults_per_year,
)
from planner.topology.stages import breaker_stage
from planner.topology.supply import supplied_loads
from planner.topology.wiring import sections, wiring

_ROUNDING_NOISE = 1e-12
_A_MOMENT = Durations(np.zeros(1), np.zeros(1))


@dataclass(frozen=True, kw_only=True)
class _RepairClasses:
    """Segments that are repaired alike: one class for each type and each own `repair_h`."""

    of_segment: Indices
    mean_h: Floats
    cv: Floats
    exposed: Mask


@derived
def _repair_classes(network: Network) -> _RepairClasses:
    types = catalogue(network)
    own_h = network.segments["repair_h"]
    overriding = np.flatnonzero(~np.isnan(own_h))
    of_segment = type_rows(network).copy()
    type_of_class = np.append(np.arange(len(types)), of_segment[overriding])
    of_segment[overriding] = len(types) + np.arange(len(overriding))
    return _RepairClasses(
        of_segment=of_segment,
        mean_h=np.append(types["repair_h"], own_h[overriding]),
        cv=filled(types["repair_cv"], 1.0)[type_of_class],
        exposed=types["exposed"][type_of_class] == 1,
    )


@derived
def _rates_by_section(network: Network, arrangement: Arrangement) -> "csr_array[np.float64]":
    """Faults a year in the average state, by section and repair class."""
    parts = sections(network, arrangement)
    classes = _repair_classes(network)
    rates = faults_per_year(network) * wiring(network, arrangement).in_service
    place = (parts.of_segment, classes.of_segment)
    return csr_array((rates.astype(np.float64), place), shape=(parts.count, len(classes.cv)))


def cut_off(network: Network, arrangement: Arrangement, load_weights: Floats) -> Floats:
    """The weight of the loads that a fault leaves without supply, by stage and faulted section.

    It is the mean, if devices may fail. If there are temporary faults, a last row is for those.
    """
    by_section = section_weights(network, arrangement, load_weights)
    rows = [stage.cut_off(by_section) for stage in expected_stages(network, arrangement)]
    if has_temporary_faults(network):
        rows.append(breaker_stage(network, arrangement).cut_off(by_section))
    return np.stack(rows)


def section_weights(network: Network, arrangement: Arrangement, load_weights: Floats) -> Floats:
    """The weight of the supplied loads in each section."""
    parts = sections(network, arrangement)
    weights = load_weights * supplied_loads(network, arrangement)
    return sums(parts.of_node[load_nodes(network)], weights, parts.count)


class Outages:
    """The faults of a network under given conditions, to be summed by load or by segment."""

    def __init__(
        self, network: Network, conditions: Conditions, *, stages_of: Network | None = None
    ) -> None:
        """`stages_of` is a network with the same wiring, whose ties' pick-ups are to stand."""
        self._network = network
        self._arrangement = conditions.arrangement
        self._stages = expected_stages(stages_of or network, conditions.arrangement)
        self._sections = sections(network, conditions.arrangement)

        # By repair class. The weather acts only on exposed lines.
        classes = _repair_classes(network)
        self._failure_factor = np.where(classes.exposed, conditions.failure_factor, 1.0)
        repair_h = classes.mean_h * np.where(classes.exposed, conditions.repair_factor, 1.0)
        self._repairs = Durations(repair_h, classes.cv)
        # The time of each stage from 1 on, and the last stage that comes before each repair.
        times_h = np.array([stage.time_h for stage in self._stages[1:]])
        self._switchings = Durations(times_h, np.zeros_like(times_h))
        self._last_stage = np.searchsorted(times_h, repair_h, side="left")

        # By segment.
        self._class = classes.of_segment
        in_service = wiring(network, conditions.arrangement).in_service
        self.faults_per_year: Floats = (
            faults_per_year(network) * in_service * self._failure_factor[self._class]
        )
        self.temporary_per_year: Floats | None = None
        if has_temporary_faults(network):
            rates = temporary_faults_per_year(network)
            self.temporary_per_year = rates * in_service * self._failure_factor[self._class]
        # `cut.take(self._cell)` is cut[last stage, section] for every segment.
        self._cell = (
            self._last_stage[self._class] * self._sections.count + self._sections.of_segment
        )

    @property
    def repair_h(self) -> Floats:
        return self._repairs.mean_h[self._class]

    def by_load(
        self, contributions: Sequence[Contribution], only_segment: int | None = None
    ) -> Floats:
        """Each load's yearly figures, a row for each contribution. NaN if it has no supply.

        An outage is summed in pieces, one for each stage at which the load is still cut off. In the
        example above, a fault on L2 gives a and b the piece from 0 to 1 h, and gives b alone the
        piece from 1 to 4 h.
        """
        rates = self._rates(only_segment)  # [faulted section, repair class]
        # What an outage contributes if a repair ends it: [repair class, figure].
        if_repaired = np.stack([each(self._repairs) for each in contributions], axis=1)
        # And if it ends as a stage begins: [stage, figure]. The first and last rows stay 0.
        if_switched = np.zeros((len(self._stages) + 1, len(contributions)))
        if_switched[1:-1] = np.stack([each(self._switchings) for each in contributions], axis=1)

        total = np.zeros((self._sections.count, len(contributions)))
        for k, stage in enumerate(self._stages[: self._last_stage.max() + 1]):
            ends_with_repair = self._last_stage == k
            at_end = np.where(ends_with_repair[:, None], if_repaired, if_switched[k + 1])
            piece = at_end - if_switched[k]
            # A fault that is repaired before this stage adds nothing more.
            rate_factor = (self._last_stage >= k) * self._failure_factor
            # Σ rate × piece over the repair classes: [faulted section, figure].
            by_faulted_section = rates @ (piece * rate_factor[:, None])
            total += stage.summed_over_causes(by_faulted_section)
        self._add_temporary_faults(total, contributions, only_segment)

        section_of_load = self._sections.of_node[load_nodes(self._network)]
        at_load = _denoised(total).take(section_of_load, axis=0)
        at_load[~supplied_loads(self._network, self._arrangement)] = np.nan
        return np.ascontiguousarray(at_load.T)

    def by_segment(self, cut: Floats, contribution: Contribution) -> Floats:
        """What each segment's faults add up to in a year. `cut` comes from `cut_off`."""
        return self.by_segment_each(cut, [contribution])[0]

    def by_segment_each(self, cut: Floats, contributions: Sequence[Contribution]) -> list[Floats]:
        """Those who wait count with the repair time, and the others with their stage's time."""
        waiting = self.waiting(cut)
        by_stage = cut[: len(self._stages)]
        restored = by_stage[:-1] - by_stage[1:]  # row k: those who are back as stage k + 1 begins
        totals = []
        for contribution in contributions:
            total = contribution(self._repairs).take(self._class)
            total *= waiting
            if_switched = contribution(self._switchings)
            if if_switched.any():
                up_to_stage = np.zeros_like(by_stage)  # the sum over all who are back by that stage
                for k, each in enumerate(if_switched):
                    up_to_stage[k + 1] = up_to_stage[k] + restored[k] * each
                total += self.faults_per_year * up_to_stage.take(self._cell)
            if self.temporary_per_year is not None and (if_temporary := contribution(_A_MOMENT)):
                total += self.temporary_per_year * if_temporary * cut[-1, self._sections.of_segment]
            totals.append(_denoised(total))
        return totals

    def waiting(self, cut: Floats) -> Floats:
        """For each segment, its faults a year times the weight that must wait for the repair."""
        return self.faults_per_year * cut.take(self._cell)

    def accrued(self, contribution: Contribution, time_h: float) -> Floats:
        """What each segment's faults add in a year for one load, if switching takes this long."""
        value = contribution(self._repairs)
        if np.isfinite(time_h):
            switched = contribution(Durations(np.array([time_h]), np.zeros(1)))
            value = np.where(time_h < self._repairs.mean_h, switched, value)
        return self.faults_per_year * value[self._class]

    def _add_temporary_faults(
        self, total: Floats, contributions: Sequence[Contribution], only_segment: int | None
    ) -> None:
        """Adds them to `total`, which is by section and figure."""
        if (rates := self.temporary_per_year) is None:
            return
        if only_segment is not None:
            rates = rates * (np.arange(len(rates)) == only_segment)
        interruptions = momentary_by_section(self._network, self._arrangement, rates)
        total += interruptions[:, None] * np.concatenate([c(_A_MOMENT) for c in contributions])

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
