"""Minimal cuts: the faults that leave a load without supply once all switching is done.

A fault takes out its whole section, since no switch divides that. A cut of order one is a
segment whose fault is enough. A cut of order two is a pair whose faults must overlap.

    S ─┬─ A1 ── A2 ─┬─ C ── load      With a breaker at both ends of every line, C is a cut of
       └──── B ─────┘                 order one. A1 with B, and A2 with B, are of order two.

Those two pairs form one family, with A1 and A2 on one side and B on the other. Every
breaker, fuse and tie is taken to work, whatever its `success`.
"""

from dataclasses import dataclass

import numpy as np

from planner.backfeed.stages import stages
from planner.model.arrays import Floats, Indices, Mask, sums
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.model.units import HOURS_PER_YEAR
from planner.redundancy.separators import separating_pairs
from planner.topology.supply import supplied_loads
from planner.topology.switch_points import switch_points
from planner.topology.wiring import sections, wiring


@dataclass(frozen=True)
class Side:
    """One side of every family of pairs.

    With the segments 4, 7, 2 and the families 0, 0, 1, family 0 has 4 and 7 on this side.
    """

    segments: Indices
    family: Indices  # of each of those segments, in rising order

    def of(self, family: int) -> Indices:
        start, end = np.searchsorted(self.family, [family, family + 1])
        return self.segments[start:end]


@dataclass(frozen=True)
class Pairs:
    """Cuts of order two. In a family, each segment of one side pairs with each of the other.

    A ring has quadratically many pairs, so they are summed and ranked without being listed.
    """

    families: int  # how many
    sides: tuple[Side, Side]

    @property
    def count(self) -> int:
        one, other = (np.bincount(side.family, minlength=self.families) for side in self.sides)
        return int(one @ other)

    def overlaps(self, faults_per_year: Floats, repair_h: Floats) -> tuple[float, float]:
        """Outages and hours a year: Σ λ1·λ2·(r1 + r2) and Σ λ1·λ2·r1·r2, over 8,760 h.

        λ is a segment's faults a year, and r its repair time. Within a family, a sum over the pairs
        is a product of sums over the sides: λA1·λB + λA2·λB = (λA1 + λA2)·λB.
        """

        def by_family(side: Side, by_segment: Floats) -> Floats:
            return sums(side.family, by_segment[side.segments], self.families)

        down_h = faults_per_year * repair_h
        rate_1, rate_2 = (by_family(side, faults_per_year) for side in self.sides)  # Σ λ
        down_1, down_2 = (by_family(side, down_h) for side in self.sides)  # Σ λ·r
        frequency = float(rate_1 @ down_2 + down_1 @ rate_2) / HOURS_PER_YEAR
        hours = float(down_1 @ down_2) / HOURS_PER_YEAR
        return frequency, hours

    def worst(self, weight: Floats, most: int) -> tuple[Indices, Indices]:
        """The pairs with the greatest product of weights, the greatest first."""
        # [side, family]: the greatest weight. The product of the two is the family's worst pair.
        peaks = np.zeros((2, self.families))
        for peak, side in zip(peaks, self.sides, strict=True):
            np.maximum.at(peak, side.family, weight[side.segments])
        # The 10 worst pairs lie in the 10 worst families, among the 10 heaviest on each side.
        found = np.empty((2, 0), np.intp)  # a column for each pair that is among the worst so far
        for family in _greatest(peaks.prod(axis=0), most).tolist():
            members = [side.of(family) for side in self.sides]
            one, other = (rows[_greatest(weight[rows], most)] for rows in members)
            each_with_each = [np.repeat(one, len(other)), np.tile(other, len(one))]
            found = np.hstack([found, each_with_each])
            found = found[:, _greatest(weight[found].prod(axis=0), most)]
        return found.min(axis=0), found.max(axis=0)


def _greatest(values: Floats, most: int) -> Indices:
    return np.argsort(-values, kind="stable")[:most]


def behind(network: Network, arrangement: Arrangement, load_weights: Floats) -> Floats:
    """For each segment, the weight of the loads for which it is a cut of order one."""
    parts = sections(network, arrangement)
    weights = load_weights * supplied_loads(network, arrangement)
    by_section = sums(parts.of_node[load_nodes(network)], weights, parts.count)
    last_stage = stages(network, arrangement)[-1]
    cut = last_stage.cut_off(by_section)
    return cut[parts.of_segment] * wiring(network, arrangement).in_service


def single_cut_counts(network: Network, arrangement: Arrangement, among: Mask) -> Floats:
    """For each load, how many of these segments are cuts of order one. NaN without supply."""
    parts = sections(network, arrangement)
    counted = among & wiring(network, arrangement).in_service
    by_section = sums(parts.of_segment, counted, parts.count)
    last_stage = stages(network, arrangement)[-1]
    counts = last_stage.summed_over_causes(
        by_section[:, None]
    ).ravel()  # it takes and gives columns
    at_load = counts[parts.of_node[load_nodes(network)]]
    return np.where(supplied_loads(network, arrangement), at_load, np.nan)


@derived
def single_cuts(network: Network, arrangement: Arrangement, load: int) -> Mask:
    """By segment: whether it is a cut of order one for this load."""
    only_this_load = np.zeros(len(network.loads))
    only_this_load[load] = 1.0
    return behind(network, arrangement, only_this_load) > 0


@derived
def double_cuts(network: Network, arrangement: Arrangement, load: int) -> Pairs:
    """Ties are taken to carry whatever is asked of them."""
    parts = sections(network, arrangement)
    points = switch_points(network, arrangement)
    families = []  # each is two arrays of sections
    if supplied_loads(network, arrangement)[load]:
        # The graph of the sections, with every switch closed and a root behind all sources.
        root = parts.count
        one = np.append(points.one, points.fed)
        other = np.append(points.other, np.full(len(points.fed), root))
        target = int(parts.of_node[load_nodes(network)[load]])
        families = list(separating_pairs(root + 1, one, other, root=root, target=target))

    # Where a tie is too weak, a segment may be a cut by itself, and so in no minimal pair.
    usable = wiring(network, arrangement).in_service & ~single_cuts(network, arrangement, load)
    # `rows` lists the usable segments by section. Section s has rows[starts[s] : starts[s + 1]].
    rows = np.flatnonzero(usable)
    rows = rows[np.argsort(parts.of_segment[rows], kind="stable")]
    starts = np.searchsorted(parts.of_segment[rows], np.arange(parts.count + 1))

    def side(sections_by_family: list[Indices]) -> Side:
        """Puts each section's segments in its place."""
        section = np.concatenate([np.empty(0, np.intp), *sections_by_family])
        family = np.repeat(np.arange(len(families)), [len(each) for each in sections_by_family])
        sizes = starts[section + 1] - starts[section]
        return Side(rows[_ranges(starts[section], sizes)], np.repeat(family, sizes))

    one_side = side([first for first, _ in families])
    other_side = side([second for _, second in families])
    return Pairs(families=len(families), sides=(one_side, other_side))


def _ranges(starts: Indices, sizes: Indices) -> Indices:
    """Several ranges, end to end. The starts 5 and 2 with the sizes 2 and 3 give 5, 6, 2, 3, 4."""
    listed_before = np.cumsum(sizes) - sizes
    ranges: Indices = np.repeat(starts - listed_before, sizes) + np.arange(sizes.sum())
    return ranges
