"""Brings supply to the dead sections that may have it, the quickest switches first.

For each switching time in turn, supply enters the dead areas at their edges. Before it does, every
closed switch around what it is to take is opened, intact fuses too. So it never meets a fault.
"""

from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from planner.model.arrays import NONE
from planner.storm.switching.pick_up import PickUp, PickUps
from planner.storm.switching.shedding import make_room
from planner.storm.switching.steps import StepList
from planner.storm.switching.ties import Block, Demand, room_kw


def restore(plan: StepList, demand: Demand) -> None:
    state = plan.state
    circuit = plan.state.circuit
    edges = [side for switch_point in state.open_points for side in circuit.ends[switch_point]]
    dead = state.island(section for section in edges if not state.is_live(section))
    switch_points = {point for section in dead for point, _ in circuit.beside[section]}
    times_h = {
        circuit.switching_h[s] for point in switch_points for s in circuit.switches_at[point]
    }
    # How soon each can be opened: by its quickest switch, of those that a step may move.
    opens_at_h = {
        point: circuit.switching_h[circuit.switches_at[point][0]] for point in switch_points
    }
    unmovable = [*state.holds, *range(circuit.first_source, len(circuit.names))]
    for point in switch_points.intersection(circuit.switch_point_of[s] for s in unmovable):
        movable = filter(plan.may_move, circuit.switches_at[point])
        opens_at_h[point] = min((circuit.switching_h[switch] for switch in movable), default=inf)
    waiting = [section for section in dead if demand.is_wanted(section)]
    for time_h in sorted({0.0, *times_h}):
        if waiting := [section for section in waiting if not state.is_live(section)]:
            fixed = {switch_point for switch_point, hours in opens_at_h.items() if hours > time_h}
            _Stage(plan, demand, time_h, fixed).spread(switch_points & state.open_points)


class _PointToOpen(NamedTuple):
    switch_point: int
    is_isolating: bool  # a danger lies beyond it. Otherwise it keeps a tie within its limits.
    beyond: list[int]  # the block there
    fault_beyond: str | None


class _Stage:
    """The switching that can be done within one switching time."""

    def __init__(
        self, plan: StepList, demand: Demand, time_h: float, fixed_points: set[int]
    ) -> None:
        self._plan = plan
        self._state = plan.state
        self._circuit = plan.state.circuit
        self._demand = demand
        self._time_h = time_h
        self._fixed_points = fixed_points  # that cannot be opened in the time
        self._blocks: dict[int, list[int]] = {}  # by section, until a device recloses
        # A heap of the switch points where supply may enter, each after its rank.
        self._entries: list[tuple[tuple[bool, bool, float, float], int]] = []
        self._pick_ups = PickUps(
            plan, demand, blocks_behind=self._clear_blocks, may_enter=self._may_enter_later
        )

    def spread(self, switch_points: Iterable[int]) -> None:
        self._queue_entries(switch_points)
        while self._entries:
            _, switch_point = heappop(self._entries)
            energised = self._feed_through(switch_point)
            beside = self._circuit.beside
            self._queue_entries({point for section in energised for point, _ in beside[section]})

    def _queue_entries(self, switch_points: Iterable[int]) -> None:
        """A tripped device is preferred, then a switch that is normally closed, then a tie.

        Between equals, the one with the most room for load goes first, and then the quickest.
        """
        state = self._state
        circuit = self._circuit
        for switch_point in switch_points:
            if (sides := self._live_and_dead_side(switch_point)) and self._can_close(switch_point):
                live, _ = sides
                switches = circuit.switches_at[switch_point]
                rank = (
                    state.is_opened(switch_point),
                    not circuit.normally_open.isdisjoint(switches),
                    -self._room_kw(switch_point, live),
                    circuit.switching_h[switches[-1]],
                )
                heappush(self._entries, (rank, switch_point))

    def _feed_through(self, entry: int) -> list[int]:
        """Adds the steps that supply through a switch point, and gives the sections supplied."""
        plan = self._plan
        state = self._state
        energised: list[int] = []
        plan.begin_batch()
        after_h = self._time_h
        # Opening a switch may let a tripped device count as closed, so look again after each.
        chosen = self._choose(entry)
        if chosen.needs_room and self._is_worth_taking(chosen.sections):
            moves = self._pick_ups.moves(entry, chosen.sections)
            after_h = max(
                after_h, make_room(plan, self._demand, next(iter(chosen.sections)), moves)
            )
            self._blocks.clear()
            chosen = self._choose(entry)
        while (taken := chosen.sections) and self._is_worth_taking(taken):
            fault = self._fault_near(taken)
            if not (points := self._closed_points_around(taken)):
                for switch in self._circuit.switches_at[entry]:
                    if state.position(switch) != "closed" and plan.may_move(switch):
                        energised += plan.add(
                            switch, "close", "restore", after_h=after_h, fault=fault
                        )
                break
            limits = {
                each.switch_point: self._pick_ups.limit_beyond(entry, chosen, each.beyond)
                for each in points
                if not each.is_isolating
            }
            for each in points:
                tripped_before = len(state.tripped)
                to_open = plan.switch_to_open(each.switch_point)
                if to_open is not None:
                    energised += plan.add(
                        to_open,
                        "open",
                        "isolate" if each.is_isolating else "limit",
                        after_h=after_h,
                        fault=each.fault_beyond if each.is_isolating else fault,
                        limit=limits.get(each.switch_point),
                    )
                if len(state.tripped) != tripped_before:
                    self._blocks.clear()
                    break
            chosen = self._choose(entry)
        else:
            if chosen.limit:
                plan.left_open[entry] = chosen.limit
        if energised:
            self._blocks.clear()
        return energised

    def _choose(self, entry: int) -> PickUp:
        return self._pick_ups.through(entry) if self._live_and_dead_side(entry) else PickUp()

    def _clear_blocks(self, entry: int, *, without: Collection[int] = ()) -> list[Block]:
        """The blocks that closed switches join to its dead side, as far as they are clear."""
        if not (sides := self._live_and_dead_side(entry)):
            return []
        live, first = sides
        state = self._state
        circuit = self._circuit
        blocks: list[Block] = []
        seen: set[int] = set()
        waiting = [(first, NONE, self._room_kw(entry, live))]
        for start, parent, limit_kw in waiting:
            if start in seen:
                continue
            sections = self._block(start)
            seen.update(sections)
            if not state.is_clear(sections) or any(section in without for section in sections):
                continue
            for section in sections:
                for switch_point, other in circuit.beside[section]:
                    if not state.conducts(switch_point):
                        continue
                    if other not in seen:
                        waiting.append(
                            (other, len(blocks), circuit.limit_kw.get(switch_point, inf))
                        )
                    elif switch_point in circuit.limit_kw and switch_point in self._fixed_points:
                        # All that lies beyond it may have to pass this tie.
                        limit_kw = min(limit_kw, circuit.limit_kw[switch_point])
            blocks.append(Block(sections=sections, parent=parent, limit_kw=limit_kw))
        return blocks

    def _block(self, section: int) -> list[int]:
        """All that no switch can part from a dead section in the time."""
        if section not in self._blocks:
            open_points = self._state.open_points
            fixed = self._fixed_points
            block = self._circuit.reach(
                [section], lambda point: point in fixed and point not in open_points
            )
            self._blocks.update(dict.fromkeys(block, block))
        return self._blocks[section]

    def _closed_points_around(self, taken: dict[int, None]) -> list[_PointToOpen]:
        """What must be opened before these sections are fed.

        Those that isolate come last, since a breaker may reclose as soon as they are open.
        """
        state = self._state
        points = []
        for section in taken:
            for switch_point, other in self._circuit.beside[section]:
                if other not in taken and state.conducts(switch_point):
                    beyond = self._block(other)
                    fault = next(iter(state.faults_in(beyond)), None)
                    points.append(
                        _PointToOpen(
                            switch_point,
                            is_isolating=not state.is_clear(beyond),
                            beyond=beyond,
                            fault_beyond=fault,
                        )
                    )
        return sorted(points, key=lambda each: each.is_isolating)

    def _is_worth_taking(self, taken: dict[int, None]) -> bool:
        """Whether they have customers, or lead over an open switch to some who are waiting."""
        state = self._state
        circuit = self._circuit
        seen = set(taken)
        waiting = list(taken)
        for section in waiting:
            if self._demand.is_wanted(section):
                return True
            for switch_point, other in circuit.beside[section]:
                leads_on = (
                    section not in taken
                    if state.conducts(switch_point)
                    else self._can_close(switch_point)
                )
                if leads_on and other not in seen and not state.is_live(other):
                    seen.update(block := self._block(other))
                    waiting += block if state.is_clear(block) else ()
        return False

    def _fault_near(self, taken: dict[int, None]) -> str | None:
        state = self._state
        seen = set(taken)
        waiting = list(taken)
        for section in waiting:
            if section in state.faults:
                return state.faults[section][0]
            for _, other in self._circuit.beside[section]:
                if other not in seen and not state.is_live(other):
                    seen.add(other)
                    waiting.append(other)
        return None

    def _live_and_dead_side(self, switch_point: int) -> tuple[int, int] | None:
        """None unless it has one of each. A generator, of unknown capacity, is given no more."""
        state = self._state
        live, dead = self._circuit.ends[switch_point]
        if state.is_live(dead):
            live, dead = dead, live
        if state.is_live(dead) or not state.is_live(live) or state.is_on_generator(live):
            return None
        return None if self._circuit.protector[switch_point] in state.generators else (live, dead)

    def _room_kw(self, switch_point: int, live: int) -> float:
        own_kw = self._circuit.limit_kw.get(switch_point, inf)
        return min(own_kw, room_kw(self._state, live, self._demand.kw))

    def _may_enter_later(self, switch_point: int) -> bool:
        has_supply = self._live_and_dead_side(switch_point) is not None
        return has_supply and self._can_close(switch_point, at_any_time=True)

    def _can_close(self, switch_point: int, *, at_any_time: bool = False) -> bool:
        """The time to reclose a tripped device is not counted."""
        state = self._state
        circuit = self._circuit
        time_h = inf if at_any_time else self._time_h
        if switch_point in self._plan.unsafe_points:
            live = filter(state.is_live, circuit.ends[switch_point])
            way = [point for side in live for point in state.path_to_source(side)]
            if self._plan.is_unsafe_for_a_fuse(switch_point, way):
                return False
        return not self._plan.limits.joins_two_levels(switch_point) and all(
            state.may_close(switch)
            and (switch in state.tripped or circuit.switching_h[switch] <= time_h)
            for switch in circuit.switches_at[switch_point]
            if state.position(switch) != "closed"
        )
