"""The return to the normal switching. Closing comes before opening, so that nobody is cut off.

Only where that would break a limit of voltage or current is the tie opened first.
"""

from planner.electrical.limits import Limit
from planner.storm.switching.limits import is_no_worse
from planner.storm.switching.steps import Action, StepList
from planner.storm.switching.ties import Demand, excess_kw, fed_only_through
from planner.switchgear.state import SwitchState
from planner.topology.capacity import TOLERANCE_KW

Operation = tuple[int, Action]  # a switch, and what is done with it


def return_to_normal(plan: StepList, demand: Demand) -> None:
    """Puts back every switch that can be, whatever faults stand elsewhere."""
    state = plan.state
    circuit = plan.state.circuit
    steps_at_first = len(plan.steps)
    steps_before = -1
    held_up: dict[int, Limit] = {}  # by tie that only a limit keeps closed
    while len(plan.steps) > steps_before:
        steps_before = len(plan.steps)
        to_close = sorted(state.opened - circuit.normally_open)
        for switch in to_close + sorted(circuit.normally_open - state.opened):
            is_open = switch in state.opened
            if not plan.may_move(switch) or is_open == (switch in circuit.normally_open):
                continue
            if not is_open and _is_only_feed(state, switch, demand):
                continue  # the quick answer for most ties
            ways: list[list[Operation]] = (
                _ways_to_close(plan, switch, demand) if is_open else [[(switch, "open")]]
            )
            held_up |= _take_first_that_fits(plan, ways, demand)
    if len(plan.steps) == steps_at_first:
        _end_deadlock(plan, held_up, demand)


def _take_first_that_fits(
    plan: StepList, ways: list[list[Operation]], demand: Demand
) -> dict[int, Limit]:
    """If a limit rules them all out, it gives that limit for each tie that they would open."""
    refused: list[tuple[list[Operation], Limit]] = []
    for moves in ways:
        if not does_no_harm(plan.state, moves, demand) or _is_unsafe_for_a_fuse(plan, moves):
            continue
        if limit := broken_limit(plan, moves):
            refused.append((moves, limit))
            continue
        plan.begin_batch()
        for moved, action in moves:
            plan.add(moved, action, "normal")
        return {}
    for moves, limit in refused:
        if len(moves) == 2:
            (switch, _), (tie, _) = moves
            if _can_do_without(plan, tie, demand) and not broken_limit(plan, moves[::-1]):
                plan.begin_batch()
                plan.add(tie, "open", "normal", limit=limit)
                plan.add(switch, "close", "normal")
                return {}
    return {s: limit for moves, limit in refused for s, action in moves if action == "open"}


def _is_unsafe_for_a_fuse(plan: StepList, moves: list[Operation]) -> bool:
    """Opening one tie may hand what another low-voltage tie feeds to a different fuse."""
    if plan.fuses_made_unsafe is None or plan.low_voltage_ties <= plan.state.open_points:
        return False
    moved = plan.state.copy()
    for switch, action in moves:
        moved.operate(switch, to_open=action == "open")
        moved.settle()
    first, _ = moves[0]
    if any(action == "open" for _, action in moves):
        fuses = plan.fuses_made_unsafe(plan.state, moved)
        if lasting := [fuse for fuse in fuses if not fuse.is_in_parallel]:
            plan.kept_open[first] = lasting[0]
        return bool(lasting)
    point = plan.state.circuit.switch_point_of[first]
    way = moved.way_over(point)
    return bool(way) and plan.is_unsafe_for_a_fuse(point, way)


def _end_deadlock(plan: StepList, held_up: dict[int, Limit], demand: Demand) -> None:
    """Two feeders may each feed a part of the other, so that neither has room for its own part.

    Once no tie is needed any more, one is opened. Its customers are then restored like any others.
    """
    state = plan.state
    circuit = state.circuit
    if not held_up or state.generators:
        return
    closed = (circuit.switches_at[point][0] for point in plan.limits.closed_ties(state))
    if all(_can_do_without(plan, tie, demand) for tie in closed):
        # Opening a tie that is the only feed takes load off, and adds it nowhere.
        tie = max(held_up, key=lambda s: bool(fed_only_through(state, circuit.switch_point_of[s])))
        plan.begin_batch()
        plan.add(tie, "open", "normal", limit=held_up[tie])


def _can_do_without(plan: StepList, tie: int, demand: Demand) -> bool:
    """Whether the normal switching can reach all the customers that it feeds."""
    fed = plan.state.fed_through(plan.state.circuit.switch_point_of[tie])
    return plan.limits.normal_supply.sections.issuperset(s for s in fed if demand.is_wanted(s))


def broken_limit(plan: StepList, moves: list[Operation]) -> Limit | None:
    """After any of the moves. What is out of limits already may stay so, if it gets no worse."""
    limits = plan.limits
    state = plan.state
    if not limits.closed_ties(state):
        return None
    touched = [side for switch, _ in moves for side in state.circuit.sides(switch)]
    moved = state.copy()
    for switch, action in moves:
        moved.operate(switch, to_open=action == "open")
        adds_load = bool(moved.settle().energised)
        for verdict in limits.verdicts(moved, touched):
            if limit := verdict.limit:
                before = [] if adds_load else limits.verdicts(state, touched)
                if not before or not all(is_no_worse(limit, each.limit) for each in before):
                    return limit
    return None


def _is_only_feed(state: SwitchState, tie: int, demand: Demand) -> bool:
    """Whether it feeds customers, and all else around what it feeds is recorded open."""
    if not state.circuit.sides(tie):
        return False
    switch_point = state.circuit.switch_point_of[tie]
    fed = set(state.fed_through(switch_point))
    return any(map(demand.is_wanted, fed)) and all(
        other in fed or point == switch_point or state.is_opened(point)
        for section in fed
        for point, other in state.circuit.beside[section]
    )


def _ways_to_close(plan: StepList, switch: int, demand: Demand) -> list[list[Operation]]:
    """The closing, with the opening of each tie that it puts in parallel. None if it must wait."""
    state = plan.state
    circuit = plan.state.circuit
    sides = circuit.sides(switch)
    dead = [side for side in sides if not state.is_live(side)]
    if not sides:
        return []  # its segment is out of service, and this may be what keeps it so
    if not state.may_close(switch) or any(map(state.is_on_generator, sides)):
        return []
    if not state.is_clear(state.island(dead)):
        return []
    if len(dead) == 2 and any(demand.is_normally_live[side] for side in dead):
        return []  # it may yet be needed to share the load between ties
    others = [s for s in circuit.switches_at[circuit.switch_point_of[switch]] if s != switch]
    if dead or any(state.position(other) != "closed" for other in others):
        return [[(switch, "close")]]
    # Both sides are live, so it closes a loop: all that is on just one of their ways to a source.
    one, other = map(state.path_to_source, sides)
    loop = [point for point in one + other if (point in one) != (point in other)]
    ties = [s for point in loop for s in circuit.switches_at[point] if s in circuit.normally_open]
    if not ties:
        return [[(switch, "close")]]
    return [[(switch, "close"), (tie, "open")] for tie in ties if plan.may_move(tie)]


def does_no_harm(state: SwitchState, moves: list[Operation], demand: Demand) -> bool:
    """Whether they take no supply that is needed, and add to no tie's overload."""
    circuit = state.circuit
    moved = state.copy()
    touched = [side for switch, _ in moves for side in circuit.sides(switch)]
    for switch, action in moves:
        moved.operate(switch, to_open=action == "open")
        now_dead = moved.settle().de_energised
        if any(map(demand.is_wanted, now_dead)):
            return False
        # Empty sections may be the way to customers who are still waiting.
        beyond = {other for section in now_dead for _, other in circuit.beside[section]}
        if any(demand.is_normally_live[s] and not state.is_live(s) for s in beyond):
            return False
    paths = [moved.path_to_source(section) for section in touched if moved.is_live(section)]
    if any(moved.is_on_generator(s) and not state.is_on_generator(s) for s in touched):
        return False
    ties = {point for path in paths for point in path if point in circuit.limit_kw}
    before = excess_kw(state, ties, demand.kw)
    after = excess_kw(moved, ties, demand.kw)
    return all(over <= before.get(tie, 0.0) + TOLERANCE_KW for tie, over in after.items())
