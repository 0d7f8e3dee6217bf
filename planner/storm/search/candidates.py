"""The segments on which a fault that is not found may be, and their chances."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats, Indices, Mask
from planner.model.catalogue import faults_per_year, type_is
from planner.model.network import Network, derived
from planner.model.states import conditions_of, current_states
from planner.model.switched import is_disturbed
from planner.switchgear.evidence import protected_zone
from planner.switchgear.grid import present_grid
from planner.switchgear.replay import present_state
from planner.switchgear.state import Suspect, SwitchState
from planner.switchgear.wired import WiringLookup


@dataclass(frozen=True, kw_only=True)
class SoughtFault:
    device: str
    suspect: Suspect
    customers: float  # without power, of those that it cuts off
    candidates: list[tuple[str, float]]  # each segment and its chance, the likeliest first
    rows: Indices  # of the same segments
    chances: Floats

    @property
    def since_s(self) -> float:
        return self.suspect.since_s


@derived
def suspected(network: Network) -> list[SoughtFault]:
    """Each candidate is weighted by its fault rate in the present weather."""
    if not is_disturbed(network) or not (state := present_state(network)).suspects:
        return []
    grid = present_grid(network)
    wired = WiringLookup.of(network)
    weather = conditions_of(network, current_states(network).values())
    rates = faults_per_year(network) * np.where(is_exposed(network), weather.failure_factor, 1.0)

    found = []
    for suspect in state.suspects.values():
        rows = _candidate_rows(state, wired, suspect)
        rows = rows[np.lexsort((rows, -rates[rows]))]
        weights = rates[rows] if rates[rows].any() else np.ones(len(rows))
        chances = weights / (weights.sum() or 1)
        found.append(
            SoughtFault(
                device=state.circuit.names[suspect.device],
                suspect=suspect,
                customers=float(grid.customers[_dead_behind(state, suspect)].sum()),
                candidates=list(zip(network.segments.ids[rows], chances.tolist(), strict=True)),
                rows=rows,
                chances=chances,
            )
        )
    return sorted(found, key=lambda each: -each.customers)


@derived
def is_exposed(network: Network) -> Mask:
    """By segment: whether the weather bears on it, as on overhead line."""
    return type_is(network, "exposed", 1)


def _candidate_rows(state: SwitchState, wired: WiringLookup, suspect: Suspect) -> Indices:
    """For calls, the fuses further out are suspected only once the device's own zone is clear."""
    sections = list(suspect.sections)
    if suspect.basis == "calls" and not suspect.is_contradicted:
        in_own_zone = suspect.sections.intersection(protected_zone(state, suspect))
        if any(state.circuit.has_segment[section] for section in in_own_zone):
            sections = list(in_own_zone)
    rows = np.concatenate([wired.segment_rows(section) for section in sections])
    if suspect.patrolled:
        is_left = [name not in suspect.patrolled for name in wired.network.segments.ids[rows]]
        rows = rows[is_left] if any(is_left) else rows  # a trial has shown that it was missed
    return rows


def _dead_behind(state: SwitchState, suspect: Suspect) -> list[int]:
    """The dead sections behind a device in the normal switching, whatever is open among them."""
    circuit = state.circuit

    def leads_on(switch_point: int) -> bool:
        is_tie = not circuit.normally_open.isdisjoint(circuit.switches_at[switch_point])
        is_dead = state.is_dead_on_both_sides(switch_point)
        return is_dead and not is_tie and switch_point != circuit.switch_point_of[suspect.device]

    return circuit.reach((s for s in suspect.sections if not state.is_live(s)), leads_on)
