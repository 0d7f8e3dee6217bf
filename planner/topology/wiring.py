"""What is connected to what, in one arrangement of the network.

Segments and nodes are both vertices: the n segments first, then the nodes. The edges are the
segment ends, and a switch sits on one of those. The n from-ends come first, then the n to-ends, so
`reshape(2, -1)` turns an array by segment end into a row of from-ends and a row of to-ends.

    S ─[breaker]── L1 ── a ─/── L2 ── b      The vertices 0 to 4 are L1, L2, S, a and b.

    segment end    0 (L1 at S)   1 (L2 at a)   2 (L1 at a)   3 (L2 at b)
    end_segment    0             1             0             1
    end_node       2             3             3             4

The switches sit on ends 0 and 1. That leaves three sections: S, L1 with a, and L2 with b.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import Indices, Mask
from planner.model.links import nodes, source_nodes, switch_ends
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.graph import components


@dataclass(frozen=True, kw_only=True)
class Wiring:
    vertices: int  # how many
    in_service: Mask  # by segment
    end_segment: Indices  # by segment end
    end_node: Indices  # by segment end, as a vertex
    sources: Indices  # as vertices
    connected: Mask  # by segment end: its segment is in service, and its node is in no dead zone
    feeding: Mask  # by source: it is switched on, and in no dead zone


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
    dead = np.zeros(vertices, np.bool_)  # by vertex: in the zone of a standing fault
    if arrangement.faulted:
        # Such a zone reaches as far as the nearest breakers, fuses and open switches.
        is_open = open_switches(network, arrangement)
        bounds_zone = (network.switches["kind"] != "disconnector") | is_open
        passes_fault = np.tile(in_service, 2)  # by segment end
        passes_fault[switch_ends(network)[bounds_zone]] = False
        _, zone = components(vertices, end_segment[passes_fault], end_node[passes_fault])
        faulted = network.segments.rows_of(list(arrangement.faulted))
        dead = np.isin(zone, zone[faulted])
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


def as_connected(network: Network, arrangement: Arrangement) -> Arrangement:
    """Without what only matters after a fault, so that arrangements can share their load flows."""
    locked = sorted(arrangement.locked_open)
    is_open = open_switches(network, arrangement)[network.switches.rows_of(locked)]
    not_yet_open = frozenset(name for name, own in zip(locked, is_open, strict=True) if not own)
    return replace(arrangement, locked_open=not_yet_open, not_clearing=frozenset())


def live_ends(network: Network, arrangement: Arrangement, without: Mask | None = None) -> Mask:
    """The ends of segments in service, less those with one of these switches (default: any)."""
    live = wiring(network, arrangement).connected.copy()
    ends = switch_ends(network)
    live[ends if without is None else ends[without]] = False
    return live


@derived
def sections(network: Network, arrangement: Arrangement) -> Sections:
    # By segment: whether it is joined to the node at that end with no switch between.
    joined_at_from, joined_at_to = live_ends(network, arrangement).reshape(2, -1)
    from_node, to_node = nodes(network).of_end.reshape(2, -1)
    # A segment that is joined at both ends puts its two nodes in one section.
    through = np.flatnonzero(joined_at_from & joined_at_to)
    node_count = len(nodes(network).first_end)
    count, of_node = components(node_count, from_node[through], to_node[through])
    # A segment lies in the section of a node that it is joined to, or else in one of its own.
    of_segment = of_node.take(np.where(joined_at_from, from_node, to_node))
    alone = np.flatnonzero(~(joined_at_from | joined_at_to))
    of_segment[alone] = count + np.arange(len(alone))
    return Sections(count=count + len(alone), of_segment=of_segment, of_node=of_node)
