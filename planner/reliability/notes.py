"""What a reader of the reliability figures must be told about the data behind them."""

import numpy as np

from planner.backfeed.notes import tie_notes
from planner.model.catalogue import (
    ageing_types,
    ageing_year,
    catalogue,
    faults_per_year,
    given_rates,
    quantities,
    type_is,
    type_rows,
)
from planner.model.network import Network, derived
from planner.model.problems import counted, some_of
from planner.model.settings.reliability import InterruptionCostSettings
from planner.model.states import Arrangement, Conditions
from planner.model.switched import is_disturbed
from planner.reliability.device_notes import device_notes
from planner.topology.supply import supplied_loads

_LONGEST_KM = 100
_LONGEST_LV_KM = 5


def assumptions(network: Network, conditions: Conditions) -> list[str]:
    notes = _unsupplied(network, conditions.arrangement) + _gaps(network) + ageing_notes(network)
    arrangement = conditions.arrangement
    notes += tie_notes(network, arrangement) + device_notes(network, arrangement)
    moved = len(arrangement.switches_opened | arrangement.switches_closed)
    if arrangement.faulted or moved:
        notes.append(
            f"As switched now, with {counted(len(arrangement.faulted), 'fault')} and "
            f"{counted(moved, 'switch', 'switches')} off normal."
        )
    if (conditions.failure_factor, conditions.repair_factor) != (1, 1):
        notes += _unknown_exposure(network)
    return notes


def planning_notes(network: Network) -> list[str]:
    """For a result about the years ahead, in which today's storm plays no part."""
    storm = "This is on the normal switching, not on that of the present storm."
    return ageing_notes(network) + ([storm] if is_disturbed(network) else [])


@derived
def _unsupplied(network: Network, arrangement: Arrangement) -> list[str]:
    dark = ~supplied_loads(network, arrangement)
    if not dark.any():
        return []
    customers = counted(network.loads["customers"][dark].sum(), "customer")
    remedy = ""
    if arrangement.segments_out:
        remedy = " Name the ties that feed them in the state's closed_ties."
    return [
        f"No path to a source, and left out of the indices: {counted(dark.sum(), 'load')} with "
        f"{customers} ({some_of(network.loads.ids[dark])}).{remedy}"
    ]


@derived
def _gaps(network: Network) -> list[str]:
    loads = network.loads
    segments = network.segments
    notes = []
    no_power = np.isnan(loads["average_kw"])
    if no_power.any():
        notes.append(
            "No average_kw, and left out of energy not supplied and interruption cost: "
            f"{counted(no_power.sum(), 'load')}."
        )
    if uncategorised := loads["category"][~no_power].tolist().count(None):
        notes.append(f"No category, and costed as households: {counted(uncategorised, 'load')}.")
    prices = network.settings.interruption_cost
    currency = network.settings.network.currency
    if currency != "SEK" and prices == InterruptionCostSettings():
        notes.append(
            f"The interruption prices are in SEK, not {currency}. Set [interruption_cost]."
        )
    unused_length = type_is(network, "per", "unit") & (segments["length_km"] > 0)
    if unused_length.any():
        names = some_of(segments.ids[unused_length])
        notes.append(f"length_km is not used where the type is per unit: {names}.")
    longest_km = np.where(type_is(network, "voltage", "lv"), _LONGEST_LV_KM, _LONGEST_KM)
    if (too_long := segments["length_km"] > longest_km).any():
        notes.append(f"Unusually long. Is length_km in metres? {some_of(segments.ids[too_long])}.")
    return notes


@derived
def ageing_notes(network: Network) -> list[str]:
    may_age = np.isin(type_rows(network), list(ageing_types(network)))
    if not may_age.any():
        year = network.settings.reliability.year
        note = f"{year} is like any year: no type in use has weibull_shape or life_years."
        return [note] if year else []
    notes = []
    year = ageing_year(network)
    built = network.segments["built_year"]
    if year is None:
        return []
    aged = may_age & (built <= year)
    if aged.any():
        given = (given_rates(network) * quantities(network))[aged].sum()
        notes.append(
            f"Aged to {year}: {counted(aged.sum(), 'segment')}, with "
            f"{faults_per_year(network)[aged].sum():.3g} faults a year where failure_rate "
            f"alone gives {given:.3g}."
        )
    if len(undated := network.segments.ids[may_age & np.isnan(built)]):
        notes.append(f"No built_year, and not aged: {some_of(undated)}.")
    if len(unbuilt := network.segments.ids[may_age & (built > year)]):
        notes.append(
            f"In service, but built_year is after {year}, so not aged: {some_of(unbuilt)}."
        )
    return notes


@derived
def _unknown_exposure(network: Network) -> list[str]:
    types = catalogue(network)
    used = np.bincount(type_rows(network), minlength=len(types)) > 0
    unknown = types.ids[used & np.isnan(types["exposed"])]
    if not len(unknown):
        return []
    return [f"Taken as sheltered from weather, since `exposed` is empty: type {some_of(unknown)}."]
