"""How far it is from one job to another."""

from collections.abc import Sequence

import numpy as np

from planner.model.arrays import Floats, Indices, pick
from planner.model.catalogue import line_km
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.switchgear.grid import planned_arrangement
from planner.topology.supply import supply


def drive_hours(network: Network, segments: Sequence[int]) -> Floats:
    """Between the far ends of each two, along the lines as they are normally switched.

    Two segments are km[a] + km[b] − 2·km[fork] apart, where km counts from the source. With every
    branch listed whole, the fork is the nearest point to the source that is passed between the two.
    All sources count as one place.
    """
    place, end_km, start_km = _along_the_lines(network, planned_arrangement(network))
    rows = np.array(segments, np.intp)
    places, first, of_job = np.unique(place[rows], return_index=True, return_inverse=True)
    km = end_km[rows[first]]
    fork_with_next_km = np.minimum.reduceat(np.append(start_km, 0.0), places + 1)[:-1]
    apart_km = np.zeros((len(places), len(places)))
    for one in range(len(places) - 1):
        fork_km = np.minimum.accumulate(fork_with_next_km[one:])
        apart_km[one, one + 1 :] = km[one] + km[one + 1 :] - 2 * fork_km
    hours: Floats = (apart_km + apart_km.T)[
        np.ix_(of_job, of_job)
    ] / network.settings.storm.drive_kmh
    return hours


@derived
def _along_the_lines(network: Network, arrangement: Arrangement) -> tuple[Indices, Floats, Floats]:
    """Each segment's place in that list and the km to its end. By place: the km to its start."""
    tree = supply(network, arrangement).tree
    place = tree.preorder(tree.sizes())
    end_km = tree.down(line_km(network))
    start_km = np.empty(len(place))
    start_km[place] = pick(end_km, tree.parent, 0.0)
    return place, end_km, start_km
