"""The decision diagram of a two-terminal graph, made in one sweep over its components.

All that matters of the components decided so far is which of the nodes that still have undecided
edges they join. So the work grows with the width of the graph, and only linearly with its length.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planner.structure.blocks import Graph
from planner.structure.decisions import DOWN, UP, Decisions
from planner.structure.nodes import Budget

# A label for each node of the frontier, after those of the source and the sink. Equal is joined.
# So (0, 1, 0) says that the frontier's one node is joined to the source, and the sink is not.
_Labels = tuple[int, ...]
_SOURCE = 0  # their places among the labels
_SINK = 1
_LEAVES = 2  # DOWN and UP take the first numbers, so states are numbered from here
_NODES_PER_OPERATION = 8


class _LevelPlan(NamedTuple):
    """Deciding one component, with nodes as positions among the labels."""

    entering: int
    links: list[tuple[int, int]]
    kept: list[int]
    open_ends: list[int]  # of the source and the sink, those that have edges left


def graph_decisions(graph: Graph, budget: Budget) -> tuple[Decisions, int]:
    links = defaultdict(list)
    for one, other, component in graph.edges:
        links[component].append((one, other))
    decisions = Decisions(_narrow_order(graph, links), budget)

    layers: list[list[int]] = []  # each state's two outcomes: a leaf, or a state of the next
    states: dict[_Labels, int] = {(_SOURCE, _SINK): _LEAVES}
    for level_plan in _level_plans(graph, [links[name] for name in decisions.names]):
        budget.spend(
            len(states) * (2 + len(level_plan.kept) * len(level_plan.links) / _NODES_PER_OPERATION)
        )
        following: dict[_Labels, int] = {}
        layers.append(
            [
                after
                if isinstance(after, int)
                else following.setdefault(after, _LEAVES + len(following))
                for labels in states
                for after in _outcomes(labels, level_plan)
            ]
        )
        states = following
    # From the last layer back, each state becomes a node.
    nodes = [DOWN, UP]
    for level, layer in reversed(list(enumerate(layers))):
        pairs = zip(layer[::2], layer[1::2], strict=True)
        nodes = [DOWN, UP, *(decisions.node(level, nodes[a], nodes[b]) for a, b in pairs)]
    return decisions, nodes[_LEAVES]


def _outcomes(before: _Labels, level_plan: _LevelPlan) -> tuple[_Labels | int, _Labels | int]:
    """If the component has failed, and if it works."""
    apart = joined = [*before, *range(len(before), len(before) + level_plan.entering)]
    for one, other in level_plan.links:
        old = joined[one]
        new = joined[other]
        joined = [new if label == old else label for label in joined]
    return _settled(apart, level_plan), _settled(joined, level_plan)


def _settled(labels: list[int], level_plan: _LevelPlan) -> _Labels | int:
    """UP once the ends are joined, DOWN once they never can be, or else the next state."""
    if labels[_SOURCE] == labels[_SINK]:
        return UP
    kept = [labels[position] for position in level_plan.kept]
    for end in (_SOURCE, _SINK):
        if end not in level_plan.open_ends and kept.count(labels[end]) == 1:
            return DOWN
    return tuple(map(kept.index, kept))


def _level_plans(graph: Graph, links: list[list[tuple[str, str]]]) -> Iterator[_LevelPlan]:
    last = {node: level for level, pairs in enumerate(links) for pair in pairs for node in pair}
    frontier = [graph.source, graph.sink]
    for level, pairs in enumerate(links):
        nodes = list(dict.fromkeys([*frontier, *(node for pair in pairs for node in pair)]))
        at = {node: position for position, node in enumerate(nodes)}
        kept = [n for n, node in enumerate(nodes) if n <= _SINK or last[node] > level]
        yield _LevelPlan(
            entering=len(nodes) - len(frontier),
            links=[(at[one], at[other]) for one, other in pairs],
            kept=kept,
            open_ends=[end for end in (_SOURCE, _SINK) if last[nodes[end]] > level],
        )
        frontier = [nodes[position] for position in kept]


def _narrow_order(graph: Graph, links: dict[str, list[tuple[str, str]]]) -> list[str]:
    """From the source, always the component that widens the frontier least, and then the oldest.

    Components that the source cannot reach are left out.
    """
    waiting = {
        node: dict.fromkeys(component for _, component in neighbours)
        for node, neighbours in graph.neighbours.items()
    }
    ends = {
        name: dict.fromkeys(node for pair in pairs for node in pair)
        for name, pairs in links.items()
    }
    met = {graph.source}

    def widening(name: str) -> int:
        return sum((node not in met) - (len(waiting[node]) == 1) for node in ends[name])

    order = []
    candidates = {name: widening(name) for name in waiting[graph.source]}
    while candidates:
        chosen = min(candidates, key=candidates.__getitem__)
        order.append(chosen)
        del candidates[chosen]
        changed: dict[str, None] = {}
        for node in ends[chosen]:
            del waiting[node][chosen]
            if node not in met or len(waiting[node]) == 1:
                changed |= waiting[node]
            met.add(node)
        candidates |= {name: widening(name) for name in changed}
    return order
