"""The conductors and the ratings of a set that passes.

A set is searched for with the heaviest conductors and the lowest ratings, since the price is the
same. These steps then ease both, as far as it still passes. They are generators, as the search is.
"""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from planner.model.arrays import Floats
from planner.remedies.measures import Options, Trial
from planner.shock.fuse_curves import RATINGS_A

T = TypeVar("T")
Steps = Generator[list[Trial], Floats, T]

_MOST_THINNING_ROUNDS = 4
_MOST_TRIALS_AT_ONCE = 24


def sized(options: Options, trial: Trial, others_failing: Sequence[int]) -> Steps[Trial]:
    """Other fuses that the set mends stay mended, so that nothing has to be changed twice."""
    others = others_failing[:_MOST_TRIALS_AT_ONCE]
    mending = yield from _passing([replace(trial, also_mended=(row,)) for row in others])
    trial = replace(trial, also_mended=tuple(row for each in mending for row in each.also_mended))
    trial = yield from _with_thinnest_conductors(options, trial)
    return (yield from _with_largest_ratings(options, trial))


def _passing(trials: list[Trial]) -> Steps[list[Trial]]:
    if not trials:
        return []
    shortfalls = yield trials
    return [trials[number] for number in np.flatnonzero(shortfalls == 0).tolist()]


def _last_passing(trials: list[Trial], otherwise: Trial) -> Steps[Trial]:
    passing = yield from _passing(trials)
    return passing[-1] if passing else otherwise


def _with_thinnest_conductors(options: Options, trial: Trial) -> Steps[Trial]:
    """First all the spans together, and then one by one."""
    choices = {n: sizes for n in trial.taken if len(sizes := options.measures[n].sizes) > 1}
    limits = sorted({size for sizes in choices.values() for size in sizes[:-1]}, reverse=True)
    capped = [
        {n: max((s for s in sizes if s <= limit), default=sizes[0]) for n, sizes in choices.items()}
        for limit in limits
    ]
    trial = yield from _last_passing([replace(trial, sizes=each) for each in capped], trial)

    for _ in range(_MOST_THINNING_ROUNDS):
        now = {number: options.size(trial, number) for number in choices}
        thinner = [
            (number, sizes[sizes.index(now[number]) - 1])
            for number, sizes in choices.items()
            if now[number] > sizes[0]
        ][-_MOST_TRIALS_AT_ONCE:]
        singly = yield from _passing([replace(trial, sizes=now | {n: s}) for n, s in thinner])
        if not singly:
            break
        steps = [(n, s) for n, s in thinner if any(each.sizes[n] == s for each in singly)]
        several = [now | dict(steps[:count]) for count in range(2, len(steps) + 1)]
        trial = yield from _last_passing([replace(trial, sizes=s) for s in several], singly[0])
    return trial


def _with_largest_ratings(options: Options, trial: Trial) -> Steps[Trial]:
    """The largest rating that passes leaves room for more load."""
    for place in sorted(trial.ratings):
        now = trial.ratings
        larger = (now | {place: float(a)} for a in RATINGS_A if a > now[place])
        sound = [replace(trial, ratings=a) for a in larger if options.trial(trial.taken, a)]
        trial = yield from _last_passing(sound, trial)
    return trial
