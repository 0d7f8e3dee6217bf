"""How far it is from one job to another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Indices, pick
from planner.model.catalogue import line_km
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.switchgear.grid import planned_arrangement
from planner.topology.supply import supply


class _Listing(NamedTuple):
    """The segments, listed so that every branch comes whole, just after its first segment."""

    position: Indices  # by segment: where it is in the list
    end_km: Floats  # by segment: from the source to its far end
    start_km: Floats  # by position: from the source to the start of the segment there


def drive_hours(network: Network, segments: Sequence[int]) -> Floats:
    """Between the far ends of each two, along the lines as they are normally switched.

    Two segments are km[a] + km[b] − 2·km[fork] apart, where km counts from the source. With every
    branch listed whole, the fork is the nearest point to the source that is passed between the two.
    All sources count as one place.

        source ── a, 1 km ──┬── b, 2 km      The list is a, b, c. Their ends are 1, 3 and 4 km out,
                            └── c, 3 km      and their starts 0, 1 and 1 km.

    From b to c, the least start is c's own, 1 km out. So they are 3 + 4 − 2 × 1 = 5 km apart.
    """
    position, end_km, start_km = _along_the_lines(network, planned_arrangement(network))
    rows = np.array(segments, np.intp)
    positions, first, of_job = np.unique(position[rows], return_index=True, return_inverse=True)
    km = end_km[rows[first]]
    # The fork of each job with the next in the list: the least `start_km` on the way there.
    fork_with_next_km = np.minimum.reduceat(np.append(start_km, 0.0), positions + 1)[:-1]
    apart_km = np.zeros((len(positions), len(positions)))
    for one in range(len(positions) - 1):
        fork_km = np.minimum.accumulate(fork_with_next_km[one:])
        apart_km[one, one + 1 :] = km[one] + km[one + 1 :] - 2 * fork_km
    by_job_km = (apart_km + apart_km.T)[np.ix_(of_job, of_job)]
    hours: Floats = by_job_km / network.settings.storm.drive_kmh
    return hours


@derived
def _along_the_lines(network: Network, arrangement: Arrangement) -> _Listing:
    tree = supply(network, arrangement).tree
    position = tree.preorder(tree.sizes())
    end_km = tree.down(line_km(network))
    start_km = np.empty(len(position))
    start_km[position] = pick(end_km, tree.parent, 0.0)
    return _Listing(position=position, end_km=end_km, start_km=start_km)
