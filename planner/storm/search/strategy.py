"""The next move in the search for a fault, at the least expected cost in customer hours.

A set of places is a whole number with one bit for each: 0b101 is places 0 and 2. If C is the set
that is left, W(C) the customers who must wait while it is, and a move takes t hours,

    cost(C) = min over moves of  t·W(C) + Σ chance(C′)·[ (W(C) − W(C′))·r + cost(C′) ]

where C′ is what an outcome leaves, and r the time to switch for those whom it frees. The repair is
left out, since it costs the same however the fault is found.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log
from typing import Literal, NamedTuple

MoveKind = Literal["trial", "indicator", "patrol"]

_ANYONE = 1e-6  # customers. Where nobody waits, the quickest search is still the best.


@dataclass(frozen=True, kw_only=True)
class Move:
    kind: MoveKind
    places: int  # the one that is patrolled, or those below the switch
    hours: float  # if it finds nothing
    walk_h: float = 0.0  # the part of that which a patrol halves, on average, if it finds the fault
    restore_h: float  # r above. Those who get voltage in a trial that holds need none.
    switch: int | None = None


@dataclass(frozen=True, kw_only=True)
class Customers:
    count: float
    ways: tuple[int, ...]  # for each feed, the places between it and them. One must be clear.


@dataclass(frozen=True, kw_only=True)
class SearchProblem:
    chances: Sequence[float]  # by place, all above zero
    moves: Sequence[Move]  # among them a patrol of each place
    customers: Sequence[Customers]


class Strategy(NamedTuple):
    customer_hours: float  # expected, until the fault is found
    mean_h: float
    longest_h: float
    first: Move | None


_FOUND = Strategy(0.0, 0.0, 0.0, None)


def best_strategy(problem: SearchProblem, *, is_hurried: bool = False) -> Strategy:
    """It tries every move for a few places, and only the most telling ones for more."""
    places = len(problem.chances)
    if is_hurried:
        widths: tuple[int, ...] = (1,)
    elif places <= 6:
        widths = (len(problem.moves),)
    elif places <= 14:
        widths = (8, 4, 3, 2, 1)
    else:
        widths = (6, 2, 1)
    return _Solver(problem, widths).best((1 << places) - 1, may_try=True, depth=0)


class _Solver:
    def __init__(self, problem: SearchProblem, widths: tuple[int, ...]) -> None:
        self._problem = problem
        self._widths = widths  # how many moves to compare, by depth. The last holds from there on.
        self._has_trials = any(move.kind == "trial" for move in problem.moves)
        self._chances = {0: 0.0}
        self._waiting: dict[int, float] = {}
        self._best: dict[tuple[int, bool], tuple[int, Strategy]] = {}

    def best(self, left: int, *, may_try: bool, depth: int) -> Strategy:
        """`may_try` ends with the first patrol, since a crew is then on the line."""
        width = self._widths[min(depth, len(self._widths) - 1)]
        key = (left, may_try and self._has_trials)
        if key not in self._best or self._best[key][0] < width:
            moves = self._most_telling(left, may_try)[:width]
            options = [self._after(move, left, may_try, depth) for move in moves]
            self._best[key] = (width, min(options, key=lambda option: option.customer_hours))
        return self._best[key][1]

    def _after(self, move: Move, left: int, may_try: bool, depth: int) -> Strategy:
        is_patrol, waiting = move.kind == "patrol", self.waiting(left)
        customer_hours = mean_h = longest_h = 0.0
        for is_inside, then in ((True, left & move.places), (False, left & ~move.places)):
            if not then:
                continue
            is_found = is_patrol and is_inside
            hours = move.hours - move.walk_h / 2 if is_found else move.hours
            rest = (
                _FOUND
                if is_found
                else self.best(then, may_try=may_try and not is_patrol, depth=depth + 1)
            )
            has_held = move.kind == "trial" and is_inside
            switching = 0.0 if has_held else (waiting - self.waiting(then)) * move.restore_h
            chance = self.chance(then) / self.chance(left)
            customer_hours += chance * (hours * waiting + switching + rest.customer_hours)
            mean_h += chance * (hours + rest.mean_h)
            longest_h = max(longest_h, move.hours + rest.longest_h)
        return Strategy(customer_hours, mean_h, longest_h, move)

    def _most_telling(self, left: int, may_try: bool) -> list[Move]:
        """In order of what each tells in an hour. Of two that do the same, the quicker is kept."""
        total, rated = self.chance(left), dict[tuple[str, int], tuple[float, Move]]()
        for move in self._problem.moves:
            inside = left & move.places
            if not inside or (move.kind == "trial" and not may_try):
                continue
            if inside == left and move.kind != "patrol":
                continue
            share = self.chance(inside) / total
            # A patrol that finds the fault ends the search, and so spares the last one.
            told = share * 3 if move.kind == "patrol" else _entropy(share)
            rate = told / max(move.hours - share * move.walk_h / 2, 1e-6)
            if rate > rated.get((move.kind, inside), (-1.0, move))[0]:
                rated[move.kind, inside] = (rate, move)
        return [move for _, move in sorted(rated.values(), key=lambda each: -each[0])]

    def chance(self, places: int) -> float:
        if places not in self._chances:
            highest = places.bit_length() - 1
            rest = self.chance(places ^ (1 << highest))
            self._chances[places] = rest + self._problem.chances[highest]
        return self._chances[places]

    def waiting(self, left: int) -> float:
        if left not in self._waiting:
            self._waiting[left] = _ANYONE + sum(
                group.count for group in self._problem.customers if must_wait(group, left)
            )
        return self._waiting[left]


def must_wait(customers: Customers, places: int) -> bool:
    return all(way & places for way in customers.ways)


def _entropy(share: float) -> float:
    """What a yes or no tells, in nats, if the chance of yes is this."""
    return -sum(chance * log(chance) for chance in (share, 1 - share) if chance > 0)
