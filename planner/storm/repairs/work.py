"""The jobs, crews and parts, and what one order of the jobs leads to. Times are hours from now."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heapreplace
from typing import NamedTuple

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, sums
from planner.storm.crews.roster import Crew

_TOLERANCE = 1e-9


@dataclass(frozen=True, kw_only=True)
class Job:
    """A repair, or the search for a fault."""

    hours: float
    part: str = ""
    parts_used: float = 0.0
    crew: int | None = None  # that has begun it or been given it
    is_begun: bool = False  # it then has its parts too
    after: int | None = None  # the search that must find its fault first


@dataclass(kw_only=True)
class Timetable:
    # By job.
    crew: list[int]
    start_h: list[float]
    end_h: list[float]
    awaits_part: list[bool]
    # By crew, after the jobs that it has got so far.
    free_h: list[float]
    idle_since_h: list[float]
    shift_ends_h: list[float]
    last_job: list[int]  # NONE while it has none to drive from
    parts_used: dict[str, float]

    def copy(self) -> "Timetable":
        return Timetable(**{name: value.copy() for name, value in vars(self).items()})


class _WayArrays(NamedTuple):
    """The ways of all islands, end to end. The example is for [[(0,), (1, 2)], [(2,)]]."""

    members: Indices  # the jobs of every way: [0, 1, 2, 2]
    way_starts: Indices  # where each way begins among those jobs: [0, 1, 3]
    island_starts: Indices  # where each island begins among the ways: [0, 2]


@dataclass(frozen=True, kw_only=True)
class Work:
    jobs: Sequence[Job]
    crews: Sequence[Crew]
    drive_h: Floats  # from each job to each
    shift_h: float
    rest_h: float
    deliveries: Mapping[str, Sequence[tuple[float, float]]]  # by part: a time, and the total then
    ways: Sequence[Sequence[tuple[int, ...]]]  # by island: sets of jobs. Any one set restores it.
    # Groups of customers, each on an island and out since its own time.
    island: Indices
    weight: Floats
    out_h: Floats
    # The hours that are added for each customer who passes that limit.
    passing_12_h: float
    passing_24_h: float

    def timetable(self, order: Sequence[int]) -> Timetable:
        """After the fixed jobs, each in turn goes to the crew that is free first."""
        table = self._with_fixed_jobs.copy()
        jobs = self.jobs
        # A heap of when each crew is free, and its number. The first free is on top.
        free = sorted(zip(table.free_h, range(len(self.crews)), strict=True))
        for number in self._searches_first(order):
            if (job := jobs[number]).crew is None:
                if job.after is not None:
                    ready_h = table.end_h[job.after]
                else:
                    ready_h = (
                        self._reserve_parts(table, job) if job.part in self._scarce_parts else 0.0
                    )
                is_given = False
                while not is_given:
                    _, crew = free[0]
                    is_given = self._give_job_or_rest(table, number, crew, ready_h)
                    heapreplace(free, (table.free_h[crew], crew))
        return table

    def _searches_first(self, order: Sequence[int]) -> Iterable[int]:
        """A search that comes after its repair is moved to just before it."""
        if not self._with_its_search:
            return order
        pairs = self._with_its_search
        return dict.fromkeys(each for number in order for each in pairs.get(number, (number,)))

    @cached_property
    def _with_its_search(self) -> dict[int, tuple[int, int]]:
        return {n: (job.after, n) for n, job in enumerate(self.jobs) if job.after is not None}

    def _give_job_or_rest(self, table: Timetable, number: int, crew: int, ready_h: float) -> bool:
        """Gives a crew a job, or else sends it to rest, if the job would run past its shift.

        A job that is longer than any shift is taken to have its rests in it.
        """
        hours = self.jobs[number].hours
        last_job = table.last_job[crew]
        drive_h = 0.0 if last_job == NONE else self.drive_h.item(last_job, number)
        arrives_h = table.free_h[crew] + drive_h
        start_h = ready_h if ready_h > arrives_h else arrives_h
        rested_h = table.idle_since_h[crew] + self.rest_h
        if start_h - drive_h >= rested_h - _TOLERANCE:  # it has had a whole rest, so a shift begins
            table.shift_ends_h[crew] = start_h - drive_h + self.shift_h
        elif (
            start_h + (hours if hours <= self.shift_h else 0)
            > table.shift_ends_h[crew] + _TOLERANCE
        ):
            table.free_h[crew] = rested_h
            table.last_job[crew] = NONE
            return False
        table.crew[number] = crew
        table.start_h[number] = start_h
        table.awaits_part[number] = ready_h > arrives_h
        table.end_h[number] = table.free_h[crew] = table.idle_since_h[crew] = start_h + hours
        table.last_job[crew] = number
        return True

    def _reserve_parts(self, table: Timetable, job: Job) -> float:
        """Sets the job's parts aside, and tells when they are there."""
        total = table.parts_used[job.part] = table.parts_used.get(job.part, 0.0) + job.parts_used
        return self.delivered_h(job.part, total)

    def delivered_h(self, part: str, total: float) -> float:
        for at_h, stock in self.deliveries[part]:
            if stock >= total - _TOLERANCE:
                return at_h
        return np.inf

    @cached_property
    def _with_fixed_jobs(self) -> Timetable:
        """A crew finishes what it has begun, whatever its shift, and then what it was given."""
        count = len(self.jobs)
        table = Timetable(
            crew=[0] * count,
            start_h=[0.0] * count,
            end_h=[0.0] * count,
            awaits_part=[False] * count,
            free_h=[crew.from_h for crew in self.crews],
            idle_since_h=[crew.idle_since_h for crew in self.crews],
            shift_ends_h=[crew.shift_began_h + self.shift_h for crew in self.crews],
            last_job=[NONE] * len(self.crews),
            parts_used={},
        )
        for number in sorted(self.fixed, key=lambda number: not self.jobs[number].is_begun):
            job = self.jobs[number]
            assert job.crew is not None
            if job.is_begun:
                table.crew[number] = job.crew
                table.end_h[number] = job.hours
                busy_h = max(job.hours, table.idle_since_h[job.crew])
                table.free_h[job.crew] = table.idle_since_h[job.crew] = busy_h
                table.last_job[job.crew] = number
                if table.shift_ends_h[job.crew] == -np.inf:  # no name tells when it began
                    table.shift_ends_h[job.crew] = self.shift_h
                continue
            ready_h = self._reserve_parts(table, job) if job.part in self._scarce_parts else 0.0
            if not self._give_job_or_rest(table, number, job.crew, ready_h):
                # It was sent to rest, and takes the job after that.
                self._give_job_or_rest(table, number, job.crew, ready_h)
        return table

    def restored_h(self, end_h: Sequence[float]) -> Floats:
        """By island: when the first of its ways is clear."""
        members, way_starts, island_starts = self._ways_as_arrays
        if not len(island_starts):
            return np.zeros(0)
        # The latest job of each way, and then the earliest way of each island.
        clear_h = np.maximum.reduceat(np.array([*end_h, 0.0])[members], way_starts)
        return np.minimum.reduceat(clear_h, island_starts)

    def cost(self, order: Sequence[int]) -> float:
        """Weighted customer hours from now on, with the limits that will be passed."""
        wait_h = self.restored_h(self.timetable(order).end_h)[self.island]
        total_h = self.out_h + wait_h
        at_12_h, at_24_h = self._costs_of_passing
        return float(self.weight @ wait_h + at_12_h @ (total_h >= 12) + at_24_h @ (total_h > 24))

    @cached_property
    def _costs_of_passing(self) -> tuple[Floats, Floats]:
        """By group, for 12 h and for 24 h. A limit that is passed already costs no more."""
        return (
            self.weight * self.passing_12_h * (self.out_h < 12),
            self.weight * self.passing_24_h * (self.out_h <= 24),
        )

    @cached_property
    def _scarce_parts(self) -> set[str]:
        """Those that some job may have to wait for."""
        return {
            part
            for part, deliveries in self.deliveries.items()
            if sum(job.parts_used for job in self.jobs if job.part == part and not job.is_begun)
            > max((stock for at_h, stock in deliveries if at_h <= 0), default=0)
        }

    @cached_property
    def _ways_as_arrays(self) -> _WayArrays:
        # A way that needs no job gets one after the last, which `restored_h` ends at 0 h.
        ways = [way or (len(self.jobs),) for island in self.ways for way in island]
        members = np.array([job for way in ways for job in way], np.intp)
        return _WayArrays(
            members=members,
            way_starts=np.cumsum([0, *map(len, ways)])[:-1],
            island_starts=np.cumsum([0, *map(len, self.ways)])[:-1],
        )

    @property
    def fixed(self) -> list[int]:
        """The jobs that have their crews."""
        return [number for number, job in enumerate(self.jobs) if job.crew is not None]

    @property
    def pending(self) -> list[int]:
        return [number for number, job in enumerate(self.jobs) if job.crew is None]

    def weight_behind(self) -> Floats:
        """By job: the weight of everyone whose shortest way needs it."""
        behind = np.zeros(len(self.jobs))
        by_island = sums(self.island, self.weight, len(self.ways))
        for ways, weight in zip(self.ways, by_island, strict=True):
            behind[list(ways[0])] += weight
        return behind
