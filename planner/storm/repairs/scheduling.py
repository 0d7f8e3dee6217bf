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
# Divided by the number of jobs cubed, this limits the orders that are tried. With hundreds of
# jobs, moving a few of them gains under 1 %.
_EFFORT = 3 * 10**9
_DISTANCES = (1, 2, 3, 5, 8, 13, 30, 80)  # how far a job is moved in the order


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
    starts.sort(key=work.cost, reverse=True)  # the best comes last, and is taken first
    best = starts[-1]
    rng = Random(0)
    while tries > 0 and len(work.pending) > 1:
        if starts:
            order = starts.pop()
        else:  # exchange a few jobs of the best order, to get out of a local minimum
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
    island_of = np.repeat(np.arange(len(work.ways)), list(map(len, work.ways)))  # by way
    sizes = np.array(list(map(len, ways)))
    jobs = len(work.jobs)
    way_and_job = (
        np.repeat(np.arange(len(ways)), sizes),
        np.array([job for way in ways for job in way], np.intp),
    )
    # `needs` is [way, job], and `restores` [way, island]. Doing a way completes every way that
    # lies within it too. If island 0 has the way (0,) and island 1 has (0, 1), both matrices are
    # [[1, 0], [1, 1]]: the second way restores both islands.
    needs = csr_array((np.ones(sizes.sum()), way_and_job), shape=(len(ways), jobs))
    shared = (needs @ needs.T).tocoo()  # [way, way]: how many jobs they have in common
    within = shared.data == sizes[shared.col]  # the column's way lies within the row's
    restores = csr_array(
        (np.ones(within.sum()), (shared.row[within], island_of[shared.col[within]])),
        (len(ways), len(work.ways)),
    )
    restores.data[:] = 1

    order = work.fixed
    behind = work.weight_behind()
    # By job: its hours, or 0 once it is in the order. By island: the weight that still waits.
    left_h = np.array([0 if job.crew is not None else max(job.hours, 1e-6) for job in work.jobs])
    weight = sums(work.island, work.weight, len(work.ways))
    while True:
        hours = needs @ left_h  # by way
        weight[island_of[hours == 0]] = 0
        if not weight.any():
            return order + [job for job in work.pending if left_h[job]]
        way = ways[int(np.argmax((restores @ weight) / np.where(hours > 0, hours, np.inf)))]
        order += sorted((job for job in way if left_h[job]), key=lambda job: -behind[job])
        left_h[list(way)] = 0


def _stocked_first(work: Work, order: list[int]) -> list[int]:
    """The same order, except that no crew takes a job whose part is away while another is ready."""
    free_h = sorted(crew.from_h for crew in work.crews)  # a heap, so `free_h[0]` is the earliest
    waiting = list(order)
    result = []
    used = dict[str, float]()

    def ready_h(job: Job) -> float:
        if job.crew is not None or job.part not in work.deliveries:
            return 0.0
        return work.delivered_h(job.part, used.get(job.part, 0.0) + job.parts_used)

    while waiting:
        ready = (number for number in waiting if ready_h(work.jobs[number]) <= free_h[0])
        number = next(ready, None)
        if number is None:
            number = min(waiting, key=lambda other: ready_h(work.jobs[other]))
        job = work.jobs[number]
        heapreplace(free_h, max(free_h[0], ready_h(job)) + job.hours)
        used[job.part] = used.get(job.part, 0.0) + job.parts_used * (not job.is_begun)
        waiting.remove(number)
        result.append(number)
    return result


def _improved(work: Work, order: list[int], tries: int) -> tuple[list[int], int]:
    """Moves and swaps jobs while that helps. Gives the order, and the tries that are left.

    For two jobs a and b, "a … b" is tried as "b a …", as "… b a" and as "b … a". It starts at the
    head of the order, which matters most.
    """
    least_cost = work.cost(order)
    first = len(work.fixed)
    improving = True
    while improving:
        improving = False
        for here in range(first, len(order)):
            is_short = len(order) <= 16
            for there in (
                here + distance for distance in (range(1, 16) if is_short else _DISTANCES)
            ):
                if there >= len(order):
                    break
                head = order[:here]
                a = order[here]
                between = order[here + 1 : there]
                b = order[there]
                tail = order[there + 1 :]
                for middle in dict.fromkeys([(b, a, *between), (*between, b, a), (b, *between, a)]):
                    tries -= 1
                    if tries < 0:
                        return order, 0
                    changed = [*head, *middle, *tail]
                    cost = work.cost(changed)
                    if cost < least_cost * (1 - 1e-12):
                        order = changed
                        least_cost = cost
                        improving = True
                        break
    return order, tries
