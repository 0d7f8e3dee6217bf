import random
from itertools import combinations

import numpy as np

from planner.redundancy.separators import separating_pairs


def pairs_between_first_and_last(size, edges):
    one, other = np.array(edges).T
    families = separating_pairs(size, one, other, root=0, target=size - 1)
    return sorted(
        (min(a, b), max(a, b)) for side, partners in families for a in side for b in partners
    )


def reaches(edges, target, gone):
    """Whether vertex 0 reaches the target without the vertices that are gone."""
    seen = {0, *gone}
    waiting = [0]
    while waiting:
        at = waiting.pop()
        fresh = {end for edge in edges if at in edge for end in edge} - seen
        seen |= fresh
        waiting += fresh
    return target in seen


def test_a_bridge_leads_past_one_pair_of_a_ring():
    ring = [(0, 1), (1, 2), (2, 5), (0, 3), (3, 4), (4, 5)]
    assert pairs_between_first_and_last(6, ring) == [(1, 3), (1, 4), (2, 3), (2, 4)]
    assert pairs_between_first_and_last(6, [*ring, (1, 4)]) == [(1, 3), (1, 4), (2, 4)]


def test_separating_pairs_agree_with_enumeration():
    total = 0
    for seed in range(150):
        rng = random.Random(seed)
        size = rng.randint(4, 14)
        target = size - 1
        edges = [(n, rng.randrange(max(0, n - 3), n)) for n in range(1, size)]
        edges += [(n, rng.randint(max(0, n - 4), n)) for n in rng.choices(range(size), k=size // 2)]
        avoidable = [vertex for vertex in range(1, target) if reaches(edges, target, [vertex])]
        expected = [pair for pair in combinations(avoidable, 2) if not reaches(edges, target, pair)]
        assert pairs_between_first_and_last(size, edges) == expected, seed
        total += len(expected)
    assert total > 100
