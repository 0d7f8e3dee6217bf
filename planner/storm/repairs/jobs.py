"""The storm's repairs and searches as a scheduling problem."""

from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, filled, pick, sums
from planner.model.catalogue import repair_hours
from planner.model.network import Network
from planner.model.switched import standing_faults
from planner.model.times import seconds_of
from planner.model.units import HOUR_S
from planner.storm.crews.duties import searchers, searchers_on
from planner.storm.crews.roster import roster
from planner.storm.outages.situation import Situation
from planner.storm.repairs.dependence import Dependence, dependence
from planner.storm.repairs.driving import drive_hours
from planner.storm.repairs.hand_switching import hand_switching
from planner.storm.repairs.parts import PartSupply, part_supply, parts_for
from planner.storm.repairs.work import Job, Work
from planner.storm.search.advice import Search, searches
from planner.storm.switching.advice import switching_advice
from planner.switchgear.grid import present_grid
from planner.switchgear.replay import present_state

_LEAST_SHARE_LEFT = 0.1  # of a repair that has run over its estimate


@dataclass(frozen=True, kw_only=True)
class StormWork:
    """The jobs are the standing faults' repairs, then the searches, and then their repairs.

    With two faults and one search: 0 and 1 are repairs, 2 the search, and 3 the repair after it.
    """

    work: Work
    searches: list[Search]
    overdue_h: list[float]  # by standing fault
    needs: Dependence
    needs_repair: Floats  # by section: the chance that it needs that of a fault that is sought
    awaits_crew: Mask  # by section: it needs only that a crew which has searched is clear
    switched_h: Floats  # by section: when switching alone restores it
    parts: PartSupply
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class _Waiting:
    """The groups of customers, as in `Work`."""

    ways: list[list[tuple[int, ...]]]
    island: Indices
    weight: Floats
    out_h: Floats


def storm_work(network: Network, now: Situation) -> StormWork:
    grid = present_grid(network)
    faults = network.tables["faults"]
    rules = network.settings.storm
    standing = standing_faults(network)
    sought = [search for search in searches(network) if search.move]
    jobs, overdue_h = _repairs(network, now.now_s)
    named = {
        job: faults["crew"][row]
        for job, row in enumerate(standing.values())
        if faults["crew"][row] or faults["started_at"][row]
    }
    for search in sought:
        if out := searchers_on(network, search.fault.suspect.sections):
            named[len(jobs)] = out[0].crew
        jobs.append(Job(hours=search.finding_h.mean, is_begun=bool(out)))
    jobs += [
        Job(hours=search.repair_h.mean + search.switching_h, after=len(standing) + number)
        for number, search in enumerate(sought)
    ]
    on_duty = roster(network, now.now_s, list(named.values()))
    for job, crew in zip(named, on_duty.on_job, strict=True):
        jobs[job] = replace(jobs[job], crew=crew)

    crews = list(on_duty.crews)
    free = [n for n, crew in enumerate(crews) if crew.from_h == 0 and n not in on_duty.on_job]
    by_hand = hand_switching(network, len(free))
    for crew, delay_h in zip(free, by_hand.delay_h, strict=True):
        crews[crew] = replace(crews[crew], from_h=delay_h)

    segments = network.segments.rows_of(list(standing)).tolist()
    places = [{int(grid.of_segment[segment])} for segment in segments]
    # Twice: for the searches, and for their repairs.
    places += [set(search.fault.suspect.sections) for search in sought] * 2
    segments += [int(search.fault.rows[0]) for search in sought] * 2
    needs = dependence(network, places, np.array([job.hours for job in jobs]))
    awaits_crew = _awaits_crew(network, needs)
    needs = replace(needs, island=np.where(awaits_crew, NONE, needs.island))
    needs_repair = np.ones(grid.size)
    for search in sought:
        needs_repair[list(search.needs_repair)] = list(search.needs_repair.values())

    waiting = _waiting(network, now, needs, needs_repair, first_unknown=len(standing) + len(sought))
    parts = part_supply(network, jobs, now.now_s)
    work = Work(
        jobs=jobs,
        crews=crews,
        drive_h=drive_hours(network, segments),
        shift_h=rules.shift_h,
        rest_h=rules.rest_h,
        deliveries=parts.deliveries,
        ways=waiting.ways,
        island=waiting.island,
        weight=waiting.weight,
        out_h=waiting.out_h,
        passing_12_h=rules.passing_12_h,
        passing_24_h=rules.passing_24_h,
    )
    return StormWork(
        work=work,
        searches=sought,
        overdue_h=overdue_h,
        needs=needs,
        awaits_crew=awaits_crew,
        needs_repair=needs_repair,
        switched_h=by_hand.restored_h,
        parts=parts,
        notes=on_duty.notes,
    )


def _awaits_crew(network: Network, needs: Dependence) -> Mask:
    searched = [section for each in searchers(network) for section in each.sections]
    is_near = np.isin(np.arange(len(needs.island)), present_state(network).dead_area(searched))
    needs_no_job = np.array([() in ways for ways in needs.ways], np.bool_)
    awaits: Mask = is_near & pick(needs_no_job, needs.island, otherwise=False)
    return awaits


def _waiting(
    network: Network, now: Situation, needs: Dependence, needs_repair: Floats, *, first_unknown: int
) -> _Waiting:
    """A group is split by its chance of needing only the searches, and not their repairs.

    That share gets an island of its own, whose ways lack the jobs from `first_unknown` on. If
    that is 3, then 100 customers with the way (2, 3), and a chance of 0.25 of needing job 3, become
    25 with the way (2, 3) and 75 with the way (2,).
    """
    grid = present_grid(network)
    section = grid.of_load[now.loads["row"]]
    weight = (network.loads["customers"] * network.loads["priority"])[now.loads["row"]]
    waits = needs.island[section] != NONE
    island = needs.island[section[waits]]
    share = needs_repair[section[waits]]
    # A group has one island and one time since when it is out. `group` is by load that waits.
    keys, group = np.unique(
        np.stack([island, now.loads["since_s"][waits]]), axis=1, return_inverse=True
    )
    group_island, group_since_s = keys
    with_repair, without_repair = (
        sums(group.ravel(), weight[waits] * each, len(group_island)) for each in (share, 1 - share)
    )
    split_groups = np.flatnonzero(without_repair)
    added_islands: dict[tuple[tuple[int, ...], ...], int] = {}  # many have the same ways
    added_island_of = []
    for whole in group_island[split_groups].astype(np.intp).tolist():
        ways = tuple(tuple(job for job in way if job < first_unknown) for way in needs.ways[whole])
        added_island_of.append(added_islands.setdefault(ways, len(needs.ways) + len(added_islands)))
    return _Waiting(
        ways=[*needs.ways, *map(list, added_islands)],
        island=np.append(group_island, added_island_of).astype(np.intp),
        weight=np.append(with_repair, without_repair[split_groups]),
        out_h=(now.now_s - np.append(group_since_s, group_since_s[split_groups])) / HOUR_S,
    )


def _repairs(network: Network, now_s: float) -> tuple[list[Job], list[float]]:
    """A job for each standing fault, and how far each has run over its estimate.

    A state's repair factor is left out: it stands for the queues that are worked out here.
    """
    faults = network.tables["faults"]
    standing = standing_faults(network)
    rows = list(standing.values())
    segments = network.segments.rows_of(list(standing))
    estimates_h = filled(faults["repair_h"][rows], repair_hours(network)[segments]).tolist()
    reconnect_h = switching_advice(network).reconnect_h
    jobs = []
    overdue_h = []
    for segment, started, whole_h, (part, count) in zip(
        standing,
        faults["started_at"][rows],
        estimates_h,
        parts_for(network, list(standing)),
        strict=True,
    ):
        worked_h = max(0.0, now_s - seconds_of(started)) / HOUR_S if started else 0.0
        left_h = max(whole_h - worked_h, _LEAST_SHARE_LEFT * whole_h)
        hours = left_h + reconnect_h[segment]
        jobs.append(Job(hours=hours, part=part, parts_used=count, is_begun=bool(started)))
        overdue_h.append(max(0.0, worked_h - whole_h))
    return jobs, overdue_h
