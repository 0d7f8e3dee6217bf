"""What fault indicators and patrols tell about a fault that is sought.

    CB ── L1 ──D1── L2 ──D2── L3

Fault current passes every switch between the tripped device and the fault. So if D1 saw it and D2
did not, the fault is on L2.
"""

from dataclasses import replace

from planner.model.arrays import NONE
from planner.switchgear.circuit import Circuit
from planner.switchgear.state import Suspect, SwitchState
from planner.switchgear.wired import WiringLookup


def open_around(state: SwitchState, section: int) -> frozenset[str]:
    """The open and tripped switches that bound all that is joined to a section."""
    circuit = state.circuit
    return frozenset(
        circuit.names[switch]
        for own in state.island([section])
        for switch_point, _ in circuit.beside[own]
        if switch_point in state.open_points
        for switch in circuit.switches_at[switch_point]
    )


def conducted(circuit: Circuit, suspect: Suspect, switch_point: int) -> bool:
    """Whether a switch point behind the device was closed when that tripped."""
    first = circuit.switches_at[switch_point][0]
    return circuit.names[first] not in suspect.open_then and not circuit.is_source(first)


def cut_off(state: SwitchState, suspect: Suspect, *, up_to: int = NONE) -> list[int]:
    """The sections that the device fed when it tripped, nearest first.

    With `up_to`, all beyond that switch point is left out.
    """
    circuit = state.circuit
    first = circuit.sides(suspect.device)[suspect.side]
    return circuit.reach(
        [first], lambda point: point != up_to and conducted(circuit, suspect, point)
    )


def protected_zone(state: SwitchState, suspect: Suspect) -> list[int]:
    """The sections that the device fed, and that no other breaker or fuse protects."""
    circuit = state.circuit
    fed = cut_off(state, suspect)
    inside = set(fed)
    return circuit.reach(
        fed[:1],
        lambda point: circuit.protector[point] == NONE and inside.issuperset(circuit.ends[point]),
    )


def has_one_feed(state: SwitchState, suspect: Suspect) -> bool:
    """In a closed loop, fault current comes from both sides, and indicators tell nothing."""
    shared = [
        each for each in state.suspects.values() if not each.sections.isdisjoint(suspect.sections)
    ]
    is_alone = all(other.device == suspect.device for other in shared)
    return is_alone and not any(map(state.is_live, suspect.sections))


def take_reading(
    state: SwitchState, wired: WiringLookup, indicator: str, *, saw_fault: bool
) -> None:
    """A later reading of the same indicator replaces the earlier one."""
    switch = wired.switch(indicator)
    if switch == NONE:
        return
    for key, suspect in list(state.suspects.items()):
        if _below(state, suspect, switch) and has_one_feed(state, suspect):
            readings = dict(suspect.readings) | {indicator: saw_fault}
            state.set_suspect(key, _as_read(state, wired, suspect, readings))


def _as_read(
    state: SwitchState, wired: WiringLookup, suspect: Suspect, readings: dict[str, bool]
) -> Suspect:
    """The suspect, left with the sections that fit all the readings."""
    possible = suspect.sections | {s for s in suspect.set_aside if not state.is_live(s)}
    fitting = set(possible)
    beyond_seen = set[int]()  # the zones just below the indicators that saw the fault
    for name, saw_fault in readings.items():
        switch = wired.switch(name)
        below = [] if switch == NONE else _below(state, suspect, switch)
        if below and saw_fault:
            fitting.intersection_update(below)
            beyond_seen.update(set(state.zone(below[0])).intersection(below))
        else:
            fitting.difference_update(below)
    is_contradicted = not any(state.circuit.has_segment[section] for section in fitting)
    if is_contradicted:
        # An indicator is wrong, there are two faults, or a fuse has failed to clear one.
        fitting = {*possible, *(s for s in beyond_seen if not state.is_live(s))}
    return replace(
        suspect,
        sections=frozenset(fitting),
        set_aside=possible - fitting,
        readings=tuple(readings.items()),
        is_contradicted=is_contradicted,
    )


def _below(state: SwitchState, suspect: Suspect, switch: int) -> list[int]:
    """The sections that the device fed only through this switch, the nearest first."""
    switch_point = state.circuit.switch_point_of[switch]
    fed = cut_off(state, suspect)
    if switch_point == state.circuit.switch_point_of[suspect.device]:
        return fed
    above = set(cut_off(state, suspect, up_to=switch_point))
    return [section for section in fed if section not in above]


def take_patrol(state: SwitchState, wired: WiringLookup, segments: list[str]) -> None:
    """Nothing was found on these. A section is ruled out once that holds for all of it."""
    patrolled_sections = {wired.section(segment) for segment in segments}
    for key, suspect in list(state.suspects.items()):
        if patrolled_sections.isdisjoint(suspect.sections | suspect.set_aside):
            continue
        patrolled = suspect.patrolled.union(segments)
        clear = {
            section
            for section in suspect.sections | suspect.set_aside
            if patrolled.issuperset(wired.segment_names(section))
        }
        left = replace(
            suspect,
            sections=suspect.sections - clear,
            set_aside=suspect.set_aside - clear,
            patrolled=patrolled,
        )
        if not left.sections and left.readings:
            # It is not where the indicators pointed, so all that is still dead is in doubt again.
            doubted = frozenset(s for s in left.set_aside if not state.is_live(s))
            left = replace(left, sections=doubted, set_aside=frozenset(), is_contradicted=True)
        state.narrow(key, left)
