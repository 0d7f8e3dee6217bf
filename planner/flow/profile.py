"""Where things lie along a feeder: its voltage profile, its segments' far ends and its ties."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.defects import carrying
from planner.flow.analysis import Flow
from planner.model.arrays import NONE, Floats, Indices, Mask, pick
from planner.model.catalogue import line_km
from planner.model.links import nodes, switch_ends, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.supply import supply


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Rows of the flow's nodes."""

    nodes: Indices  # the feeder's own, nearest first
    to_lowest: Indices  # the way from the source to its lowest voltage


@derived
def distances_km(network: Network, arrangement: Arrangement) -> Floats:
    """By node: the length of line from its source. NaN without supply."""
    paths = supply(network, arrangement)
    km = pick(paths.tree.down(line_km(network)), paths.feeding_segment, 0.0)
    return np.where(paths.live_node, km, np.nan)


def voltage_profile(network: Network, flow: Flow, feeder: str) -> Profile:
    arrangement = flow.conditions.arrangement
    paths = supply(network, arrangement)
    voltage_pu = flow.nodes["voltage_pu"]
    own = np.flatnonzero((flow.nodes["feeder"] == feeder) & ~np.isnan(voltage_pu))
    way = [int(own[voltage_pu[own].argmin()])] if len(own) else []
    while way and (segment := paths.feeding_segment[way[-1]]) != NONE:
        way.append(int(paths.upstream_node[segment]))
    return Profile(
        nodes=own[np.argsort(distances_km(network, arrangement)[own], kind="stable")],
        to_lowest=np.array(way[::-1], np.intp),
    )


@derived
def far_nodes(network: Network, arrangement: Arrangement) -> Indices:
    """By segment: its node away from the source, or the near one if the far end is open.

    NONE without supply.
    """
    near = supply(network, arrangement).upstream_node
    from_node, to_node = nodes(network).of_end.reshape(2, -1)
    far = np.where(from_node == near, to_node, from_node)
    return np.where(carrying(network, arrangement) & (near != NONE), far, near)


def ties_beside(network: Network, flow: Flow, feeder: str) -> Mask:
    """By row of the flow's ties: whether this feeder is on either side of it."""
    switches = network.switches.rows_of(flow.ties["id"])
    node = nodes(network).of_end[switch_ends(network)[switches]]
    on_segment_side = flow.segments["feeder"][switch_segments(network)[switches]] == feeder
    beside: Mask = on_segment_side | (flow.nodes["feeder"][node] == feeder)
    return beside
