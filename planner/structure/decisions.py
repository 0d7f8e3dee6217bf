"""A structure as a binary decision diagram, which gives exact chances in one pass.

Each node asks whether one component works. For a in series with the parallel pair b and c:

    a? ─ fails → DOWN
       └ works → b? ─ works → UP
                    └ fails → c? ─ works → UP
                                 └ fails → DOWN

With q for the chance that a node's component fails, the chance to end in UP from that node is
q × (the chance from its low child) + (1 − q) × (the chance from its high child).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from planner.structure.blocks import Block
from planner.structure.nodes import Budget, Nodes, Pair, Rule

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
        # at_least[k] is the node for "at least k of the members added so far work". With one more
        # member, that holds if it held already, or if the member works and k − 1 others do.
        at_least = [UP] + [DOWN] * block.needed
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
        # Birnbaum's importance: over a component's nodes, the chance to reach the node, times what
        # the answer there changes. Of up and down, the smaller chance keeps more digits.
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

    def _joining(self, decisive: int, one: int, other: int) -> Rule:
        if decisive in (one, other):
            return decisive
        if min(one, other) <= UP or one == other:  # the other leaf changes nothing
            return max(one, other)
        level = min(self.rows[one][0], self.rows[other][0])
        one_if_failed, one_if_works = self._children_at(level, one)
        other_if_failed, other_if_works = self._children_at(level, other)
        if_failed = yield one_if_failed, other_if_failed
        if_works = yield one_if_works, other_if_works
        return self.node(level, if_failed, if_works)

    def _children_at(self, level: int, node: int) -> Pair:
        """A node that asks about a later component is the same either way."""
        own_level, low, high = self.rows[node]
        return (low, high) if own_level == level else (node, node)
