"""Which ties may be of no use after each fault, in groups that can be analysed at once.

Only the ties that reach what a fault cuts off matter to it. Those go in different groups, and every
combination of groups is analysed. Ties that never help after the same fault can share a group.

    feeder A ── T1 ── feeder B ── T2 ── feeder C ── T3 ── feeder D

T1 and T3 form one group, and T2 another. That gives four combinations, however long the row is.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask
from planner.model.links import load_nodes
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.graph import components
from planner.topology.stages import Stage, first_stage
from planner.topology.switch_points import SwitchPoints, switch_points
from planner.topology.wiring import open_switches, sections


@dataclass(frozen=True, kw_only=True)
class TieGroups:
    never: frozenset[str]  # the switches whose success is 0
    switches: list[frozenset[str]]  # by group
    usable: Floats  # [group, faulted section]: the chance that the group can be used
    crowded: Mask  # by switch: it shares a group with a tie that helps after the same fault

    def combinations(self) -> Iterator[tuple[frozenset[str], Floats]]:
        """The switches that stay open, and the chance of just that, by faulted section."""
        for works in product([True, False], repeat=len(self.switches)):
            chances = np.where(np.array(works, np.bool_)[:, None], self.usable, 1 - self.usable)
            failed = (names for names, w in zip(self.switches, works, strict=True) if not w)
            yield self.never.union(*failed), chances.prod(axis=0)


def tie_groups(network: Network, arrangement: Arrangement, faulted: Mask, most: int) -> TieGroups:
    """For faults in the sections that are marked, with no more than `most` groups."""
    points = switch_points(network, arrangement)
    stage = first_stage(network, arrangement)
    is_open = open_switches(network, arrangement)
    # Open switches in series must all be closed.
    success = points.product(np.where(is_open, network.switches["success"], 1.0))
    can_close = (points.closes_at_h >= 0) & np.isfinite(points.closes_at_h)
    uncertain = np.flatnonzero(can_close & (success > 0) & (success < 1))

    can_fail = np.zeros(stage.zones, np.bool_)
    can_fail[stage.zone_of_section[faulted]] = True
    has_load = np.zeros(stage.zones, np.bool_)
    load_section = sections(network, arrangement).of_node[load_nodes(network)]
    has_load[stage.zone_of_section[load_section]] = True
    interrupts = can_fail & stage.tree.up(has_load, np.logical_or)
    helped = _zones_helped(points, stage, uncertain, interrupts)
    group = np.full(len(points.one), NONE)
    group[list(helped)] = _groups(list(helped.values()), most)

    # Ties that share a group after the same fault count only if all of them can be used.
    usable = np.ones((group.max(initial=NONE) + 1, stage.zones))
    sharing = np.zeros(usable.shape, np.intp)
    for tie, zones in helped.items():
        usable[group[tie], zones] *= success[tie]
        sharing[group[tie], zones] += 1
    is_crowded = np.zeros(len(points.one), np.bool_)
    is_crowded[list(helped)] = [sharing[group[t], zones].max() > 1 for t, zones in helped.items()]

    def names(at: Mask) -> frozenset[str]:
        return frozenset(network.switches.ids[points.switches_at(at) & is_open])

    return TieGroups(
        never=names(can_close & (success == 0)),
        switches=[names(group == number) for number in range(len(usable))],
        usable=usable[:, stage.zone_of_section],
        crowded=points.switches_at(is_crowded) & is_open,
    )


def _zones_helped(
    points: SwitchPoints, stage: Stage, ties: Indices, interrupts: Mask
) -> dict[int, list[int]]:
    """By tie that has any: those of the marked zones whose faults cut off what it reaches."""
    if not len(ties):
        return {}
    one = stage.zone_of_section[points.one]
    other = stage.zone_of_section[points.other]
    # Line without normal supply, such as a link that is open at both ends, may carry power between
    # any of the zones beside it. Each stretch of such line is an island. So is each other zone.
    is_dead = stage.tree.parent == NONE
    within = is_dead[one] & is_dead[other]
    _, island = components(stage.zones, one[within], other[within])
    beside: dict[int, list[int]] = defaultdict(list)
    for near, far in ((one, other), (other, one)):
        for point in np.flatnonzero(is_dead[near] & ~is_dead[far]):
            beside[island[near[point]]].append(int(far[point]))

    parent: list[int] = stage.tree.parent.tolist()
    helped = {}
    for tie in ties.tolist():
        above: set[int] = set()
        for end in (int(one[tie]), int(other[tie])):
            for zone in beside[island[end]] if is_dead[end] else [end]:
                while zone != NONE and zone not in above:
                    above.add(zone)
                    zone = parent[zone]
        if zones := [zone for zone in above if interrupts[zone]]:
            helped[tie] = zones
    return helped


def _groups(zones_by_tie: list[list[int]], most: int) -> list[int]:
    """Each tie takes the first group in which it meets the fewest others after the same fault."""
    ties_at = Counter(zone for zones in zones_by_tie for zone in zones)
    met: Counter[tuple[int, int]] = Counter()  # by zone and group: the ties placed so far
    groups = []
    for zones in zones_by_tie:
        # Zones with few enough ties to keep them all apart come first: a feeder before its station.
        few = [zone for zone in zones if ties_at[zone] <= most]
        *_, group = min(
            (sum(met[zone, n] for zone in few), sum(met[zone, n] for zone in zones), n)
            for n in range(most)
        )
        met.update((zone, group) for zone in zones)
        groups.append(group)
    return groups
