"""The switches that are off normal or held."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Array
from planner.model.network import Network, derived
from planner.model.switched import is_disturbed, standing_holds
from planner.model.times import seconds_of
from planner.switchgear.grid import planned_arrangement, present_grid
from planner.switchgear.replay import present_state
from planner.switchgear.state import Position


@dataclass(frozen=True, kw_only=True)
class Hold:
    reason: str
    owner: str
    since_s: float
    has_work: bool
    keeps_dead: list[str]  # segments


@dataclass(frozen=True, kw_only=True)
class SwitchStatus:
    id: str
    position: Position
    normal: Position
    hold: Hold | None
    is_inferred: bool = False  # it is taken to have tripped only because of calls

    @property
    def text(self) -> str:
        """As 'open, held'."""
        position = "probably tripped" if self.is_inferred else self.position
        return f"{position}, held" if self.hold else position


@derived
def switch_statuses(network: Network) -> dict[str, SwitchStatus]:
    """Those that are off normal or held, in the order of their table."""
    if not is_disturbed(network):
        return {}
    state = present_state(network)
    holds = network.tables["holds"]
    circuit = state.circuit
    statuses = {}
    switches = {*(state.opened ^ circuit.normally_open), *state.tripped, *state.holds}
    inferred = {each.device for each in state.suspects.values() if each.basis == "calls"}
    for switch in sorted(s for s in switches if not circuit.is_source(s)):
        name = circuit.names[switch]
        hold = None
        if (row := standing_holds(network).get(name)) is not None:
            is_kept_dead = np.isin(present_grid(network).of_segment, list(state.holds[switch]))
            hold = Hold(
                reason=holds["reason"][row],
                owner=holds["owner"][row],
                since_s=seconds_of(holds["held_at"][row]),
                has_work=bool(holds["has_work"][row]),
                keeps_dead=network.segments.ids[is_kept_dead].tolist(),
            )
        statuses[name] = SwitchStatus(
            id=name,
            position=state.position(switch),
            normal="open" if switch in circuit.normally_open else "closed",
            hold=hold,
            is_inferred=switch in inferred and switch in state.tripped,
        )
    return statuses


def status_of(network: Network, switch: str) -> SwitchStatus:
    if status := switch_statuses(network).get(switch):
        return status
    planned = planned_arrangement(network)
    is_open = network.switches["open"][network.switches.index[switch]] == 1
    position: Position = "open" if is_open and switch not in planned.switches_closed else "closed"
    return SwitchStatus(id=switch, position=position, normal=position, hold=None)


@derived
def obstacles(network: Network) -> Array:
    """By section: what it waits for, if no time can be given: `location`, `release` or None."""
    found = np.full(present_grid(network).size, None)
    if is_disturbed(network):
        state = present_state(network)
        held = [side for switch in state.holds for side in state.circuit.sides(switch)]
        held += [section for area in state.holds.values() for section in area]
        sought = [section for each in state.suspects.values() for section in each.sections]
        # Behind a tie that is too weak, the obstacle lies further off, on the normal way.
        found[:] = "location" if sought else "release" if held else None
        found[state.dead_area(held)] = "release"
        found[state.dead_area(sought)] = "location"
    return found
