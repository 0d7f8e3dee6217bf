"""What ties of limited capacity carry, and which loads such a tie should take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from planner.electrical.limits import Limit
from planner.switchgear.supply import Supply
from planner.topology.capacity import TOLERANCE_KW

_MOST_CHOICES = 32  # kept for each branch. With more, those of nearly the same load are thinned.


@dataclass(frozen=True, kw_only=True)
class Demand:
    """By section."""

    customers: list[float]
    kw: list[float]
    worth: list[float]  # of giving it supply, where a tie cannot take all
    is_normally_live: list[bool]  # now, or when the storm began

    def is_wanted(self, section: int) -> bool:
        return self.customers[section] > 0 and self.is_normally_live[section]


@dataclass(frozen=True, kw_only=True)
class Block:
    """Dead sections that no switch can part in the time, in a tree that grows from one entry."""

    sections: list[int]
    parent: int  # its place in the list of blocks; the first has none
    limit_kw: float  # of the switch point that leads to it


class _Choice(NamedTuple):
    """Some blocks to feed, with their total load and worth."""

    kw: float
    worth: float
    blocks: tuple[int, ...]


def carried_kw(state: Supply, tie: int, kw: Sequence[float]) -> float:
    return sum(kw[section] for section in state.fed_through(tie))


def fed_only_through(state: Supply, tie: int) -> list[int]:
    """The sections that a closed tie feeds. None of them, if they have another feed as well."""
    fed = state.fed_through(tie)
    inside = set(fed)
    around = (each for section in fed for each in state.circuit.beside[section])
    feeds = [point for point, other in around if other not in inside and state.conducts(point)]
    return fed if feeds == [tie] else []


def capacity_limit(
    state: Supply, entry: int, sections: list[int], kw: Sequence[float]
) -> Limit | None:
    """The first capacity that feeding these dead sections through a switch point would exceed."""
    circuit = state.circuit
    inside = set(sections)
    live = next(filter(state.is_live, circuit.ends[entry]))
    added_kw = sum(kw[section] for section in sections)
    ties = [point for point in (entry, *state.path_to_source(live)) if point in circuit.limit_kw]
    loads_kw = {tie: carried_kw(state, tie, kw) + added_kw for tie in ties}
    # A tie that is closed among them carries all that cannot be reached without it.
    among = {
        p for s in sections for p, _ in circuit.beside[s] if inside.issuperset(circuit.ends[p])
    }
    among -= state.open_points
    for tie in sorted(among.intersection(circuit.limit_kw)):
        ahead = circuit.reach([circuit.beyond(entry, live)], (among - {tie}).__contains__)
        loads_kw[tie] = added_kw - sum(kw[section] for section in ahead)
    for tie, load_kw in loads_kw.items():
        if load_kw > circuit.limit_kw[tie] + TOLERANCE_KW:
            name = circuit.names[circuit.switches_at[tie][0]]
            return Limit(kind="capacity", target=name, value=load_kw, allowed=circuit.limit_kw[tie])
    return None


def room_kw(state: Supply, section: int, kw: Sequence[float]) -> float:
    """How much more can be drawn at a live section."""
    limits = state.circuit.limit_kw
    if not limits:
        return inf
    ties = [point for point in state.path_to_source(section) if point in limits]
    return min((limits[tie] - carried_kw(state, tie, kw) for tie in ties), default=inf)


def excess_kw(state: Supply, ties: Iterable[int], kw: Sequence[float]) -> Mapping[int, float]:
    """How far each overloaded one of these is above its capacity."""
    excess = {tie: carried_kw(state, tie, kw) - state.circuit.limit_kw[tie] for tie in ties}
    return {tie: over for tie, over in excess.items() if over > TOLERANCE_KW}


def overload_texts(state: Supply, ties: Iterable[int], kw: Sequence[float]) -> list[str]:
    circuit = state.circuit
    return [
        f"{circuit.names[circuit.switches_at[tie][0]]} carries "
        f"{carried_kw(state, tie, kw):,.0f} kW, above its {circuit.limit_kw[tie]:,.0f}. "
        "Shed load."
        for tie in excess_kw(state, ties, kw)
    ]


def best_within_limits(
    blocks: Sequence[Block], kw: Sequence[float], worth: Sequence[float]
) -> list[int]:
    """The blocks to feed: joined to the first, within every limit, and worth the most."""
    if all(block.limit_kw == inf for block in blocks):
        return list(range(len(blocks)))
    fitting = unbeaten_sets(blocks, kw, worth)
    return sorted(fitting[-1]) if fitting else []


def unbeaten_sets(
    blocks: Sequence[Block], kw: Sequence[float], worth: Sequence[float]
) -> list[tuple[int, ...]]:
    """The sets of blocks that are joined to the first and within every limit, the lightest first.

    From the far ends inwards, each block gets the choices for its own branch that no other beats
    in both load and worth. Of 100 kW worth 5, 150 kW worth 4 and 200 kW worth 9, the second goes.
    """
    choices = [
        [_Choice(sum(kw[s] for s in b.sections), sum(worth[s] for s in b.sections), (number,))]
        for number, b in enumerate(blocks)
    ]
    limit_kw = [block.limit_kw for block in blocks]
    for number in range(1, len(blocks)):  # no branch may take more than those that feed it
        limit_kw[number] = min(limit_kw[number], limit_kw[blocks[number].parent])
    for number in range(len(blocks) - 1, 0, -1):
        parent = blocks[number].parent
        branch = _unbeaten(choices[number], limit_kw[number])
        with_branch = [
            _Choice(one.kw + other.kw, one.worth + other.worth, one.blocks + other.blocks)
            for one in choices[parent]
            for other in branch
            if one.kw + other.kw <= limit_kw[parent] + TOLERANCE_KW
        ]
        choices[parent] = _unbeaten(choices[parent] + with_branch, limit_kw[parent])
    return [choice.blocks for choice in _unbeaten(choices[0], limit_kw[0])]


def _unbeaten(choices: list[_Choice], limit_kw: float) -> list[_Choice]:
    """In order of rising load and worth."""
    kept: list[_Choice] = []
    for choice in sorted(choices, key=lambda choice: (choice.kw, -choice.worth)):
        if choice.kw <= limit_kw + TOLERANCE_KW and (not kept or choice.worth > kept[-1].worth):
            kept.append(choice)
    if len(kept) <= _MOST_CHOICES:
        return kept
    return [kept[n * (len(kept) - 1) // (_MOST_CHOICES - 1)] for n in range(_MOST_CHOICES)]
