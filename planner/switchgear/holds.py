"""What a hold keeps dead.

A hold is no use if its line can be fed from another side. So a switch that is held open also
keeps dead what it cuts off, as that stands when it is held.
"""

import json
from collections.abc import Collection

from planner.model.table import Record
from planner.switchgear.state import SwitchState


def kept_dead_since(hold: Record) -> dict[str, str]:
    """The segments that are stored as a hold's work area, each with its time."""
    return dict(json.loads(str(hold["kept_dead"] or "{}")))


def faults_beside(state: SwitchState, switch: int) -> list[str]:
    """The faults that it isolates: next to a disconnector, or in a breaker's or fuse's zone."""
    sides = [side for side in state.circuit.sides(switch) if not state.is_live(side)]
    if state.circuit.is_protective[switch]:
        sides = [section for side in sides for section in state.zone(side)]
    return state.faults_in(sides)


def kept_dead(state: SwitchState, switch: int, opened_for: Collection[str]) -> list[int]:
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
