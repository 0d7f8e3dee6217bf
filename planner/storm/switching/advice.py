"""The switching to advise: crews' safety first, then supply, then isolation, then the way back.

Each step is tried on the state that the steps before it leave. None moves a held switch, and none
joins a source to a fault, to a place where one may be, or to a work area.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from planner.electrical.limits import Limit
from planner.model.arrays import NONE, Floats, Mask, sums
from planner.model.network import Network, derived
from planner.model.switched import is_disturbed, standing_faults
from planner.storm.switching.beyond_limits import not_to_reclose
from planner.storm.switching.dangers import crews_at_work
from planner.storm.switching.fuses import (
    UnsafeClosing,
    fuses_made_unsafe,
    low_voltage_tie_points,
    unsafe_closings,
)
from planner.storm.switching.isolation import isolate
from planner.storm.switching.limits import BackFeedLimits
from planner.storm.switching.normal import return_to_normal
from planner.storm.switching.restoration import restore
from planner.storm.switching.steps import Step, StepList
from planner.storm.switching.ties import Demand, overload_texts
from planner.switchgear.events import MOVES, storms
from planner.switchgear.grid import present_grid
from planner.switchgear.replay import played, present_state
from planner.switchgear.state import SwitchState
from planner.switchgear.wired import WiringLookup

# Between choices that are otherwise equal, a tie takes more customers, and then more line.
_WORTH_OF_ANY_CUSTOMER = 1e-3
_WORTH_OF_ANY_SECTION = 1e-7


@dataclass(frozen=True, kw_only=True)
class Switching:
    steps: list[Step]  # in order
    restored_h: Floats  # by section: 0 where there is power now, infinite where steps do not help
    on_limited_tie: Mask  # by section, when all steps are done
    restored_by: dict[int, int] = field(default_factory=dict)  # by section: the steps' batch
    reconnect_h: dict[str, float] = field(default_factory=dict)  # after each fault's repair
    overloads: list[str] = field(default_factory=list)
    back_fed: dict[int, list[int]] = field(default_factory=dict)  # at the end, by tie: its sections
    left_open: dict[str, Limit] = field(default_factory=dict)  # by switch with customers beyond it
    unsafe_closings: list[UnsafeClosing] = field(default_factory=list)  # left out, for a fuse
    unproven_ties: frozenset[int] = frozenset()  # low-voltage ties that no time may count on


@derived
def switching_advice(network: Network) -> Switching:
    size = present_grid(network).size
    on_limited_tie = np.zeros(size, np.bool_)
    if not is_disturbed(network):
        return Switching(steps=[], restored_h=np.zeros(size), on_limited_tie=on_limited_tie)
    now = present_state(network)
    wired = WiringLookup.of(network)
    demand = _demand(network)
    faults = {segment: wired.section(segment) for segment in standing_faults(network)}

    unsafe: dict[int, UnsafeClosing] = {}
    while True:
        plan = _plan(network, demand, faults, unsafe_points=frozenset(unsafe))
        found = unsafe_closings(network, plan.steps)
        if found.keys() <= unsafe.keys():
            break
        unsafe |= found
    not_returned = {
        now.circuit.switch_point_of[switch]: UnsafeClosing(
            switch=now.circuit.names[switch], fuse=fuse
        )
        for switch, fuse in plan.kept_open.items()
        if switch in plan.state.opened - now.circuit.normally_open
    }

    is_dead = np.array(now.feed[:size]) == NONE
    restored_h = np.where(is_dead, np.inf, 0.0)
    restored_h[list(plan.restored_h)] = list(plan.restored_h.values())
    if any(step.interrupts for step in plan.steps):
        restored_h[np.array(plan.state.feed[:size]) == NONE] = np.inf
    for tie in now.circuit.limit_kw:
        on_limited_tie[plan.state.fed_through(tie)] = True
    return Switching(
        steps=plan.steps,
        restored_h=restored_h,
        on_limited_tie=on_limited_tie,
        restored_by=plan.restored_by,
        reconnect_h={name: _reconnect_h(plan.state, section) for name, section in faults.items()},
        overloads=overload_texts(now, now.circuit.limit_kw, demand.kw),
        back_fed={tie: plan.state.fed_through(tie) for tie in plan.limits.closed_ties(plan.state)},
        left_open=_left_open(plan, demand),
        unsafe_closings=list((not_returned | unsafe).values()),
        unproven_ties=plan.low_voltage_ties
        if unsafe.keys() - plan.low_voltage_ties
        else plan.low_voltage_ties & plan.state.open_points,
    )


def _plan(
    network: Network, demand: Demand, faults: dict[str, int], *, unsafe_points: frozenset[int]
) -> StepList:
    """`faults` has the section of each faulted segment."""
    now = present_state(network)
    wired = WiringLookup.of(network)
    plan = StepList(now, demand.customers, BackFeedLimits(network, now, is_exact=False))
    plan.low_voltage_ties = low_voltage_tie_points(network)
    plan.unsafe_points = unsafe_points
    plan.fuses_made_unsafe = partial(fuses_made_unsafe, network)
    if plan.limits.flows:
        moved = {wired.switch(e.target) for e in storms(network)[-1] if e.kind in MOVES}
        plan.used_ties = {now.circuit.switch_point_of[s] for s in moved & now.circuit.normally_open}
    # A work area that has voltage is a danger to tell of. Cutting it off is the operator's choice.
    work_areas = [area for area in now.holds.values() if not any(map(now.is_live, area))]
    crews = [(segment, [faults[segment]]) for segment in crews_at_work(network)]
    isolate(plan, [*crews, *((None, sorted(area)) for area in work_areas)])
    for switch, limit in not_to_reclose(network).items():
        if plan.state.position(switch) == "closed":
            plan.begin_batch()
            plan.add(switch, "open", "limit", limit=limit)
    _restore_all(plan, demand)
    isolate(plan, [(segment, [section]) for segment, section in faults.items()])
    while True:
        steps_before = len(plan.steps)
        return_to_normal(plan, demand)
        if len(plan.steps) == steps_before or not (now.circuit.limit_kw or plan.limits.flows):
            break
        _restore_all(plan, demand)  # a tie may have got room for more
    return plan


def _restore_all(plan: StepList, demand: Demand) -> None:
    """What one tie has to shed, another may be able to take."""
    while True:
        steps_before = len(plan.steps)
        restore(plan, demand)
        if not any(step.interrupts for step in plan.steps[steps_before:]):
            return


def _left_open(plan: StepList, demand: Demand) -> dict[str, Limit]:
    """Those that no step tells of."""
    state = plan.state
    circuit = state.circuit
    told = {step.switch for step in plan.steps if step.limit}
    found = {}
    for point, limit in plan.left_open.items():
        dead = state.island(side for side in circuit.ends[point] if not state.is_live(side))
        names = [
            circuit.names[s] for s in circuit.switches_at[point] if state.position(s) != "closed"
        ]
        if names and told.isdisjoint(names) and any(map(demand.is_wanted, dead)):
            found[names[0]] = limit
    return found


def _demand(network: Network) -> Demand:
    grid = present_grid(network)
    loads = network.loads
    weights = loads["customers"] * (loads["priority"] + _WORTH_OF_ANY_CUSTOMER)
    is_live = np.array(WiringLookup.of(network).normal.feed) != NONE
    is_live[grid.of_load[played(network, -1).is_counted]] = True
    return Demand(
        customers=grid.customers.tolist(),
        kw=grid.kw.tolist(),
        worth=(sums(grid.of_load, weights, grid.size) + _WORTH_OF_ANY_SECTION).tolist(),
        is_normally_live=is_live.tolist(),
    )


def _reconnect_h(state: SwitchState, section: int) -> float:
    """The slowest disconnector around a fault. As in the analysis, reclosing takes no time."""
    circuit = state.circuit
    return max(
        (
            circuit.switching_h[switch]
            for switch_point, _ in circuit.beside[section]
            for switch in state.opened.intersection(circuit.switches_at[switch_point])
            if switch not in circuit.normally_open and not circuit.is_protective[switch]
        ),
        default=0.0,
    )
