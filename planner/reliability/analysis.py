"""The reliability analysis: indices for the system and for each feeder, load and segment."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from planner.model.arrays import NONE, Array, Columns, Floats, pick, ratio, sums
from planner.model.network import Network, derived, derived_keeping
from planner.model.results import short_repr
from planner.model.states import Arrangement, Conditions
from planner.model.units import HOURS_PER_YEAR
from planner.reliability.contributions import contributions
from planner.reliability.indices import (
    Index,
    Term,
    Weight,
    indices,
    load_weights,
    long_outage_limits,
)
from planner.reliability.notes import assumptions
from planner.reliability.outages import Outages, cut_off
from planner.topology.supply import feeders, supplied_loads


@dataclass(frozen=True, kw_only=True)
class Reliability:
    """Figures are per year, as if the conditions held all year. NaN stands for undefined.

    `feeders`, `loads` and `segments` map a column's name to an array. A segment's figures are
    its share of the system's, and sum to them.
    """

    conditions: Conditions
    system: dict[str, float]
    feeders: Columns
    loads: Columns
    segments: Columns
    unsupplied: list[str]
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            state=self.conditions.name,
            saifi=self.system["saifi"],
            saidi_h=self.system["saidi_h"],
            loads=len(self.loads["id"]),
        )


def analyze_reliability(
    network: Network, conditions: Conditions, longer_than_h: Iterable[float] = ()
) -> Reliability:
    """The indices under these conditions, with an R_T for each further limit T that is given."""
    limits_h = long_outage_limits(network, longer_than_h)
    definitions = indices(limits_h)
    arrangement = conditions.arrangement
    outages = Outages(network, conditions)
    supplied = supplied_loads(network, arrangement)
    customers = network.loads["customers"]

    # 1. Each load's own figures, such as its hours without power in a year.
    columns = contributions(network).by_column(limits_h)
    load_figures = dict(zip(columns, outages.by_load(list(columns.values())), strict=True))

    # 2. Each load's part in each index. For SAIDI, that is its customers × its hours.
    load_totals = {
        key: _weighted(network, index, load_figures) for key, index in definitions.items()
    }

    # 3. The sums over each feeder, and over the system, divided by their customers.
    feeder_totals = {
        key: _by_feeder(network, arrangement, total) for key, total in load_totals.items()
    }
    feeder_customers = _by_feeder(network, arrangement, customers)
    feeder_indices = _indices_from(definitions, feeder_totals, feeder_customers)
    system_totals = {key: total.sum(keepdims=True) for key, total in feeder_totals.items()}
    as_columns = _indices_from(definitions, system_totals, feeder_customers.sum(keepdims=True))
    system = {key: column.item() for key, column in as_columns.items()}
    system["unsupplied_customers"] = float(customers[~supplied].sum())

    # 4. Each segment's share of the system's indices.
    shares = segment_shares(
        network, conditions, definitions=definitions, limits_h=limits_h, outages=outages
    )

    feeder_names = _feeder_names(network, arrangement)
    return Reliability(
        conditions=conditions,
        system=system,
        feeders={"id": feeders(network, arrangement).ids, **feeder_indices},
        loads={
            "id": network.loads.ids,
            "feeder": feeder_names.of_load,
            "customers": customers,
            "supplied": supplied,
            **load_figures,
            "ens_kwh": load_totals["ens_kwh"],
            "interruption_cost": load_totals["interruption_cost"],
        },
        segments={
            "id": network.segments.ids,
            "feeder": feeder_names.of_segment,
            "faults_per_year": outages.faults_per_year,
            "repair_h": outages.repair_h,
            **shares,
        },
        unsupplied=network.loads.ids[~supplied].tolist(),
        notes=assumptions(network, conditions),
    )


def segment_shares(
    network: Network,
    conditions: Conditions,
    definitions: dict[str, Index],
    limits_h: list[float],
    outages: Outages,
) -> Columns:
    """The part of each index that each segment's faults cause."""
    columns = contributions(network).by_column(limits_h)
    terms = [term for index in definitions.values() for term in index.terms]
    totals: dict[Term, Floats] = {}
    # Terms with the same weight are summed together, since they cut off the same amounts.
    for weight in dict.fromkeys(term.weight for term in terms):
        alike = [term for term in terms if term.weight == weight]
        cut = weighted_cut(network, conditions.arrangement, weight)
        found = outages.by_segment_each(cut, [columns[term.figure] for term in alike])
        totals.update(zip(alike, found, strict=True))

    customers = supplied_customers(network, conditions.arrangement)
    shares = {}
    for key, index in definitions.items():
        total = reduce(np.add, (totals[term] for term in index.terms))
        shares[key] = _per_customers(index, total, customers)
    return shares


@derived_keeping(32)
def system_indices(network: Network, conditions: Conditions) -> dict[str, float]:
    """The system's figures alone, which are small enough to keep for many states."""
    return analyze_reliability(network, conditions).system


@derived_keeping(16)
def weighted_cut(network: Network, arrangement: Arrangement, weight: Weight) -> Floats:
    return cut_off(network, arrangement, load_weights(network, weight))


def supplied_customers(network: Network, arrangement: Arrangement) -> float:
    return float(network.loads["customers"].sum(where=supplied_loads(network, arrangement)))


class _FeederNames(NamedTuple):
    of_load: Array
    of_segment: Array


@derived
def _feeder_names(network: Network, arrangement: Arrangement) -> _FeederNames:
    groups = feeders(network, arrangement)
    return _FeederNames(
        of_load=pick(groups.ids, groups.of_load, None),
        of_segment=pick(groups.ids, groups.of_segment, None),
    )


def _weighted(network: Network, index: Index, load_figures: Columns) -> Floats:
    parts = (load_weights(network, term.weight) * load_figures[term.figure] for term in index.terms)
    total: Floats = reduce(np.add, parts)
    return total


def _by_feeder(network: Network, arrangement: Arrangement, by_load: Floats) -> Floats:
    # A load without supply has the feeder NONE, which is −1. All are moved up by one, so that
    # those loads fall in sum 0, which is dropped.
    known = feeders(network, arrangement)
    return sums(known.of_load - NONE, by_load, len(known.ids) + 1)[1:]


def _per_customers(index: Index, total: Floats, customers: Floats | float) -> Floats:
    if index.per_customers is None:
        return total
    return total * ratio(index.per_customers, customers)  # a division that gives NaN for nobody


def _indices_from(definitions: dict[str, Index], totals: Columns, customers: Floats) -> Columns:
    """SAIDI is the total of customer hours over the customers. The others are alike."""
    figures = {
        key: _per_customers(index, totals[key], customers) for key, index in definitions.items()
    }
    saifi = figures.pop("saifi")
    saidi_h = figures.pop("saidi_h")
    return {
        "customers": customers,
        "saifi": saifi,
        "saidi_h": saidi_h,
        "caidi_h": ratio(saidi_h, saifi),
        "asai": 1 - saidi_h / HOURS_PER_YEAR,
        **figures,
    }
