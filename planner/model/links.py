"""The names that tables use for each other, as row numbers. An unknown name gives NONE."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from planner.model.arrays import NONE, Array, Indices, pick
from planner.model.network import Network, derived
from planner.model.table import look_up


@dataclass(frozen=True)
class Nodes:
    first_end: dict[str, int]
    """For each node's name, the first segment end that lies there."""
    of_end: Indices
    """The node at each segment end. With n segments, end s is from_node and n + s is to_node."""

    def numbers(self, names: Array) -> Indices:
        return pick(self.of_end, look_up(self.first_end, names), NONE)


@derived
def nodes(network: Network) -> Nodes:
    """Numbers the nodes in the order in which they first come.

    The segments a-b and a-c have the ends a, a, b, c. Each name first comes at end 0, 0, 2, 3
    (`first`). A new node begins where that is the end's own number, so the nodes are 0, 0, 1, 2.
    """
    names = network.segments["from_node"].tolist() + network.segments["to_node"].tolist()
    first_end: dict[str, int] = {}
    first = np.fromiter(map(first_end.setdefault, names, count()), np.intp, len(names))
    number = np.cumsum(first == np.arange(len(names))) - 1
    return Nodes(first_end, number[first])


@derived
def source_nodes(network: Network) -> Indices:
    return nodes(network).numbers(network.sources["node"])


@derived
def load_nodes(network: Network) -> Indices:
    return nodes(network).numbers(network.loads["node"])


@derived
def switch_segments(network: Network) -> Indices:
    return network.segments.rows_of(network.switches["segment"])


@derived
def switch_ends(network: Network) -> Indices:
    """The segment end that each switch sits on, numbered as in `Nodes.of_end`."""
    segments = network.segments
    node = network.switches["node"]
    row = switch_segments(network)
    at_from = (row != NONE) & (pick(segments["from_node"], row, None) == node)
    at_to = (row != NONE) & (pick(segments["to_node"], row, None) == node)
    return np.select([at_from, at_to], [row, row + len(segments)], NONE)
