"""Which jobs each group of customers is waiting for, once the advised switching is done."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.network import Network
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.isolation import isolated_with
from planner.switchgear.grid import planned_arrangement, present_grid
from planner.switchgear.replay import present_state
from planner.switchgear.state import SwitchState
from planner.topology.capacity import TOLERANCE_KW, tie_limits_kw
from planner.topology.switch_points import neighbours

_MOST_WAYS = 4


@dataclass(frozen=True)
class Dependence:
    """Sections that come back together form an island. Any one of its ways brings it back."""

    island: Indices  # by section; NONE where there is no need to wait
    ways: list[list[tuple[int, ...]]]  # by island: sets of jobs, the least work first


def dependence(network: Network, places: Sequence[Collection[int]], work_h: Floats) -> Dependence:
    """`places` has each job's sections: one for a known fault, and all where one is sought.

    A tie of limited capacity counts only for whole islands, while those on the way fit it.
    """
    site = present_grid(network)
    advice = switching_advice(network)
    state = present_state(network)
    links = site.links
    faulted = [section for sections in places for section in sections]
    job_at = np.full(site.size, NONE)
    job_at[faulted] = np.repeat(np.arange(len(places)), [len(sections) for sections in places])
    waits = np.isinf(advice.restored_h)
    limit_kw = tie_limits_kw(network, planned_arrangement(network))
    # What held switches keep joined to a fault is one with it.
    with_fault = isolated_with(state, faulted)
    is_faulted = np.isin(np.arange(site.size), with_fault)
    is_held_closed, is_barred = _held_and_barred(state, len(links.one))
    is_free = np.isinf(limit_kw) & ~is_faulted[links.one] & ~is_faulted[links.other]
    is_one_job = (job_at[links.one] == job_at[links.other]) & (job_at[links.one] != NONE)
    is_joined = (
        is_free | (is_held_closed & is_faulted[links.one]) | (is_one_job & np.isinf(limit_kw))
    )
    node = site.parts(is_joined & ~is_barred)
    size = int(node.max()) + 1
    onward = neighbours(size, node[links.one], node[links.other], np.flatnonzero(~is_barred))
    burden_kw = sums(node, site.kw * (waits | advice.on_limited_tie), size).tolist()
    own: dict[int, list[int]] = {}
    for job, sections in enumerate(places):
        for place in set(node[list(sections)].tolist()):
            own.setdefault(place, []).append(job)

    ways: dict[int, dict[frozenset[int], float]] = {}  # with the room that is left on their ties
    waiting: list[tuple[float, int, int, frozenset[int], float]] = []
    order = count()

    def reach(target: int, hours: float, before: frozenset[int], room_kw: float) -> None:
        more = [fault for fault in own.get(target, ()) if fault not in before]
        if (room_kw := room_kw - burden_kw[target]) >= -TOLERANCE_KW:
            hours += float(work_h[more].sum()) if more else 0.0
            heappush(waiting, (hours, next(order), target, before.union(more), room_kw))

    fed = [
        section
        for switch_point, section in state.circuit.beside[state.circuit.root]
        if (job_at[section] != NONE or not any(section in area for area in state.holds.values()))
        and state.circuit.protector[switch_point] not in state.generators
    ]
    for source in dict.fromkeys(node[fed].tolist()):
        reach(source, 0.0, frozenset(), np.inf)
    while waiting:
        hours, _, here, needed, room_kw = heappop(waiting)
        known = ways.setdefault(here, {})
        if not any(way <= needed and room >= room_kw for way, room in known.items()) and (
            len(known) < _MOST_WAYS or room_kw > max(known.values())
        ):
            known[needed] = room_kw
            for other, kw in dict.fromkeys(
                (other, float(limit_kw[switch_point])) for switch_point, other in onward[here]
            ):
                reach(other, hours, needed, min(room_kw, kw))

    islands = [n for n in np.unique(node[waits & (site.customers > 0)]).tolist() if n in ways]
    alike: dict[tuple[frozenset[int], ...], int] = {}  # those with the same ways are one
    number = np.full(size, NONE)
    number[islands] = [alike.setdefault(tuple(ways[n]), len(alike)) for n in islands]
    return Dependence(
        np.where(waits, number[node], NONE), [[tuple(sorted(w)) for w in own] for own in alike]
    )


def _held_and_barred(state: SwitchState, switch_points: int) -> tuple[Mask, Mask]:
    """By switch point: whether it is held closed, and whether no repair will let supply pass it.

    Nobody knows when a hold is released, so no time counts on that. Only a hold
    for a repair is expected to end with it.
    """
    circuit = state.circuit
    is_held_closed, is_barred = np.zeros((2, len(circuit.ends)), np.bool_)
    barred: list[int] = []
    for switch, area in state.holds.items():
        is_for_repair = bool(area) and all(section in state.faults for section in area)
        barred += () if is_for_repair else area
        if (switch_point := circuit.switch_point_of[switch]) != NONE:
            is_barred[switch_point] |= state.position(switch) != "closed" and not is_for_repair
            is_held_closed[switch_point] = state.is_held_closed(switch_point)
    dead = [section for section in barred if not state.is_live(section)]
    for section in isolated_with(state, dead):
        is_barred[[switch_point for switch_point, _ in circuit.beside[section]]] = True
    return is_held_closed[:switch_points], is_barred[:switch_points]
