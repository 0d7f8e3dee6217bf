"""The low-voltage circuits: the parts of a network whose shock verdicts depend on each other."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.transformers import transformers
from planner.model.arrays import NONE, Array, Indices, Mask, pick
from planner.model.links import load_nodes, nodes, source_nodes, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.model.table import Table
from planner.shock.protection import protection
from planner.topology.graph import components
from planner.topology.supply import supply
from planner.topology.wiring import open_switches, wiring


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """Its rows in the network's tables, in rising order."""

    segments: Indices  # with the transformer that feeds it
    switches: Indices
    loads: Indices
    tops: Indices  # the segments that hang on the rest of the network


@derived
def circuit_numbers(network: Network, arrangement: Arrangement) -> Indices:
    """By segment. A circuit is one main from a busbar, with all its branches.

    Mains count as one if they share a fuse, or a station whose earth electrode is known.
    """
    zones = protection(network, arrangement)
    parent = supply(network, arrangement).tree.parent
    is_transformer = transformers(network).is_transformer
    is_fused = np.isin(zones.segment_zone, zones.fuse_zone)
    belongs = is_fused | (zones.low_voltage & ~is_transformer)
    is_earthed_station = is_transformer & ~np.isnan(network.segments["earth_ohm"])
    # The graph's vertices are the segments, and after them the zones.
    joined = np.flatnonzero(belongs & pick(belongs | is_earthed_station, parent, False))
    fused = np.flatnonzero(is_fused)
    _, number = components(
        len(parent) + zones.zones,
        np.append(joined, fused),
        np.append(parent[joined], len(parent) + zones.segment_zone[fused]),
    )
    return np.where(belongs, number[: len(parent)], NONE)


@derived
def circuit_of_fuses(network: Network, arrangement: Arrangement) -> dict[str, int]:
    """For each fuse that gets a verdict."""
    zones = protection(network, arrangement)
    of_zone = np.full(zones.zones, NONE)
    of_zone[zones.segment_zone] = circuit_numbers(network, arrangement)
    names = network.switches.ids[zones.fuses].tolist()
    return dict(zip(names, of_zone[zones.fuse_zone].tolist(), strict=True))


def circuit(network: Network, number: int) -> Circuit:
    """As the network is normally switched."""
    paths = supply(network, Arrangement())
    parent = paths.tree.parent
    inside = circuit_numbers(network, Arrangement()) == number
    feeding = parent[inside & (parent != NONE)]
    inside[feeding[transformers(network).is_transformer[feeding]]] = True
    rows = np.flatnonzero(inside)
    return Circuit(
        segments=rows,
        switches=np.flatnonzero(inside[switch_segments(network)]),
        loads=np.flatnonzero(pick(inside, paths.feeding_segment[load_nodes(network)], False)),
        tops=rows[~pick(inside, parent[rows], False)],
    )


def circuits_alone(network: Network, arrangement: Arrangement, fuses: list[str]) -> Network:
    """These fuses' circuits and the lines that feed them, with this switching as the normal one."""
    paths = supply(network, arrangement)
    numbers = [circuit_of_fuses(network, arrangement)[name] for name in fuses]
    kept = paths.tree.up(np.isin(circuit_numbers(network, arrangement), numbers), np.logical_or)
    has_node = nodes_of(network, kept) & paths.live_node
    switches = network.switches.with_columns(
        open=open_switches(network, arrangement).astype(network.switches["open"].dtype)
    )
    feeds = has_node[source_nodes(network)] & wiring(network, arrangement).feeding
    return with_grid(
        network,
        [
            rows_of(network.sources, feeds),
            rows_of(network.segments, kept),
            rows_of(switches, kept[switch_segments(network)]),
            rows_of(network.loads, has_node[load_nodes(network)]),
        ],
    )


def nodes_of(network: Network, segments: Mask) -> Mask:
    """By node: whether one of these segments ends there."""
    found = np.zeros(len(nodes(network).first_end), np.bool_)
    found[nodes(network).of_end.reshape(2, -1)[:, segments]] = True
    return found


def rows_of(table: Table, rows: Mask | Indices, **instead: Array) -> Table:
    """A table of these rows, with some columns given outright."""
    kept = {field: table[field][rows] for field in table.fields if field not in instead}
    return Table(table.name, kept | instead)


def with_grid(network: Network, tables: list[Table]) -> Network:
    """Other sources, segments, switches and loads, under the same types, settings and date."""
    return network.without_storm().replaced(tables)
