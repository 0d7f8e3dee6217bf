"""All minimal cuts or paths as a zero-suppressed diagram, to count and sum without listing them."""

from collections.abc import Iterator, Mapping

from planner.structure.decisions import DOWN, UP, Decisions
from planner.structure.nodes import Budget, Nodes, Pair, Rule

_NO_SETS = 0
_EMPTY_SET = 1


class Family(Nodes):
    """A node's high child holds the sets with its component, and its low child those without."""

    def __init__(self, decisions: Decisions, root: int, outcome: int, budget: Budget) -> None:
        """The minimal sets that force an outcome: paths for UP, and cuts for DOWN."""
        super().__init__(decisions.names, budget)
        sets = {outcome: _EMPTY_SET, UP + DOWN - outcome: _NO_SETS}
        known: dict[Pair, int] = {}
        for node, level, failed, works in decisions.below(root):
            inside, outside = (works, failed) if outcome == UP else (failed, works)
            # No repair does harm, so a set needs the component unless it is minimal without it.
            needing = self.solve(self._difference, (sets[inside], sets[outside]), known)
            sets[node] = self._node(level, sets[outside], needing)
        self._root = sets[root]
        self._inner = self.below(self._root)

    def count(self) -> int:
        counts = {_NO_SETS: 0, _EMPTY_SET: 1}
        for node, _, low, high in self._inner:
            counts[node] = counts[low] + counts[high]
        return counts[self._root]

    def total(self, chance: Mapping[str, float]) -> float:
        """The sum, over the sets, of the product of their components' chances."""
        sums = {_NO_SETS: 0.0, _EMPTY_SET: 1.0}
        for node, level, low, high in self._inner:
            sums[node] = sums[low] + chance[self.names[level]] * sums[high]
        return sums[self._root]

    def totals_by_order(self, chance: Mapping[str, float], order: int) -> list[float]:
        """The same sum for the sets of one component, of two, and so on."""
        totals = []
        smaller = {_NO_SETS: 0.0, _EMPTY_SET: 1.0}
        for _ in range(order):
            sums = {_NO_SETS: 0.0, _EMPTY_SET: 0.0}
            for node, level, low, high in self._inner:
                # No inner node holds the empty set, since the sets are minimal.
                sums[node] = sums[low] + chance[self.names[level]] * smaller.get(high, 0.0)
            totals.append(sums[self._root])
            smaller = sums
        return totals

    def smallest_first(self) -> Iterator[tuple[str, ...]]:
        sizes = {_NO_SETS: 0, _EMPTY_SET: 1}  # bit n is set if a set below has n components
        for node, _, low, high in self._inner:
            sizes[node] = sizes[low] | sizes[high] << 1
        for size in range(sizes[self._root].bit_length()):
            stack: list[tuple[int, tuple[str, ...]]] = [(self._root, ())]
            while stack:
                node, chosen = stack.pop()
                if not sizes[node] >> (size - len(chosen)) & 1:
                    continue
                if len(chosen) == size:
                    yield chosen
                else:
                    level, low, high = self.rows[node]
                    stack += (low, chosen), (high, (*chosen, self.names[level]))

    def _node(self, level: int, without: int, with_it: int) -> int:
        return without if with_it == _NO_SETS else self.shared(level, without, with_it)

    def _difference(self, one: int, other: int) -> Rule:
        level, low, high = self.rows[one]
        if one in (_NO_SETS, other):
            return _NO_SETS
        if other == _NO_SETS:
            return one
        other_level, other_low, other_high = self.rows[other]
        if other_level < level:
            return (yield one, other_low)
        if level < other_level:
            return self._node(level, (yield low, other), high)
        return self._node(level, (yield low, other_low), (yield high, other_high))
