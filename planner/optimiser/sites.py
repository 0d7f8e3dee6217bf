"""Where in the network remote control, a new fuse or recloser, or the end of a new tie can go."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.levels import levels
from planner.electrical.transformers import transformers
from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick, sums
from planner.model.catalogue import catalogue, type_is, type_rows
from planner.model.links import load_nodes, nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.geometry import centres
from planner.topology.supply import supply

_SAME_VOLTAGE = 0.05  # 10 and 10.5 kV are one voltage, but 10 and 11 kV are not


def manual_switches(network: Network) -> Indices:
    """The disconnectors and ties that remote control would make quicker."""
    switches = network.switches
    operated = (switches["kind"] == "disconnector") | (switches["open"] == 1)
    operated &= network.segments["status"][switch_segments(network)] == "in"
    is_slow = switches["switching_h"] > network.settings.measures.remote_h
    return np.flatnonzero(operated & is_slow)


def unprotected_segments(network: Network) -> Indices:
    """Live medium-voltage segments with no breaker, fuse or open switch at their start."""
    paths = supply(network, Arrangement())
    # By switch.
    segment = switch_segments(network)
    is_at_start = paths.upstream_node[segment] == nodes(network).of_end[switch_ends(network)]
    bounds_zone = (network.switches["kind"] != "disconnector") | (network.switches["open"] == 1)

    unprotected = paths.live_segment & ~type_is(network, "voltage", "lv")
    unprotected[segment[bounds_zone & is_at_start]] = False
    return np.flatnonzero(unprotected)


def fuse_will_do(network: Network) -> Mask:
    """By segment: it has few customers behind it, and no tie or loop that it may have to feed."""
    paths = supply(network, Arrangement())
    count = len(network.segments)

    def sum_behind(at_nodes: Indices, weights: Array) -> Floats:
        feeding = paths.feeding_segment[at_nodes]
        is_fed = feeding != NONE
        return paths.tree.up(sums(feeding[is_fed], weights[is_fed], count))

    # A segment that feeds neither of its ends is a tie or closes a loop.
    end_nodes = nodes(network).of_end.reshape(2, -1)  # a row of from-nodes and one of to-nodes
    closes_loop = (paths.feeding_segment[end_nodes] != np.arange(count)).all(axis=0)
    closes_loop &= network.segments["status"] == "in"
    loop_nodes = end_nodes[:, closes_loop].ravel()
    meshed = closes_loop | (sum_behind(loop_nodes, np.ones(len(loop_nodes))) > 0)
    customers = sum_behind(load_nodes(network), network.loads["customers"])
    will_do: Mask = ~meshed & (customers <= network.settings.measures.fuse_most_customers)
    return will_do


@dataclass(frozen=True, kw_only=True)
class TieSites:
    """The nodes at which a new tie may end. Each array has an entry for each."""

    names: Array
    points: Floats  # x and y
    transformers_above: Indices
    kv: Floats  # NaN if unknown

    def have_same_voltage(self, one: Indices, other: Indices) -> Mask:
        """By pair. Where the voltage is unknown, the number of transformers must tell alone."""
        differ = np.abs(self.kv[one] / self.kv[other] - 1) > _SAME_VOLTAGE
        same: Mask = (self.transformers_above[one] == self.transformers_above[other]) & ~differ
        return same


def tie_sites(network: Network) -> TieSites:
    """The far ends of medium-voltage lines.

    Only loads have coordinates, so a node is placed among those that it feeds directly.
    """
    paths = supply(network, Arrangement())
    segments = network.segments
    per_km = type_is(network, "per", "km")
    is_line = per_km & ~type_is(network, "voltage", "lv")

    # Cut the supply tree above every such line. Each piece then has one line at most, at its top,
    # which hands its number down to the transformers and low-voltage lines behind it.
    pieces = Forest(np.where(is_line, NONE, paths.tree.parent))
    line_above = pieces.down(np.where(is_line, np.arange(len(segments)), NONE), np.maximum)
    line_of_load = pick(line_above, paths.feeding_segment[load_nodes(network)], NONE)

    # A site for each line that feeds a load with coordinates.
    points = np.column_stack([network.loads["x"], network.loads["y"]])
    placed = (line_of_load != NONE) & ~np.isnan(points).any(axis=1)
    lines, site_of_load = np.unique(line_of_load[placed], return_inverse=True)
    starts_at_from = nodes(network).of_end[lines] == paths.upstream_node[lines]

    is_named_so = np.array(["transformer" in name.lower() for name in catalogue(network).ids])
    is_transformer = ~per_km & (
        is_named_so[type_rows(network)] | transformers(network).is_transformer
    )
    names = np.where(starts_at_from, segments["to_node"][lines], segments["from_node"][lines])
    return TieSites(
        names=names,
        kv=levels(network).node_kv[nodes(network).numbers(names)],
        points=centres(points[placed], site_of_load, np.ones(len(site_of_load)), len(lines)),
        transformers_above=paths.tree.down(is_transformer.astype(np.intp))[lines],
    )
