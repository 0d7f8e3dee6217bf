"""Each node's rated voltage, which follows from the sources through the transformers."""

from collections import deque
from dataclasses import dataclass
from math import isnan
from typing import NamedTuple

import numpy as np

from planner.electrical.transformers import HIGHEST_LOW_VOLTAGE_KV, transformers
from planner.model.arrays import Floats, Mask, ratio
from planner.model.links import nodes, source_nodes, switch_segments
from planner.model.network import Network, derived
from planner.topology.graph import components
from planner.topology.switch_points import neighbours

SAME_LEVEL = 0.11  # 10 and 11 kV, or 20 and 22 kV, are names for one level


@dataclass(frozen=True, kw_only=True)
class Levels:
    node_kv: Floats  # between phases. NaN where no source with a voltage leads
    is_assumed: Mask  # by node: it lies behind a transformer with no `secondary_kv`
    primary_is_to_node: Mask  # by segment: a transformer that is listed from its secondary side


class _Offer(NamedTuple):
    """A level that a region would get."""

    region: int
    kv: float
    is_assumed: bool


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
    is_assumed = [False] * count
    reached = [False] * count
    primary_is_to_node = np.zeros(len(one), np.bool_)
    stated_first = np.argsort(np.isnan(network.sources["voltage_kv"]), kind="stable")
    source_regions = region[source_nodes(network)[stated_first]].tolist()
    source_kv = network.sources["voltage_kv"][stated_first].tolist()
    # A region takes the first level that it is offered. A tie gives one only to what has no normal
    # supply. The last resort is a transformer met at low voltage, which is probably its secondary.
    waiting = deque(
        _Offer(own, kv, is_assumed=False) for own, kv in zip(source_regions, source_kv, strict=True)
    )
    beyond_ties: deque[_Offer] = deque()
    last_resort: deque[_Offer] = deque()
    crossed: set[int] = set()
    while waiting or beyond_ties or last_resort:
        offer = (waiting or beyond_ties or last_resort).popleft()
        if reached[offer.region]:
            continue
        reached[offer.region] = True
        region_kv[offer.region] = offer.kv
        is_assumed[offer.region] = offer.is_assumed
        for segment, beyond in beside[offer.region]:
            if segment in crossed:
                continue
            crossed.add(segment)
            queue = waiting if is_closed[segment] else beyond_ties
            if not made.is_transformer[segment] or isnan(offer.kv):
                queue.append(_Offer(beyond, offer.kv, offer.is_assumed))
                continue
            secondary_kv = float(made.secondary_kv[segment])
            primary_is_to_node[segment] = other[segment] == offer.region
            if max(offer.kv, secondary_kv) <= HIGHEST_LOW_VOLTAGE_KV:
                queue = last_resort
            queue.append(_Offer(beyond, secondary_kv, not made.has_secondary_kv[segment]))

    node_kv = np.array(region_kv)[region]
    # A transformer with supply on both sides may have been met first from its secondary. Unless
    # its sides are at one level, the secondary is the one that is nearer its `secondary_kv`.
    from_is_off_by = np.abs(np.log(node_kv[from_node] / made.secondary_kv))
    to_is_off_by = np.abs(np.log(node_kv[to_node] / made.secondary_kv))
    sides_differ = made.is_transformer & (np.fmax(from_is_off_by, to_is_off_by) > SAME_LEVEL)
    return Levels(
        node_kv=node_kv,
        is_assumed=np.array(is_assumed, np.bool_)[region],
        primary_is_to_node=np.where(
            sides_differ, from_is_off_by < to_is_off_by, primary_is_to_node
        ),
    )


@derived
def source_level_ratios(network: Network) -> Floats:
    """By source: its `voltage_kv` over its node's level, which a source beside it may have set."""
    return ratio(network.sources["voltage_kv"], levels(network).node_kv[source_nodes(network)])
