"""What one fault adds to each figure of its year, once the length of its repair is drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from planner.model.arrays import NONE, Columns, Floats, Indices, filled
from planner.model.catalogue import of_type
from planner.model.network import Network
from planner.model.states import Conditions
from planner.money.compensation import rises_by_load, tariff
from planner.reliability.analysis import supplied_customers
from planner.reliability.contributions import Contribution, contributions, long_outage_column
from planner.reliability.durations import Durations
from planner.reliability.indices import Weight, indices, load_weights
from planner.reliability.outages import Outages, section_weights
from planner.reliability.scenarios import scenarios
from planner.topology.stages import Stage, breaker_stage
from planner.topology.wiring import Sections, sections

_ROUNDING_NOISE = 1e-9


@dataclass(frozen=True, kw_only=True)
class _Cells:
    """Those of one scenario. A cell is a faulted section, with the last stage before the repair."""

    stages: list[Stage]
    switchings: Durations  # the times of the stages from 1 on
    places: Indices  # by cell: `cut.take(places)` is cut[last stage, section]
    of_segment: Indices

    def switched(self, cut: Floats, contribution: Contribution) -> Floats:
        """By cell: what one fault adds for those whom switching restores."""
        restored_by = np.zeros_like(cut)
        each = _denoised(cut[:-1] - cut[1:]) * contribution(self.switchings)[:, None]
        np.cumsum(each, axis=0, out=restored_by[1:])
        return restored_by.take(self.places)


def _cells(stages: list[Stage], parts: Sections, repair_h: Floats) -> _Cells:
    times_h = np.array([stage.time_h for stage in stages[1:]])
    last_stage = np.searchsorted(times_h, repair_h, side="left")
    places, of_segment = np.unique(last_stage * parts.count + parts.of_segment, return_inverse=True)
    switchings = Durations(times_h, np.zeros_like(times_h))
    return _Cells(stages=stages, switchings=switchings, places=places, of_segment=of_segment)


class Consequences:
    """Tables for one network under given conditions. Only read once made, so threads share them.

    As in the analysis, the mean repair time decides who is restored by switching and whether the
    interruption is momentary. The drawn time decides how long the others wait.
    """

    def __init__(
        self, network: Network, conditions: Conditions, limits_h: Sequence[float], *, pays: bool
    ) -> None:
        arrangement = conditions.arrangement
        outages = Outages(network, conditions)
        rules = network.settings.reliability
        parts = sections(network, arrangement)
        self.faults_per_year = outages.faults_per_year
        self.repair_cost = filled(of_type(network, "repair_cost"), 0.0)
        self._mean_h = outages.repair_h
        self._sigma = np.sqrt(np.log1p(filled(of_type(network, "repair_cv"), 1.0) ** 2))
        self._momentary_h = rules.momentary_h
        self._regulated_h = rules.regulated_h
        self._limits_h = limits_h

        # [scenario, segment]: its cell, numbered through all the scenarios.
        each = scenarios(network, arrangement).each
        cells = [_cells(s.stages, parts, self._mean_h) for s in each]
        starts = np.cumsum([0, *(len(own.places) for own in cells)])
        self._cell = np.stack([own.of_segment for own in cells]) + starts[:-1, None]
        # [scenario, segment]: the chance of that scenario or an earlier one. The last is left out.
        chances = np.stack([scenario.chance for scenario in each])
        self._chance_up_to = chances[:-1].cumsum(axis=0).take(parts.of_segment, axis=1)

        # Temporary faults follow the segments, as faults that are repaired in no time.
        self._segments = len(network.segments)
        if outages.temporary_per_year is not None:
            at_once = np.zeros(self._segments)
            cells.append(_cells([breaker_stage(network, arrangement)], parts, at_once))
            own_cell = np.tile(cells[-1].of_segment + starts[-1], (len(each), 1))
            self._cell = np.hstack([self._cell, own_cell])
            self._chance_up_to = np.tile(self._chance_up_to, 2)
            self.faults_per_year = np.append(self.faults_per_year, outages.temporary_per_year)
            self.repair_cost = np.append(self.repair_cost, at_once)
            self._mean_h = np.append(self._mean_h, at_once)
            self._sigma = np.append(self._sigma, at_once)

        def cuts_of(load_weights: Floats) -> list[Floats]:
            by_section = section_weights(network, arrangement, load_weights)
            distinct = {id(stage): stage for own in cells for stage in own.stages}
            cut = {key: stage.cut_off(by_section) for key, stage in distinct.items()}
            return [np.stack([cut[id(stage)] for stage in own.stages]) for own in cells]

        def switched(cuts: list[Floats], contribution: Contribution) -> Floats:
            pairs = zip(cells, cuts, strict=True)
            return np.concatenate([own.switched(cut, contribution) for own, cut in pairs])

        def waiting(cuts: list[Floats]) -> Floats:
            pairs = zip(cells, cuts, strict=True)
            return _denoised(np.concatenate([cut.take(own.places) for own, cut in pairs]))

        columns = contributions(network).by_column(limits_h)
        customers = supplied_customers(network, arrangement)
        cuts_by_weight = {
            weight: cuts_of(load_weights(network, weight)) for weight in get_args(Weight)
        }
        # By index, and then by cell: what one fault adds for those whom switching restores, and
        # the weight of those who wait for the repair.
        self._switched: dict[str, Floats] = {}
        self._waiting: dict[str, list[tuple[Floats, str]]] = {}
        for key, index in indices(limits_h).items():
            scale = 1.0 if index.per_customers is None else index.per_customers / customers
            terms = [(cuts_by_weight[term.weight], term.figure) for term in index.terms]
            self._switched[key] = scale * np.sum(
                [switched(cuts, columns[figure]) for cuts, figure in terms], axis=0
            )
            self._waiting[key] = [(scale * waiting(cuts), figure) for cuts, figure in terms]

        self._tiers = tariff(network).tiers if pays else ()
        self._switched["compensation"] = np.zeros(sum(len(own.places) for own in cells))
        self._rises = []
        for tier, rises in zip(self._tiers, rises_by_load(network), strict=False):
            cuts = cuts_of(rises)
            self._switched["compensation"] += switched(cuts, tier.chance)
            self._rises.append(waiting(cuts))

    def temporary_rows(self, segments: Indices) -> Indices:
        """The rows that stand for these segments' temporary faults. NONE where there is none."""
        has_rows = len(self.faults_per_year) > self._segments
        return np.where(has_rows & (segments != NONE), segments + self._segments, NONE)

    def of(
        self, segments: Indices, normal: Floats, uniform: Floats | None = None
    ) -> Iterator[tuple[str, Floats]]:
        """Each figure, for faults on these segments.

        Each has a standard `normal` draw for its repair, and a `uniform` one for its devices,
        unless those always work.
        """
        mean_h = self._mean_h[segments]
        sigma = self._sigma[segments]
        if uniform is None:
            cell = self._cell[0].take(segments)
        else:
            scenario = (self._chance_up_to[:, segments] <= uniform).sum(axis=0)
            cell = self._cell[scenario, segments]
        repair_h = mean_h * np.exp(sigma * (normal - sigma / 2))
        sustained = mean_h > self._momentary_h
        drawn: Columns = {
            "frequency": sustained,
            "momentary": ~sustained,
            "hours": sustained * repair_h,
            "regulated_hours": sustained * repair_h * (repair_h <= self._regulated_h),
        } | {long_outage_column(h): sustained & (repair_h > h) for h in self._limits_h}
        for key, terms in self._waiting.items():
            total = self._switched[key][cell]
            for weights, figure in terms:
                total += weights[cell] * drawn[figure]
            yield key, total

        due = self._switched["compensation"][cell]
        long = np.flatnonzero(repair_h >= min((tier.hours for tier in self._tiers), default=np.inf))
        for tier, rises in zip(self._tiers, self._rises, strict=True):
            due[long] += rises[cell[long]] * tier.reached_by(repair_h[long])
        yield "compensation", due


def _denoised(weights: Floats) -> Floats:
    """Differences between stages leave rounding noise, which would pass for a year with outages."""
    return np.where(np.abs(weights) < _ROUNDING_NOISE, 0.0, weights)
