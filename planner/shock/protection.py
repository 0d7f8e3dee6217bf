"""Which low-voltage segments each fuse protects."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.transformers import is_transformer
from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.catalogue import type_is
from planner.model.links import load_nodes, nodes, switch_ends, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.stages import first_stage
from planner.topology.supply import supply
from planner.topology.wiring import open_switches, sections, wiring


@dataclass(frozen=True, kw_only=True)
class Protection:
    """The zones of breakers and fuses. A fuse protects the one that it feeds."""

    zone_tree: Forest
    segment_zone: Indices
    load_zone: Indices
    low_voltage: Mask  # by segment, and live
    voltage_unknown: Mask  # by segment
    fuses: Indices  # rows of the switches that protect low-voltage segments
    fuse_zone: Indices
    dead: Mask  # low-voltage segments with no path to a source
    rating_a: Floats  # by zone: of its largest low-voltage fuse, or NaN
    rated_fuse: Indices  # by zone: that fuse's row among the switches, or NONE
    is_transforming: Mask  # by zone: whether it holds a transformer or medium voltage
    singly_fed: Mask  # by zone: whether one device carries all its fault current

    @property
    def zones(self) -> int:
        return len(self.zone_tree.parent)

    def any_by_zone(self, segments: Mask) -> Mask:
        return np.bincount(self.segment_zone[segments], minlength=self.zones) > 0

    def fed(self, by_load: Floats) -> Floats:
        """By zone: the sum over the loads in it and behind it."""
        return self.zone_tree.up(sums(self.load_zone, by_load, self.zones))

    def least_by_zone(self, values: Floats, segments: Mask) -> Floats:
        return -self.most_by_zone(-values, segments)

    def most_by_zone(self, values: Floats, segments: Mask) -> Floats:
        """The largest known value among these segments of each zone, or NaN."""
        most = np.full(self.zones, np.nan)
        np.fmax.at(most, self.segment_zone[segments], values[segments])
        return most


@derived
def protection(network: Network, arrangement: Arrangement) -> Protection:
    stage = first_stage(network, arrangement)
    parts = sections(network, arrangement)
    segment_zone = stage.zone_of_section[parts.of_segment]
    node_zone = stage.zone_of_section[parts.of_node]
    in_service = wiring(network, arrangement).in_service
    kind = network.switches["kind"]
    voltage_unknown = type_is(network, "voltage", None)
    low_voltage = counts_as_low_voltage(network, arrangement)
    live = supply(network, arrangement).live_segment
    dead = low_voltage & ~live & in_service
    low_voltage = low_voltage & live

    # Each closed breaker or fuse lies between two zones: one ahead of it, towards the source, and
    # one behind it, which it protects. It sits at one end of its segment.
    closed = ~open_switches(network, arrangement) & in_service[switch_segments(network)]
    devices = np.flatnonzero((kind != "disconnector") & closed)
    segment = switch_segments(network)[devices]
    node = nodes(network).of_end[switch_ends(network)[devices]]
    at_far_end = supply(network, arrangement).feeding_segment[node] == segment
    behind = np.where(at_far_end, node_zone[node], segment_zone[segment])
    ahead = np.where(at_far_end, segment_zone[segment], node_zone[node])

    is_fuse = kind[devices] == "fuse"
    rating_a = np.full(stage.zones, np.nan)
    np.fmax.at(rating_a, behind[is_fuse], network.switches["rating_a"][devices[is_fuse]])
    # Ahead of a transformer, a fuse sees another current.
    transforming = (live & ~low_voltage) | is_transformer(network)
    is_transforming = np.bincount(segment_zone[transforming], minlength=stage.zones) > 0
    rating_a[is_transforming] = np.nan
    is_largest = is_fuse & (network.switches["rating_a"][devices] == rating_a[behind])
    rated_fuse = np.full(stage.zones, NONE)
    rated_fuse[behind[is_largest]] = devices[is_largest]

    # The fault current divides where two devices feed a zone, or a device closes a loop.
    singly_fed = np.bincount(behind, minlength=stage.zones) == 1
    in_loop = stage.tree.parent[behind] != ahead
    singly_fed[np.append(behind[in_loop], ahead[in_loop])] = False

    has_low_voltage = np.bincount(segment_zone[low_voltage], minlength=stage.zones) > 0
    assessed = is_fuse & has_low_voltage[behind]
    return Protection(
        zone_tree=stage.tree,
        segment_zone=segment_zone,
        load_zone=node_zone[load_nodes(network)],
        low_voltage=low_voltage,
        voltage_unknown=voltage_unknown,
        fuses=devices[assessed],
        fuse_zone=behind[assessed],
        dead=dead,
        rating_a=rating_a,
        rated_fuse=rated_fuse,
        is_transforming=is_transforming,
        singly_fed=singly_fed,
    )


def counts_as_low_voltage(network: Network, arrangement: Arrangement) -> Mask:
    """By segment.

    One whose type does not say counts if it has data that only low voltage has, or is fed through
    low voltage.
    """
    segments = network.segments
    low = type_is(network, "voltage", "lv")
    unknown = type_is(network, "voltage", None)
    if unknown.any():
        has_lv_data = segments["service"] == 1
        for field in ("disconnection_s", "mean_disconnection_s", "touch_voltage_v"):
            has_lv_data |= ~np.isnan(segments[field])
        at_or_behind = supply(network, arrangement).tree.down(low | has_lv_data, np.logical_or)
        low = low | (unknown & at_or_behind)
    equipment = ~low & type_is(network, "per", "unit") & ~is_transformer(network)
    if low.any() and equipment.any():
        # A switch or the like in a low-voltage main is part of it, whatever its type says.
        ends = nodes(network).of_end.reshape(2, -1)  # [from or to, segment]
        beside = np.isin(ends, ends[:, low]).any(axis=0) & type_is(network, "id", "load_switch")
        behind = supply(network, arrangement).tree.down(low, np.logical_or)
        low = low | (equipment & (beside | behind))
    return low
