"""A list of switching steps, each tried on a copy of the present state as it is added."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from planner.electrical.limits import Limit
from planner.shock.ties import UnsafeFuse
from planner.storm.switching.limits import BackFeedLimits
from planner.switchgear.state import SwitchState

Action = Literal["open", "close"]
# `limit` keeps a tie within its limits, and `normal` leads back to the normal switching.
Purpose = Literal["isolate", "limit", "restore", "normal"]
FuseCheck = Callable[[SwitchState, SwitchState], list[UnsafeFuse]]  # from one state to another


@dataclass(frozen=True, kw_only=True)
class Step:
    switch: str
    action: Action
    purpose: Purpose
    after_h: float  # the switching time of the slowest switch that it goes with
    fault: str | None  # the faulted segment
    restores: float  # customers, once it is done
    recloses: str | None  # a breaker or fuse that has tripped, and can then be closed again
    also_recloses: tuple[str, ...]  # any more of those
    switches_on: tuple[str, ...]  # sources that were off by their own protection
    disconnect_first: tuple[str, ...]  # generators that the reclosing would meet
    batch: int  # steps with the same number belong together, and must be done in order
    only_after: tuple[str, ...]  # the switches that earlier steps open around what it energises
    is_tripped: bool  # it has tripped, and is to be opened so that it stays open
    limit: Limit | None = None  # what would be broken without it
    interrupts: float = 0.0  # customers who lose power for the sake of that limit
    is_unchecked: bool = False  # it feeds over a tie, and the data allows no load flow


class StepList:
    def __init__(self, state: SwitchState, customers: list[float], limits: BackFeedLimits) -> None:
        self.state = state.copy()
        self.limits = limits
        self.used_ties: set[int] = set()  # the switch points of those moved in this storm
        self.left_open: dict[int, Limit] = {}  # by switch point through which nothing fits
        self.low_voltage_ties: frozenset[int] = frozenset()  # switch points
        self.unsafe_points: frozenset[int] = frozenset()  # to feed over from such a tie
        self.fuses_made_unsafe: FuseCheck | None = None
        self.kept_open: dict[int, UnsafeFuse] = {}  # by switch that a fuse keeps off normal
        self.steps: list[Step] = []
        self.restored_h: dict[int, float] = {}  # by section
        self.restored_by: dict[int, int] = {}  # by section: the batch
        self._customers = customers  # by section
        self._batch = 1
        self._opened: set[int] = set()  # the switches that these steps have left open

    def begin_batch(self) -> None:
        self._batch = self.steps[-1].batch + 1 if self.steps else 1

    def add(
        self,
        switch: int,
        action: Action,
        purpose: Purpose,
        *,
        after_h: float | None = None,
        fault: str | None = None,
        limit: Limit | None = None,
    ) -> list[int]:
        """Gives the sections that get voltage."""
        state = self.state
        circuit = self.state.circuit
        if action == "open":
            self._keep_reclosing_within_limits(switch, fault)
        is_tripped = switch in state.tripped
        after_h = circuit.switching_h[switch] if after_h is None else after_h
        state.operate(switch, to_open=action == "open")
        outcome = state.settle()
        self.restored_h.update(dict.fromkeys(outcome.energised, after_h))
        self.restored_by.update(dict.fromkeys(outcome.energised, self._batch))
        if switch in circuit.normally_open:
            self.used_ties.add(circuit.switch_point_of[switch])
        opened_around = [
            circuit.names[other]
            for section in outcome.energised
            for switch_point, _ in circuit.beside[section]
            for other in circuit.switches_at[switch_point]
            if other in self._opened and other != switch
        ]
        if action == "open":
            self._opened.add(switch)
        else:
            self._opened.discard(switch)
        reclosed = [circuit.names[s] for s in to_reclose(state, outcome.reclosed)]
        self.steps.append(
            Step(
                switch=circuit.names[switch],
                action=action,
                purpose=purpose,
                after_h=after_h,
                fault=fault,
                restores=sum(self._customers[section] for section in outcome.energised),
                recloses=reclosed[0] if reclosed else None,
                also_recloses=tuple(reclosed[1:]),
                switches_on=tuple(
                    circuit.names[s] for s in outcome.reclosed if circuit.is_source(s)
                ),
                disconnect_first=tuple(
                    circuit.names[s] for s in generators_met(state, outcome.reclosed)
                ),
                batch=self._batch,
                only_after=tuple(dict.fromkeys(opened_around)),
                is_tripped=is_tripped and action == "open",
                limit=limit,
                interrupts=sum(self._customers[s] for s in outcome.de_energised) if limit else 0.0,
                is_unchecked=self._is_unchecked(outcome.energised),
            )
        )
        return outcome.energised

    def _keep_reclosing_within_limits(self, switch: int, fault: str | None) -> None:
        """Opening a switch may let a tripped device reclose. One that must not is opened first."""
        state = self.state
        circuit = state.circuit
        if not state.tripped or not self.limits.closed_ties(state):
            return
        moved = state.copy()
        moved.operate(switch, to_open=True)
        outcome = moved.settle()
        for device in outcome.reclosed:
            point = circuit.switch_point_of[device]
            fed = moved.fed_through(point)
            if not fed or state.is_live(fed[0]) or device not in state.tripped:
                continue
            if not (limit := self.limits.verdict(moved, fed[0], reserves=True).limit):
                continue
            if not circuit.is_source(device):
                self.add(device, "open", "limit", fault=fault, limit=limit)
                continue
            # No step can keep a source off, so the ties that it would feed are opened instead.
            for tie in self.limits.closed_ties(moved):
                to_open = self.switch_to_open(tie)
                if to_open is not None and circuit.ends[tie][0] in fed and state.conducts(tie):
                    self.add(to_open, "open", "limit", fault=fault, limit=limit)

    def _is_unchecked(self, energised: list[int]) -> bool:
        state = self.state
        circuit = state.circuit
        closed = circuit.normally_open - state.opened if energised else ()
        ties = {circuit.switch_point_of[switch] for switch in closed}
        if not ties or ties.isdisjoint(state.path_to_source(energised[0])):
            return False
        return not self.limits.verdict(state, energised[0], reserves=True).is_checked

    def switch_to_open(self, switch_point: int) -> int | None:
        """One switch opens a switch point: the one that has tripped, or else the quickest."""
        free = [s for s in self.state.circuit.switches_at[switch_point] if self.may_move(s)]
        return next((s for s in free if s in self.state.tripped), next(iter(free), None))

    def is_unsafe_for_a_fuse(self, switch_point: int, way: list[int]) -> bool:
        """`way` leads from it to the source. A normal supply is never held back."""
        ties = self.low_voltage_ties
        return switch_point in self.unsafe_points and not ties.isdisjoint([switch_point, *way])

    def may_move(self, switch: int) -> bool:
        return switch not in self.state.holds and not self.state.circuit.is_source(switch)


def to_reclose(state: SwitchState, reclosed: list[int]) -> list[int]:
    """Of the devices that count as closed again, those that someone should go and close.

    One that leads to a fault or a work area is better left open, though nothing relies on that.
    """
    circuit = state.circuit
    return [
        switch
        for switch in reversed(reclosed)
        if not circuit.is_source(switch) and not _borders_work(state, switch)
    ]


def generators_met(state: SwitchState, reclosed: list[int]) -> list[int]:
    return state.generators_joined_to(s for s in reclosed if s not in state.generators)


def _borders_work(state: SwitchState, switch: int) -> bool:
    areas = [state.faults, *state.holds.values()]
    return any(side in area for side in state.circuit.sides(switch) for area in areas)
