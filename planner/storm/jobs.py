"""The storm's repairs and searches as a scheduling problem."""

from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import NONE, Floats, filled, sums
from planner.model.catalogue import repair_hours
from planner.model.network import Network
from planner.model.switched import standing_faults
from planner.model.times import seconds_of
from planner.storm.advice import switching_advice
from planner.storm.crews import roster
from planner.storm.dependence import Dependence, dependence
from planner.storm.driving import drive_hours
from planner.storm.duties import searchers_behind
from planner.storm.hand_switching import hand_switching
from planner.storm.interruptions import HOUR_S
from planner.storm.parts import PartSupply, part_supply, parts_for
from planner.storm.search.advice import Search, searches
from planner.storm.situation import Situation
from planner.storm.work import Job, Work
from planner.switchgear.grid import present_grid

_LEAST_SHARE_LEFT = 0.1  # of a repair that has run over its estimate


@dataclass(frozen=True, kw_only=True)
class StormWork:
    work: Work  # its jobs are the standing faults, and then these searches
    searches: list[Search]
    overdue_h: list[float]  # by standing fault
    needs: Dependence
    switched_h: Floats  # by section: when switching alone restores it
    parts: PartSupply
    notes: list[str]


def storm_work(network: Network, now: Situation) -> StormWork:
    site, faults, rules = present_grid(network), network.tables["faults"], network.settings.storm
    standing = standing_faults(network)
    sought = [search for search in searches(network) if search.move]
    jobs, overdue_h = _repairs(network, now.now_s)
    named = {
        job: faults["crew"][row]
        for job, row in enumerate(standing.values())
        if faults["crew"][row] or faults["started_at"][row]
    }
    for search in sought:
        if searchers := searchers_behind(network, search.fault.device):
            named[len(jobs)] = searchers[0].crew
        hours = search.finding_h.mean + search.repair_h.mean + search.switching_h
        jobs.append(Job(hours=hours, is_begun=bool(searchers)))
    on_duty = roster(network, now.now_s, list(named.values()))
    for job, crew in zip(named, on_duty.on_job, strict=True):
        jobs[job] = replace(jobs[job], crew=crew)

    crews = list(on_duty.crews)
    free = [n for n, crew in enumerate(crews) if crew.from_h == 0 and n not in on_duty.on_job]
    by_hand = hand_switching(network, len(free))
    for crew, delay_h in zip(free, by_hand.delay_h, strict=True):
        crews[crew] = replace(crews[crew], from_h=delay_h)

    segments = network.segments.rows_of(list(standing)).tolist()
    places = [{int(site.of_segment[segment])} for segment in segments]
    needs = dependence(
        network,
        [*places, *(search.fault.suspect.sections for search in sought)],
        np.array([job.hours for job in jobs]),
    )
    rows = now.loads["row"]
    island = needs.island[site.of_load[rows]]
    waits = island != NONE
    weight = (network.loads["customers"] * network.loads["priority"])[rows]
    keys, group = np.unique(
        np.stack([island[waits], now.loads["since_s"][waits]]), axis=1, return_inverse=True
    )
    parts = part_supply(network, jobs, now.now_s)
    work = Work(
        jobs=jobs,
        crews=crews,
        drive_h=drive_hours(network, [*segments, *(search.fault.rows[0] for search in sought)]),
        shift_h=rules.shift_h,
        rest_h=rules.rest_h,
        deliveries=parts.deliveries,
        ways=needs.ways,
        island=keys[0].astype(np.intp),
        weight=sums(group.ravel(), weight[waits], keys.shape[1]),
        out_h=(now.now_s - keys[1]) / HOUR_S,
        passing_12_h=rules.passing_12_h,
        passing_24_h=rules.passing_24_h,
    )
    return StormWork(
        work=work,
        searches=sought,
        overdue_h=overdue_h,
        needs=needs,
        switched_h=by_hand.restored_h,
        parts=parts,
        notes=on_duty.notes,
    )


def _repairs(network: Network, now_s: float) -> tuple[list[Job], list[float]]:
    """A job for each standing fault, and how far each has run over its estimate.

    A state's repair factor is left out: it stands for the queues that are worked out here.
    """
    faults, standing = network.tables["faults"], standing_faults(network)
    rows, segments = list(standing.values()), network.segments.rows_of(list(standing))
    estimates_h = filled(faults["repair_h"][rows], repair_hours(network)[segments]).tolist()
    reconnect_h, jobs, overdue_h = switching_advice(network).reconnect_h, [], []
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
