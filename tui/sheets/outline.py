"""The network as the rows of a tree: feeders, their segments, and the switches and loads on those.

A main line runs straight down, and only side branches are indented. So the indentation stays
within log2 of the size, however deep the feeder is.
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Array, Indices, Mask, pick
from planner.model.links import load_nodes, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.supply import feeders, supply
from tui.sheets.link import LinkKind

KINDS: tuple[LinkKind, ...] = ("feeder", "segment", "switch", "load")
FEEDER, SEGMENT, SWITCH, LOAD = range(4)
DEAD = "(not supplied)"


@dataclass(frozen=True, kw_only=True)
class Outline:
    """By row, in the order shown. One more feeder than there are gathers whatever is dead."""

    item: Indices  # its place when the four kinds are listed one after another
    kind: Indices
    source_row: Indices  # its row among its own kind
    indent: Indices
    end: Indices
    starts_branch: Mask

    def arranged(self, *by_kind: Array) -> Array:
        """One column from a column for each kind."""
        return np.concatenate(by_kind)[self.item]


@derived
def outline(network: Network, arrangement: Arrangement) -> Outline:
    paths = supply(network, arrangement)
    groups = feeders(network, arrangement)
    dead = len(groups.ids)
    counts = [dead + 1, len(network.segments), len(network.switches), len(network.loads)]
    first_segment = counts[FEEDER]

    def heading(feeder: Indices) -> Indices:
        return np.where(feeder == NONE, dead, feeder)

    def under(segment: Indices, feeder: Indices) -> Indices:
        same_feeder = (segment != NONE) & (pick(groups.of_segment, segment, NONE) == feeder)
        return np.where(same_feeder, first_segment + segment, heading(feeder))

    parent = np.concatenate(
        [
            np.full(counts[FEEDER], NONE),
            under(paths.tree.parent, groups.of_segment),
            first_segment + switch_segments(network),
            under(paths.feeding_segment[load_nodes(network)], groups.of_load),
        ]
    )
    kind = np.repeat(np.arange(4), counts)
    tree = Forest(parent)
    sizes = tree.sizes()
    # Among siblings: switches, loads, then branches by size, so that the main line comes last.
    rank = np.select([kind == SEGMENT, kind == SWITCH], [sizes, -1], 0)
    position = tree.preorder(sizes, rank)
    end = position + sizes
    is_last = (parent != NONE) & (end == pick(end, parent, NONE))
    continues = (kind == SEGMENT) & is_last & (pick(kind, parent, NONE) == SEGMENT)
    indent = tree.down(((parent != NONE) & ~continues).astype(np.intp))
    starts_branch = (kind == SEGMENT) & ~continues & (pick(kind, parent, NONE) == SEGMENT)
    end = np.where((kind == FEEDER) | starts_branch, end, position + 1)

    item = np.argsort(position)
    if sizes[dead] == 1:
        item = item[:-1]
    source_row = np.concatenate([np.arange(count) for count in counts])
    return Outline(
        item=item,
        kind=kind[item],
        source_row=source_row[item],
        indent=indent[item],
        end=end[item],
        starts_branch=starts_branch[item],
    )
