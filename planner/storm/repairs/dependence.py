"""Which jobs each group of customers is waiting for, once the advised switching is done.

A *way* is a set of jobs that, once all are done, lets supply reach an island from some source.

    source ── fault 0 ── a ── fault 1 ── b ── fault 2 ── tie ── source

The ways of a are (0,) and (1, 2). Those of b are (2,) and (0, 1).
"""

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
    grid = present_grid(network)
    advice = switching_advice(network)
    state = present_state(network)
    points = grid.points
    faulted = [section for sections in places for section in sections]
    job_at = np.full(grid.size, NONE)
    job_at[faulted] = np.repeat(np.arange(len(places)), [len(sections) for sections in places])
    waits = np.isinf(advice.restored_h)
    limit_kw = tie_limits_kw(network, planned_arrangement(network))
    # What held switches keep joined to a fault is one with it.
    with_fault = isolated_with(state, faulted)
    is_faulted = np.isin(np.arange(grid.size), with_fault)
    is_held_closed, is_barred = _held_and_barred(state, len(points.one))
    # Sections that are fed together are merged into parts. Jobs and limited ties divide those.
    is_free = np.isinf(limit_kw) & ~is_faulted[points.one] & ~is_faulted[points.other]
    is_one_job = (job_at[points.one] == job_at[points.other]) & (job_at[points.one] != NONE)
    is_joined = (
        is_free | (is_held_closed & is_faulted[points.one]) | (is_one_job & np.isinf(limit_kw))
    )
    part = grid.parts(is_joined & ~is_barred)
    parts = int(part.max()) + 1
    onward = neighbours(parts, part[points.one], part[points.other], np.flatnonzero(~is_barred))
    load_kw = sums(part, grid.kw * (waits | advice.on_limited_tie), parts).tolist()
    jobs_in: dict[int, list[int]] = {}  # by part
    for job, sections in enumerate(places):
        for each in set(part[list(sections)].tolist()):
            jobs_in.setdefault(each, []).append(job)

    # The ways are found outwards from the sources, the least work first, as for shortest paths.
    # `ways` has, by part, each way there with the room that is left on its ties.
    ways: dict[int, dict[frozenset[int], float]] = {}
    # A heap of: hours of work, a serial number, the part reached, the way, and its room in kW.
    queue: list[tuple[float, int, int, frozenset[int], float]] = []
    order = count()

    def reach(target: int, hours: float, before: frozenset[int], room_kw: float) -> None:
        more = [job for job in jobs_in.get(target, ()) if job not in before]
        if (room_kw := room_kw - load_kw[target]) >= -TOLERANCE_KW:
            hours += float(work_h[more].sum()) if more else 0.0
            heappush(queue, (hours, next(order), target, before.union(more), room_kw))

    fed = [
        section
        for switch_point, section in state.circuit.beside[state.circuit.root]
        if (job_at[section] != NONE or not any(section in area for area in state.holds.values()))
        and state.circuit.protector[switch_point] not in state.generators
    ]
    for source in dict.fromkeys(part[fed].tolist()):
        reach(source, 0.0, frozenset(), np.inf)
    while queue:
        hours, _, here, needed, room_kw = heappop(queue)
        known = ways.setdefault(here, {})
        # A way is dropped if a known one needs no other jobs and has as much room. Beyond
        # `_MOST_WAYS`, one is kept only if it has more room than all the others.
        if not any(way <= needed and room >= room_kw for way, room in known.items()) and (
            len(known) < _MOST_WAYS or room_kw > max(known.values())
        ):
            known[needed] = room_kw
            for other, kw in dict.fromkeys(
                (other, float(limit_kw[switch_point])) for switch_point, other in onward[here]
            ):
                reach(other, hours, needed, min(room_kw, kw))

    islands = [n for n in np.unique(part[waits & (grid.customers > 0)]).tolist() if n in ways]
    alike: dict[tuple[frozenset[int], ...], int] = {}  # those with the same ways are one
    number = np.full(parts, NONE)
    number[islands] = [alike.setdefault(tuple(ways[n]), len(alike)) for n in islands]
    return Dependence(
        island=np.where(waits, number[part], NONE),
        ways=[[tuple(sorted(way)) for way in same_ways] for same_ways in alike],
    )


def _held_and_barred(state: SwitchState, switch_points: int) -> tuple[Mask, Mask]:
    """By switch point: whether it is held closed, and whether no repair will let supply pass it.

    Nobody knows when a hold is released, so no time counts on that. Only a hold for a repair is
    expected to end with it.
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
