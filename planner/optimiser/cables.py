"""What rebuilding a line as cable does to its data, and to the limits of voltage and current."""

from math import sqrt

import numpy as np

from planner.allocation.variants import CONDUCTOR_FIELDS, has_value
from planner.backfeed.notes import tie_checks
from planner.electrical.lines import Lines, lines
from planner.electrical.per_unit import branches
from planner.electrical.solved import solved
from planner.model.arrays import NONE, Floats, Indices, Mask, filled
from planner.model.catalogue import ageing_types
from planner.model.links import nodes, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.supply import supply

_POWER_FACTOR = 0.95


def fields_of_old_line(network: Network) -> dict[str, Mask]:
    """The figures that do not carry over to a cable, each with the segments that have one."""
    fields = ["failure_rate", "repair_h", "temporary_rate", *CONDUCTOR_FIELDS]
    if ageing_types(network):
        fields.append("built_year")
    given = {field: has_value(network.segments[field]) for field in fields}
    return {field: rows for field, rows in given.items() if rows.any()}


def overloaded_as_cable(network: Network, cabled: Network) -> Mask:
    """By segment: the cable could not carry its peak current, and is weaker than the old line."""
    current_pu = solved(network, Arrangement(), "peak").current_pu
    as_cable_mva = branches(cabled).rating_mva
    is_overloaded = current_pu > network.settings.flow.highest_loading * as_cable_mva
    return is_overloaded & ~(as_cable_mva >= branches(network).rating_mva)


def lines_that_limit_ties(network: Network, cabled: Network, can_cable: Mask) -> Indices:
    """Those whose cable may let a tie pick up more. The most promising come first.

    They lie between a limited tie and the sources on its two sides.
    """
    limits = {
        tie.id: tie.limit
        for tie in tie_checks(network, Arrangement())
        if tie.limit and tie.limit.kind not in ("capacity", "two_levels")
    }
    is_on_path = _leads_to_ties(network, network.switches.rows_of(list(limits)))
    old = lines(network)
    new = lines(cabled)
    overloaded = [limit.target for limit in limits.values() if limit.kind == "current"]
    is_relieved = np.isin(network.segments.ids, overloaded) & (new.max_a > old.max_a)
    ohm_less = (_ohm_per_km(old) - _ohm_per_km(new)) * network.segments["length_km"]
    rows = np.flatnonzero(can_cable & (is_relieved | (is_on_path & (ohm_less > 0))))
    return rows[np.lexsort((-ohm_less[rows], ~is_relieved[rows]))]


def weakens_a_tie(network: Network, cabled: Network) -> Mask:
    """By segment: a tie may feed through it, and as cable it has more ohms or a lower rating."""
    old = lines(network)
    new = lines(cabled)
    is_weaker = (_ohm_per_km(new) > _ohm_per_km(old)) | (new.max_a < filled(old.max_a, np.inf))
    return is_weaker & _leads_to_ties(network, np.flatnonzero(network.switches["open"] == 1))


def _ohm_per_km(line: Lines) -> Floats:
    """What lowers the voltage: r cos φ + x sin φ, at a usual power factor."""
    return line.r_ohm_per_km * _POWER_FACTOR + line.x_ohm_per_km * sqrt(1 - _POWER_FACTOR**2)


def _leads_to_ties(network: Network, switches: Indices) -> Mask:
    """By segment: one of these ties sits on it, or it lies between such a tie and a source."""
    paths = supply(network, Arrangement())
    tie_lines = switch_segments(network)[switches]
    at_ends = paths.feeding_segment[nodes(network).of_end.reshape(2, -1)[:, tie_lines]]
    feeds_an_end = np.zeros(len(network.segments), np.bool_)
    feeds_an_end[at_ends[at_ends != NONE]] = True
    leads: Mask = paths.tree.up(feeds_an_end, np.logical_or)
    leads[tie_lines] = True
    return leads
