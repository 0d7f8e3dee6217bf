"""The plan for the standing faults: each crew's queue, and when customers can expect power."""

from dataclasses import dataclass
from itertools import accumulate
from math import inf

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, filled, pick, sums
from planner.model.catalogue import catalogue, repair_hours, type_rows
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import current_states
from planner.model.switched import standing_faults
from planner.model.times import clock_text, moment_of, seconds_of, zone_named
from planner.storm.advice import switching_advice
from planner.storm.crews import free_crew, roster
from planner.storm.dependence import Dependence, dependence
from planner.storm.resources import CREW, arrivals
from planner.storm.scheduling import Job, Work, best_order
from planner.storm.situation import HOUR_S, Situation, situation
from planner.switchgear.grid import present_grid

_LEAST_SHARE_LEFT = 0.1  # of a repair that has run over its estimate


@dataclass(frozen=True)
class Repair:
    fault: str  # its number
    segment: str
    reported_s: float
    crew: str
    start_s: float
    end_s: float
    is_begun: bool
    overdue_h: float  # how far it has run over its estimate
    awaits: str | None  # a part
    customers_behind: float  # who wait for it, once the advised switching is done
    restores: float  # who get power when it is done
    note: str | None


@dataclass(frozen=True)
class RepairPlan:
    repairs: list[Repair]  # in order of start
    restored_s: Floats  # by section; infinite if no repair helps
    needs_repair: Mask  # by section; the others get power by switching
    notes: list[str]
    crews: list[str]


def repair_plan(network: Network, now: Situation) -> RepairPlan:
    site, faults = present_grid(network), network.tables["faults"]
    switched_h = switching_advice(network).restored_h
    if not standing_faults(network):
        return RepairPlan(
            repairs=[],
            restored_s=now.now_s + HOUR_S * switched_h,
            needs_repair=np.zeros(site.size, np.bool_),
            notes=[],
            crews=[],
        )
    work, needs, crews, notes = storm_work(network, now)
    order = best_order(work)
    table = work.timetable(order)
    island_h = work.restored_h(table.end_h)
    customers = sums(
        needs.island[needs.island != NONE], site.customers[needs.island != NONE], len(needs.ways)
    )
    behind, restores = np.zeros(len(order)), np.zeros(len(order))
    for ways, count in zip(needs.ways, customers, strict=True):
        way = min(ways, key=lambda way: max((table.end_h[job] for job in way), default=0))
        behind[list(way)] += count
        restores[sorted(way, key=table.end_h.__getitem__)[-1:]] += count
    standing = list(standing_faults(network).items())
    estimate_h, worked_h = _progress(network, now.now_s)
    repairs = [
        Repair(
            faults.ids[row],
            segment,
            seconds_of(faults["reported_at"][row]),
            crews[table.crew[job]],
            seconds_of(started) if started else now.now_s + HOUR_S * table.start_h[job],
            now.now_s + HOUR_S * table.end_h[job],
            work.jobs[job].is_begun,
            max(0.0, worked_h[job] - estimate_h[job]),
            work.jobs[job].part if table.awaits_part[job] else None,
            float(behind[job]),
            float(restores[job]),
            faults["note"][row],
        )
        for job in sorted(order, key=table.start_h.__getitem__)
        for segment, row in [standing[job]]
        for started in [faults["started_at"][row]]
    ]
    states = current_states(network).values()
    helpers = [step.name for step in arrivals(network, CREW, states) if step.after_h]
    if called := [
        h for h in helpers if any(r.crew.startswith(h) and not r.is_begun for r in repairs)
    ]:
        zone = zone_named(network.settings.network.timezone)
        notes.append(
            f"Call for help, if not yet done: the plan counts on {', '.join(called)} having been "
            f"called {clock_text(moment_of(_called_s(network, now)), zone)}."
        )
    restored_h = np.where(needs.island == NONE, switched_h, pick(island_h, needs.island, inf))
    return RepairPlan(
        repairs=repairs,
        restored_s=now.now_s + HOUR_S * restored_h,
        needs_repair=needs.island != NONE,
        notes=notes,
        crews=crews,
    )


def planned_crews(network: Network, segments: list[str]) -> list[str]:
    """Who begins on each of these: the plan's crew, or a free one if that is at work elsewhere."""
    plan = repair_plan(network, situation(network))
    repairs = {repair.segment: repair for repair in plan.repairs}
    busy = [repair.crew for repair in plan.repairs if repair.is_begun]
    crews = {name: repairs[name].crew for name in segments if repairs[name].is_begun}
    for name in [name for name in repairs if name in segments and name not in crews]:
        crews[name] = free_crew([repairs[name].crew, *plan.crews], busy)
        busy.append(crews[name])
    return [crews[name] for name in segments]


def storm_work(network: Network, now: Situation) -> tuple[Work, Dependence, list[str], list[str]]:
    """The scheduling problem, with the crews' names and notes on what was assumed."""
    site, faults = present_grid(network), network.tables["faults"]
    states = list(current_states(network).values())
    called_h = (_called_s(network, now) - now.now_s) / HOUR_S
    begun = [row for row in standing_faults(network).values() if faults["started_at"][row]]
    crews = roster(network, called_h, faults["crew"][begun].tolist())
    jobs = _jobs(network, now.now_s, dict(zip(begun, crews.at_work, strict=True)))
    notes = list(crews.notes)

    deliveries, short = {}, []
    for part in dict.fromkeys(job.part for job in jobs if job.part):
        if steps := arrivals(network, part, states):
            taken = sum(job.parts_used for job in jobs if job.part == part and job.is_begun)
            totals = [total - taken for total in accumulate(step.count for step in steps)]
            times_h = [max(0.0, called_h + step.after_h) for step in steps]
            emergency_h = max(network.settings.spares.emergency_delivery_h, times_h[-1])
            deliveries[part] = [*zip(times_h, totals, strict=True), (emergency_h, inf)]
            wanted = sum(job.parts_used for job in jobs if job.part == part and not job.is_begun)
            if wanted > totals[-1]:
                short.append(f"{wanted - totals[-1]:g} × {part}")
    if short:
        hours = network.settings.spares.emergency_delivery_h
        notes.append(f"Order now: {some_of(short)}. The plan has them delivered in {hours:g} h.")

    needs = dependence(network, np.array([job.hours for job in jobs]))
    rows = now.loads["row"]
    island = needs.island[site.of_load[rows]]
    waits = island != NONE
    weight = (network.loads["customers"] * network.loads["priority"])[rows]
    keys, group = np.unique(
        np.stack([island[waits], now.loads["since_s"][waits]]), axis=1, return_inverse=True
    )
    rules = network.settings.storm
    work = Work(
        jobs,
        [crew.from_h for crew in crews.crews],
        deliveries,
        needs.ways,
        keys[0].astype(np.intp),
        sums(group.ravel(), weight[waits], keys.shape[1]),
        (now.now_s - keys[1]) / HOUR_S,
        rules.passing_12_h,
        rules.passing_24_h,
    )
    return work, needs, [crew.name for crew in crews.crews], notes


def _called_s(network: Network, now: Situation) -> float:
    """Help is taken to have been called when the storm began."""
    reported = network.tables["faults"]["reported_at"][list(standing_faults(network).values())]
    return min(now.began_s, seconds_of(min(reported)))


def _progress(network: Network, now_s: float) -> tuple[list[float], list[float]]:
    """For each standing fault, the hours that its whole repair takes, and those worked so far.

    A state's repair factor is left out: it stands for the queues that are worked out here.
    """
    faults, standing = network.tables["faults"], standing_faults(network)
    rows, segments = list(standing.values()), network.segments.rows_of(list(standing))
    started_s = [seconds_of(at) if at else now_s for at in faults["started_at"][rows]]
    return (
        filled(faults["repair_h"][rows], repair_hours(network)[segments]).tolist(),
        [max(0.0, now_s - at_s) / HOUR_S for at_s in started_s],
    )


def _jobs(network: Network, now_s: float, crew_of_row: dict[int, int]) -> list[Job]:
    types, standing = catalogue(network), standing_faults(network)
    kinds = type_rows(network)[network.segments.rows_of(list(standing))]
    used = filled(types["parts_per_fault"], 1.0)[kinds].tolist()
    reconnect_h = switching_advice(network).reconnect_h
    return [
        Job(
            max(whole_h - worked_h, _LEAST_SHARE_LEFT * whole_h) + reconnect_h[segment],
            part or "",
            count,
            crew_of_row.get(standing[segment]),
        )
        for segment, whole_h, worked_h, part, count in zip(
            standing, *_progress(network, now_s), types["part"][kinds], used, strict=True
        )
    ]
