"""Switches that were operated, that tripped, or that were tried."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.table import Record
from planner.model.units import stamp
from planner.storm.outages.log import new_numbers, with_log
from planner.storm.records.checks import refuse, switch_then, unknown
from planner.storm.search.advice import search_area
from planner.storm.search.candidates import suspected
from planner.storm.search.trials import meets_nothing_else, trial_operations, why_no_trial
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.limits import load_flows
from planner.switchgear.replay import present_state
from planner.switchgear.rewiring import as_of
from planner.switchgear.wired import WiringLookup


def operate(network: Network, moves: Sequence[tuple[str, bool]], at: datetime) -> list[Change]:
    """Each move is a switch, and whether it was opened."""
    return with_log(network, _operations(network, moves, at))


def report_trips(network: Network, switches: Sequence[str], at: datetime) -> list[Change]:
    return with_log(network, trips(network, switches, at))


def record_trial(network: Network, switch: str, at: datetime, *, has_held: bool) -> list[Change]:
    """All the switching of a trial with this switch open, and its outcome.

    One that would not have been advised is recorded as plain switching, with its warnings.
    """
    refuse(unknown([switch], network.switches, "switch"))
    then = as_of(network, at)
    circuit = present_state(then).circuit
    switch_point = circuit.switch_point_of[switch_then(WiringLookup.of(then), switch)]
    areas = (search_area(then, fault) for fault in suspected(then) if len(fault.rows))
    area = next((area for area in areas if switch_point in area.dividing_points()), None)
    if area is None or circuit.is_source(area.suspect.device):
        raise InputError(
            f"{switch} divides no line where a fault is sought behind a switch. Name the switch "
            "that was open in the trial, or record each operation by itself."
        )
    operations = trial_operations(area, WiringLookup.of(then).switch(switch))
    moves = [(circuit.names[number], to_open) for number, to_open in operations]
    *changes, closing = _operations(network, moves, at)
    is_trial = not why_no_trial(then, area) and meets_nothing_else(area, operations)
    changes.append(replace(closing, values={**(closing.values or {}), "is_trial": is_trial}))
    if not has_held:
        breaker, _ = moves[-1]
        values = {"switch": breaker, "position": "tripped", "at": stamp(at)}
        changes.append(Change("operations", str(int(closing.id) + 1), values))
    return with_log(network, changes)


def trips(network: Network, switches: Sequence[str], at: datetime) -> list[Change]:
    """A source may be named too, for its own protection."""
    if (others := [name for name in switches if name not in network.sources.index]) or not switches:
        refuse(unknown(others, network.switches, "switch"))
    then = as_of(network, at)
    state = present_state(then)
    wired = WiringLookup.of(then)
    sought = {suspect.device for suspect in state.suspects.values() if suspect.basis == "trip"}
    for name in switches:
        switch = switch_then(wired, name)
        if not can_trip(then, name):
            raise InputError(
                f"{name} is a disconnector, which cannot trip. Name a breaker or fuse."
            )
        if not state.circuit.sides(switch):
            raise InputError(f"{name} is on a segment that is out of service, so it cannot trip.")
        if switch in sought and switch in state.tripped:
            raise InputError(
                f"{name} has tripped already. If it was tried, record its closing first."
            )
        if switch in state.opened and switch in state.circuit.normally_open:
            raise InputError(f"{name} is open, so it cannot trip. Record its closing first.")
    pairs = zip(new_numbers(network.tables["operations"]), dict.fromkeys(switches), strict=False)
    return [
        Change("operations", key, {"switch": name, "position": "tripped", "at": stamp(at)})
        for key, name in pairs
    ]


def _operations(network: Network, moves: Sequence[tuple[str, bool]], at: datetime) -> list[Change]:
    # A source can only be switched on again, after its trip.
    names = [name for name, to_open in moves if to_open or name not in network.sources.index]
    refuse(unknown(names, network.switches, "switch") if names or not moves else [])
    then = as_of(network, at)
    state = present_state(then).copy()
    wired = WiringLookup.of(then)
    changes = []
    for key, (name, to_open) in zip(new_numbers(network.tables["operations"]), moves, strict=False):
        switch = switch_then(wired, name)
        position = "open" if to_open else "closed"
        # A breaker or fuse may only count as closed again, so its real closing is always taken.
        if state.position(switch) == position and (to_open or not can_trip(then, name)):
            raise InputError(f"{name} is {position} already.")
        state.operate(switch, to_open=to_open)
        position = "normal" if (switch in state.circuit.normally_open) == to_open else position
        values: Record = {"switch": name, "position": position, "at": stamp(at)}
        if position == "open" and _is_advised_for_a_limit(then, name):
            values["is_for_limit"] = True
        changes.append(Change("operations", key, values))
    return changes


def _is_advised_for_a_limit(network: Network, name: str) -> bool:
    """Whether it is a breaker or fuse that a step opens to limit a back-feed."""
    state = present_state(network)
    if not can_trip(network, name) or state.circuit.normally_open <= state.opened:
        return False
    steps = switching_advice(network).steps if load_flows(network) else []
    return any(step.switch == name and step.purpose == "limit" for step in steps)


def can_trip(network: Network, name: str) -> bool:
    """Whether it is a breaker, a fuse or a source."""
    if (row := network.switches.index.get(name)) is None:
        return name in network.sources.index
    return bool(network.switches["kind"][row] != "disconnector")
