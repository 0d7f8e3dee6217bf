"""The next move in the search for a fault, at the least expected cost in customer hours.

A set of places is a whole number with one bit for each: 0b101 is places 0 and 2. If C is the set
that is left, W(C) the customers who must wait while it is, and a move takes t hours,

    cost(C) = min over moves of  t·W(C) + Σ chance(C′)·[ (W(C) − W(C′))·r + cost(C′) ]

where C′ is what an outcome leaves, and r the time to switch for those whom it frees. The repair is
left out, since it costs the same however the fault is found.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from planner.model.arrays import Indices, Mask

MoveKind = Literal["trial", "indicator", "patrol"]

_ANYONE = 1e-6  # customers. Where nobody waits, the quickest search is still the best.


@dataclass(frozen=True, kw_only=True)
class Move:
    kind: MoveKind
    places: int  # a set: the one that is patrolled, or those below the switch
    hours: float  # if it finds nothing
    walk_h: float = 0.0  # the part of that which a patrol halves, on average, if it finds the fault
    restore_h: float  # r above. Those who get voltage in a trial that holds need none.
    switch: int | None = None


@dataclass(frozen=True, kw_only=True)
class Customers:
    count: float
    ways: tuple[int, ...]  # by feed: the set of places on the way. One way must be clear.


@dataclass(frozen=True, kw_only=True)
class SearchProblem:
    chances: tuple[float, ...]  # by place, all above zero
    moves: tuple[Move, ...]  # among them a patrol of each place
    customers: tuple[Customers, ...]


@dataclass(frozen=True, kw_only=True)
class Strategy:
    first: Move
    mean_h: float  # until the fault is found
    longest_h: float


@lru_cache(1024)  # one record leaves most searches as they were
def best_strategy(problem: SearchProblem) -> Strategy:
    """Exact. It works through every set of places, so there must be no more than about twelve."""
    moves = problem.moves
    # Every set of places, so that a set is its own index. For two places: 0b00, 0b01, 0b10, 0b11.
    # With the chances 0.75 and 0.25, `chance` is then [0, 0.75, 0.25, 1]. `waiting` is W above.
    sets = np.arange(1 << len(problem.chances))
    has_place = sets[:, None] >> np.arange(len(problem.chances)) & 1  # [set, place]
    chance = has_place @ np.array(problem.chances)
    waiting = _ANYONE + sum(
        (group.count * must_wait(group, sets) for group in problem.customers), 0 * chance
    )

    # By move.
    is_patrol = np.array([move.kind == "patrol" for move in moves])
    is_trial = np.array([move.kind == "trial" for move in moves])
    hours, walk_h, restore_h = np.array([(m.hours, m.walk_h, m.restore_h) for m in moves]).T
    # By set and move: the two sets C′ that it may leave. A move on 0b110 divides the set 0b011
    # into `inside` 0b010 and `outside` 0b001. `cost` is the move's own, weighted by chance.
    inside = sets[:, None] & np.array([move.places for move in moves])
    outside = sets[:, None] ^ inside
    waits = waiting[:, None]
    cost = chance[inside] * (
        (hours - walk_h / 2) * waits + (waits - waiting[inside]) * restore_h * ~is_trial
    )
    cost += chance[outside] * (hours * waits + (waits - waiting[outside]) * restore_h)
    cost[(inside == 0) | ((outside == 0) & ~is_patrol)] = np.inf  # it would tell nothing
    still_inside = np.where(is_patrol, 0, inside)  # a patrol that finds the fault ends the search

    # A patrol puts a crew on the line, so no trial may follow. Row 0 is without trials, 1 with.
    # A move leaves only smaller sets, so the sets are worked out in order of size.
    least = np.zeros((2, len(sets)))  # cost(C) × chance(C)
    best = np.zeros((2, len(sets)), np.intp)  # the move that gives it
    sizes = has_place.sum(axis=1)
    for may_try in range(1 + is_trial.any()):
        next_try = np.where(is_patrol, 0, may_try)  # by move: `may_try` after it
        barred = np.where(is_trial & (not may_try), np.inf, 0.0)
        for size in range(1, len(problem.chances) + 1):
            rows = np.flatnonzero(sizes == size)
            total = (
                cost[rows]
                + barred
                + least[next_try, still_inside[rows]]
                + least[next_try, outside[rows]]
            )
            least[may_try, rows] = total.min(axis=1)
            best[may_try, rows] = total.argmin(axis=1)

    def duration_h(left: int, may_try: int) -> tuple[float, float]:
        """The time to search the set that is left: the mean × its chance, and the longest."""
        if not left:
            return 0.0, 0.0
        number = best[may_try, left]
        move = moves[number]
        next_try = 0 if is_patrol[number] else may_try
        inside_mean_h, inside_longest_h = duration_h(int(still_inside[left, number]), next_try)
        outside_mean_h, outside_longest_h = duration_h(int(outside[left, number]), next_try)
        own_h = chance[left] * move.hours - chance[inside[left, number]] * move.walk_h / 2
        return (
            own_h + inside_mean_h + outside_mean_h,
            move.hours + max(inside_longest_h, outside_longest_h),
        )

    every = len(sets) - 1
    may_try = int(is_trial.any())
    mean_h, longest_h = duration_h(every, may_try)
    return Strategy(
        first=moves[best[may_try, every]], mean_h=float(mean_h / chance[every]), longest_h=longest_h
    )


def must_wait(customers: Customers, sets: Indices) -> Mask:
    """For each set of places: whether it blocks all their ways.

    With the ways 0b001 and 0b100, they must wait for the set 0b101, but not for 0b011.
    """
    blocked: Mask = (sets[:, None] & np.array(customers.ways)).all(axis=1)
    return blocked
