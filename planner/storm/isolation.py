"""The switches around a fault or work area, which must all be recorded open for work."""

from collections.abc import Collection, Iterable, Sequence

from planner.storm.steps import StepList
from planner.switchgear.state import SwitchState


def isolated_with(state: SwitchState, sections: Iterable[int]) -> list[int]:
    """These sections, and any that switches which are held closed keep joined to them."""
    return state.circuit.reach(sections, state.is_held_closed)


def gaps_in_isolation(state: SwitchState, sections: Iterable[int]) -> list[int]:
    """The joints around an area in which no switch is recorded open. A trip is not enough."""
    circuit, inside = state.circuit, dict.fromkeys(isolated_with(state, sections))
    return [
        joint
        for own in inside
        for joint, other in circuit.beside[own]
        if other not in inside and not state.is_opened(joint)
    ]


def idle_gaps(state: SwitchState, sections: Iterable[int]) -> list[int]:
    """The closed switches on segments that are out of service. Being marked out opens nothing."""
    idle = state.circuit.idle_switches
    return [s for section in sections for s in idle.get(section, ()) if s not in state.opened]


def isolate(plan: StepList, areas: Sequence[tuple[str | None, Collection[int]]]) -> None:
    """Adds the steps for each dead area, given as its faulted segment, if any, and sections.

    What has tripped is opened first, around all of them. That changes no voltage, while opening
    a closed switch may let a breaker reclose.
    """
    for only_tripped in (True, False):
        for segment, sections in areas:
            if not plan.steps or plan.steps[-1].fault != segment:
                plan.begin_batch()
            for idle in filter(plan.may_move, idle_gaps(plan.state, sections)):
                plan.add(idle, "open", "isolate", fault=segment)
            for joint in gaps_in_isolation(plan.state, sections):
                switch = plan.switch_to_open(joint)
                if switch is not None and (switch in plan.state.tripped or not only_tripped):
                    plan.add(switch, "open", "isolate", fault=segment)
