"""The sections and switches that a storm plays out on."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement, conditions_of, current_states
from planner.model.switched import standing_faults, switch_positions
from planner.topology.capacity import section_kw
from planner.topology.graph import components
from planner.topology.joints import Joints, joints
from planner.topology.wiring import open_switches, sections


@dataclass(frozen=True)
class Grid:
    links: Joints
    of_segment: Indices
    of_load: Indices
    normally_open: Mask  # by switch
    protective: Mask  # by joint
    customers: Floats  # by section
    kw: Floats

    @property
    def size(self) -> int:
        return self.links.sections

    def open_joints(self, is_open: Mask) -> Mask:
        used = self.links.of_switch[is_open]
        return np.bincount(used[used != NONE], minlength=len(self.protective)) > 0

    def parts(self, joined: Mask) -> Indices:
        return components(self.size, self.links.one[joined], self.links.other[joined])[1]

    def dark(self, is_open: Mask, faulted: Indices) -> Mask:
        """The sections without supply, once breakers and fuses have cleared the faults."""
        links, closed = self.links, ~self.open_joints(is_open)
        zone = self.parts(closed & ~self.protective)
        dead = np.isin(zone, zone[faulted])
        part = self.parts(closed & ~dead[links.one] & ~dead[links.other])
        return ~np.isin(part, part[links.fed[~dead[links.fed]]])

    def groups(self, may_close: Mask, faulted: Indices) -> Indices:
        """Parts that cannot affect each other. A source with no fault at it separates them."""
        links, zone = self.links, self.parts(may_close & ~self.protective)
        is_firm = np.zeros(self.size, np.bool_)
        is_firm[links.fed[~np.isin(zone[links.fed], zone[faulted])]] = True
        group = self.parts(may_close & ~is_firm[links.one] & ~is_firm[links.other])
        return np.where(is_firm, NONE, group)

    def group_of_joints(self, group: Indices) -> Indices:
        return np.maximum(group[self.links.one], group[self.links.other])


def planned_arrangement(network: Network) -> Arrangement:
    """What the current states have taken out of service, before any fault."""
    return conditions_of(network, current_states(network).values()).arrangement


@derived
def grid(network: Network, arrangement: Arrangement) -> Grid:
    links, parts = joints(network, arrangement), sections(network, arrangement)
    of_load = parts.of_node[load_nodes(network)]
    return Grid(
        links,
        parts.of_segment,
        of_load,
        open_switches(network, arrangement),
        links.least(np.where(network.switches["kind"] != "disconnector", 0.0, np.nan)) == 0,
        sums(of_load, network.loads["customers"], parts.count),
        section_kw(network, arrangement),
    )


def open_now(network: Network, site: Grid) -> Mask:
    is_open, positions = site.normally_open.copy(), switch_positions(network)
    is_open[network.switches.rows_of(list(positions))] = [p == "open" for p in positions.values()]
    return is_open


def faulted_now(network: Network, site: Grid) -> Indices:
    """The section of each standing fault."""
    return site.of_segment[network.segments.rows_of(list(standing_faults(network)))]
