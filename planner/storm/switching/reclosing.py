"""What to tell an operator about tripped devices, after a repair or any other record."""

from math import inf

from planner.model.arrays import NONE
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.switched import is_disturbed, standing_faults
from planner.storm.switching.beyond_limits import limits_on_reclosing, not_to_reclose
from planner.storm.switching.dangers import (
    added_rows,
    crews_at_work,
    dangers_in,
    hold_text,
    is_withdrawal,
    standing_dangers,
)
from planner.storm.switching.isolation import gaps_in_isolation
from planner.storm.switching.steps import generators_met, to_reclose
from planner.switchgear.events import CALM_S, storms
from planner.switchgear.replay import played, present_state
from planner.switchgear.state import SwitchState
from planner.switchgear.wired import WiringLookup


def reclosing_notes(before: Network, after: Network) -> list[str]:
    """Which devices to leave open, and which count as closed again. It names every one."""
    if not is_disturbed(before) and not is_disturbed(after):
        return []
    new = present_state(after)
    wired = WiringLookup.of(after)
    earlier = WiringLookup.of(before)
    # An edit may have numbered the switches anew, or removed some.
    numbers = (wired.switch_from(earlier, switch) for switch in present_state(before).tripped)
    was_tripped = [switch for switch in numbers if switch != NONE]
    operated = {row["switch"] for row in added_rows(before, after, "operations")}
    names = new.circuit.names
    reclosed = [s for s in was_tripped if new.position(s) == "closed" and names[s] not in operated]
    repaired = [
        wired.section(s) for s in standing_faults(before) if s not in standing_faults(after)
    ]
    notes = _left_open(after, new, [section for section in repaired if section != NONE])
    notes += _tripped_after_all(before, after, was_tripped)
    if untripped := _never_tripped(before, after, reclosed):
        reclosed = [switch for switch in reclosed if switch not in untripped]
        notes.append(
            f"No longer taken to have tripped: {', '.join(names[s] for s in untripped)}. "
            "Take the line for live. If a device is found open, report its trip."
        )
    if generators := [names[source] for source in generators_met(new, reclosed)]:
        named = ", ".join(generators)
        notes.append(f"First disconnect the generator {named}, and remove it from the sources.")
    too_much = limits_on_reclosing(after, to_reclose(new, reclosed))
    reclosed = [switch for switch in reclosed if switch not in too_much]
    notes += [
        f"Do not reclose {names[switch]} yet, since {limit.text}. Record it as open."
        for switch, limit in too_much.items()
    ]
    if safe := [names[switch] for switch in to_reclose(new, reclosed)]:
        first = _trips_that_alone_protect_crews(after, new)
        ask = (
            f"First open {', '.join(first)}, for the crews' safety. Then reclose"
            if first
            else "Reclose"
        )
        notes.append(f"{ask} {', '.join(safe)}, which now {_count_or_counts(safe)} as closed.")
    for name in [names[s] for s in reclosed if not new.circuit.is_source(s)]:
        if name not in safe:
            notes.append(
                f"Do not reclose {name}, which leads to a fault or work area. Record it as open: "
                "until then it counts as closed."
            )
    if sources := [names[switch] for switch in reclosed if new.circuit.is_source(switch)]:
        notes.append(f"Switch on the source {', '.join(sources)}, which now counts as on.")
    return notes


def _never_tripped(before: Network, after: Network, reclosed: list[int]) -> list[int]:
    """Those that count as closed only because the reason to think otherwise is gone.

    If they have tripped all the same, their fault is unknown, so they must not be reclosed.
    """
    if is_withdrawal(before, after):
        return reclosed
    if any(row["position"] != "tripped" for row in added_rows(before, after, "operations")):
        return []
    names = present_state(after).circuit.names
    old = present_state(before)
    inferred = {
        old.circuit.names[each.device] for each in old.suspects.values() if each.basis == "calls"
    }
    return [
        s for s in reclosed if names[s] in inferred and names[s] not in played(after, -1).reclosed_s
    ]


def due_to_reclose(network: Network, now_s: float) -> list[str]:
    """The devices that have lately come to count as closed, with no closing recorded."""
    if not storms(network) or standing_dangers(network):
        return []
    state = present_state(network)
    wired = WiringLookup.of(network)
    recent = [
        name for name, at_s in played(network, -1).reclosed_s.items() if now_s - at_s < CALM_S
    ]
    closed = [
        s
        for s in map(wired.switch, recent)
        if s != NONE and state.position(s) == "closed" and s not in state.holds
    ]
    due = [switch for switch in to_reclose(state, closed) if switch not in not_to_reclose(network)]
    return [state.circuit.names[switch] for switch in due]


def _tripped_after_all(before: Network, after: Network, was_tripped: list[int]) -> list[str]:
    """A change to the past can undo a reclosing that has in fact been made."""
    known = {event for storm in storms(before) for event in storm}
    latest_s = storms(before)[-1][-1].at_s if known else -inf
    if any(e.at_s >= latest_s for storm in storms(after) for e in storm if e not in known):
        return []
    new = present_state(after)
    names = [new.circuit.names[switch] for switch in new.tripped if switch not in was_tripped]
    if not names:
        return []
    return [
        f"{some_of(names)} {_count_or_counts(names)} as tripped after all. Until that is checked, "
        "take the line for live. If it has been reclosed, record that."
    ]


def _count_or_counts(names: list[str]) -> str:
    return "counts" if len(names) == 1 else "count"


def _left_open(network: Network, state: SwitchState, repaired: list[int]) -> list[str]:
    circuit = state.circuit
    notes = []
    area = set(state.island(section for section in repaired if not state.is_live(section)))
    for switch, side in state.tripped.items():
        if side not in area:
            continue
        name = circuit.names[switch]
        if switch in state.holds:
            notes.append(f"Do not reclose {name}. {hold_text(network, name)}.")
        elif dangers := dangers_in(network, state, state.island([side])):
            notes.append(f"Do not reclose {name}: it would put voltage on {some_of(dangers)}.")
    return notes


def _trips_that_alone_protect_crews(network: Network, state: SwitchState) -> list[str]:
    """The devices whose trip is all that parts a crew from voltage."""
    circuit = state.circuit
    wired = WiringLookup.of(network)
    names = []
    for segment in crews_at_work(network):
        section = wired.section(segment)
        if gaps_in_isolation(state, [section]):
            switch_points = [
                point for own in state.island([section]) for point, _ in circuit.beside[own]
            ]
            names += [
                circuit.names[switch]
                for switch_point in switch_points
                if not state.is_opened(switch_point)
                and not state.is_dead_on_both_sides(switch_point)
                for switch in circuit.switches_at[switch_point]
                if switch in state.tripped and switch not in state.holds
                if not circuit.is_source(switch)
            ]
    return list(dict.fromkeys(names))
