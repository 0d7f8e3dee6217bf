"""The switches around a fault or work area, which must all be recorded open for work."""

from collections.abc import Collection, Iterable, Sequence

from planner.storm.switching.steps import StepList
from planner.switchgear.state import SwitchState


def isolated_with(state: SwitchState, sections: Iterable[int]) -> list[int]:
    """These sections, and any that switches which are held closed keep joined to them."""
    return state.circuit.reach(sections, state.is_held_closed)


def gaps_in_isolation(state: SwitchState, sections: Iterable[int]) -> list[int]:
    """The switch points around an area that have no switch recorded open. A trip is not enough."""
    circuit = state.circuit
    inside = dict.fromkeys(isolated_with(state, sections))
    return [
        switch_point
        for own in inside
        for switch_point, other in circuit.beside[own]
        if other not in inside and not state.is_opened(switch_point)
    ]


def closed_out_of_service(state: SwitchState, sections: Iterable[int]) -> list[int]:
    """The closed switches on segments that are out of service. Being marked out opens nothing."""
    idle = state.circuit.out_of_service_switches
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
            for idle in filter(plan.may_move, closed_out_of_service(plan.state, sections)):
                plan.add(idle, "open", "isolate", fault=segment)
            for switch_point in gaps_in_isolation(plan.state, sections):
                switch = plan.switch_to_open(switch_point)
                if switch is not None and (switch in plan.state.tripped or not only_tripped):
                    plan.add(switch, "open", "isolate", fault=segment)
