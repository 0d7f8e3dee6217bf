"""Minimal cuts: the faults that leave a load without supply once all switching is done.

A fault takes out its whole section, since no switch divides that.
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats, Indices, Mask, sums
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.model.units import HOURS_PER_YEAR
from planner.redundancy.separators import separating_pairs
from planner.topology.stages import stages
from planner.topology.supply import supplied_loads
from planner.topology.switch_points import switch_points
from planner.topology.wiring import sections, wiring


@dataclass(frozen=True)
class Side:
    """One side of every family of pairs."""

    segments: Indices
    family: Indices  # rising

    def of(self, family: int) -> Indices:
        start, end = np.searchsorted(self.family, [family, family + 1])
        return self.segments[start:end]


@dataclass(frozen=True)
class Pairs:
    """Cuts of order two. In a family, each segment of one side pairs with each of the other.

    A ring has quadratically many pairs, so they are summed and ranked without being listed.
    """

    families: int
    sides: tuple[Side, Side]

    @property
    def count(self) -> int:
        one, other = (np.bincount(side.family, minlength=self.families) for side in self.sides)
        return int(one @ other)

    def overlaps(self, faults_per_year: Floats, repair_h: Floats) -> tuple[float, float]:
        """Outages and hours a year: Σ λ1·λ2·(r1 + r2) and Σ λ1·λ2·r1·r2."""
        (rate_1, rate_2), (down_1, down_2) = (
            [sums(side.family, values[side.segments], self.families) for side in self.sides]
            for values in (faults_per_year, faults_per_year * repair_h)
        )
        return (
            float(rate_1 @ down_2 + down_1 @ rate_2) / HOURS_PER_YEAR,
            float(down_1 @ down_2) / HOURS_PER_YEAR,
        )

    def worst(self, weight: Floats, most: int) -> tuple[Indices, Indices]:
        """The pairs with the greatest product of weights, the greatest first."""
        peaks = np.zeros((2, self.families))
        for peak, side in zip(peaks, self.sides, strict=True):
            np.maximum.at(peak, side.family, weight[side.segments])
        found = np.empty((2, 0), np.intp)
        for family in _greatest(peaks.prod(axis=0), most).tolist():
            members = [side.of(family) for side in self.sides]
            one, other = (rows[_greatest(weight[rows], most)] for rows in members)
            found = np.hstack([found, [np.repeat(one, len(other)), np.tile(other, len(one))]])
            found = found[:, _greatest(weight[found].prod(axis=0), most)]
        return found.min(axis=0), found.max(axis=0)


def _greatest(values: Floats, most: int) -> Indices:
    return np.argsort(-values, kind="stable")[:most]


def behind(network: Network, arrangement: Arrangement, load_weights: Floats) -> Floats:
    """For each segment, the weight of the loads for which it is a cut of order one."""
    parts = sections(network, arrangement)
    weights = load_weights * supplied_loads(network, arrangement)
    by_section = sums(parts.of_node[load_nodes(network)], weights, parts.count)
    cut = stages(network, arrangement)[-1].cut_off(by_section)
    return cut[parts.of_segment] * wiring(network, arrangement).in_service


def single_cut_counts(network: Network, arrangement: Arrangement, among: Mask) -> Floats:
    """For each load, how many of these segments are cuts of order one. NaN without supply."""
    parts = sections(network, arrangement)
    counted = among & wiring(network, arrangement).in_service
    by_section = sums(parts.of_segment, counted, parts.count)
    counts = stages(network, arrangement)[-1].suffered(by_section[:, None])[:, 0]
    at_load = counts[parts.of_node[load_nodes(network)]]
    return np.where(supplied_loads(network, arrangement), at_load, np.nan)


@derived
def single_cuts(network: Network, arrangement: Arrangement, load: int) -> Mask:
    """By segment."""
    return behind(network, arrangement, np.eye(1, len(network.loads), load)[0]) > 0


@derived
def double_cuts(network: Network, arrangement: Arrangement, load: int) -> Pairs:
    """Ties are taken to carry whatever is asked of them."""
    parts = sections(network, arrangement)
    links = switch_points(network, arrangement)
    root = parts.count
    families = []
    if supplied_loads(network, arrangement)[load]:
        one = np.append(links.one, links.fed)
        other = np.append(links.other, np.full(len(links.fed), root))
        target = int(parts.of_node[load_nodes(network)[load]])
        families = list(separating_pairs(root + 1, one, other, root, target))

    # Where a tie is too weak, a segment may be a cut by itself, and so in no minimal pair.
    usable = wiring(network, arrangement).in_service & ~single_cuts(network, arrangement, load)
    rows = np.flatnonzero(usable)
    rows = rows[np.argsort(parts.of_segment[rows], kind="stable")]
    starts = np.searchsorted(parts.of_segment[rows], np.arange(root + 1))

    def side(groups: list[Indices]) -> Side:
        section = np.concatenate([np.empty(0, np.intp), *groups])
        family = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        sizes = starts[section + 1] - starts[section]
        offset = np.repeat(starts[section] - np.cumsum(sizes) + sizes, sizes)
        return Side(rows[offset + np.arange(sizes.sum())], np.repeat(family, sizes))

    return Pairs(len(families), (side([f[0] for f in families]), side([f[1] for f in families])))
