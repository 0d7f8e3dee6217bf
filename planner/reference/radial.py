"""The radial reference network, built level by level from the customers up."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.settings.reference import ReferenceSettings
from planner.topology.forest import Forest
from planner.topology.geometry import centres, distances_m, nearby_pairs
from planner.topology.graph import search_tree

_ALL_PAIRS_UP_TO = 40


@dataclass(frozen=True)
class Radial:
    """Nodes, the loads first. Each but a source stands also for the line or transformer above it.

    A station is two nodes in one place, a level apart, with its transformer between them.
    """

    tree: Forest
    points: Floats
    level: Indices
    length_km: Floats
    is_transformer: Mask

    def downstream(self, by_load: Floats) -> Floats:
        return self.tree.up(np.append(by_load, np.zeros(len(self.level) - len(by_load))))

    def by_part(self, lines: tuple[float, ...], transformers: tuple[float, ...]) -> Floats:
        """For each node, the value for its level in one of two settings."""
        values = np.array([lines, (*transformers, 0.0)], np.float64)
        return np.asarray(values[self.is_transformer.astype(np.intp), self.level - 1])


def radial_network(loads: Floats, kw: Floats, sources: Floats, rules: ReferenceSettings) -> Radial:
    """At each level, `points` are what must be fed, and `roots` the stations that feed them.

    The stations then become the next level's points. `first` numbers the level's first node.
    """
    parents = []
    places = []
    levels = []
    transformers = []
    points = loads
    first = 0
    groups: list[Indices]
    for level in range(1, rules.source_level + 1):
        is_top = level == rules.source_level
        if is_top:
            roots = sources
            groups = [np.arange(len(points) + len(sources))]
        else:
            clusters = _clusters(points, kw, rules.reach_m[level - 1], rules.station_kw[level - 1])
            station = np.empty(len(points), np.intp)
            for number, members in enumerate(clusters):
                station[members] = number
            roots = centres(points, station, kw, len(clusters))
            kw = sums(station, kw, len(clusters))
            groups = [np.append(own, len(points) + n) for n, own in enumerate(clusters)]
        both = np.vstack([points, roots])
        parents.append(first + _shortest_forest(both, len(points), groups))
        first += len(both)
        parents.append(np.full(len(roots), NONE) if is_top else first + np.arange(len(roots)))
        places.append(both)
        levels.append(np.full(len(both), level))
        transformers.append((np.arange(len(both)) >= len(points)) & (not is_top))
        points = roots
    parent = np.concatenate(parents)
    points = np.vstack(places)
    straight_m = distances_m(points, np.arange(len(parent)), parent) * (parent != NONE)
    return Radial(
        tree=Forest(parent),
        points=points,
        level=np.concatenate(levels),
        length_km=np.round(straight_m, 6) * rules.geometry_factor / 1000,
        is_transformer=np.concatenate(transformers),
    )


def _clusters(points: Floats, kw: Floats, reach_m: float, most_kw: float) -> list[Indices]:
    """Halves a group across its longest direction until one station can feed it."""
    done: list[Indices] = []
    waiting: list[Indices] = [np.arange(len(points))]
    while waiting:
        members = waiting.pop()
        own = points[members]
        weights = kw[members]
        total_kw = weights.sum()
        offsets = own - (weights @ own / total_kw if total_kw else own.mean(axis=0))
        if len(members) == 1 or (total_kw <= most_kw and np.hypot(*offsets.T).max() <= reach_m):
            done.append(members)
            continue
        offsets = own - own.mean(axis=0)
        longest_direction = np.linalg.eigh(offsets.T @ offsets).eigenvectors[:, -1]
        along = offsets @ longest_direction
        order = np.argsort(along, kind="stable")
        # The cut with the most variance between the halves falls in a gap between settlements.
        left = np.arange(1, len(members))
        apart = np.cumsum(along[order])[:-1] ** 2 / (left * left[::-1])
        cut = int(apart.argmax()) + 1 if np.ptp(along) else len(members) // 2
        waiting += [members[order[:cut]], members[order[cut:]]]
    return done


def _shortest_forest(points: Floats, fed: int, groups: list[Indices]) -> Indices:
    """The parent of each of the first `fed` points. The rest are roots. Lines stay in a group."""
    pairs = [own[np.stack(nearby_pairs(points[own], _ALL_PAIRS_UP_TO))] for own in groups]
    one, other = np.hstack(pairs)
    top = len(points)
    roots = np.arange(fed, len(points))
    # A weight of 0 would be no edge. Adding the same to all lines changes no choice.
    weights = np.append(distances_m(points, one, other) + 2, np.ones(len(roots)))
    ends = (np.append(one, roots), np.append(other, np.full(len(roots), top)))
    lines = minimum_spanning_tree(csr_array((weights, ends), shape=(top + 1, top + 1))).tocoo()
    return search_tree(top + 1, lines.row, lines.col, top).parent[:fed]
