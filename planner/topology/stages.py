"""Zones, and what each one cuts off, at every stage of switching after a fault.

Stage 0 is the moment of the fault. Each distinct switching time starts another. The stages depend
on the topology alone: weather, lengths and rates only reweight them.
"""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Array, Floats, Indices, sums
from planner.model.links import source_nodes, switch_ends
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.graph import components, dominator_tree
from planner.topology.wiring import open_switches, sections, wiring


@dataclass(frozen=True)
class Stage:
    time_h: float
    zone_of_section: Indices
    tree: Forest
    """Over the zones, and last a root behind all sources. A fault cuts off its zone's subtree."""

    @property
    def zones(self) -> int:
        return len(self.tree.parent)

    def cut_off(self, by_section: Floats) -> Floats:
        """For a fault in each section, the sum over the sections that it leaves without supply."""
        by_zone = sums(self.zone_of_section, by_section, self.zones)
        return self.tree.up(by_zone)[self.zone_of_section]

    def suffered(self, by_section: Array) -> Array:
        """For each section, the sum of the rows of the sections whose faults cut it off."""
        zone = self.zone_of_section
        by_zone = np.stack([sums(zone, column, self.zones) for column in by_section.T], axis=1)
        return self.tree.down(by_zone).take(zone, axis=0)


@dataclass(frozen=True)
class _Joints:
    """The segment ends that have switches, each joining two sections."""

    one: Indices
    other: Indices
    bounds_from_h: Floats  # when it starts to bound a zone
    closes_at_h: Floats  # when power can pass; -inf if it is closed already


@derived
def first_stage(network: Network, arrangement: Arrangement) -> Stage:
    """The zones of the breakers and fuses."""
    return _stage(network, arrangement, 0.0, ties_by_h=-np.inf)


@derived
def stages(network: Network, arrangement: Arrangement) -> list[Stage]:
    joints = _joints(network, arrangement)
    times_h = np.union1d(
        joints.bounds_from_h[joints.bounds_from_h > 0], joints.closes_at_h[joints.closes_at_h >= 0]
    )
    later = [_stage(network, arrangement, time_h, ties_by_h=time_h) for time_h in times_h.tolist()]
    return [first_stage(network, arrangement), *later]


@derived
def _joints(network: Network, arrangement: Arrangement) -> _Joints:
    wires, parts = wiring(network, arrangement), sections(network, arrangement)
    switching_h, is_open = network.switches["switching_h"], open_switches(network, arrangement)
    must_be_opened = (network.switches["kind"] == "disconnector") & ~is_open
    ends, joint = np.unique(switch_ends(network), return_inverse=True)
    bounds_from_h, closes_at_h = np.full(len(ends), np.inf), np.full(len(ends), -np.inf)
    np.minimum.at(bounds_from_h, joint, np.where(must_be_opened, switching_h, 0.0))
    np.maximum.at(closes_at_h, joint[is_open], switching_h[is_open])
    live = wires.in_service[wires.end_segment[ends]]
    ends = ends[live]
    return _Joints(
        parts.of_segment[wires.end_segment[ends]],
        parts.of_node[wires.end_node[ends] - len(wires.in_service)],
        bounds_from_h[live],
        closes_at_h[live],
    )


def _stage(network: Network, arrangement: Arrangement, time_h: float, ties_by_h: float) -> Stage:
    joints, parts = _joints(network, arrangement), sections(network, arrangement)
    bounds = joints.bounds_from_h <= time_h
    root, zone = components(parts.count, joints.one[~bounds], joints.other[~bounds])
    passable = bounds & (joints.closes_at_h <= ties_by_h)
    fed = zone[parts.of_node[source_nodes(network)]]
    one = np.append(zone[joints.one[passable]], fed)
    other = np.append(zone[joints.other[passable]], np.full(len(fed), root))
    return Stage(time_h, zone, dominator_tree(root + 1, one, other, root))
