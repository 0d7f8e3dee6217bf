"""Orders repairs so that customers wait as little as possible. Times are hours from now."""

from heapq import heapreplace
from itertools import permutations
from random import Random

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import sums
from planner.storm.repairs.work import Job, Work

_MOST_TO_ENUMERATE = 7
_JOBS_TO_SIMULATE = 400_000  # in all, while an order is improved
_EFFORT = 3 * 10**9  # over the jobs cubed. With hundreds, moving a few of them gains under 1 %.
_REACHES = (1, 2, 3, 5, 8, 13, 30, 80)  # how far a job is moved


def largest_first(work: Work) -> list[int]:
    """The usual rule of thumb: the fault with the most customers behind it."""
    behind = work.weight_behind()
    return work.fixed + sorted(work.pending, key=lambda job: -behind[job])


def best_order(work: Work) -> list[int]:
    """Exact for up to seven jobs. Beyond that, a greedy order that is then improved."""
    fixed = work.fixed
    if not work.ways:  # nobody waits for a repair
        return fixed + work.pending
    if len(work.pending) <= _MOST_TO_ENUMERATE:
        return min(([*fixed, *rest] for rest in permutations(work.pending)), key=work.cost)
    greedy = _best_ratio_first(work)
    starts = [greedy, _stocked_first(work, greedy), largest_first(work)]
    tries = min(_JOBS_TO_SIMULATE // (len(work.jobs) + 60), _EFFORT // len(work.jobs) ** 3 + 1)
    starts.sort(key=work.cost, reverse=True)
    best = starts[-1]
    rng = Random(0)
    while tries > 0 and len(work.pending) > 1:
        if starts:
            order = starts.pop()
        else:  # shake a few jobs of the best order, to get out of its hollow
            order = list(best)
            places = rng.sample(range(len(fixed), len(best)), min(4, len(work.pending)))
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
    sizes = np.array(list(map(len, ways)))
    jobs = len(work.jobs)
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

    order = work.fixed
    behind = work.weight_behind()
    left_h = np.array([0 if job.crew is not None else max(job.hours, 1e-6) for job in work.jobs])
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
    free = sorted(crew.from_h for crew in work.crews)
    waiting = list(order)
    result = []
    used = dict[str, float]()

    def ready_h(job: Job) -> float:
        if job.crew is not None or job.part not in work.deliveries:
            return 0.0
        return work.delivered_h(job.part, used.get(job.part, 0.0) + job.parts_used)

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
    best = work.cost(order)
    first = len(work.fixed)
    improving = True
    while improving:
        improving = False
        for here in range(first, len(order)):
            small = len(order) <= 16
            for there in (here + reach for reach in (range(1, 16) if small else _REACHES)):
                if there >= len(order):
                    break
                head = order[:here]
                a = order[here]
                between = order[here + 1 : there]
                b = order[there]
                tail = order[there + 1 :]
                for middle in dict.fromkeys([(b, a, *between), (*between, b, a), (b, *between, a)]):
                    if (tries := tries - 1) < 0:
                        return order, 0
                    if (cost := work.cost(trial := [*head, *middle, *tail])) < best * (1 - 1e-12):
                        order = trial
                        best = cost
                        improving = True
                        break
    return order, tries
