"""Zones, and what each one cuts off, at every stage of switching after a fault.

Stage 0 is the moment of the fault. Each distinct switching time starts another. The zones depend
on the topology alone: weather and rates only reweight them.

A zone is the sections that cannot be parted yet. A fault takes out its own zone, and cuts off every
zone that has no way around it to a source.

    S ─[breaker]── L1 ──┬─/── L2 ──┬── tie ── R     The disconnector takes 1 h, and the tie 2 h.
                        a          b                S and R are sources.

    Stage   From   Zones of the lines   A fault on L1 cuts off   A fault on L2 cuts off
    0       0 h    L1 + L2              a and b                  a and b
    1       1 h    L1, L2               a and b                  b
    2       2 h    L1, L2               a                        b
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Array, Floats, Indices, Mask, sums
from planner.model.network import Network, derived
from planner.model.states import Arrangement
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
    """What limited ties feed after all, by faulted zone and other zone. It is the sum of the
    subtrees of the zones marked 1, less those of the zones marked −1."""

    @property
    def zones(self) -> int:
        """How many there are, with the root."""
        return len(self.tree.parent)

    def cut_off(self, by_section: Floats) -> Floats:
        """For a fault in each section, the sum over the sections that it leaves without supply.

        Given 10 customers at a and 30 at b, stage 1 above gives 40 for L1 and 30 for L2.
        """
        by_zone = sums(self.zone_of_section, by_section, self.zones)
        cut = self.tree.up(by_zone)
        if self.picked_up is not None:
            cut -= self.picked_up @ cut
        return cut[self.zone_of_section]

    def summed_over_causes(self, by_section: Array) -> Array:
        """For each section, the sum of the rows of the sections whose faults cut it off.

        Given 0.1 faults a year on each line, stage 1 above gives 0.1 for a and 0.2 for b.
        """
        zone = self.zone_of_section
        by_zone = np.stack([sums(zone, column, self.zones) for column in by_section.T], axis=1)
        if self.picked_up is not None:
            by_zone -= self.picked_up.T @ by_zone
        return self.tree.down(by_zone).take(zone, axis=0)


@derived
def first_stage(network: Network, arrangement: Arrangement) -> Stage:
    """The zones of the breakers and fuses."""
    points = switch_points(network, arrangement)
    return _stage(points, time_h=0.0, can_carry=points.closes_at_h < 0)


@derived
def breaker_stage(network: Network, arrangement: Arrangement) -> Stage:
    """The zones of the breakers alone, which clear temporary faults before a fuse can blow."""
    points = switch_points(network, arrangement)
    is_closed = points.closes_at_h < 0
    breaker_from_h = points.least(np.where(network.switches["kind"] == "breaker", 0.0, np.inf))
    by_breakers = replace(points, bounds_from_h=np.where(is_closed, breaker_from_h, 0.0))
    return _stage(by_breakers, time_h=0.0, can_carry=is_closed)


@derived
def later_stages(
    network: Network, arrangement: Arrangement, left_open: tuple[int, ...]
) -> list[Stage]:
    """Those from stage 1 on, with the ties at these switch points never closed."""
    points = switch_points(network, arrangement)
    may_close = ~np.isin(np.arange(len(points.one)), left_open)
    return [
        _stage(points, time_h, can_carry=(points.closes_at_h <= time_h) & may_close)
        for time_h in _switching_times_h(points)
    ]


def with_end_times(all_stages: list[Stage]) -> list[tuple[Stage, float]]:
    """Each stage with the time at which the next begins. The last one never ends."""
    ends_h = [*(stage.time_h for stage in all_stages[1:]), np.inf]
    return list(zip(all_stages, ends_h, strict=True))


def _switching_times_h(points: SwitchPoints) -> list[float]:
    """The distinct times at which a disconnector can open or a tie can close, in rising order."""
    opening_h = points.bounds_from_h[points.bounds_from_h > 0]
    closing_h = points.closes_at_h[points.closes_at_h >= 0]
    times_h = np.union1d(opening_h, closing_h)
    finite_h: list[float] = times_h[np.isfinite(times_h)].tolist()
    return finite_h


def _stage(points: SwitchPoints, time_h: float, can_carry: Mask) -> Stage:
    """`can_carry` marks the switch points that are closed, or can be by this time."""
    # Switch points that cannot be opened yet join their sections into one zone.
    bounds = points.bounds_from_h <= time_h
    count, zone = components(points.sections, points.one[~bounds], points.other[~bounds])
    # The graph of the zones has an edge wherever power can pass from one to another, and one
    # from each zone with a source to the root.
    root = count
    passable = bounds & can_carry
    fed = zone[points.fed]
    one = np.append(zone[points.one[passable]], fed)
    other = np.append(zone[points.other[passable]], np.full(len(fed), root))
    tree = dominator_tree(count + 1, one, other, root)
    return Stage(time_h=time_h, zone_of_section=zone, tree=tree)
