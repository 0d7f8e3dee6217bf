"""Where a fault may be, when all that is known is which breaker or fuse is open."""

from planner.switchgear.state import SwitchState
from planner.switchgear.supply import Supply


def fed_side(state: Supply, switch: int) -> int | None:
    """The section that gets its voltage through this switch, if there is one."""
    joint = state.circuit.joint_of[switch]
    return next((side for side in state.circuit.sides(switch) if state.feed[side] == joint), None)


def suspect_sides(state: SwitchState, switch: int, likely: int | None) -> list[int]:
    """The sides of a tripped device on which its fault may be. `likely` is the one that it fed."""
    circuit, sides = state.circuit, state.circuit.sides(switch)
    if dead := [side for side in sides if not state.is_live(side)]:
        return [likely] if likely in dead else dead
    # In a closed loop, the device at the other end may have tripped too, unreported.
    sources = {section for _, section in circuit.beside[circuit.root]}
    return [side for side in sides if sources.isdisjoint(state.zone(side))] or list(sides)


def is_unexplained(state: SwitchState, switch: int, fed: int) -> bool:
    """Whether opening a breaker or fuse has cut off a live line for no reason that is known.

    It may have tripped, or someone may be about to work there. Either way it must not be closed
    on gridrisk's advice.
    """
    circuit = state.circuit
    if (
        not circuit.is_protective[switch]
        or switch in circuit.normally_open
        or switch in state.holds
    ):
        return False
    feeding = circuit.beyond(circuit.joint_of[switch], fed)
    if state.is_live(fed) or not state.is_live(feeding):
        return False
    return state.is_clear(state.island([fed]))
