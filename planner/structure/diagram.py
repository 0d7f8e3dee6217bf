"""A block diagram, and how to get one from the keys of its file."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from planner.model.problems import InputError, Problem, suggestion
from planner.model.results import short_repr
from planner.model.settings.base import validated
from planner.structure.blocks import Block, Edge, Graph, Group, Structure, mentions, working_path
from planner.structure.components import MOST_YEARS, Component
from planner.structure.standby import MOST_MEMBERS, Standby

MOST_COMPONENTS = 1000
MOST_EDGES = 5000
_MOST_DEPTH = 100
_BLOCKS = ("series", "parallel", "k_of_n", "standby", "paths")
_TOP_KEYS = (*_BLOCKS, "edges", "source", "sink", "start_reliability", "name", "mission_years")


@dataclass(frozen=True)
class Diagram:
    name: str
    components: Mapping[str, Component]
    structure: Structure  # a standby block stands in it as its members in parallel
    standbys: tuple[Standby, ...]
    mission_years: float

    def __repr__(self) -> str:
        return short_repr(self, name=self.name, components=len(self.components))


def parse_diagram(document: Mapping[str, Any], place: str = "diagram") -> Diagram:
    """Raises InputError, with the key that is wrong and the form that it should have."""
    return _Parser(place).diagram(document)


def is_mission(years: object) -> bool:
    return _is_number(years, 0, MOST_YEARS)


def _is_number(value: object, least: float, most: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and least <= value <= most


class _Parser:
    def __init__(self, place: str) -> None:
        self.place = place
        self.components: dict[str, Component] = {}
        self.standbys: list[Standby] = []

    def diagram(self, document: Mapping[str, Any]) -> Diagram:
        keys = self._top_keys(document)
        name = str(keys.pop("name", ""))
        years = keys.pop("mission_years", 1.0)
        if not is_mission(years):
            raise self._refusal("mission_years", f"must be a number from 0 to {MOST_YEARS:,}.")
        if sum(kind in keys for kind in (*_BLOCKS, "edges")) != 1:
            raise self._refusal("", f"needs exactly one of: {', '.join(_BLOCKS)}, edges.")
        structure = self._graph(keys) if "edges" in keys else self._block(keys, "", 0)
        places = Counter(mentions(structure))
        for standby in self.standbys:
            if shared := [member for member in standby.members if places[member] > 1]:
                raise self._refusal(
                    "standby",
                    f"'{shared[0]}' also stands elsewhere, so it cannot rest as a spare. "
                    "Use parallel instead.",
                )
        return Diagram(name, self.components, structure, tuple(self.standbys), float(years))

    def _top_keys(self, document: Mapping[str, Any]) -> dict[str, Any]:
        """Reads the components, and gives the other keys, wherever in the file they stand."""
        keys = dict(document)
        listed = keys.pop("components", None)
        under_heading = keys.pop("structure", {})
        if not isinstance(listed, Mapping) or not listed:
            raise self._refusal("", "needs [components], with lines as: a = { reliability = 0.98 }")
        if not isinstance(under_heading, Mapping):
            raise self._refusal("structure", 'must be a heading, with a line as: series = ["a"]')
        # TOML puts the lines that follow [components] inside it.
        strays = {
            key: value
            for key, value in listed.items()
            if key in _TOP_KEYS and (key == "k_of_n" or not isinstance(value, Mapping))
        }
        for key, value in (*under_heading.items(), *strays.items()):
            if key in keys:
                raise self._refusal(key, "is given twice. Remove one.")
            keys[key] = value
        self._only(keys, _TOP_KEYS, "")
        self._read_components({key: listed[key] for key in listed if key not in strays})
        return keys

    def _read_components(self, listed: Mapping[str, Any]) -> None:
        if len(listed) > MOST_COMPONENTS:
            raise self._refusal(
                "components",
                f"there are {len(listed):,}, and the limit is {MOST_COMPONENTS:,}. Work out a part "
                "on its own, and enter it as one component.",
            )
        problems: list[Problem] = []
        for name, fields in listed.items():
            key = f"components.{name}"
            try:
                if not isinstance(fields, Mapping):
                    raise self._refusal(key, "write it as { reliability = 0.98 }.")
                self.components[str(name)] = validated(Component, fields, f"{self.place}, {key}")
            except InputError as refusal:
                problems += refusal.problems
        if problems:
            raise InputError(problems)

    def _block(self, value: object, key: str, depth: int) -> Block:
        if not isinstance(value, Mapping):
            return self._component(value, key)
        if depth > _MOST_DEPTH:
            raise self._refusal("", f"nests more than {_MOST_DEPTH} blocks. Write it as edges.")
        kinds = [kind for kind in _BLOCKS if kind in value]
        if len(kinds) != 1:
            raise self._refusal(key, f"needs exactly one of: {', '.join(_BLOCKS)}.")
        (kind,) = kinds
        self._only(value, (kind, "start_reliability") if kind == "standby" else (kind,), key)
        key = f"{key}.{kind}".lstrip(".")
        inner = value[kind]
        if kind == "standby":
            return self._standby(inner, value.get("start_reliability", 1.0), key)
        if kind == "paths":
            paths = [self._members(path, at, depth) for at, path in self._items(inner, key)]
            return Group(1, tuple(Group(len(path), path) for path in paths))
        if kind == "k_of_n":
            return self._k_of_n(inner, key, depth)
        members = self._members(inner, key, depth)
        return Group(len(members) if kind == "series" else 1, members)

    def _members(self, value: object, key: str, depth: int) -> tuple[Block, ...]:
        return tuple(self._block(item, at, depth + 1) for at, item in self._items(value, key))

    def _k_of_n(self, value: object, key: str, depth: int) -> Group:
        if not isinstance(value, Mapping) or set(value) != {"k", "of"}:
            raise self._refusal(key, 'write it as k_of_n = { k = 2, of = ["a", "b", "c"] }.')
        members = self._members(value["of"], f"{key}.of", depth)
        if not isinstance(value["k"], int) or not _is_number(value["k"], 1, len(members)):
            raise self._refusal(f"{key}.k", f"must be a whole number from 1 to {len(members)}.")
        return Group(value["k"], members)

    def _standby(self, value: object, start: Any, key: str) -> Group:
        names = [self._component(item, at) for at, item in self._items(value, key)]
        if not 2 <= len(set(names)) == len(names) <= MOST_MEMBERS:
            raise self._refusal(key, f"needs from 2 to {MOST_MEMBERS} different components.")
        if not _is_number(start, 0, 1):
            raise self._refusal(key, "start_reliability must be a number from 0 to 1.")
        self.standbys.append(Standby({name: self.components[name] for name in names}, start))
        return Group(1, tuple(names))

    def _graph(self, keys: Mapping[str, Any]) -> Graph:
        self._only(keys, ("edges", "source", "sink"), "")
        edges = []
        for at, edge in self._items(keys["edges"], "edges"):
            if not isinstance(edge, list | tuple) or len(edge) != 3:
                raise self._refusal(at, 'write an edge as ["node", "other node", "component"].')
            one_end, other_end, component = edge
            one = self._name(one_end, at)
            other = self._name(other_end, at)
            if one == other:
                raise self._refusal(at, f"joins '{one}' to itself. Name two different nodes.")
            edges.append(Edge(one, other, self._component(component, at)))
        if len(edges) > MOST_EDGES:
            raise self._refusal("edges", f"the limit is {MOST_EDGES:,}. Divide the diagram.")
        nodes = dict.fromkeys(node for edge in edges for node in (edge.one, edge.other))
        source, sink = (self._terminal(keys, end, nodes) for end in ("source", "sink"))
        if source == sink:
            raise self._refusal("sink", "is the same node as the source. Name another.")
        graph = Graph(tuple(edges), source, sink)
        if working_path(graph, set()) is None:
            raise self._refusal("edges", f"none lead from '{source}' to '{sink}'. Check the nodes.")
        return graph

    def _terminal(self, keys: Mapping[str, Any], end: str, nodes: Mapping[str, None]) -> str:
        if end not in keys:
            raise self._refusal(end, "is missing. Name a node of the edges.")
        if (node := self._name(keys[end], end)) not in nodes:
            raise self._refusal(end, f"no edge has the node '{node}'.{suggestion(node, nodes)}")
        return node

    def _component(self, value: object, key: str) -> str:
        if (name := self._name(value, key)) not in self.components:
            hint = suggestion(name, self.components)
            raise self._refusal(key, f"'{name}' is not in [components].{hint}")
        return name

    def _name(self, value: object, key: str) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise self._refusal(key, "must be a name in quotation marks.")
        return str(value)

    def _items(self, value: object, key: str) -> list[tuple[str, object]]:
        if not isinstance(value, list | tuple) or not value:
            raise self._refusal(key, "must be a list in [ ], with at least one item.")
        return [(f"{key} {number}", item) for number, item in enumerate(value, 1)]

    def _only(self, keys: Mapping[str, Any], allowed: tuple[str, ...], key: str) -> None:
        for name in keys:
            if name not in allowed:
                hint = suggestion(str(name), allowed)
                raise self._refusal(key, f"'{name}' does not belong here.{hint}")

    def _refusal(self, key: str, message: str) -> InputError:
        return InputError([Problem(message, place=f"{self.place}, {key}" if key else self.place)])
