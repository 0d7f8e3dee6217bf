"""Tells the reader which limits bind the ties, and which ties have not been checked."""

from typing import NamedTuple

import numpy as np

from planner.backfeed.check import feed_check
from planner.backfeed.stages import back_feeds, closable_ties
from planner.electrical.limits import Limit
from planner.model.network import Network, derived
from planner.model.problems import counted, some_of
from planner.model.states import Arrangement
from planner.topology.switch_points import switch_points
from planner.topology.wiring import open_switches

_MOST_TO_EXPLAIN = 3


class TieCheck(NamedTuple):
    id: str
    is_checked: bool  # for voltage and current
    limit: Limit | None  # what stops it from picking up all that some fault cuts off


@derived
def tie_checks(network: Network, arrangement: Arrangement) -> list[TieCheck]:
    """For each open switch that can be closed."""
    point_of_switch = switch_points(network, arrangement).of_switch
    ties = np.flatnonzero(closable_ties(network, arrangement))
    rows = np.flatnonzero(open_switches(network, arrangement) & np.isin(point_of_switch, ties))
    if not len(rows):
        return []
    check = feed_check(network, arrangement)
    limits = back_feeds(network, arrangement).limits
    return [
        TieCheck(name, bool(check and check.is_checked[point]), limits.get(point))
        for name, point in zip(
            network.switches.ids[rows], point_of_switch[rows].tolist(), strict=True
        )
    ]


def tie_notes(network: Network, arrangement: Arrangement) -> list[str]:
    ties = tie_checks(network, arrangement)
    limited = {tie.id: tie.limit for tie in ties if tie.limit}
    notes = [
        f"The tie {name} cannot pick up all that a fault cuts off, since {limit.text}."
        for name, limit in list(limited.items())[:_MOST_TO_EXPLAIN]
    ]
    if others := list(limited)[_MOST_TO_EXPLAIN:]:
        notes.append(f"Also limited: {counted(len(others), 'tie')} ({some_of(others)}).")
    if unchecked := [tie.id for tie in ties if not tie.is_checked]:
        cause = (
            "no source has a voltage_kv"
            if feed_check(network, arrangement) is None
            else "a feeder's electrical data is missing or wrong"
        )
        notes.append(
            f"Voltages and currents are unchecked at {counted(len(unchecked), 'tie')} "
            f"({some_of(unchecked)}), since {cause}."
        )
    return notes
