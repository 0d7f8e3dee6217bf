"""The capacities of ties, in kW of mean load."""

import numpy as np

from planner.model.arrays import Floats, Indices, filled, sums
from planner.model.links import load_nodes
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.switch_points import switch_points
from planner.topology.wiring import open_switches, sections

TOLERANCE_KW = 1e-9


def capacity_load_kw(network: Network) -> Floats:
    """By load: its mean power, or else what its peak implies. With neither, it counts as none."""
    mean_kw = network.loads["average_kw"]
    peak_kw = network.loads["peak_kw"]
    if (np.isnan(mean_kw) & ~np.isnan(peak_kw)).any():
        mean_kw = filled(mean_kw, peak_kw / max(1.0, network.settings.actions.peak_factor))
    return filled(mean_kw, 0.0)


def section_kw(network: Network, arrangement: Arrangement) -> Floats:
    parts = sections(network, arrangement)
    return sums(parts.of_node[load_nodes(network)], capacity_load_kw(network), parts.count)


def tie_limits_kw(network: Network, arrangement: Arrangement) -> Floats:
    """By switch point: the least capacity of its open switches, or infinity."""
    capacity_kw = np.where(
        open_switches(network, arrangement), network.switches["capacity_kw"], np.nan
    )
    return switch_points(network, arrangement).least(capacity_kw)


def binding_limits(
    network: Network, arrangement: Arrangement, zone: Indices, tree: Forest
) -> Floats:
    """By switch point: its capacity, or infinity where no fault could ask that much of it."""
    limit_kw = tie_limits_kw(network, arrangement)
    if np.isfinite(limit_kw).any():
        cut_kw = tree.up(sums(zone, section_kw(network, arrangement), len(tree.parent)))
        zone_of_segment = zone[sections(network, arrangement).of_segment]
        has_segments = np.bincount(zone_of_segment, minlength=len(cut_kw)) > 0
        most_cut_off_kw = cut_kw[has_segments].max()  # only a segment can fail
        limit_kw[limit_kw >= most_cut_off_kw] = np.inf
    return limit_kw
