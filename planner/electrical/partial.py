"""Solves as much as can be solved, where some feeders have bad data or do not converge."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from planner.electrical.areas import grouped
from planner.electrical.cases import Part
from planner.electrical.feeder_sets import (
    FEEDER,
    STATION,
    feeder_sets,
    set_case_maker,
    set_defects,
)
from planner.electrical.per_unit import LoadLevel
from planner.electrical.solver import Solution, solve
from planner.model.arrays import Indices, Mask
from planner.model.network import Network
from planner.model.states import Arrangement

_AT_A_TIME = 16
_NO_POINTS = np.zeros(0, np.intp)


class PartialFlow(NamedTuple):
    part: Part
    solution: Solution
    is_own: Mask  # by node of the part: not merely a neighbour's, or a stiff source's
    undrawn_nodes: Indices  # their loads had to be left out, so the solution is too favourable


def failing(items: Indices, works: Callable[[Indices], bool]) -> list[int]:
    """Those that fail alone.

    A model of many is quicker than one for each. But any of them can fail it, and that takes
    every iteration, so they are tried a few at a time.
    """
    found = []
    for start in range(0, len(items), _AT_A_TIME):
        some = items[start : start + _AT_A_TIME]
        if not works(some):
            found += [
                item for item in some.tolist() if len(some) == 1 or not works(np.array([item]))
            ]
    return found


class PartialSolver:
    def __init__(self, network: Network, arrangement: Arrangement, level: LoadLevel) -> None:
        self._sets = sets = feeder_sets(network, arrangement)
        self._maker = set_case_maker(network, arrangement, level)
        self._nodes = grouped(sets.of_node, sets.count)
        self._groups = grouped(sets.group, sets.count)
        self._is_sound = np.ones(sets.count, np.bool_)
        self._is_sound[list(set_defects(network, arrangement))] = False

    def flows(self, segments: Indices, nodes: Indices) -> Iterator[PartialFlow]:
        """One for each group of sets that has any of these, and of which something is solved."""
        sets = self._sets
        for group in np.unique(
            sets.group[np.append(sets.of_segment[segments], sets.of_node[nodes])]
        ):
            if flow := self._flow_of_group(self._groups.of(group)):
                yield flow

    def _flow_of_group(self, members: Indices) -> PartialFlow | None:
        sets = self._sets
        with_data = members[self._is_sound[members]]
        without_data = np.setdiff1d(members, with_data)
        if flow := self._flow(with_data, drawing=without_data):
            return flow
        if len(with_data) < 2:
            return None
        sound = with_data
        for rank in (STATION, FEEDER):
            diverging = failing(sound[sets.rank[sound] == rank], self._converges)
            if diverging:
                behind = [own for own in sound if self._is_fed_by(own, diverging)]
                sound = np.setdiff1d(sound, [*diverging, *behind])
        diverged = np.setdiff1d(with_data, sound)
        if not len(diverged):  # each can be fed, but not all together
            return None
        if flow := self._flow(sound, drawing=np.append(without_data, diverged)):
            return flow
        flow = self._flow(sound, drawing=without_data)
        return flow and flow._replace(undrawn_nodes=self._nodes.of_all(diverged))

    def _is_fed_by(self, own: int, others: list[int]) -> bool:
        return bool(np.isin(self._sets.suppliers(np.array([own])), others).any())

    def _converges(self, members: Indices) -> bool:
        return self._flow(members, drawing=members[:0]) is not None

    def _flow(self, members: Indices, *, drawing: Indices) -> PartialFlow | None:
        """`drawing` has sets that are not solved, but whose load is drawn at their heads."""
        if not len(members):
            return None
        involved = np.union1d(members, self._sets.suppliers(members))
        part = self._maker.part(involved, _NO_POINTS, self._load_at_heads(drawing))
        if (solution := solve(part.case)) is None:
            return None
        is_own = np.isin(self._sets.of_node[part.nodes], members)
        return PartialFlow(part, solution, is_own, undrawn_nodes=part.nodes[:0])

    def _load_at_heads(self, drawing: Indices) -> dict[int, complex]:
        """By node. Feeders come first, since a station that is not solved hands their load on."""
        sets = self._sets
        load_mva: dict[int, complex] = defaultdict(complex)
        for own in drawing[np.argsort(-sets.rank[drawing], kind="stable")].tolist():
            nodes = self._nodes.of(own)
            total = complex(self._maker.load_mva[nodes].sum())
            if sets.rank[own] != FEEDER:
                total += sum(load_mva.pop(node, 0) for node in nodes.tolist())
            head_nodes = sets.head_node[sets.heads.of(own)].tolist()
            for node in head_nodes:
                load_mva[node] += total / len(head_nodes)
        return load_mva
