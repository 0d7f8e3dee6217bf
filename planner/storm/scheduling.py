"""Orders repairs so that customers wait as little as possible. Times are hours from now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heapreplace
from itertools import permutations
from random import Random

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Floats, Indices, sums

_MOST_TO_ENUMERATE = 7
_JOBS_TO_SIMULATE = 400_000  # in all, while an order is improved
_REACHES = (1, 2, 3, 5, 8, 13, 30, 80)  # how far a job is moved


@dataclass(frozen=True)
class Job:
    hours: float
    part: str = ""
    parts_used: float = 0.0
    crew: int | None = None  # once it has begun. It then has its parts too.

    @property
    def is_begun(self) -> bool:
        return self.crew is not None


@dataclass(frozen=True)
class Timetable:
    crew: list[int]
    start_h: list[float]
    end_h: list[float]
    awaits_part: list[bool]


@dataclass(frozen=True)
class Work:
    jobs: Sequence[Job]
    crews_from_h: Sequence[float]
    deliveries: Mapping[
        str, Sequence[tuple[float, float]]
    ]  # by part: a time, and the total by then
    ways: Sequence[Sequence[tuple[int, ...]]]  # by island
    # Groups of customers, each on an island and out since its own time.
    island: Indices
    weight: Floats
    out_h: Floats
    passing_12_h: float
    passing_24_h: float

    def timetable(self, order: Sequence[int]) -> Timetable:
        """Each job in turn goes to the crew that is free first, and waits for its part."""
        count, free = len(self.jobs), list(self._free_crews)
        table = Timetable([0] * count, [0.0] * count, [0.0] * count, [False] * count)
        used, scarce = dict[str, float](), self._scarce_parts
        for number in order:
            job, (start_h, crew) = self.jobs[number], free[0]
            if job.crew is not None:
                table.crew[number], table.end_h[number] = job.crew, job.hours
                continue
            if job.part in scarce:
                total = used[job.part] = used.get(job.part, 0.0) + job.parts_used
                ready_h = next(
                    at_h for at_h, stock in self.deliveries[job.part] if stock >= total - 1e-9
                )
                table.awaits_part[number], start_h = ready_h > start_h, max(start_h, ready_h)
            table.crew[number], table.start_h[number] = crew, start_h
            table.end_h[number] = start_h + job.hours
            heapreplace(free, (start_h + job.hours, crew))
        return table

    def restored_h(self, end_h: Sequence[float]) -> Floats:
        """By island: when the first of its ways is clear."""
        members, way_starts, island_starts = self._flat
        if not len(island_starts):
            return np.zeros(0)
        clear_h = np.maximum.reduceat(np.append(end_h, 0.0)[members], way_starts)
        return np.minimum.reduceat(clear_h, island_starts)

    def cost(self, order: Sequence[int]) -> float:
        """Weighted customer hours from now on, with the limits that will be passed."""
        wait_h = self.restored_h(self.timetable(order).end_h)[self.island]
        total_h = self.out_h + wait_h
        passed = self.passing_12_h * ((total_h >= 12) & (self.out_h < 12))
        passed += self.passing_24_h * ((total_h > 24) & (self.out_h <= 24))
        return float((self.weight * (wait_h + passed)).sum())

    @cached_property
    def _free_crews(self) -> list[tuple[float, int]]:
        """When each crew is done with what it has begun, the earliest first."""
        from_h = list(self.crews_from_h)
        for job in self.jobs:
            if job.crew is not None:
                from_h[job.crew] = max(from_h[job.crew], job.hours)
        return sorted((hours, crew) for crew, hours in enumerate(from_h))

    @cached_property
    def _scarce_parts(self) -> set[str]:
        """Those that some job may have to wait for."""
        return {
            part
            for part, steps in self.deliveries.items()
            if sum(job.parts_used for job in self.jobs if job.part == part and not job.is_begun)
            > max((stock for at_h, stock in steps if at_h <= 0), default=0)
        }

    @cached_property
    def _flat(self) -> tuple[Indices, Indices, Indices]:
        ways = [way or (len(self.jobs),) for island in self.ways for way in island]
        members = np.array([job for way in ways for job in way], np.intp)
        way_starts = np.cumsum([0, *map(len, ways)])[:-1]
        return members, way_starts, np.cumsum([0, *map(len, self.ways)])[:-1]

    @property
    def begun(self) -> list[int]:
        return [number for number, job in enumerate(self.jobs) if job.is_begun]

    @property
    def pending(self) -> list[int]:
        return [number for number, job in enumerate(self.jobs) if not job.is_begun]

    def weight_behind(self) -> Floats:
        """By job: the weight of everyone whose shortest way needs it."""
        behind, by_island = np.zeros(len(self.jobs)), sums(self.island, self.weight, len(self.ways))
        for ways, weight in zip(self.ways, by_island, strict=True):
            behind[list(ways[0])] += weight
        return behind


def largest_first(work: Work) -> list[int]:
    """The usual rule of thumb: the fault with the most customers behind it."""
    behind = work.weight_behind()
    return work.begun + sorted(work.pending, key=lambda job: -behind[job])


def best_order(work: Work) -> list[int]:
    """Exact for up to seven repairs. Beyond that, a greedy order that is then improved."""
    begun = work.begun
    if not work.ways:  # nobody waits for a repair
        return begun + work.pending
    if len(work.pending) <= _MOST_TO_ENUMERATE:
        return min(([*begun, *rest] for rest in permutations(work.pending)), key=work.cost)
    greedy = _best_ratio_first(work)
    starts = [greedy, _stocked_first(work, greedy), largest_first(work)]
    tries = _JOBS_TO_SIMULATE // (len(work.jobs) + 60)
    starts.sort(key=work.cost, reverse=True)
    best, rng = starts[-1], Random(0)
    while tries > 0 and len(work.pending) > 1:
        if starts:
            order = starts.pop()
        else:  # shake a few jobs of the best order, to get out of its hollow
            order, places = (
                list(best),
                rng.sample(range(len(begun), len(best)), min(4, len(work.pending))),
            )
            for place, other in zip(places, places[1:] + places[:1], strict=True):
                order[place] = best[other]
        order, tries = _improved(work, order, tries)
        best = min(best, order, key=work.cost)
    return best


def _best_ratio_first(work: Work) -> list[int]:
    """Takes the set of repairs that restores most for each hour of work, again and again.

    A fault behind another is thus judged together with that one.
    """
    ways = [way for island in work.ways for way in island]
    island_of = np.repeat(np.arange(len(work.ways)), list(map(len, work.ways)))
    sizes, jobs = np.array(list(map(len, ways))), len(work.jobs)
    place = (
        np.repeat(np.arange(len(ways)), sizes),
        np.array([job for way in ways for job in way], np.intp),
    )
    needs = csr_array((np.ones(len(place[0])), place), shape=(len(ways), jobs))
    shared = (needs @ needs.T).tocoo()
    within = shared.data == sizes[shared.col]
    restores = csr_array(
        (np.ones(within.sum()), (shared.row[within], island_of[shared.col[within]])),
        (len(ways), len(work.ways)),
    )
    restores.data[:] = 1

    order, behind = work.begun, work.weight_behind()
    left_h = np.array([0 if job.is_begun else max(job.hours, 1e-6) for job in work.jobs])
    weight = sums(work.island, work.weight, len(work.ways))
    while True:
        hours = needs @ left_h
        weight[island_of[hours == 0]] = 0
        if not weight.any():
            return order + [job for job in work.pending if left_h[job]]
        way = ways[int(np.argmax((restores @ weight) / np.where(hours > 0, hours, np.inf)))]
        order += sorted((job for job in way if left_h[job]), key=lambda job: -behind[job])
        left_h[list(way)] = 0


def _stocked_first(work: Work, order: list[int]) -> list[int]:
    """The same order, except that no crew takes a job whose part is away while another is ready."""
    free = sorted(work.crews_from_h)
    waiting, result, used = list(order), [], dict[str, float]()

    def ready_h(job: Job) -> float:
        if job.is_begun or job.part not in work.deliveries:
            return 0.0
        total = used.get(job.part, 0.0) + job.parts_used
        return next(at_h for at_h, stock in work.deliveries[job.part] if stock >= total - 1e-9)

    while waiting:
        ready = (number for number in waiting if ready_h(work.jobs[number]) <= free[0])
        number = next(ready, None)
        if number is None:
            number = min(waiting, key=lambda other: ready_h(work.jobs[other]))
        job = work.jobs[number]
        heapreplace(free, max(free[0], ready_h(job)) + job.hours)
        used[job.part] = used.get(job.part, 0.0) + job.parts_used * (not job.is_begun)
        waiting.remove(number)
        result.append(number)
    return result


def _improved(work: Work, order: list[int], tries: int) -> tuple[list[int], int]:
    """Moves and swaps jobs while that helps. It starts at the head, which matters most."""
    best, first, improving = work.cost(order), len(work.begun), True
    while improving:
        improving = False
        for here in range(first, len(order)):
            small = len(order) <= 16
            for there in (here + reach for reach in (range(1, 16) if small else _REACHES)):
                if there >= len(order):
                    break
                head, a, between, b, tail = (
                    order[:here],
                    order[here],
                    order[here + 1 : there],
                    order[there],
                    order[there + 1 :],
                )
                for middle in dict.fromkeys([(b, a, *between), (*between, b, a), (b, *between, a)]):
                    if (tries := tries - 1) < 0:
                        return order, 0
                    if (cost := work.cost(trial := [*head, *middle, *tail])) < best * (1 - 1e-12):
                        order, best, improving = trial, cost, True
                        break
    return order, tries
