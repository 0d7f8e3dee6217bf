"""What one fault adds to each figure of its year, once the length of its repair is drawn."""

from collections.abc import Iterator, Sequence

import numpy as np

from planner.backfeed.stages import stages
from planner.model.arrays import Columns, Floats, Indices, filled
from planner.model.catalogue import of_type
from planner.model.network import Network
from planner.model.states import Conditions
from planner.money.compensation import rises_by_load, tariff
from planner.reliability.analysis import supplied_customers, weighted_cut
from planner.reliability.contributions import Contribution, contributions, long_outage_column
from planner.reliability.durations import Durations
from planner.reliability.indices import indices
from planner.reliability.outages import Outages, cut_off
from planner.topology.wiring import sections

_ROUNDING_NOISE = 1e-9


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

        times_h = np.array([stage.time_h for stage in stages(network, arrangement)[1:]])
        switchings = Durations(times_h, np.zeros_like(times_h))
        last_stage = np.searchsorted(times_h, self._mean_h, side="left")
        # Segments that share a section and a last stage cut off the same loads.
        cells, self._cell = np.unique(
            last_stage * parts.count + parts.of_segment, return_inverse=True
        )

        def switched(cut: Floats, contribution: Contribution) -> Floats:
            restored_by = np.zeros_like(cut)
            each = _denoised(cut[:-1] - cut[1:]) * contribution(switchings)[:, None]
            np.cumsum(each, axis=0, out=restored_by[1:])
            return restored_by.take(cells)

        columns = contributions(network).by_column(limits_h)
        customers = supplied_customers(network, arrangement)
        # By index, and then by cell: what one fault adds for those whom switching restores, and
        # the weight of those who wait for the repair.
        self._switched: dict[str, Floats] = {}
        self._waiting: dict[str, list[tuple[Floats, str]]] = {}
        for key, index in indices(limits_h).items():
            scale = 1.0 if index.per_customers is None else index.per_customers / customers
            cuts = [
                (weighted_cut(network, arrangement, term.weight), term.figure)
                for term in index.terms
            ]
            self._switched[key] = scale * np.sum(
                [switched(cut, columns[figure]) for cut, figure in cuts], axis=0
            )
            self._waiting[key] = [
                (scale * _denoised(cut.take(cells)), figure) for cut, figure in cuts
            ]

        self._tiers = tariff(network).tiers if pays else ()
        self._switched["compensation"] = np.zeros(len(cells))
        self._rises = []
        for tier, rises in zip(self._tiers, rises_by_load(network), strict=False):
            cut = cut_off(network, arrangement, rises)
            self._switched["compensation"] += switched(cut, tier.chance)
            self._rises.append(_denoised(cut.take(cells)))

    def of(self, segments: Indices, normal: Floats) -> Iterator[tuple[str, Floats]]:
        """Each figure, for faults on these segments. `normal` is a standard normal draw each."""
        mean_h = self._mean_h[segments]
        sigma = self._sigma[segments]
        cell = self._cell[segments]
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
