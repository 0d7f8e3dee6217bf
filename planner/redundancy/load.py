"""One load's redundancy: its paths and cuts, and what overlapping faults add."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Columns, Indices, ratio
from planner.model.network import Network
from planner.model.problems import InputError, some_of, suggestion
from planner.model.results import short_repr
from planner.model.states import Conditions
from planner.model.units import HOURS_PER_YEAR
from planner.redundancy.cuts import Pairs, double_cuts, single_cuts
from planner.redundancy.paths import SupplyPath, supply_paths
from planner.redundancy.weather import by_weather
from planner.reliability.contributions import contributions
from planner.reliability.device_notes import working_device_notes
from planner.reliability.notes import assumptions
from planner.reliability.outages import Outages
from planner.topology.supply import supplied_loads
from planner.topology.wiring import open_switches

MOST_PAIRS = 200


@dataclass(frozen=True, kw_only=True)
class LoadRedundancy:
    """Figures are per year, as if the conditions held all year."""

    conditions: Conditions
    load: str
    supplied: bool
    paths: list[SupplyPath]
    more_paths: bool  # whether some are left out
    first_order: Columns  # the most hours first
    second_order: Columns  # the MOST_PAIRS with the most hours
    second_order_count: int
    n_minus_1: bool
    n_minus_2: bool | None  # None if it hangs on the capacity of ties
    overlaps: Columns  # by weather state, over all the pairs
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            load=self.load,
            paths=len(self.paths),
            n_minus_1=self.n_minus_1,
            n_minus_2=self.n_minus_2,
        )


def load_redundancy(network: Network, conditions: Conditions, name: str) -> LoadRedundancy:
    if (load := network.loads.index.get(name)) is None:
        raise InputError(f"There is no load '{name}'.{suggestion(name, network.loads.index)}")
    arrangement = conditions.arrangement
    outages = Outages(network, conditions)
    singles = np.flatnonzero(single_cuts(network, arrangement, load))
    pairs = double_cuts(network, arrangement, load)

    supplied = bool(supplied_loads(network, arrangement)[load])
    n_minus_1 = supplied and not len(singles)
    n_minus_2 = n_minus_1 and not pairs.count
    limited_ties = open_switches(network, arrangement) & ~np.isnan(network.switches["capacity_kw"])
    notes = assumptions(network, conditions) + working_device_notes(network)
    if limited_ties.any():
        notes.append(
            "capacity_kw is applied to single faults only, so there may be more cuts of order "
            f"two: {some_of(network.switches.ids[limited_ties])}."
        )
    paths, more_paths = supply_paths(network, arrangement, load)
    return LoadRedundancy(
        conditions=conditions,
        load=name,
        supplied=supplied,
        paths=paths,
        more_paths=more_paths,
        first_order=_first_order(network, outages, singles),
        second_order=_second_order(network, outages, pairs),
        second_order_count=pairs.count,
        n_minus_1=n_minus_1,
        n_minus_2=None if n_minus_2 and limited_ties.any() else n_minus_2,
        overlaps=_overlaps(network, conditions, load),
        notes=notes,
    )


def _first_order(network: Network, outages: Outages, rows: Indices) -> Columns:
    rate = outages.faults_per_year
    repair_h = outages.repair_h
    down_h = rate * repair_h
    rows = rows[np.argsort(-down_h[rows], kind="stable")]
    return {
        "segment": network.segments.ids[rows],
        "frequency": rate[rows],
        "mean_outage_h": repair_h[rows],
        "hours": down_h[rows],
    }


def _second_order(network: Network, outages: Outages, pairs: Pairs) -> Columns:
    """Faults overlap λ1·λ2·(r1 + r2) / 8,760 times a year, each time for r1·r2 / (r1 + r2) hours.

    λ is a segment's faults a year, and r its repair time.
    """
    rate = outages.faults_per_year
    repair_h = outages.repair_h
    down_h = rate * repair_h
    one, other = pairs.worst(down_h, MOST_PAIRS)
    both_h = repair_h[one] + repair_h[other]
    return {
        "segment": network.segments.ids[one],
        "other": network.segments.ids[other],
        "frequency": rate[one] * rate[other] * both_h / HOURS_PER_YEAR,
        "mean_outage_h": ratio(repair_h[one] * repair_h[other], both_h),
        "hours": down_h[one] * down_h[other] / HOURS_PER_YEAR,
    }


def _overlaps(network: Network, now: Conditions, load: int) -> Columns:
    """By weather state: what all the pairs add, beside what single faults do."""
    outage = contributions(network)

    def figures(conditions: Conditions) -> dict[str, float]:
        outages = Outages(network, conditions)
        single_frequency, single_hours = outages.by_load([outage.frequency, outage.hours])
        pairs = double_cuts(network, conditions.arrangement, load)
        frequency, hours = pairs.overlaps(outages.faults_per_year, outages.repair_h)
        supplied = supplied_loads(network, conditions.arrangement)[load]
        return {
            "first_order_frequency": single_frequency[load],
            "first_order_hours": single_hours[load],
            "frequency": frequency if supplied else np.nan,
            "hours": hours if supplied else np.nan,
        }

    columns = by_weather(network, now, figures)
    return columns | {"mean_outage_h": ratio(columns["hours"], columns["frequency"])}
