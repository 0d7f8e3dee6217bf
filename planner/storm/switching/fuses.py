"""Closings that would leave low-voltage line behind a fuse that cannot protect it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planner.model.arrays import NONE
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import Arrangement, conditions_of, current_states
from planner.shock.ties import UnsafeFuse, low_voltage_ties, made_unsafe, shock_factor
from planner.storm.switching.steps import Step
from planner.switchgear.grid import planned_arrangement
from planner.switchgear.replay import present_state
from planner.switchgear.state import SwitchState
from planner.switchgear.wired import WiringLookup


@dataclass(frozen=True, kw_only=True)
class UnsafeClosing:
    switch: str
    fuse: UnsafeFuse


def low_voltage_tie_points(network: Network) -> frozenset[int]:
    wired = WiringLookup.of(network)
    point_of = wired.normal.circuit.switch_point_of
    return frozenset(point_of[wired.switch(name)] for name in low_voltage_ties(network)) - {NONE}


def unsafe_closings(network: Network, steps: Sequence[Step]) -> dict[int, UnsafeClosing]:
    """By switch point: the last closing that bears on each fuse that the steps make unsafe."""
    if not steps or not (ties := low_voltage_tie_points(network)):
        return {}
    now = present_state(network)
    wired = WiringLookup.of(network)
    point_of = now.circuit.switch_point_of
    for state, done in _lasting_states(now, wired, steps):
        if ties <= state.open_points or not (fuses := fuses_made_unsafe(network, now, state)):
            continue
        closed = [step.switch for step in reversed(done) if step.action == "close"]
        ways = {name: state.way_over(point_of[wired.switch(name)]) for name in closed}
        over_tie = [name for name, way in ways.items() if not ties.isdisjoint(way)]
        found: dict[int, UnsafeClosing] = {}
        for fuse in fuses:
            fuse_point = point_of[wired.switch(fuse.id)]
            way_to_fuse = state.way_over(fuse_point)
            for name in over_tie:
                point = point_of[wired.switch(name)]
                if fuse_point in ways[name] or point in way_to_fuse:
                    found.setdefault(point, UnsafeClosing(switch=name, fuse=fuse))
                    break
        if found:
            return found
    return {}


def fuse_warnings(before: Network, after: Network) -> list[str]:
    """For switching that has been recorded."""
    if not (ties := low_voltage_tie_points(after)):
        return []
    old = present_state(before)
    new = present_state(after)
    is_only_parallel = (
        old.open_points >= new.open_points
        and ties.isdisjoint(old.open_points - new.open_points)
        and old.feed.count(NONE) == new.feed.count(NONE)
    )
    # The way back to normal leads through a brief parallel feed.
    return [] if is_only_parallel else _texts(after, old, new)


def standing_fuse_notes(network: Network) -> list[str]:
    if not low_voltage_ties(network):
        return []
    return _texts(network, WiringLookup.of(network).normal, present_state(network))


def _texts(network: Network, before: SwitchState, after: SwitchState) -> list[str]:
    closed = low_voltage_ties(network) & _arrangement(network, after).switches_closed
    return [
        f"With {some_of(sorted(closed))} closed, {fuse.text}"
        for fuse in fuses_made_unsafe(network, before, after)
    ]


def _lasting_states(
    now: SwitchState, wired: WiringLookup, steps: Sequence[Step]
) -> Iterator[tuple[SwitchState, Sequence[Step]]]:
    """Each with the steps that lead to it. Between these states, restoring only adds line."""
    state = now.copy()
    for count, step in enumerate(steps, start=1):
        following = steps[count] if count < len(steps) else None
        state.operate(wired.switch(step.switch), to_open=step.action == "open")
        state.settle()
        if (
            following is None
            or following.interrupts
            or (following.purpose == "normal") != (step.purpose == "normal")
        ):
            yield state, steps[:count]


def fuses_made_unsafe(
    network: Network, before: SwitchState, after: SwitchState
) -> list[UnsafeFuse]:
    factor = shock_factor(conditions_of(network, current_states(network).values()))
    return made_unsafe(network, _arrangement(network, before), _arrangement(network, after), factor)


def _arrangement(network: Network, state: SwitchState) -> Arrangement:
    circuit = state.circuit
    planned = planned_arrangement(network)
    not_closed = state.opened | state.tripped.keys()
    opened = frozenset(circuit.names[s] for s in not_closed if not circuit.is_source(s))
    ties = planned.switches_closed.union(circuit.names[s] for s in circuit.normally_open)
    return Arrangement(
        segments_out=planned.segments_out,
        switches_closed=ties - opened,
        switches_opened=opened,
        sources_off=frozenset(circuit.names[s] for s in not_closed if circuit.is_source(s)),
    )
