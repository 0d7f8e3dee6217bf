"""The conditions of an analysis, on the network as it is switched now."""

from collections.abc import Iterable
from dataclasses import replace

from planner.model.network import Network, derived
from planner.model.states import (
    AVERAGE,
    Arrangement,
    Conditions,
    conditions_of,
    current_states,
    group_of,
    main_group,
    state_groups,
)
from planner.model.switched import is_disturbed, standing_faults, switch_positions
from planner.switchgear.replay import present_state


def current_conditions(network: Network, instead: Iterable[str] = ()) -> Conditions:
    """The current states, with those in `instead` standing in for the ones of their groups."""
    asked = list(instead)
    if AVERAGE in asked:
        return as_switched(network, conditions_of(network, asked))
    replaced = {group_of(network, state) for state in asked}
    kept = [state for group, state in current_states(network).items() if group not in replaced]
    return as_switched(network, conditions_of(network, kept + asked))


def as_switched(network: Network, conditions: Conditions) -> Conditions:
    """With the faults that stand, what has tripped, and the switching that has been recorded."""
    if not is_disturbed(network):
        return conditions
    planned = conditions.arrangement
    now = _disturbance(network)
    closed = (planned.switches_closed | now.switches_closed) - now.switches_opened
    arrangement = replace(now, segments_out=planned.segments_out, switches_closed=closed)
    return replace(conditions, arrangement=arrangement)


def weather_conditions(network: Network) -> dict[str, Conditions]:
    """The average, and each state of the weather group on its own."""
    states = state_groups(network).get(main_group(network) or "", [])
    return {
        state: as_switched(network, conditions_of(network, [state])) for state in (AVERAGE, *states)
    }


@derived
def _disturbance(network: Network) -> Arrangement:
    state = present_state(network)
    positions = switch_positions(network)
    circuit = state.circuit
    tripped = {circuit.names[s] for s in state.tripped if not circuit.is_source(s)}
    opened = tripped | {name for name, position in positions.items() if position == "open"}
    return Arrangement(
        switches_closed=frozenset(positions.keys() - opened),
        switches_opened=frozenset(opened),
        faulted=frozenset(standing_faults(network)),
        sources_off=frozenset(circuit.names[s] for s in state.tripped if circuit.is_source(s)),
        locked_open=frozenset(circuit.names[s] for s in state.unsafe_to_close()),
    )
