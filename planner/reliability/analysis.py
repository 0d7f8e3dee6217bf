"""The reliability analysis: indices for the system and for each feeder, load and segment."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from planner.model.arrays import NONE, Array, Columns, Floats, pick, ratio, sums
from planner.model.network import Network, derived, derived_keeping
from planner.model.states import Arrangement, Conditions
from planner.model.units import HOURS_PER_YEAR
from planner.reliability.indices import (
    Index,
    indices,
    load_weights,
    long_outage_limits,
    measures,
)
from planner.reliability.notes import assumptions
from planner.reliability.outages import Outages, cut_off
from planner.topology.supply import feeders, supplied_loads


@dataclass(frozen=True)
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


def analyze_reliability(
    network: Network, conditions: Conditions, longer_than_h: Iterable[float] = ()
) -> Reliability:
    limits_h = long_outage_limits(network, longer_than_h)
    wanted, kinds = indices(limits_h), measures(network, limits_h)
    arrangement, outages = conditions.arrangement, Outages(network, conditions)
    groups, supplied = feeders(network, arrangement), supplied_loads(network, arrangement)
    customers = network.loads["customers"]

    suffered = dict(zip(kinds, outages.by_load(list(kinds.values())), strict=True))
    totals = {
        key: sum(load_weights(network, w) * suffered[m] for w, m in index.terms)
        for key, index in wanted.items()
    }

    def by_feeder(values: Floats) -> Floats:
        # Loads without supply are in no feeder, and fall in the bin that is dropped.
        return sums(groups.of_load - NONE, values, len(groups.ids) + 1)[1:]

    feeder_totals = {key: by_feeder(np.asarray(total)) for key, total in totals.items()}
    feeder_customers = by_feeder(customers)
    system = _figures(
        wanted,
        {key: total.sum(keepdims=True) for key, total in feeder_totals.items()},
        feeder_customers.sum(keepdims=True),
    )
    return Reliability(
        conditions,
        {key: float(values[0]) for key, values in system.items()}
        | {"unsupplied_customers": float(customers[~supplied].sum())},
        {"id": groups.ids} | _figures(wanted, feeder_totals, feeder_customers),
        {
            "id": network.loads.ids,
            "feeder": _feeder_names(network, arrangement)[0],
            "customers": customers,
            "supplied": supplied,
            **suffered,
            **{key: np.asarray(totals[key]) for key in ("ens_kwh", "interruption_cost")},
        },
        {
            "id": network.segments.ids,
            "feeder": _feeder_names(network, arrangement)[1],
            "faults_per_year": outages.faults_per_year,
            "repair_h": outages.repair_h,
            **segment_shares(network, conditions, wanted, limits_h, outages),
        },
        network.loads.ids[~supplied].tolist(),
        assumptions(network, conditions),
    )


def segment_shares(
    network: Network,
    conditions: Conditions,
    wanted: dict[str, Index],
    limits_h: list[float],
    outages: Outages,
) -> Columns:
    arrangement, kinds = conditions.arrangement, measures(network, limits_h)
    customers = supplied_customers(network, arrangement)
    terms = [term for index in wanted.values() for term in index.terms]
    totals: dict[tuple[str, str], Floats] = {}
    for weight in dict.fromkeys(weight for weight, _ in terms):
        own = [term for term in terms if term[0] == weight]
        cut = weighted_cut(network, arrangement, weight)
        totals.update(
            zip(own, outages.by_segment_each(cut, [kinds[m] for _, m in own]), strict=True)
        )
    return {
        key: _scaled(index, reduce(np.add, (totals[term] for term in index.terms)), customers)
        for key, index in wanted.items()
    }


@derived_keeping(32)
def system_indices(network: Network, conditions: Conditions) -> dict[str, float]:
    """The system's figures alone, which are small enough to keep for many states."""
    return analyze_reliability(network, conditions).system


@derived_keeping(16)
def weighted_cut(network: Network, arrangement: Arrangement, weight: str) -> Floats:
    return cut_off(network, arrangement, load_weights(network, weight))


def supplied_customers(network: Network, arrangement: Arrangement) -> float:
    return float(network.loads["customers"].sum(where=supplied_loads(network, arrangement)))


@derived
def _feeder_names(network: Network, arrangement: Arrangement) -> tuple[Array, Array]:
    groups = feeders(network, arrangement)
    return pick(groups.ids, groups.of_load, None), pick(groups.ids, groups.of_segment, None)


def _scaled(index: Index, total: Floats, customers: Floats | float) -> Floats:
    if index.per_customers is None:
        return total
    return total * ratio(index.per_customers, customers)


def _figures(wanted: dict[str, Index], totals: Columns, customers: Floats) -> Columns:
    figures = {key: _scaled(index, totals[key], customers) for key, index in wanted.items()}
    saifi, saidi_h = figures.pop("saifi"), figures.pop("saidi_h")
    return {
        "customers": customers,
        "saifi": saifi,
        "saidi_h": saidi_h,
        "caidi_h": ratio(saidi_h, saifi),
        "asai": 1 - saidi_h / HOURS_PER_YEAR,
        **figures,
    }
