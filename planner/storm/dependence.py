"""Which repairs each group of customers is waiting for, once the advised switching is done."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, sums
from planner.model.network import Network
from planner.storm.grid import faulted_now, grid, planned_arrangement
from planner.storm.switching import switching_advice, tie_limits_kw
from planner.topology.capacity import TOLERANCE_KW
from planner.topology.joints import neighbours

_MOST_WAYS = 4


@dataclass(frozen=True)
class Dependence:
    """Sections that come back together form an island. Any one of its ways brings it back."""

    island: Indices  # by section; NONE where there is no need to wait
    ways: list[list[tuple[int, ...]]]  # by island: sets of standing faults, the least work first


def dependence(network: Network, work_h: Floats) -> Dependence:
    """A tie of limited capacity counts only for whole islands, while those on the way fit it."""
    site, advice = grid(network, planned_arrangement(network)), switching_advice(network)
    links, faulted = site.links, faulted_now(network, site)
    is_faulted = np.isin(np.arange(site.size), faulted)
    waits = np.isinf(advice.restored_h)
    limit_kw = tie_limits_kw(network, site)
    node = site.parts(np.isinf(limit_kw) & ~is_faulted[links.one] & ~is_faulted[links.other])
    size = int(node.max()) + 1
    onward = neighbours(size, node[links.one], node[links.other], np.arange(len(limit_kw)))
    burden_kw = sums(node, site.kw * (waits | advice.on_limited_tie), size).tolist()
    own: dict[int, list[int]] = {}
    for fault, section in enumerate(faulted.tolist()):
        own.setdefault(int(node[section]), []).append(fault)

    ways: dict[int, dict[frozenset[int], float]] = {}  # with the room that is left on their ties
    waiting: list[tuple[float, int, int, frozenset[int], float]] = []
    order = count()

    def reach(target: int, hours: float, before: frozenset[int], room_kw: float) -> None:
        more = [fault for fault in own.get(target, ()) if fault not in before]
        if (room_kw := room_kw - burden_kw[target]) >= -TOLERANCE_KW:
            hours += float(work_h[more].sum()) if more else 0.0
            heappush(waiting, (hours, next(order), target, before.union(more), room_kw))

    for source in dict.fromkeys(node[links.fed].tolist()):
        reach(source, 0.0, frozenset(), np.inf)
    while waiting:
        hours, _, here, needed, room_kw = heappop(waiting)
        known = ways.setdefault(here, {})
        if not any(way <= needed and room >= room_kw for way, room in known.items()) and (
            len(known) < _MOST_WAYS or room_kw > max(known.values())
        ):
            known[needed] = room_kw
            for other, kw in dict.fromkeys(
                (other, float(limit_kw[joint])) for joint, other in onward[here]
            ):
                reach(other, hours, needed, min(room_kw, kw))

    islands = [n for n in np.unique(node[waits & (site.customers > 0)]).tolist() if n in ways]
    number = np.full(size, NONE)
    number[islands] = np.arange(len(islands))
    return Dependence(
        np.where(waits, number[node], NONE), [[tuple(sorted(w)) for w in ways[n]] for n in islands]
    )
