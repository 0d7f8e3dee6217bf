"""Which jobs each group of customers is waiting for, once the advised switching is done.

A *way* is a set of jobs that, once all are done, lets supply reach an island from some source.

    source ── fault 0 ── a ── fault 1 ── b ── fault 2 ── tie ── source

The ways of a are (0,) and (1, 2). Those of b are (2,) and (0, 1).
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count

import numpy as np

from planner.electrical.areas import grouped
from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.network import Network
from planner.storm.repairs.tie_room import TieRoom
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.isolation import isolated_with
from planner.storm.switching.limits import load_flows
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


@dataclass(frozen=True, kw_only=True)
class _Way:
    jobs: frozenset[int] = frozenset()
    room_kw: float = np.inf  # what is left of the capacity of its ties
    # From the first tie on that a load flow must judge.
    near: int = NONE  # the section ahead of that tie
    ties: tuple[int, ...] = ()
    parts: tuple[int, ...] = ()

    def has_room_of(self, other: "_Way") -> bool:
        return self.room_kw >= other.room_kw and self.ties in ((), other.ties)


def dependence(network: Network, places: Sequence[Collection[int]], work_h: Floats) -> Dependence:
    """`places` has each job's sections: one for a known fault, and all where one is sought.

    A tie counts only for whole islands, while those on the way fit its capacity, and keep the
    voltages and currents within limits.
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
    is_barred[list(advice.unproven_ties)] = True
    is_judged = np.zeros(len(points.one), np.bool_)  # the ties that a load flow can judge
    tie_room = None
    if flows := load_flows(network):
        tie_room = TieRoom(flows, state.circuit, advice.back_fed)
        is_judged[list(flows.layout.ties)] = True
        is_judged &= flows.layout.check.is_checked
        is_barred[list(flows.layout.two_level_ties)] = True
    is_unlimited = np.isinf(limit_kw) & ~is_judged
    # Sections that are fed together are merged into parts. Jobs and limited ties divide those.
    is_free = is_unlimited & ~is_faulted[points.one] & ~is_faulted[points.other]
    is_one_job = (job_at[points.one] == job_at[points.other]) & (job_at[points.one] != NONE)
    is_joined = is_free | (is_held_closed & is_faulted[points.one]) | (is_one_job & is_unlimited)
    part = grid.parts(is_joined & ~is_barred)
    parts = int(part.max()) + 1
    onward = neighbours(parts, part[points.one], part[points.other], np.flatnonzero(~is_barred))
    load_kw = sums(part, grid.kw * (waits | advice.on_limited_tie), parts).tolist()
    jobs_in: dict[int, list[int]] = {}  # by part
    for job, sections in enumerate(places):
        for each in set(part[list(sections)].tolist()):
            jobs_in.setdefault(each, []).append(job)

    # The ways are found outwards from the sources, the least work first, as for shortest paths.
    ways: dict[int, dict[frozenset[int], _Way]] = {}  # by part, and then by the way's jobs
    # A heap of: hours of work, the ties to judge, a serial number, the part reached, and the way.
    queue: list[tuple[float, int, int, int, _Way]] = []
    order = count()

    def reach(target: int, hours: float, way: _Way) -> None:
        more = [job for job in jobs_in.get(target, ()) if job not in way.jobs]
        if (room_kw := way.room_kw - load_kw[target]) >= -TOLERANCE_KW and target not in way.parts:
            hours += float(work_h[more].sum()) if more else 0.0
            behind_tie = (*way.parts, target) if way.ties else ()
            way = replace(way, jobs=way.jobs.union(more), room_kw=room_kw, parts=behind_tie)
            heappush(queue, (hours, len(way.ties), next(order), target, way))

    def over(switch_point: int, here: int, way: _Way) -> _Way:
        if is_unlimited[switch_point]:
            return way
        way = replace(way, room_kw=min(way.room_kw, float(limit_kw[switch_point])))
        if not is_judged[switch_point]:
            return way
        near = next(side for side in state.circuit.ends[switch_point] if part[side] == here)
        return replace(way, near=way.near if way.ties else near, ties=(*way.ties, switch_point))

    fed = [
        section
        for switch_point, section in state.circuit.beside[state.circuit.root]
        if (job_at[section] != NONE or not any(section in area for area in state.holds.values()))
        and state.circuit.protector[switch_point] not in state.generators
    ]
    for source in dict.fromkeys(part[fed].tolist()):
        reach(source, 0.0, _Way())
    waiting = np.unique(part[waits & (grid.customers > 0)]).tolist()
    has_waiting = set(waiting)
    sections_by_part = grouped(part, parts)
    while queue:
        hours, _, _, here, way = heappop(queue)
        known = ways.get(here, {})
        # A way is dropped if a known one needs no other jobs and has as much room. Beyond
        # `_MOST_WAYS`, one is kept only if it has more room than all the others.
        as_roomy = [each for each in known.values() if each.has_room_of(way)]
        if any(each.jobs <= way.jobs for each in as_roomy):
            continue
        if len(known) >= _MOST_WAYS and (as_roomy or way.ties):
            continue
        if way.ties and way.jobs in known and known[way.jobs].room_kw >= way.room_kw:
            continue  # one of the ways over ties stands for all that need the same jobs
        if tie_room and way.ties and here in has_waiting:
            sections = sections_by_part.of_all(np.array(way.parts)).tolist()
            if not tie_room.take(way.near, way.ties, sections):
                continue
        ways[here] = known | {way.jobs: way}
        for other, onward_way in dict.fromkeys(
            (other, over(switch_point, here, way)) for switch_point, other in onward[here]
        ):
            reach(other, hours, onward_way)

    islands = [number for number in waiting if number in ways]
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
