"""The names that tables use for each other, as row numbers. An unknown name gives NONE."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Indices, pick
from planner.model.network import Network, derived
from planner.model.table import look_up


@dataclass(frozen=True)
class Nodes:
    index: dict[str, int]
    of_end: Indices
    """The node at each segment end. With n segments, end s is from_node and n + s is to_node."""


@derived
def nodes(network: Network) -> Nodes:
    names = network.segments["from_node"].tolist() + network.segments["to_node"].tolist()
    index: dict[str, int] = {}
    numbers = [index.setdefault(name, len(index)) for name in names]
    return Nodes(index, np.array(numbers, dtype=np.intp))


@derived
def source_nodes(network: Network) -> Indices:
    return look_up(nodes(network).index, network.sources["node"])


@derived
def load_nodes(network: Network) -> Indices:
    return look_up(nodes(network).index, network.loads["node"])


@derived
def switch_segments(network: Network) -> Indices:
    return network.segments.rows_of(network.switches["segment"])


@derived
def switch_ends(network: Network) -> Indices:
    """The segment end that each switch sits on, numbered as in `Nodes.of_end`."""
    segments, node = network.segments, network.switches["node"]
    row = switch_segments(network)
    at_from = (row != NONE) & (pick(segments["from_node"], row, None) == node)
    at_to = (row != NONE) & (pick(segments["to_node"], row, None) == node)
    return np.select([at_from, at_to], [row, row + len(segments)], NONE)
