"""What decision diagrams are made of: shared nodes, and a limit on the work of making them."""

from collections.abc import Callable, Generator, Sequence

Pair = tuple[int, int]
# A recursive rule on two nodes. It yields a pair, and is sent the answer, in place of a call.
Rule = Generator[Pair, int, int]


class TooLargeError(Exception):
    """The budget is spent."""


class Budget:
    """Counts operations rather than seconds, so that every machine refuses the same diagrams."""

    def __init__(self, operations: float) -> None:
        self._left = operations

    def spend(self, operations: float = 1) -> None:
        self._left -= operations
        if self._left < 0:
            raise TooLargeError


class Nodes:
    """Nodes by number, each after its children. 0 and 1 are the leaves, below every level."""

    def __init__(self, names: Sequence[str], budget: Budget) -> None:
        self.names = names  # the component that each level asks about
        self.budget = budget
        self.rows = [(len(names), 0, 0), (len(names), 1, 1)]  # level, low child, high child
        self._numbers: dict[tuple[int, int, int], int] = {}

    def shared(self, level: int, low: int, high: int) -> int:
        """The number of this node, which is added only if there is none like it."""
        row = level, low, high
        number = self._numbers.setdefault(row, len(self.rows))
        if number == len(self.rows):
            self.rows.append(row)
        return number

    def below(self, root: int) -> list[tuple[int, int, int, int]]:
        """The number and row of each inner node that the root leads to, children first."""
        reached = {root}
        found = []
        for number in range(root, 1, -1):
            if number in reached:
                level, low, high = self.rows[number]
                reached.update((low, high))
                found.append((number, level, low, high))
        return found[::-1]

    def solve(self, rule: Callable[[int, int], Rule], pair: Pair, known: dict[Pair, int]) -> int:
        """Runs a recursive rule, which yields the pairs it needs, deeper than Python's stack."""
        stack = [(pair, rule(*pair))]
        answer: int | None = None
        while True:
            pair, running = stack[-1]
            try:
                needed = next(running) if answer is None else running.send(answer)
            except StopIteration as done:
                known[pair] = answer = int(done.value)
                stack.pop()
                if not stack:
                    return answer
            else:
                if (answer := known.get(needed)) is None:
                    self.budget.spend()
                    stack.append((needed, rule(*needed)))
