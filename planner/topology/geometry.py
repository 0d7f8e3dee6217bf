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
    # `places` are the distinct positions. Each is represented by the first point that lies there.
    places, first_point, place_of_point = np.unique(
        points, axis=0, return_index=True, return_inverse=True
    )
    between_places = first_point[_nearby_places(places)]
    within_places = np.column_stack([first_point[place_of_point.ravel()], np.arange(count)])
    # To drop repeats, each pair becomes one number: of 1,000 points, 7 and 42 become 7,042.
    low, high = np.sort(np.vstack([between_places, within_places]), axis=1).T
    keys = np.unique((low * count + high)[low != high])
    return keys // count, keys % count


def _nearby_places(places: Floats) -> Indices:
    """A row for each pair of these distinct points. A pair may come more than once."""
    from scipy.spatial import Delaunay, KDTree

    if len(places) <= _NEAREST:
        return np.column_stack(np.triu_indices(len(places), 1))
    places = places - places.mean(axis=0)
    # A row of three corners for each triangle. Each corner is paired with the one before it.
    corners = Delaunay(places, qhull_options="QJ").simplices  # QJ copes with a straight row
    previous_corners = np.roll(corners, 1, axis=1)
    # A row for each place: itself, and then its nearest neighbours.
    _, nearest = KDTree(places).query(places, _NEAREST + 1)
    starts = np.repeat(np.arange(len(places)), _NEAREST + 1)
    return np.column_stack([np.append(corners, starts), np.append(previous_corners, nearest)])
