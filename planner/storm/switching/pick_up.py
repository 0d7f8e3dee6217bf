"""What to feed through one switch point, within capacity, voltage and current."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Protocol

from planner.electrical.limits import Limit
from planner.storm.switching.best_fit import BestFit
from planner.storm.switching.involved import Moves
from planner.storm.switching.limits import NO_MOVES
from planner.storm.switching.steps import StepList
from planner.storm.switching.ties import Block, Demand, best_within_limits, capacity_limit

_MOST_OTHER_TIES = 3
_LEAST_GAIN = 1e-4  # in worth: less than any customer, and more than any length of empty line


class BlocksBehind(Protocol):
    def __call__(self, entry: int, *, without: Collection[int] = ()) -> list[Block]:
        """The dead blocks that supply may reach through an open switch point."""


@dataclass(frozen=True, kw_only=True)
class PickUp:
    sections: dict[int, None] = field(default_factory=dict)  # a set that keeps its order
    limit: Limit | None = None  # of voltage or current, which taking all would break
    needs_room: bool = False  # it is a normal supply, which fits only if a tie sheds load


class PickUps:
    def __init__(
        self,
        plan: StepList,
        demand: Demand,
        *,
        blocks_behind: BlocksBehind,
        may_enter: Callable[[int], bool],
    ) -> None:
        """`may_enter` tells whether supply may pass an open switch point, now or later."""
        self._plan = plan
        self._state = plan.state
        self._demand = demand
        self._blocks_behind = blocks_behind
        self._may_enter = may_enter

    def through(self, entry: int) -> PickUp:
        blocks = self._blocks_behind(entry)
        if self._is_left_to_normal_supply(entry, blocks):
            return PickUp()
        required = self._on_normal_supply(entry, blocks)
        chosen = self._best(entry, blocks, required=required)
        if chosen.limit is None:
            return chosen
        if not required:
            return self._shared(entry, chosen)
        own = dict.fromkeys(s for number in required for s in blocks[number].sections)
        return (
            chosen if chosen.sections else PickUp(sections=own, limit=chosen.limit, needs_room=True)
        )

    def moves(self, entry: int, sections: Collection[int]) -> Moves:
        """Those that feed just these sections."""
        state = self._state
        inside = set(sections)
        around = (each for section in sections for each in state.circuit.beside[section])
        edge = (point for point, other in around if other not in inside and state.conducts(point))
        return Moves(to_close=frozenset([entry]), to_open=frozenset(edge))

    def limit_beyond(self, entry: int, chosen: PickUp, beyond: list[int]) -> Limit | None:
        """What keeps a neighbouring block from being fed too."""
        more = [*chosen.sections, *beyond]
        capacity = capacity_limit(self._state, entry, more, self._demand.kw)
        return capacity or self._limit(entry, more) or chosen.limit

    def _best(
        self,
        entry: int,
        blocks: list[Block],
        *,
        required: Collection[int] = (),
        given: Moves = NO_MOVES,
    ) -> PickUp:
        demand = self._demand
        flows = self._plan.limits.flows
        numbers = best_within_limits(blocks, demand.kw, demand.worth)
        whole = [section for number in numbers for section in blocks[number].sections]
        if not flows or not whole or not (limit := self._limit(entry, whole, given)):
            return PickUp(sections=dict.fromkeys(whole))
        fitting = BestFit(
            blocks,
            kw=demand.kw,
            peak_mva=flows.layout.peak_mva,
            worth=demand.worth,
            flow_fits=lambda sections: not self._limit(entry, sections, given),
            required=required,
        )
        return PickUp(sections=dict.fromkeys(fitting.sections()), limit=limit)

    def _limit(self, entry: int, sections: list[int], given: Moves = NO_MOVES) -> Limit | None:
        limits = self._plan.limits
        if not limits.flows:
            return None
        moves = given | self.moves(entry, sections)
        return limits.verdict(self._state, sections[0], moves, reserves=True).limit

    def _shared(self, entry: int, alone: PickUp) -> PickUp:
        """Leaves the place where another tie comes in to that tie, if the two then restore more."""
        state = self._state
        others = [
            (point, section)
            for section in alone.sections
            for point, _ in state.circuit.beside[section]
            if point != entry and self._may_enter(point)
        ]
        best = alone
        most = self._worth(alone)
        for other, landing in others[:_MOST_OTHER_TIES]:
            own = self._best(entry, self._blocks_behind(entry, without=[landing]))
            given = self.moves(entry, own.sections) if own.sections else NO_MOVES
            left = self._blocks_behind(other, without=own.sections)
            together = self._worth(own) + self._worth(self._best(other, left, given=given))
            if together > most + _LEAST_GAIN:
                best = PickUp(sections=own.sections, limit=alone.limit)
                most = together
        return best

    def _worth(self, chosen: PickUp) -> float:
        return sum(self._demand.worth[section] for section in chosen.sections)

    def _on_normal_supply(self, entry: int, blocks: list[Block]) -> list[int]:
        """The blocks that would be fed with no tie on their way from the source."""
        state = self._state
        if not (flows := self._plan.limits.flows) or not blocks:
            return []
        ties = flows.layout.ties
        live = next(filter(state.is_live, state.circuit.ends[entry]))
        if not ties.isdisjoint([entry, *state.path_to_source(live)]):
            return []
        inside = {section for block in blocks for section in block.sections}

        def passes(point: int) -> bool:
            is_normal = state.conducts(point) and point not in ties
            return is_normal and inside.issuperset(state.circuit.ends[point])

        reached = set(state.circuit.reach([state.circuit.beyond(entry, live)], passes))
        required: dict[int, None] = {}
        for number, block in enumerate(blocks):
            if reached.issuperset(block.sections) and (not number or block.parent in required):
                required[number] = None
        return list(required)

    def _is_left_to_normal_supply(self, entry: int, blocks: list[Block]) -> bool:
        """A tie that was opened on the way back to normal is not closed again, though quicker."""
        plan = self._plan
        if not plan.limits.flows or entry not in plan.used_ties:
            return False
        wanted = [s for block in blocks for s in block.sections if self._demand.is_wanted(s)]
        return bool(wanted) and plan.limits.normal_supply.sections.issuperset(wanted)
