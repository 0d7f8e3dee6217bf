"""The minimal cuts up to an order, for structures too large for a decision diagram."""

from itertools import combinations

from planner.structure.blocks import Structure, mentions, working_path
from planner.structure.nodes import Budget

_MENTIONS_PER_OPERATION = 50
_SUBSETS_PER_OPERATION = 10


def small_cuts(structure: Structure, order: int, budget: Budget) -> set[frozenset[str]]:
    """A cut must break every path, so it is enough to try the components of one that works."""
    operations_per_trial = 1 + sum(1 for _ in mentions(structure)) / _MENTIONS_PER_OPERATION
    cuts: set[frozenset[str]] = set()
    trials: set[frozenset[str]] = {frozenset()}
    for size in range(order + 1):
        budget.spend(len(trials) * (operations_per_trial + 2**size / _SUBSETS_PER_OPERATION))
        larger: set[frozenset[str]] = set()
        for failed in trials:
            parts = (part for n in range(1, size) for part in combinations(failed, n))
            if any(frozenset(part) in cuts for part in parts):
                continue
            path = working_path(structure, failed)
            if path is None:
                cuts.add(failed)
            elif size < order:
                budget.spend(len(path))
                larger.update(failed | {name} for name in path)
        trials = larger
    return cuts
