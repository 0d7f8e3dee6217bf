"""For each fault that is not found: the next move, and how long the search may take."""

import sys
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, sums
from planner.model.catalogue import line_km, repair_hours
from planner.model.network import Network, derived
from planner.storm.search.area import Candidate, SearchArea
from planner.storm.search.candidates import SoughtFault, is_exposed, suspected
from planner.storm.search.strategy import Move, MoveKind, best_strategy
from planner.storm.search.trials import (
    limit_on_trial,
    meets_nothing_else,
    switch_to_open,
    trial_operations,
    why_no_trial,
)
from planner.switchgear.evidence import has_one_feed
from planner.switchgear.grid import planned_arrangement, present_grid
from planner.switchgear.replay import present_state
from planner.topology.switch_points import switch_points

# The searches with the most customers are divided into the most places.
_FINE_SEARCHES = 10
_FINE_PLACES = 12
_COARSE_PLACES = 7


@dataclass(frozen=True, kw_only=True)
class NextMove:
    kind: MoveKind
    hours: float
    switch: str | None  # that is opened for a trial, or whose indicator is read
    chance: float  # that the fault is on the patrolled segments, or else below the switch
    segments: tuple[str, ...] = ()  # to patrol, the likeliest first
    operations: tuple[tuple[str, bool], ...] = ()  # of a trial: each switch, and whether it opens


@dataclass(frozen=True, kw_only=True)
class Hours:
    least: float
    mean: float
    most: float


@dataclass(frozen=True, kw_only=True)
class Search:
    fault: SoughtFault
    move: NextMove | None  # None if no segment lies behind the device
    why_no_trial: str | None
    finding_h: Hours
    repair_h: Hours
    switching_h: float  # the most that it takes to switch around the fault, once it is found
    needs_repair: dict[int, float]  # by section: the chance that no switching will restore it


@derived
def searches(network: Network) -> list[Search]:
    if not (faults := suspected(network)):
        return []
    grid = present_grid(network)
    loads = network.loads
    weight = sums(grid.of_load, loads["customers"] * loads["priority"], grid.size).tolist()
    return [
        _search(
            network,
            fault,
            weight,
            most_places=_FINE_PLACES if rank < _FINE_SEARCHES else _COARSE_PLACES,
        )
        for rank, fault in enumerate(faults)
    ]


def search_area(network: Network, fault: SoughtFault, most_places: int = sys.maxsize) -> SearchArea:
    sections, of_row = np.unique(present_grid(network).of_segment[fault.rows], return_inverse=True)
    chances = np.bincount(of_row, fault.chances).tolist()
    lengths_km = np.bincount(of_row, line_km(network)[fault.rows]).tolist()
    candidates = {
        section: Candidate(chance=chance, km=km)
        for section, chance, km in zip(sections.tolist(), chances, lengths_km, strict=True)
    }
    state = present_state(network)
    return SearchArea(
        state,
        fault.suspect,
        candidates,
        most_places=most_places,
        preferred_borders=_indicator_or_remote_points(network),
    )


@derived
def _indicator_or_remote_points(network: Network) -> frozenset[int]:
    """The switch points at which a search is quickly divided."""
    switches = network.switches
    switch_point_of = switch_points(network, planned_arrangement(network)).of_switch
    is_remote = switches["switching_h"] <= network.settings.storm.remote_h
    return frozenset(switch_point_of[is_remote | (switches["indicator"] == 1)].tolist())


def _search(
    network: Network, fault: SoughtFault, weight: list[float], *, most_places: int
) -> Search:
    if not len(fault.rows):
        no_time = Hours(least=0.0, mean=0.0, most=0.0)
        return Search(
            fault=fault,
            move=None,
            why_no_trial=None,
            finding_h=no_time,
            repair_h=no_time,
            switching_h=0.0,
            needs_repair={},
        )
    area = search_area(network, fault, most_places)
    rules = network.settings.storm
    dividing = area.dividing_points() if has_one_feed(area.state, fault.suspect) else {}
    no_trial = why_no_trial(network, area)
    moves = area.patrols(rules) + _readings(network, area, dividing)
    trials = [] if no_trial else _trials(network, fault, area, dividing)
    while True:
        problem, needs_repair = area.problem(moves + trials, weight)
        strategy = best_strategy(problem)
        first = strategy.first
        if first.kind != "trial":
            break
        operations = _operations(area, first)
        if not meets_nothing_else(area, operations):
            no_trial = "it would reach another fault or another feed"
        elif limit := limit_on_trial(network, area, operations):
            no_trial = limit.text
        else:
            break
        trials = []

    repair_h = repair_hours(network)[fault.rows]
    return Search(
        fault=fault,
        move=_next_move(network, fault, area, first),
        why_no_trial=no_trial,
        finding_h=Hours(
            least=first.hours - first.walk_h, mean=strategy.mean_h, most=strategy.longest_h
        ),
        repair_h=Hours(
            least=float(repair_h.min()),
            mean=float(repair_h @ fault.chances),
            most=float(repair_h.max()),
        ),
        switching_h=max(move.restore_h for move in moves),
        needs_repair=needs_repair,
    )


def _readings(network: Network, area: SearchArea, dividing: dict[int, int]) -> list[Move]:
    circuit = area.state.circuit
    suspect = area.suspect
    if suspect.is_contradicted:
        return []
    has_indicator = network.switches["indicator"]
    known = dict(suspect.readings)
    return [
        Move(
            kind="indicator",
            places=below,
            hours=min(circuit.switching_h[switch], network.settings.storm.indicator_h),
            restore_h=circuit.switching_h[switch],
            switch=switch,
        )
        for switch_point, below in dividing.items()
        for switch in circuit.switches_at[switch_point]
        if has_indicator[switch] and circuit.names[switch] not in known
    ]


def _trials(
    network: Network, fault: SoughtFault, area: SearchArea, dividing: dict[int, int]
) -> list[Move]:
    circuit = area.state.circuit
    # A trial energises all that is not `below` its switch. With `excluded` 0b100, one with
    # `below` 0b110 may be made, but not one with 0b010: `excluded & ~below` must be empty.
    excluded = 0  # the places that must not be tried, a bit for each
    if network.settings.storm.trials == "overhead":
        cable = fault.rows[~is_exposed(network)[fault.rows] & (line_km(network)[fault.rows] > 0)]
        with_cable = set(present_grid(network).of_segment[cable].tolist())
        excluded = sum(
            1 << n for n, place in enumerate(area.places) if with_cable.intersection(place)
        )
    return [
        Move(
            kind="trial",
            places=below,
            hours=circuit.switching_h[switch] + circuit.switching_h[area.suspect.device],
            restore_h=circuit.switching_h[switch],
            switch=switch,
        )
        for switch_point, below in dividing.items()
        if (switch := switch_to_open(area, switch_point)) != NONE and not excluded & ~below
    ]


def _operations(area: SearchArea, trial: Move) -> list[tuple[int, bool]]:
    assert trial.switch is not None
    return trial_operations(area, trial.switch)


def _next_move(network: Network, fault: SoughtFault, area: SearchArea, move: Move) -> NextMove:
    names = area.state.circuit.names
    inside = set(area.sections_in(move.places))
    is_inside = np.array(
        [s in inside for s in present_grid(network).of_segment[fault.rows].tolist()]
    )
    operations = _operations(area, move) if move.kind == "trial" else []
    patrolled = fault.rows[is_inside & (move.kind == "patrol")]
    return NextMove(
        kind=move.kind,
        hours=move.hours,
        switch=None if move.switch is None else names[move.switch],
        chance=float(fault.chances[is_inside].sum()),
        segments=tuple(network.segments.ids[patrolled]),
        operations=tuple((names[switch], to_open) for switch, to_open in operations),
    )
