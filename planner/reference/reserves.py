"""The reserve feeds and spare transformers that pay in the reference network."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.model.arrays import Floats, Mask, sums
from planner.model.settings.reference import ReferenceSettings
from planner.reference.radial import Radial
from planner.topology.ancestors import common_ancestors
from planner.topology.forest import Forest
from planner.topology.geometry import distances_m, nearby_pairs


@dataclass(frozen=True, kw_only=True)
class Reserve:
    kind: Literal["feed", "transformer"]
    level: int
    nodes: tuple[int, int]  # of the reference network
    length_km: float
    annual_cost: float
    saving: float  # a year, once those before it are in place


def choose_reserves(
    radial: Radial, savings: Floats, rules: ReferenceSettings, annuity: float
) -> tuple[list[Reserve], Mask]:
    """The reserves in the order of choice, and the nodes whose line or transformer they cover."""
    covered = np.zeros(len(savings), np.bool_)
    feeds = []
    for level in range(1, rules.source_level + 1):
        feeds += _feeds(radial, level, savings, rules=rules, annuity=annuity, covered=covered)
    # Levels do not affect each other, and neither do spares, so sorting gives the order.
    annual = radial.by_part((0, 0, 0, 0), rules.transformer_cost) / annuity
    paying = np.flatnonzero(radial.is_transformer & (savings > annual))
    covered[paying] = True
    spares = [
        Reserve(
            kind="transformer",
            level=int(radial.level[node]) + 1,
            nodes=(node, int(radial.tree.parent[node])),
            length_km=0.0,
            annual_cost=float(annual[node]),
            saving=float(savings[node]),
        )
        for node in paying.tolist()
    ]
    return _best_first(feeds) + _best_first(spares), covered


def _best_first(reserves: list[Reserve]) -> list[Reserve]:
    return sorted(reserves, key=lambda reserve: reserve.annual_cost - reserve.saving)


def _feeds(
    radial: Radial,
    level: int,
    savings: Floats,
    *,
    rules: ReferenceSettings,
    annuity: float,
    covered: Mask,
) -> list[Reserve]:
    """A feed covers the lines of its level on the loop that it closes, which it marks."""
    # This level alone, as one tree: its stations hang from an added root, numbered `top`.
    own = np.flatnonzero(radial.level == level)
    top = len(own)
    parent = radial.tree.parent[own] - own[0]
    is_line = (parent >= 0) & (parent < top)
    tree = Forest(np.append(np.where(is_line, parent, top), -1))
    # In depth-first order, all that is below a node lies from its `start` up to its `end`.
    sizes = tree.sizes()
    start = tree.preorder(sizes, np.arange(top + 1))
    end = start + sizes
    left = np.append(savings[own] * is_line, 0.0)  # what each line can still save

    one, other = nearby_pairs(radial.points[own])
    length_km = distances_m(radial.points[own], one, other) * rules.geometry_factor / 1000
    cost = length_km * rules.line_cost_per_km[level - 1] + rules.feed_switch_cost[level - 1]
    annual = cost / annuity
    meeting = common_ancestors(tree, one, other)
    pairs = np.arange(len(one))
    feeds = list[Reserve]()
    while True:
        # above[n] is what the lines from node n up to the root can save. A feed's loop is the two
        # paths from its ends, less the part that they share above their meeting point.
        above = np.cumsum(sums(start, left, top + 2) - sums(end, left, top + 2))[start]
        gain = above[one[pairs]] + above[other[pairs]] - 2 * above[meeting[pairs]] - annual[pairs]
        pairs = pairs[gain > 0]  # savings only shrink, so the others never pay
        gain = gain[gain > 0]
        if not len(pairs):
            return feeds
        best = pairs[gain.argmax()]
        a = start[one[best]]
        b = start[other[best]]
        # A line is on the loop if exactly one of the two ends is below it.
        loop = ((start <= a) & (a < end)) != ((start <= b) & (b < end))
        feeds.append(
            Reserve(
                kind="feed",
                level=level,
                nodes=(int(own[one[best]]), int(own[other[best]])),
                length_km=float(length_km[best]),
                annual_cost=float(annual[best]),
                saving=float(left[loop].sum()),
            )
        )
        covered[own[loop[:top] & is_line]] = True
        left[loop] = 0.0
        pairs = pairs[pairs != best]
