"""Spare parts: faults are Poisson, and the stock must last until more can be delivered."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, floor, sqrt

import numpy as np
from scipy.special import gammaln, xlogy

from planner.model.arrays import Floats, filled, ratio, sums
from planner.model.catalogue import catalogue, type_rows
from planner.model.network import Network, derived_keeping
from planner.model.problems import some_of
from planner.model.results import short_repr
from planner.model.states import Conditions, conditions_of
from planner.redundancy.importance import importance
from planner.reliability.notes import ageing_notes
from planner.reliability.outages import Outages

DAYS_PER_YEAR = 365.0
_MOST_AMOUNTS = 2_000  # when several distributions are combined


@dataclass(frozen=True)
class Demand:
    """The distribution of how many of a part are used."""

    faults: float  # expected
    amounts: Floats  # rising
    chances: Floats

    @property
    def mean(self) -> float:
        return float((self.amounts * self.chances).sum())

    def needed(self, service_level: float) -> float:
        """The least stock that covers it with this chance."""
        place = int(np.searchsorted(np.cumsum(self.chances), service_level))
        return float(self.amounts[min(place, len(self.amounts) - 1)])

    def chance_over(self, stock: float) -> float:
        return min(1.0, float(self.chances[self.amounts > stock + 1e-9].sum()))


def demand(faults_by_size: Mapping[float, float]) -> Demand:
    """From the expected faults that each use a given number of the part."""
    # Each size of fault adds size × a Poisson count. With the amounts 0 and 1 so far, and 0 or 2
    # more, the sums are 0, 1, 2 and 3. Their chances multiply, and equal sums are merged.
    amounts: Floats = np.zeros(1)
    chances: Floats = np.ones(1)
    for size, mean in faults_by_size.items():
        spread = 9 * sqrt(mean) + 15 * (mean > 0)  # counts further out are negligible
        counts = np.arange(max(0, floor(mean - spread)), ceil(mean + spread) + 1)
        poisson = np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))
        own = size * counts
        if len(amounts) > 1:
            amounts, chances = _coarser(amounts, chances)
            own, poisson = _coarser(own, poisson)
        amounts, place = np.unique(np.add.outer(amounts, own).round(9), return_inverse=True)
        chances = np.bincount(place.ravel(), np.outer(chances, poisson).ravel()).astype(np.float64)
    return Demand(sum(faults_by_size.values()), amounts, chances)


def _coarser(amounts: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """Bounds the work for huge demands, by rounding amounts up to the safe side."""
    starts = np.arange(0, len(amounts), ceil(len(amounts) / _MOST_AMOUNTS))
    return np.maximum.reduceat(amounts, starts), np.add.reduceat(chances, starts)


@dataclass(frozen=True, kw_only=True)
class PartNeed:
    part: str
    horizon_days: float
    stock: float
    unit_cost: float  # NaN if unknown
    demand: Demand
    needed: float
    listed: bool  # whether the spares table has it
    customers_at_stake: float  # who wait for a repair that uses it, on average; NaN if none does

    def __repr__(self) -> str:
        return short_repr(self, part=self.part, needed=self.needed, stock=self.stock)

    @property
    def shortfall(self) -> float:
        return max(0.0, round(self.needed - self.stock, 9))

    @property
    def run_out_chance(self) -> float:
        return self.demand.chance_over(self.stock)


@dataclass(frozen=True)
class SpareNeeds:
    conditions: Conditions
    service_level: float
    parts: list[PartNeed]
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            state=self.conditions.name,
            parts=len(self.parts),
            service_level=self.service_level,
        )


@derived_keeping(32)
def part_use(network: Network, conditions: Conditions) -> dict[str, dict[float, float]]:
    """For each part: faults a year, by how many of it each uses."""
    types = catalogue(network)
    faults = sums(type_rows(network), Outages(network, conditions).faults_per_year, len(types))
    sizes = filled(types["parts_per_fault"], 1.0).tolist()
    use: dict[str, dict[float, float]] = {}
    for row in np.unique(type_rows(network)):
        if part := types["part"][row]:
            by_size = use.setdefault(part, {})
            by_size[sizes[row]] = by_size.get(sizes[row], 0.0) + float(faults[row])
    return use


@derived_keeping(32)
def _customers_at_stake(network: Network, conditions: Conditions) -> dict[str, float]:
    """For each part, the importance of the segments that use it, weighted by their faults."""
    types = catalogue(network)
    segments = importance(network, conditions)
    faults, waiting = (
        sums(type_rows(network), segments["faults_per_year"] * weight, len(types))
        for weight in (1.0, segments["customers_waiting"])
    )
    uses = {part: types["part"] == part for part in part_use(network, conditions)}
    return {part: float(ratio(waiting[r].sum(), faults[r].sum())) for part, r in uses.items()}


def spare_needs(
    network: Network,
    conditions: Conditions,
    horizon_days: float | None = None,
    service_level: float | None = None,
) -> SpareNeeds:
    """Over each part's lead time unless a horizon is given, as if the conditions lasted."""
    # A storm's faults and switching will be over long before a delivery.
    conditions = conditions_of(network, conditions.states)
    rules = network.settings.spares
    shelf = network.tables["spares"]
    use = part_use(network, conditions)
    level = service_level or rules.service_level
    parts = []
    stakes = _customers_at_stake(network, conditions) if use else {}
    for part in dict.fromkeys([*shelf.ids, *use]):
        row = shelf.index.get(part)
        if row is None:
            stock = 0.0
            days = rules.lead_time_days
            unit_cost = np.nan
        else:
            stock = float(shelf["stock"][row])
            days = float(shelf["lead_time_days"][row])
            unit_cost = float(shelf["unit_cost"][row])
        days = days if horizon_days is None else horizon_days
        used = demand({n: rate * days / DAYS_PER_YEAR for n, rate in use.get(part, {}).items()})
        needed = used.needed(level)
        stake = stakes.get(part, np.nan)
        parts.append(
            PartNeed(
                part=part,
                horizon_days=days,
                stock=stock,
                unit_cost=unit_cost,
                demand=used,
                needed=needed,
                listed=row is not None,
                customers_at_stake=stake,
            )
        )
    notes = list(ageing_notes(network))
    if unlisted := [need.part for need in parts if not need.listed]:
        notes.append(
            f"Not in the spares table, so taken to have no stock and a lead time of "
            f"{rules.lead_time_days:g} days: {some_of(unlisted)}."
        )
    if unused := [need.part for need in parts if need.part not in use]:
        notes.append(f"No segment's type names these as its part: {some_of(unused)}.")
    return SpareNeeds(conditions, level, parts, notes)
