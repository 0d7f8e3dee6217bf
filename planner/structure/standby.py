"""Cold standby: one member runs, and the spares neither age nor fail until they are called."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.model.arrays import Floats
from planner.structure.components import Component

MOST_MEMBERS = 6
_INTERVALS = 4096

_State = tuple[frozenset[int], int | None]  # the members under repair, and the one that runs


@dataclass(frozen=True)
class Standby:
    members: Mapping[str, Component]  # in the order in which they are called
    start_reliability: float = 1.0

    def failure_probability(self, years: float, without: str | None = None) -> float:
        """The chance that the members' lives, laid end to end, fall short of the mission."""
        grid = np.linspace(0, years, _INTERVALS + 1)
        spent, *others = (
            (1 - start) + start * member.failure_probability(grid)
            for name, member in self.members.items()
            if name != without
            for start in [self._start(name)]
        )
        # spent[i] is the chance that all members so far have failed by grid[i]. The next member's
        # life is added to theirs by convolution: `within` is its chance to fail in each interval.
        for count, failed in enumerate(others, 1):
            within = np.diff(failed)
            middles = (spent[1:] + spent[:-1]) / 2
            if count == len(others):  # only the end of the mission is still needed
                return min(1.0, float(failed[0] * spent[-1] + within @ middles[::-1]))
            spent = failed[0] * spent + np.append(0, np.convolve(within, middles)[:_INTERVALS])
        return float(spent[-1])

    def importance(self, name: str, years: float) -> float:
        """The block's reliability if this member never fails, less that if it fails at once."""
        return self._start(name) * self.failure_probability(years, without=name)

    def unavailability(self) -> float:
        """From the Markov chain of who runs and who is under repair."""
        if not all(member.unavailability for member in self.members.values()):
            return 0.0
        everyone = range(len(self.members))
        all_down: _State = (frozenset(everyone), None)
        states = [all_down]
        for is_down in product((False, True), repeat=len(everyone)):
            down = frozenset(n for n in everyone if is_down[n])
            states += [(down, n) for n in everyone if n not in down]
        rows = {state: row for row, state in enumerate(states)}
        rates = np.zeros((len(states), len(states)))
        for state, row in rows.items():
            for target, per_h in self._transitions(state):
                rates[row, rows[target]] += per_h
        return float(_steady_state(rates)[rows[all_down]])

    def _start(self, name: str) -> float:
        return 1.0 if name == next(iter(self.members)) else self.start_reliability

    def _transitions(self, state: _State) -> Iterator[tuple[_State, float]]:
        down, running = state
        members = list(self.members.values())
        for n in down:
            yield (down - {n}, n if running is None else running), 1 / (members[n].repair_h or 0)
        if running is None:
            return
        per_h = 1 / (members[running].mttf_h or 0)
        down = down | {running}
        for spare in sorted(set(range(len(members))) - down):
            yield (down, spare), per_h * self.start_reliability
            per_h = per_h * (1 - self.start_reliability)
            down = down | {spare}
        yield (down, None), per_h


def _steady_state(rates: Floats) -> Floats:
    """By state reduction, which never subtracts, and so keeps the digits of tiny chances."""
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return np.asarray(weights / weights.sum())
