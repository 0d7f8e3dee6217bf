"""The search for one fuse's cheapest set of measures.

A search is a generator. It yields a list of trials, and is sent their shortfalls, where 0 passes.
That lets the trials of all the fuses be judged together.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import combinations, islice, takewhile
from math import ceil, inf
from typing import TypeVar

import numpy as np

from planner.remedies.judging import Judge
from planner.remedies.measures import MeasureSet, Options, Trial
from planner.remedies.sizing import Steps, sized

T = TypeVar("T")

_FIRST_TRIALS = 12
_LEAST_SAMPLE = 80
_MOST_GREEDY_ROUNDS = 8
_MOST_TRIMMING_ROUNDS = 8


@dataclass(frozen=True, kw_only=True)
class Found:
    trial: Trial | None
    is_proven: bool  # that no cheaper set passes; or with no trial, that none does


def search_all(judge: Judge, options: Sequence[Options], segments_each: int) -> list[Found]:
    """Each search may have about `segments_each` segments judged, over all its trials."""
    searches = {
        number: _Search(each, segments_each // len(each.circuit.segments)).run(
            judge.others_failing(each)
        )
        for number, each in enumerate(options)
    }
    found: dict[int, Found] = {}
    asked = {number: next(search) for number, search in searches.items()}
    while asked:
        trials = [(options[number], trial) for number, own in asked.items() for trial in own]
        ends = np.cumsum([len(own) for own in asked.values()])
        answers = np.split(judge.shortfalls(trials), ends[:-1])
        for number, shortfalls in zip(list(asked), answers, strict=True):
            try:
                asked[number] = searches[number].send(shortfalls)
            except StopIteration as end:
                found[number] = end.value
                del asked[number]
    return [found[number] for number in searches]


def in_order_of_cost(options: Options) -> Iterator[Trial]:
    """Every set that can be built, the cheapest first.

    A set is only ever extended by later measures, so each comes up once. The heap holds a set, and
    which of its extensions, by cost, is next to be tried.
    """
    costs = [measure.cost for measure in options.measures]
    by_cost = sorted(range(len(costs)), key=costs.__getitem__)
    heap: list[tuple[float, int, MeasureSet, int, float]] = []

    def offer(base: MeasureSet, base_cost: float, start: int) -> None:
        last = max(base, default=-1)
        for rank in range(start, len(by_cost)):
            if by_cost[rank] > last:
                heappush(heap, (base_cost + costs[by_cost[rank]], len(base), base, rank, base_cost))
                return

    offer((), 0.0, 0)
    while heap:
        cost, _, base, rank, base_cost = heappop(heap)
        offer(base, base_cost, rank + 1)
        if trial := options.trial((*base, by_cost[rank])):
            offer(trial.taken, cost, 0)
            yield trial


class _Search:
    def __init__(self, options: Options, most_trials: int) -> None:
        self._options = options
        self._trials_left = most_trials
        self._most_at_once = max(2 * _FIRST_TRIALS, most_trials // 4)
        self._shortfall: dict[MeasureSet, float] = {}
        self._best: Trial | None = None

    def run(self, others_failing: Sequence[int]) -> Steps[Found]:
        options = self._options
        in_order = in_order_of_cost(options)
        first = list(islice(in_order, _FIRST_TRIALS))
        yield from self._judge([(), *(trial.taken for trial in first)])
        is_proven = self._best is not None or len(first) < _FIRST_TRIALS
        if not is_proven:
            yield from self._add_greedily(())
            yield from self._try_the_utmost()
            yield from self._trim()
            yield from self._lower_fuses_together()
            is_proven = yield from self._try_all_cheaper(in_order)
        if not is_proven:
            yield from self._trim(with_swaps=True)
        if self._best:
            self._best = yield from sized(options, self._best, others_failing)
        return Found(trial=self._best, is_proven=is_proven)

    @property
    def _best_cost(self) -> float:
        """A hair below it, so that the same cost summed in another order is no gain."""
        return self._best.cost * (1 - 1e-12) if self._best else inf

    def _judge(self, sets: Iterable[Iterable[int]], most: int | None = None) -> Steps[None]:
        """Those that are new, can be built, and would be cheaper than the best so far."""
        ordered = dict.fromkeys(tuple(sorted(each)) for each in sets)
        trials = (self._options.trial(each) for each in ordered if each not in self._shortfall)
        cheaper = list(islice((t for t in trials if t and t.cost < self._best_cost), most))
        if not cheaper:
            return
        self._trials_left -= len(cheaper)
        shortfalls = yield cheaper
        for trial, shortfall in zip(cheaper, shortfalls.tolist(), strict=True):
            self._shortfall[trial.taken] = shortfall
            if shortfall == 0 and trial.cost < self._best_cost:
                self._best = trial

    def _try_all_cheaper(self, in_order: Iterator[Trial]) -> Steps[bool]:
        """Whether there were few enough of them."""
        most = max(self._trials_left, 0)
        cheaper = list(islice(takewhile(lambda t: t.cost < self._best_cost, in_order), most + 1))
        if len(cheaper) > most and self._best:
            return False
        yield from self._judge(trial.taken for trial in cheaper)
        return len(cheaper) <= most or self._best is not None

    def _add_greedily(self, base: MeasureSet) -> Steps[None]:
        """Ranks the measures by gain for the money, takes the first few, and ranks anew."""
        options = self._options
        worth: dict[int, float] = {}  # by measure, when it was last tried
        to_try = [number for number in self._worth_a_first_try() if number not in base]
        for _ in range(_MOST_GREEDY_ROUNDS):
            yield from self._judge(self._with(base, number) for number in to_try)
            worth |= {number: self._gain_per_cost(base, number) for number in to_try}
            ranked = sorted((n for n in to_try if worth[n] > 0), key=lambda n: -worth[n])
            growing = [base]
            for number in ranked:
                if options.trial(grown := self._with(growing[-1], number)):
                    growing.append(grown)
            growing = _thinned(growing[1:])
            yield from self._judge(growing)
            # Go on from the longest that leaves half of the shortfall, but take at least one step.
            failing = [each for each in growing if self._shortfall.get(each, 0) > 0]
            if not failing:
                break
            half = self._shortfall[base] / 2
            far_enough = (each for each in failing if self._shortfall[each] >= half)
            base = max(far_enough, key=len, default=failing[0])
            left = sorted((n for n in worth if n not in base), key=lambda n: -worth[n])
            left = [number for number in left if options.trial(self._with(base, number))]
            to_try = left[: max(_FIRST_TRIALS, self._trials_left // 8)]

    def _try_the_utmost(self) -> Steps[None]:
        """These pass where no single step gains, as when a path must be rebuilt to be known."""
        options = self._options
        rebuilt = options.of_kind("rebuild")
        bonded = options.of_kind("bonding")
        sets = [rebuilt, bonded, rebuilt + bonded, options.of_kind("electrode")]
        if (own := options.own_smaller_fuse) is not None:
            lowest = max(options.with_fuses_behind(own), key=len, default=(own,))
            sets += [lowest + each for each in sets]
        yield from self._judge(sets)

    def _lower_fuses_together(self) -> Steps[None]:
        """A smaller fuse behind gains nothing by itself, so no single step leads to these sets."""
        options = self._options
        sets = [each for n in self._worth_a_first_try() for each in options.with_fuses_behind(n)]
        yield from self._judge(reversed(sets), self._most_at_once)
        own = options.own_smaller_fuse
        starts = [] if own is None else options.with_fuses_behind(own)
        yield from self._judge(starts)
        for start in starts:
            if start in self._shortfall and options.cost(start) < self._best_cost:
                yield from self._add_greedily(start)
        if sets:
            yield from self._trim()

    def _worth_a_first_try(self) -> list[int]:
        """Every smaller fuse. If there are too many of the rest, an even sample stands for them."""
        smaller = self._options.of_kind("smaller_fuse")
        rest = self._options.of_kind("section_fuse", "pen", "rebuild", "electrode", "bonding")
        return [*smaller, *rest[:: 1 + len(rest) // max(_LEAST_SAMPLE, self._trials_left // 2)]]

    def _gain_per_cost(self, base: MeasureSet, number: int) -> float:
        grown = self._with(base, number)
        if grown not in self._shortfall:
            return 0.0
        added_cost = self._options.cost(grown) - self._options.cost(base)
        return (self._shortfall[base] - self._shortfall[grown]) / max(added_cost, 1e-9)

    def _trim(self, *, with_swaps: bool = False) -> Steps[None]:
        """Leaves out what is not needed, and swaps one or two measures for a cheaper one."""
        for _ in range(_MOST_TRIMMING_ROUNDS):
            if (best := self._best) is None:
                return
            taken = set(best.taken)
            dearest_first = sorted(taken, key=lambda number: -self._options.cost((number,)))
            yield from self._judge((taken - {n} for n in dearest_first), self._most_at_once)
            spare = [n for n in dearest_first if self._shortfall.get(_without(taken, n)) == 0]
            fewer = [taken - set(spare[:count]) for count in range(2, len(spare) + 1)]
            yield from self._judge(_thinned(fewer))
            if self._best is best and with_swaps and self._trials_left > 0:
                yield from self._judge(
                    self._swaps(best), min(self._trials_left, self._most_at_once)
                )
            if self._best is best:
                return

    def _swaps(self, best: Trial) -> Iterator[MeasureSet]:
        others = [n for n in range(len(self._options.measures)) if n not in best.taken]
        left_out = (out for count in (1, 2) for out in combinations(best.taken, count))
        swaps = (
            _without({*best.taken, number}, *out)
            for out in left_out
            for number in others
            if self._options.cost((number,)) < self._options.cost(out)
        )
        return islice(swaps, 4 * self._most_at_once)

    def _with(self, base: MeasureSet, number: int) -> MeasureSet:
        """Rebuilding a span takes the place of a new PEN on it.

        A section fuse that has no room brings the smaller fuses behind it along.
        """
        measures = self._options.measures
        added = measures[number]
        is_rebuild = added.kind == "rebuild"
        replaced = [
            n
            for n in base
            if is_rebuild and (measures[n].kind, measures[n].row) == ("pen", added.row)
        ]
        grown = _without({*base, number}, *replaced)
        if added.kind == "section_fuse" and not self._options.trial(grown):
            return _without({*grown}.union(*self._options.with_fuses_behind(number)))
        return grown


def _without(taken: set[int], *numbers: int) -> MeasureSet:
    return tuple(sorted(taken.difference(numbers)))


def _thinned(growing: list[T]) -> list[T]:
    """The first few, then ever fewer, and the last."""
    counts = {min(ceil(1.3**power), len(growing)) for power in range(30)} - {0}
    return [growing[count - 1] for count in sorted(counts)]
