"""Tells the reader which limits bind the ties, and which ties have not been checked."""

from typing import NamedTuple

import numpy as np

from planner.backfeed.check import feed_check
from planner.backfeed.stages import back_feeds, closable_ties
from planner.electrical.areas import areas
from planner.electrical.levels import has_voltages
from planner.electrical.limits import Limit
from planner.electrical.lines import lines
from planner.model.arrays import Indices
from planner.model.catalogue import type_is
from planner.model.network import Network, derived
from planner.model.problems import counted, some_of
from planner.model.states import Arrangement
from planner.topology.supply import supply
from planner.topology.switch_points import switch_points
from planner.topology.wiring import as_connected, open_switches

_MOST_TO_EXPLAIN = 3


class TieCheck(NamedTuple):
    id: str
    is_checked: bool  # for voltage and current
    limit: Limit | None  # what stops it from picking up all that some fault cuts off


@derived
def tie_checks(network: Network, arrangement: Arrangement) -> list[TieCheck]:
    """For each open switch that can be closed, and leads somewhere."""
    point_of_switch = switch_points(network, arrangement).of_switch
    ties = _leading_somewhere(network, arrangement)
    rows = np.flatnonzero(open_switches(network, arrangement) & np.isin(point_of_switch, ties))
    if not len(rows):
        return []
    check = feed_check(network, as_connected(network, arrangement))
    limits = back_feeds(network, arrangement).limits
    return [
        TieCheck(name, bool(check and check.is_checked[point]), limits.get(point))
        for name, point in zip(
            network.switches.ids[rows], point_of_switch[rows].tolist(), strict=True
        )
    ]


def _leading_somewhere(network: Network, arrangement: Arrangement) -> Indices:
    """The ties, as switch points, that have a supply or a further tie on each side."""
    ties = np.flatnonzero(closable_ties(network, arrangement))
    paths = supply(network, arrangement)
    if paths.live_node.all() and paths.live_segment.all():
        return ties
    points = switch_points(network, arrangement)
    known = areas(network, as_connected(network, arrangement))
    sides = known.of_section[np.stack([points.one[ties], points.other[ties]])]  # [side, tie]
    leads_on = known.is_supplied | (np.bincount(sides.ravel(), minlength=known.count) > 1)
    leading: Indices = ties[leads_on[sides].all(axis=0)]
    return leading


def tie_notes(network: Network, arrangement: Arrangement) -> list[str]:
    ties = tie_checks(network, arrangement)
    limited = {tie.id: tie.limit for tie in ties if tie.limit}
    notes = [
        f"The tie {name} cannot pick up all that a fault cuts off, since {limit.text}."
        for name, limit in list(limited.items())[:_MOST_TO_EXPLAIN]
    ]
    if others := list(limited)[_MOST_TO_EXPLAIN:]:
        notes.append(f"Also limited: {counted(len(others), 'tie')} ({some_of(others)}).")
    has_no_power = np.isnan(network.loads["average_kw"]) & np.isnan(network.loads["peak_kw"])
    if ties and has_no_power.any() and not np.isnan(network.switches["capacity_kw"]).all():
        notes.append(
            "No average_kw or peak_kw, and so no burden on a tie's capacity_kw: "
            f"{counted(has_no_power.sum(), 'load')}."
        )
    if any(tie.is_checked for tie in ties) and _has_typical_conductors(network):
        notes.append(
            "The ties are checked with typical conductors where none is given. Give each line's "
            "conductor, or its impedance."
        )
    if unchecked := [tie.id for tie in ties if not tie.is_checked]:
        cause = (
            "a feeder's electrical data is missing or wrong"
            if has_voltages(network)
            else "no source has a voltage_kv"
        )
        notes.append(
            f"Voltages and currents are unchecked at {counted(len(unchecked), 'tie')} "
            f"({some_of(unchecked)}), since {cause}."
        )
    return notes


@derived
def _has_typical_conductors(network: Network) -> bool:
    """Among the lines that a back-feed passes. Low-voltage lines only hang from those."""
    is_medium_voltage = ~type_is(network, "voltage", "lv")
    return bool((lines(network).has_typical_conductor & is_medium_voltage).any())
