"""A structure as a binary decision diagram, which gives exact chances in one pass."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from planner.structure.blocks import Block
from planner.structure.nodes import Budget, Nodes, Pair, Steps

DOWN = 0
UP = 1


class Chances(NamedTuple):
    up: float
    down: float  # summed on its own, since 1 - up loses the digits of a small chance
    importance: dict[str, float]


class Decisions(Nodes):
    """A node's low child holds if its component has failed, and its high child if it works."""

    def __init__(self, names: Sequence[str], budget: Budget) -> None:
        super().__init__(names, budget)
        self._levels = {name: level for level, name in enumerate(names)}
        self._joined: tuple[dict[Pair, int], ...] = ({}, {})

    def node(self, level: int, failed: int, works: int) -> int:
        return failed if failed == works else self.shared(level, failed, works)

    def add(self, block: Block) -> int:
        if isinstance(block, str):
            return self.node(self._levels[block], DOWN, UP)
        at_least = [UP] + [DOWN] * block.needed  # so many of the members added so far
        for added, member in enumerate(reversed(block.members), 1):
            works = self.add(member)
            fewest = max(1, block.needed - (len(block.members) - added))
            for count in range(min(added, block.needed), fewest - 1, -1):
                with_it = self._join(DOWN, works, at_least[count - 1])
                at_least[count] = self._join(UP, with_it, at_least[count])
        return at_least[-1]

    def chances(self, root: int, failure: Mapping[str, float]) -> Chances:
        rows = self.below(root)
        fails = [failure[name] for name in self.names]
        up = {DOWN: 0.0, UP: 1.0}
        down = {DOWN: 1.0, UP: 0.0}
        for node, level, low, high in rows:
            q = fails[level]
            up[node] = q * up[low] + (1 - q) * up[high]
            down[node] = q * down[low] + (1 - q) * down[high]
        reach = defaultdict(float, {root: 1.0})
        importance = dict.fromkeys(self.names, 0.0)
        for node, level, low, high in reversed(rows):
            reach[low] += reach[node] * fails[level]
            reach[high] += reach[node] * (1 - fails[level])
            gain = up[high] - up[low] if up[node] < 0.5 else down[low] - down[high]
            importance[self.names[level]] += reach[node] * gain
        return Chances(up[root], down[root], importance)

    def _join(self, decisive: int, one: int, other: int) -> int:
        """In series if DOWN decides the outcome, and in parallel if UP does."""
        return self.solve(partial(self._joining, decisive), (one, other), self._joined[decisive])

    def _joining(self, decisive: int, one: int, other: int) -> Steps:
        if decisive in (one, other):
            return decisive
        if min(one, other) <= UP or one == other:
            return max(one, other)
        level = min(self.rows[one][0], self.rows[other][0])
        first, second = (
            self.rows[node][1:] if self.rows[node][0] == level else (node, node)
            for node in (one, other)
        )
        return self.node(level, (yield first[0], second[0]), (yield first[1], second[1]))
