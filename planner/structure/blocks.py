"""The shapes of a block diagram. Components appear in them by name, as often as they like."""

from collections import defaultdict, deque
from collections.abc import Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


@dataclass(frozen=True)
class Group:
    """Works while `needed` of its members do: all in series, and one in parallel."""

    needed: int
    members: tuple["Block", ...]


Block = str | Group


class Edge(NamedTuple):
    one: str
    other: str
    component: str


@dataclass(frozen=True)
class Graph:
    """Works while working edges join the source to the sink, in either direction."""

    edges: tuple[Edge, ...]
    source: str
    sink: str

    @cached_property
    def neighbours(self) -> dict[str, list[tuple[str, str]]]:
        """For each node, the nodes next to it and the components that lead there."""
        found = defaultdict(list)
        for one, other, component in self.edges:
            found[one].append((other, component))
            found[other].append((one, component))
        return dict(found)


Structure = Block | Graph


def mentions(structure: Structure) -> Iterator[str]:
    """Each component, once for every place where it stands."""
    if isinstance(structure, str):
        yield structure
    elif isinstance(structure, Graph):
        yield from (edge.component for edge in structure.edges)
    else:
        for member in structure.members:
            yield from mentions(member)


def working_path(structure: Structure, failed: Set[str]) -> set[str] | None:
    """A few components that are enough to keep the structure working, or None if it is down."""
    if isinstance(structure, str):
        return None if structure in failed else {structure}
    if isinstance(structure, Graph):
        return _shortest_path(structure, failed)
    paths = [path for member in structure.members if (path := working_path(member, failed))]
    if len(paths) < structure.needed:
        return None
    return set().union(*sorted(paths, key=len)[: structure.needed])


def _shortest_path(graph: Graph, failed: Set[str]) -> set[str] | None:
    came_from = {graph.source: ("", "")}
    queue = deque([graph.source])
    while queue and graph.sink not in came_from:
        node = queue.popleft()
        for neighbour, component in graph.neighbours[node]:
            if neighbour not in came_from and component not in failed:
                came_from[neighbour] = node, component
                queue.append(neighbour)
    if graph.sink not in came_from:
        return None
    path = set()
    node = graph.sink
    while node != graph.source:
        node, component = came_from[node]
        path.add(component)
    return path
