"""Which ties to close so that a segment can be taken out for work."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from planner.electrical.defects import carrying
from planner.electrical.levels import has_voltages
from planner.electrical.limits import Limit
from planner.model.arrays import Mask
from planner.model.links import load_nodes, nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.redundancy.work_limits import WorkCheck, check_work
from planner.shock.ties import UnsafeFuse, low_voltage_ties, made_unsafe
from planner.topology.capacity import capacity_load_kw, tie_limits_kw
from planner.topology.graph import components
from planner.topology.supply import supplied_loads, supply
from planner.topology.switch_points import neighbours, switch_points
from planner.topology.wiring import open_switches, sections

Ties = tuple[str, ...]  # the open switches on one way to a source

MOST_WAYS = 30  # each takes a load flow


@dataclass(frozen=True, kw_only=True)
class WorkSwitching:
    arrangement: Arrangement  # during the work
    check: WorkCheck | None = None  # None if no power takes another way
    too_weak: Ties = ()  # they reach what is cut off, but cannot carry it all
    refused: dict[Ties, Limit] = field(default_factory=dict)  # those that were tried in vain
    unsafe: dict[Ties, UnsafeFuse] = field(default_factory=dict)  # those that a fuse rules out


@derived
def work_switching(
    network: Network, before: Arrangement, name: str, shock_factor: float
) -> WorkSwitching:
    """Takes the segment out, and closes the fewest ties that feed what this cuts off."""
    out = replace(before, segments_out=before.segments_out | {name})
    dark = supplied_loads(network, before) & ~supplied_loads(network, out)
    if not dark.any():
        row = network.segments.index[name]
        ends = nodes(network).of_end.reshape(2, -1)[:, row]
        is_on_loop = carrying(network, before)[row] and supply(network, out).live_node[ends].all()
        check = check_work(network, before, out) if is_on_loop else None
        return WorkSwitching(arrangement=out, check=check)
    # One segment less cuts off one island at most, so any of the dark loads stands for all.
    dark_section = int(sections(network, out).of_node[load_nodes(network)[dark.argmax()]])
    dark_kw = capacity_load_kw(network)[dark].sum()

    # By switch point.
    closes_at_h = switch_points(network, out).closes_at_h
    may_close = (closes_at_h >= 0) & np.isfinite(closes_at_h)
    is_strong_enough = tie_limits_kw(network, out) >= dark_kw

    refused: dict[Ties, Limit] = {}
    unsafe: dict[Ties, UnsafeFuse] = {}
    unchecked: WorkSwitching | None = None  # the first, in case none is known to hold
    ways = _ways_to_a_source(network, out, dark_section, usable=may_close & is_strong_enough)
    for ties in islice(
        ways, MOST_WAYS if has_voltages(network) or low_voltage_ties(network) else 1
    ):
        during = _with_closed(out, ties)
        if fuses := made_unsafe(network, before, during, shock_factor):
            unsafe[ties] = fuses[0]
            continue
        check = check_work(network, before, during)
        if check.limit:
            refused[ties] = check.limit
        elif check.is_checked:
            return WorkSwitching(arrangement=during, check=check, refused=refused, unsafe=unsafe)
        else:
            unchecked = unchecked or WorkSwitching(arrangement=during, check=check)
            if not has_voltages(network):
                break
    if unchecked:
        return replace(unchecked, refused=refused, unsafe=unsafe)

    def may_feed_a_part(ties: Ties) -> bool:
        if ties in unsafe or made_unsafe(network, before, _with_closed(out, ties), shock_factor):
            return False
        limit = refused.get(ties) or check_work(network, before, _with_closed(out, ties)).limit
        return limit is None or limit.kind != "two_levels"

    ways = _ways_to_a_source(network, out, dark_section, usable=may_close)
    too_weak = next(filter(may_feed_a_part, islice(ways, MOST_WAYS)), ())
    return WorkSwitching(arrangement=out, too_weak=too_weak, refused=refused, unsafe=unsafe)


def _with_closed(arrangement: Arrangement, ties: Ties) -> Arrangement:
    return replace(
        arrangement,
        switches_closed=arrangement.switches_closed.union(ties),
        switches_opened=arrangement.switches_opened.difference(ties),
    )


def _ways_to_a_source(
    network: Network, arrangement: Arrangement, section: int, usable: Mask
) -> Iterator[Ties]:
    """From this section, over usable switch points. Those with the fewest ties come first."""
    # An island is the sections that closed switches join. Those with a source join the root's.
    points = switch_points(network, arrangement)
    closed = points.closes_at_h < 0
    root = points.sections
    count, island = components(
        root + 1,
        np.append(points.one[closed], points.fed),
        np.append(points.other[closed], np.full(len(points.fed), root)),
    )
    beside = neighbours(count, island[points.one], island[points.other], np.flatnonzero(usable))
    is_open = open_switches(network, arrangement)

    # Each entry is the islands that a way has passed, and the switch points between them.
    waiting = deque([([int(island[section])], list[int]())])
    visits = [0] * count  # capped, since the ways through dead islands can be very many
    while waiting:
        islands, passed = waiting.popleft()
        for point, beyond in beside[islands[-1]]:
            if beyond == island[root]:
                to_close = is_open & np.isin(points.of_switch, [*passed, point])
                yield tuple(network.switches.ids[to_close])
            elif beyond not in islands and visits[beyond] < MOST_WAYS:
                visits[beyond] += 1
                waiting.append(([*islands, beyond], [*passed, point]))
