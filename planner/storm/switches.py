"""The switches that are off normal or held, and the faults that are known only by a trip."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Array
from planner.model.catalogue import catalogue, faults_per_year, type_rows
from planner.model.network import Network, derived
from planner.model.states import conditions_of, current_states
from planner.model.switched import is_disturbed, standing_holds
from planner.model.times import seconds_of
from planner.switchgear.grid import planned_arrangement, present_grid
from planner.switchgear.replay import present_state
from planner.switchgear.state import Position, Suspect, SwitchState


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

    @property
    def text(self) -> str:
        """As 'open, held'."""
        return f"{self.position}, held" if self.hold else self.position


@dataclass(frozen=True, kw_only=True)
class Suspected:
    device: str
    since_s: float
    is_reported: bool  # or else it was recorded as opened, with no reason known
    customers: float  # without power, of those that it cuts off
    candidates: list[tuple[str, float]]  # each segment and its chance, the likeliest first


@derived
def switch_statuses(network: Network) -> dict[str, SwitchStatus]:
    """Those that are off normal or held, in the order of their table."""
    if not is_disturbed(network):
        return {}
    state, holds = present_state(network), network.tables["holds"]
    circuit, statuses = state.circuit, {}
    switches = {*(state.opened ^ circuit.normally_open), *state.tripped, *state.holds}
    for switch in sorted(s for s in switches if not circuit.is_source(s)):
        name, hold = circuit.names[switch], None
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
def suspected(network: Network) -> list[Suspected]:
    """Each candidate is weighted by its fault rate in the present weather."""
    if not is_disturbed(network) or not (state := present_state(network)).suspects:
        return []
    site, circuit = present_grid(network), state.circuit
    weather = conditions_of(network, current_states(network).values())
    is_exposed = catalogue(network)["exposed"][type_rows(network)] == 1
    rates = faults_per_year(network) * np.where(is_exposed, weather.failure_factor, 1.0)
    by_section = np.argsort(site.of_segment, kind="stable")
    starts = np.searchsorted(site.of_segment[by_section], np.arange(site.size + 1))

    found = []
    for suspect in state.suspects.values():
        rows = np.concatenate([by_section[starts[s] : starts[s + 1]] for s in suspect.sections])
        rows = rows[np.lexsort((rows, -rates[rows]))]
        weights = rates[rows] if rates[rows].any() else np.ones(len(rows))
        chances = (weights / (weights.sum() or 1)).tolist()
        found.append(
            Suspected(
                device=circuit.names[suspect.device],
                since_s=suspect.since_s,
                is_reported=suspect.is_reported,
                customers=float(site.customers[_dead_behind(state, suspect)].sum()),
                candidates=list(zip(network.segments.ids[rows].tolist(), chances, strict=True)),
            )
        )
    return sorted(found, key=lambda each: -each.customers)


def _dead_behind(state: SwitchState, suspect: Suspect) -> list[int]:
    """The dead sections behind a device in the normal switching, whatever is open among them."""
    circuit = state.circuit

    def leads_on(joint: int) -> bool:
        is_tie = not circuit.normally_open.isdisjoint(circuit.switches_at[joint])
        is_dead = state.is_dead_on_both_sides(joint)
        return is_dead and not is_tie and joint != circuit.joint_of[suspect.device]

    return circuit.reach((s for s in suspect.sections if not state.is_live(s)), leads_on)


@derived
def obstacles(network: Network) -> Array:
    """By section: what it waits for if it has no time. A fault's `location`, or a `release`."""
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
