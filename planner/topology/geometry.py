"""Points in the plane, as rows of x and y in metres."""

import numpy as np

from planner.model.arrays import Floats, Indices, ratio, sums

_NEAREST = 8


def distances_m(points: Floats, one: Indices, other: Indices) -> Floats:
    return np.asarray(np.linalg.norm(points[one] - points[other], axis=1))


def centres(points: Floats, group: Indices, weights: Floats, count: int) -> Floats:
    """Each group's weighted mean: the plain one if it weighs nothing, and NaN if it is empty."""
    weights = np.where(sums(group, weights, count)[group] > 0, weights, 1.0)
    total = sums(group, weights, count)
    return np.column_stack([ratio(sums(group, weights * axis, count), total) for axis in points.T])


def nearby_pairs(points: Floats, all_up_to: int = 200) -> tuple[Indices, Indices]:
    """Every pair of a few points. Of more, the Delaunay edges and the nearest neighbours.

    Those hold the shortest spanning tree, and the shortest link between any two halves.
    """
    count = len(points)
    if count <= all_up_to:
        one, other = np.triu_indices(count, 1)
        return one, other
    from scipy.spatial import Delaunay, KDTree

    places, first, place = np.unique(points, axis=0, return_index=True, return_inverse=True)
    if len(places) <= _NEAREST:
        links = np.column_stack(np.triu_indices(len(places), 1))
    else:
        places = places - places.mean(axis=0)
        corners = Delaunay(places, qhull_options="QJ").simplices  # QJ copes with a straight row
        nearest = np.asarray(KDTree(places).query(places, _NEAREST + 1)[1])
        starts = np.repeat(np.arange(len(places)), _NEAREST + 1)
        links = np.column_stack(
            [np.append(corners, starts), np.append(np.roll(corners, 1, axis=1), nearest)]
        )
    twins = np.column_stack([first[place.ravel()], np.arange(count)])
    low, high = np.sort(np.vstack([first[links], twins]), axis=1).T
    keys = np.unique((low * count + high)[low != high])
    return keys // count, keys % count
