"""Which repairs each group of customers is waiting for, once the advised switching is done."""

from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from planner.model.arrays import NONE, Floats, Indices
from planner.model.network import Network
from planner.storm.grid import faulted_now, grid, planned_arrangement
from planner.storm.switching import switching_advice, tie_limits_kw
from planner.topology.joints import neighbours

_MOST_WAYS = 4


@dataclass(frozen=True)
class Dependence:
    """Sections that come back together form an island. Any one of its ways brings it back."""

    island: Indices  # by section; NONE where there is no need to wait
    ways: list[list[tuple[int, ...]]]  # by island: sets of standing faults, the least work first


def dependence(network: Network, work_h: Floats) -> Dependence:
    """Ties of limited capacity are not counted on for more than the advised switching gives."""
    site, advice = grid(network, planned_arrangement(network)), switching_advice(network)
    links, faulted = site.links, faulted_now(network, site)
    is_faulted = np.isin(np.arange(site.size), faulted)
    waits = np.isinf(advice.restored_h)
    passable = np.isinf(tie_limits_kw(network, site))
    node = site.parts(passable & ~is_faulted[links.one] & ~is_faulted[links.other])
    size = int(node.max()) + 1
    onward = neighbours(size, node[links.one], node[links.other], np.flatnonzero(passable))
    own: dict[int, list[int]] = {}
    for fault, section in enumerate(faulted.tolist()):
        own.setdefault(int(node[section]), []).append(fault)

    ways: dict[int, list[frozenset[int]]] = {}
    waiting: list[tuple[float, int, int, frozenset[int]]] = []
    count = 0

    def reach(target: int, hours: float, before: frozenset[int]) -> None:
        nonlocal count
        more = [fault for fault in own.get(target, ()) if fault not in before]
        count += 1
        heappush(
            waiting,
            (
                hours + float(work_h[more].sum()) if more else hours,
                count,
                target,
                before.union(more),
            ),
        )

    for source in dict.fromkeys(node[links.fed].tolist()):
        reach(source, 0.0, frozenset())
    while waiting:
        hours, _, here, needed = heappop(waiting)
        known = ways.setdefault(here, [])
        if len(known) < _MOST_WAYS and not any(way <= needed for way in known):
            known.append(needed)
            for other in dict.fromkeys(other for _, other in onward[here]):
                reach(other, hours, needed)

    islands = [n for n in np.unique(node[waits & (site.customers > 0)]).tolist() if n in ways]
    number = np.full(size, NONE)
    number[islands] = np.arange(len(islands))
    return Dependence(
        np.where(waits, number[node], NONE), [[tuple(sorted(w)) for w in ways[n]] for n in islands]
    )
