"""Zones, and what each one cuts off, at every stage of switching after a fault.

Stage 0 is the moment of the fault. Each distinct switching time starts another. The stages depend
on the topology alone: weather, lengths and rates only reweight them.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Array, Floats, Indices, Mask, sums
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.capacity import binding_limits, pick_ups
from planner.topology.forest import Forest
from planner.topology.graph import components, dominator_tree
from planner.topology.switch_points import SwitchPoints, switch_points


@dataclass(frozen=True)
class Stage:
    time_h: float
    zone_of_section: Indices
    tree: Forest
    """Over the zones, and last a root behind all sources. A fault cuts off its zone's subtree."""
    picked_up: "csr_array[np.float64] | None" = None
    """By faulted and other zone: those of the subtree that ties of limited capacity feed anyway."""

    @property
    def zones(self) -> int:
        return len(self.tree.parent)

    def cut_off(self, by_section: Floats) -> Floats:
        """For a fault in each section, the sum over the sections that it leaves without supply."""
        by_zone = sums(self.zone_of_section, by_section, self.zones)
        cut = self.tree.up(by_zone)
        if self.picked_up is not None:
            cut -= self.picked_up @ by_zone
        return cut[self.zone_of_section]

    def suffered(self, by_section: Array) -> Array:
        """For each section, the sum of the rows of the sections whose faults cut it off."""
        zone = self.zone_of_section
        by_zone = np.stack([sums(zone, column, self.zones) for column in by_section.T], axis=1)
        suffered = self.tree.down(by_zone)
        if self.picked_up is not None:
            suffered -= self.picked_up.T @ by_zone
        return suffered.take(zone, axis=0)


@derived
def first_stage(network: Network, arrangement: Arrangement) -> Stage:
    """The zones of the breakers and fuses."""
    links = switch_points(network, arrangement)
    return _stage(links, 0.0, links.closes_at_h < 0)


@derived
def stages(network: Network, arrangement: Arrangement) -> list[Stage]:
    links = switch_points(network, arrangement)
    first = first_stage(network, arrangement)
    times_h = np.union1d(
        links.bounds_from_h[links.bounds_from_h > 0], links.closes_at_h[links.closes_at_h >= 0]
    )
    times_h = times_h[np.isfinite(times_h)]
    limit_kw = binding_limits(network, arrangement, first.zone_of_section, first.tree)
    later = [
        _stage(links, t, (links.closes_at_h <= t) & np.isinf(limit_kw)) for t in times_h.tolist()
    ]
    if np.isinf(limit_kw).all():
        return [first, *later]
    zonings = [(stage.time_h, stage.zone_of_section, stage.tree) for stage in later]
    found = pick_ups(network, arrangement, limit_kw, zonings)
    return [
        first,
        *(replace(stage, picked_up=picked) for stage, picked in zip(later, found, strict=True)),
    ]


def _stage(links: SwitchPoints, time_h: float, carries: Mask) -> Stage:
    bounds = links.bounds_from_h <= time_h
    root, zone = components(links.sections, links.one[~bounds], links.other[~bounds])
    passable = bounds & carries
    fed = zone[links.fed]
    one = np.append(zone[links.one[passable]], fed)
    other = np.append(zone[links.other[passable]], np.full(len(fed), root))
    return Stage(time_h, zone, dominator_tree(root + 1, one, other, root))
