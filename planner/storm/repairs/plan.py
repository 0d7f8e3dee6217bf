"""The plan for the faults: each crew's queue, and when customers can expect power."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, pick, sums
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.switched import is_disturbed, standing_faults
from planner.model.times import seconds_of
from planner.model.units import HOUR_S
from planner.storm.crews.roster import Crew, free_crew
from planner.storm.outages.situation import Situation, situation
from planner.storm.repairs.jobs import StormWork, storm_work
from planner.storm.repairs.scheduling import best_order
from planner.storm.repairs.work import Timetable
from planner.storm.search.advice import Search
from planner.switchgear.grid import present_grid


@dataclass(frozen=True, kw_only=True)
class Repair:
    fault: str  # its number
    segment: str
    reported_s: float
    crew: str
    start_s: float
    end_s: float
    is_begun: bool
    is_given: bool  # the operator has chosen its crew
    overdue_h: float  # how far it has run over its estimate
    awaits: str | None  # a part
    customers_behind: float  # who wait for it, once the advised switching is done
    restores: float  # who get power when it is done
    note: str | None


@dataclass(frozen=True, kw_only=True)
class PlannedSearch:
    search: Search
    crew: str
    start_s: float
    is_begun: bool


@dataclass(frozen=True, kw_only=True)
class RepairPlan:
    repairs: list[Repair] = field(default_factory=list)  # in order of start
    searches: list[PlannedSearch] = field(default_factory=list)  # in order of start
    # By section.
    restored_s: Floats  # infinite if it takes more than switching and the known repairs
    earliest_s: Floats  # with every search as short as it can be
    latest_s: Floats  # and as long. Both are infinite where a hold must be released.
    needs_repair: Mask  # the others get power by switching
    awaits_crew: Mask  # only that a crew which has searched is recorded as clear

    notes: list[str] = field(default_factory=list)
    crews: Sequence[Crew] = ()
    to_call: list[str] = field(default_factory=list)  # rows of the resources table
    to_order: dict[str, float] = field(default_factory=dict)  # by part: how many


def repair_plan(network: Network, now: Situation) -> RepairPlan:
    if not is_disturbed(network):
        size = present_grid(network).size
        now_s = np.full(size, now.now_s)
        return RepairPlan(
            restored_s=now_s,
            earliest_s=now_s,
            latest_s=now_s,
            needs_repair=np.zeros(size, np.bool_),
            awaits_crew=np.zeros(size, np.bool_),
        )
    storm = storm_work(network, now)
    work = storm.work
    known = len(standing_faults(network))  # the jobs before this number are their repairs
    order = best_order(work)
    table = work.timetable(order)
    in_turn = sorted(order, key=table.start_h.__getitem__)
    earliest_h, latest_h = _range_h(storm, order, table)
    restored_h = _restored_h(storm, [*table.end_h[:known], *[inf] * (len(work.jobs) - known)])
    earliest_h = np.minimum(earliest_h, restored_h)
    latest_h = np.where(np.isinf(restored_h), latest_h, np.maximum(latest_h, restored_h))
    needed = [work.crews[table.crew[job]] for job in in_turn if not work.jobs[job].is_begun]
    to_call = [*dict.fromkeys(c.to_call for c in needed if c.to_call), *storm.parts.to_call]
    return RepairPlan(
        repairs=_repairs(network, now, storm, table, jobs=[job for job in in_turn if job < known]),
        searches=[
            PlannedSearch(
                search=storm.searches[job - known],
                crew=work.crews[table.crew[job]].name,
                start_s=now.now_s + HOUR_S * table.start_h[job],
                is_begun=work.jobs[job].is_begun,
            )
            for job in in_turn
            if known <= job < known + len(storm.searches)
        ],
        restored_s=now.now_s + HOUR_S * restored_h,
        earliest_s=now.now_s + HOUR_S * earliest_h,
        latest_s=now.now_s + HOUR_S * latest_h,
        needs_repair=storm.needs.island != NONE,
        awaits_crew=storm.awaits_crew,
        notes=[*storm.notes, *_notes(network, storm, to_call)] if work.jobs else [],
        crews=work.crews,
        to_call=to_call,
        to_order=storm.parts.short,
    )


def planned_crews(network: Network, segments: list[str]) -> list[str]:
    """Who begins on each of these: the plan's crew, or a free one if that is at work elsewhere."""
    faults = network.tables["faults"]
    standing = standing_faults(network)
    if all(given := [faults["crew"][standing[name]] for name in segments]):
        return given
    plan = repair_plan(network, situation(network))
    repairs = {repair.segment: repair for repair in plan.repairs}
    busy = [repair.crew for repair in plan.repairs if repair.is_begun]
    busy += [search.crew for search in plan.searches if search.is_begun]
    crews = {n: repairs[n].crew for n in segments if repairs[n].is_begun or repairs[n].is_given}
    on_hand = [crew.name for crew in plan.crews if not crew.is_resting]
    for name in [name for name in repairs if name in segments and name not in crews]:
        crews[name] = free_crew([repairs[name].crew, *on_hand], busy)
        busy.append(crews[name])
    return [crews[name] for name in segments]


def _restored_h(storm: StormWork, end_h: Sequence[float]) -> Floats:
    """By section: when it has power, if the jobs end at these times."""
    island = storm.needs.island
    return np.where(
        island == NONE, storm.switched_h, pick(storm.work.restored_h(end_h), island, inf)
    )


def _range_h(storm: StormWork, order: list[int], table: Timetable) -> tuple[Floats, Floats]:
    """By section: the plan's order again, with every search at its shortest and at its longest."""
    work = storm.work
    sought = storm.searches
    planned_h = _restored_h(storm, table.end_h)
    if not sought:
        return planned_h, planned_h
    known = len(work.jobs) - 2 * len(sought)

    def end_h(finding_h: list[float], repair_h: list[float]) -> list[float]:
        hours = zip(work.jobs[known:], finding_h + repair_h, strict=True)
        jobs = [*work.jobs[:known], *(replace(job, hours=each) for job, each in hours)]
        return replace(work, jobs=jobs).timetable(order).end_h

    short = end_h([s.finding_h.least for s in sought], [s.repair_h.least for s in sought])
    long = end_h(
        [s.finding_h.most for s in sought], [s.repair_h.most + s.switching_h for s in sought]
    )
    # At best, the first move shows that the fault is not on a section's way. The repairs that
    # follow the searches, which are the last jobs, then count as done.
    without_repair_h = _restored_h(storm, [*short[: -len(sought)], *[0.0] * len(sought)])
    earliest_h = np.where(storm.needs_repair < 1, without_repair_h, _restored_h(storm, short))
    # A rest may fall so that a shorter job ends later.
    return np.minimum(earliest_h, planned_h), np.maximum(_restored_h(storm, long), planned_h)


def _repairs(
    network: Network, now: Situation, storm: StormWork, table: Timetable, *, jobs: list[int]
) -> list[Repair]:
    work = storm.work
    needs = storm.needs
    faults = network.tables["faults"]
    waits = needs.island != NONE
    customers = sums(needs.island[waits], present_grid(network).customers[waits], len(needs.ways))
    behind, restores = np.zeros((2, len(work.jobs)))
    # An island's customers are behind every job of its quickest way. The last job restores them.
    for ways, count in zip(needs.ways, customers, strict=True):
        way = min(ways, key=lambda way: max((table.end_h[job] for job in way), default=0))
        behind[list(way)] += count
        restores[sorted(way, key=table.end_h.__getitem__)[-1:]] += count
    standing = list(standing_faults(network).items())
    return [
        Repair(
            fault=faults.ids[row],
            segment=segment,
            reported_s=seconds_of(faults["reported_at"][row]),
            crew=work.crews[table.crew[job]].name,
            start_s=seconds_of(started) if started else now.now_s + HOUR_S * table.start_h[job],
            end_s=now.now_s + HOUR_S * table.end_h[job],
            is_begun=work.jobs[job].is_begun,
            is_given=bool(faults["crew"][row]) and not started,
            overdue_h=storm.overdue_h[job],
            awaits=work.jobs[job].part if table.awaits_part[job] else None,
            customers_behind=float(behind[job]),
            restores=float(restores[job]),
            note=faults["note"][row],
        )
        for job in jobs
        for segment, row in [standing[job]]
        for started in [faults["started_at"][row]]
    ]


def _notes(network: Network, storm: StormWork, to_call: list[str]) -> list[str]:
    notes = []
    if short := [f"{count:g} × {part}" for part, count in storm.parts.short.items()]:
        hours = network.settings.spares.emergency_delivery_h
        notes.append(f"Order now: {some_of(short)}. The plan has them delivered in {hours:g} h.")
    if to_call:
        notes.append(
            f"Call for help: {', '.join(to_call)}. Their time runs once the call is recorded."
        )
    return notes
