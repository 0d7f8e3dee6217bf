"""What a hold keeps dead.

A hold is no use if its line can be fed from another side. So a switch that is held open also
keeps dead what it cuts off, as that stands when it is held.
"""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from planner.model.arrays import NONE
from planner.model.table import Record
from planner.model.times import seconds_of
from planner.switchgear.state import SwitchState
from planner.switchgear.wired import WiringLookup


class _KeptDead(NamedTuple):
    since_s: float
    segment: str


@dataclass(kw_only=True)
class StandingHold:
    record: str
    has_work: bool
    segment: str | None
    # Its stored work area, the latest first. Each is taken off when the replay reaches its time.
    stored: list[_KeptDead]

    @classmethod
    def of(cls, row: Record) -> "StandingHold":
        stored = [
            _KeptDead(seconds_of(at), segment) for segment, at in kept_dead_since(row).items()
        ]
        return cls(
            record=str(row["id"]),
            has_work=bool(row["has_work"]),
            segment=str(row["segment"]) if row["segment"] else None,
            stored=sorted(stored, reverse=True),
        )


class WorkAreas:
    """Keeps a state's work areas up to date while a storm is played. They only ever grow."""

    def __init__(self) -> None:
        # All by the switch's name.
        self.holds: dict[str, StandingHold] = {}
        self.grew_s: dict[str, float] = {}
        self._opened_for: dict[str, list[str]] = {}  # the faults that it isolated

    def note_opened(self, state: SwitchState, switch: int) -> None:
        self._opened_for[state.circuit.names[switch]] = _faults_beside(state, switch)

    def note_closed(self, name: str) -> None:
        self._opened_for.pop(name, None)

    def update(
        self,
        state: SwitchState,
        wired: WiringLookup,
        at_s: float,
        moved: Collection[str],
        switched_off: Iterable[int],
    ) -> None:
        """An area is settled when its switch is held or moved, or switching cuts off more."""
        cut_off = set(switched_off)
        for name, hold in self.holds.items():
            if (switch := wired.switch(name)) == NONE or not hold.has_work:
                continue
            # What the operator has been told is kept dead stays so, whatever is dated back.
            sections = set()
            while hold.stored and hold.stored[-1].since_s <= at_s:
                sections.add(wired.section(hold.stored.pop().segment))
            if name in moved or not cut_off.isdisjoint(state.circuit.sides(switch)):
                if hold.segment:
                    sections.add(wired.section(hold.segment))
                elif switch in state.tripped:
                    sections.update(_kept_dead(state, switch, _faults_beside(state, switch)))
                else:
                    sections.update(_kept_dead(state, switch, self._opened_for.get(name, ())))
            if added := sections - {NONE} - state.holds[switch]:
                state.hold(switch, state.holds[switch] | added)
                self.grew_s[name] = at_s


def kept_dead_since(hold: Record) -> dict[str, str]:
    """The segments that are stored as a hold's work area, each with its time."""
    return dict(json.loads(str(hold["kept_dead"] or "{}")))


def _faults_beside(state: SwitchState, switch: int) -> list[str]:
    """The faults that it isolates: next to a disconnector, or in a breaker's or fuse's zone."""
    sides = [side for side in state.circuit.sides(switch) if not state.is_live(side)]
    if state.circuit.is_protective[switch]:
        sides = [section for side in sides for section in state.zone(side)]
    return state.faults_in(sides)


def _kept_dead(state: SwitchState, switch: int, opened_for: Collection[str]) -> list[int]:
    """The sections in which people may be at work. `opened_for` has the faults that it isolated."""
    if state.position(switch) == "closed":
        return []
    if repairs := [s for s, faults in state.faults.items() if any(f in opened_for for f in faults)]:
        return repairs
    circuit = state.circuit
    dead = [side for side in circuit.sides(switch) if not state.is_live(side)]
    if switch in circuit.normally_open:
        # A tie has cut nothing off. Its dead side counts only if no fault accounts for that.
        dead = [side for side in dead if not _is_out_by_fault(state, side)]
    return state.island(dead)


def _is_out_by_fault(state: SwitchState, section: int) -> bool:
    area = state.dead_area([section])
    is_sought = any(not suspect.sections.isdisjoint(area) for suspect in state.suspects.values())
    return is_sought or bool(state.faults_in(area))
