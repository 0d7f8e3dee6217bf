"""Each node's rated voltage, which follows from the sources through the transformers."""

from collections import deque
from dataclasses import dataclass
from math import isclose, isnan

import numpy as np

from planner.electrical.transformers import transformers
from planner.model.arrays import Floats, Mask
from planner.model.links import nodes, source_nodes, switch_segments
from planner.model.network import Network, derived
from planner.topology.graph import components
from planner.topology.switch_points import neighbours

SAME_LEVEL = 0.11  # 10 and 11 kV, or 20 and 22 kV, are names for one level


@dataclass(frozen=True, kw_only=True)
class Levels:
    node_kv: Floats  # between phases. NaN where no source with a voltage leads
    primary_is_to_node: Mask  # by segment: a transformer that is listed from its secondary side


def has_voltages(network: Network) -> bool:
    return bool((network.sources["voltage_kv"] > 0).any())


@derived
def levels(network: Network) -> Levels:
    """They follow the normal switching, and stay the same however the network is then switched."""
    made = transformers(network)
    from_node, to_node = nodes(network).of_end.reshape(2, -1)
    is_closed = network.segments["status"] == "in"
    is_closed[switch_segments(network)[network.switches["open"] == 1]] = False

    # A region is the nodes that closed lines join. It has one voltage.
    joins = is_closed & ~made.is_transformer
    count, region = components(len(nodes(network).first_end), from_node[joins], to_node[joins])
    one = region[from_node]
    other = region[to_node]
    beside = neighbours(count, one, other, np.flatnonzero(~joins))

    region_kv = [float("nan")] * count
    reached = [False] * count
    primary_is_to_node = np.zeros(len(one), np.bool_)
    stated_first = np.argsort(np.isnan(network.sources["voltage_kv"]), kind="stable")
    # Each entry is a region and the voltage that it would get. What lies beyond an open switch goes
    # to the back, so that a tie gives a level only to what has no normal supply.
    waiting = deque(
        zip(
            region[source_nodes(network)[stated_first]].tolist(),
            network.sources["voltage_kv"][stated_first].tolist(),
            strict=True,
        )
    )
    beyond_ties: deque[tuple[int, float]] = deque()
    crossed: set[int] = set()
    while waiting or beyond_ties:
        own, kv = (waiting or beyond_ties).popleft()
        if reached[own]:
            continue
        reached[own] = True
        region_kv[own] = kv
        for segment, beyond in beside[own]:
            if segment in crossed:
                continue
            crossed.add(segment)
            kv_beyond = kv
            if made.is_transformer[segment] and not isnan(kv):
                kv_beyond = float(made.secondary_kv[segment])
                primary_is_to_node[segment] = other[segment] == own
            (waiting if is_closed[segment] else beyond_ties).append((beyond, kv_beyond))

    node_kv = np.array(region_kv)[region]
    # An open transformer may have been met first from its secondary side.
    for segment in np.flatnonzero(made.is_transformer & ~is_closed).tolist():
        at_from = node_kv[from_node[segment]]
        at_to = node_kv[to_node[segment]]
        if not isclose(at_from, at_to):
            primary_is_to_node[segment] = isclose(at_from, made.secondary_kv[segment])
    return Levels(node_kv=node_kv, primary_is_to_node=primary_is_to_node)
