"""What is connected to what, in one arrangement of the network.

Segments and nodes are both vertices: the n segments first, then the nodes. The edges are the
segment ends, and a switch sits on one of those.
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Indices, Mask
from planner.model.links import nodes, source_nodes, switch_ends
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.graph import components


@dataclass(frozen=True, kw_only=True)
class Wiring:
    vertices: int
    in_service: Mask  # by segment
    end_segment: Indices
    end_node: Indices  # as a vertex
    sources: Indices  # as vertices
    connected: Mask  # by segment end: its segment is in service, and its node is in no dead zone
    feeding: Mask  # by source


@dataclass(frozen=True)
class Sections:
    """The parts that no switch divides. Every zone is made of whole sections."""

    count: int
    of_segment: Indices
    of_node: Indices


@derived
def wiring(network: Network, arrangement: Arrangement) -> Wiring:
    count = len(network.segments)
    in_service = network.segments["status"] == "in"
    if arrangement.segments_out:
        in_service[network.segments.rows_of(list(arrangement.segments_out))] = False
    vertices = count + len(nodes(network).first_end)
    sources = count + source_nodes(network)
    end_segment = np.tile(np.arange(count), 2)
    end_node = count + nodes(network).of_end
    dead = np.zeros(vertices, np.bool_)
    if arrangement.faulted:
        solid = np.tile(in_service, 2)
        bounding = (network.switches["kind"] != "disconnector") | open_switches(
            network, arrangement
        )
        solid[switch_ends(network)[bounding]] = False
        _, zone = components(vertices, end_segment[solid], end_node[solid])
        dead = np.isin(zone, zone[network.segments.rows_of(list(arrangement.faulted))])
        in_service &= ~dead[:count]
    connected = np.tile(in_service, 2) & ~dead[end_node]
    feeding = ~dead[sources]
    if arrangement.sources_off:
        feeding[network.sources.rows_of(list(arrangement.sources_off))] = False
    return Wiring(
        vertices=vertices,
        in_service=in_service,
        end_segment=end_segment,
        end_node=end_node,
        sources=sources,
        connected=connected,
        feeding=feeding,
    )


@derived
def open_switches(network: Network, arrangement: Arrangement) -> Mask:
    is_open: Mask = network.switches["open"] == 1
    if arrangement.switches_closed:
        is_open[network.switches.rows_of(list(arrangement.switches_closed))] = False
    if arrangement.switches_opened:
        is_open[network.switches.rows_of(list(arrangement.switches_opened))] = True
    return is_open


def live_ends(network: Network, arrangement: Arrangement, without: Mask | None = None) -> Mask:
    """The ends of segments in service, less those with one of these switches (default: any)."""
    live = wiring(network, arrangement).connected.copy()
    ends = switch_ends(network)
    live[ends if without is None else ends[without]] = False
    return live


@derived
def sections(network: Network, arrangement: Arrangement) -> Sections:
    solid = live_ends(network, arrangement).reshape(2, -1)
    end_node = nodes(network).of_end
    one, other = end_node.reshape(2, -1)
    through = np.flatnonzero(solid.all(axis=0))
    count, of_node = components(len(nodes(network).first_end), one[through], other[through])
    of_segment = of_node.take(np.where(solid[0], one, other))
    alone = np.flatnonzero(~solid.any(axis=0))
    of_segment[alone] = count + np.arange(len(alone))
    return Sections(count + len(alone), of_segment, of_node)
