"""The return to the normal switching. Closing comes before opening, so that nobody is cut off."""

from planner.storm.switching.restoration import Demand
from planner.storm.switching.steps import Action, StepList
from planner.storm.switching.ties import excess_kw
from planner.switchgear.state import SwitchState
from planner.topology.capacity import TOLERANCE_KW

Operation = tuple[int, Action]  # a switch, and what is done with it


def return_to_normal(plan: StepList, demand: Demand) -> None:
    """Puts back every switch that can be, whatever faults stand elsewhere."""
    state = plan.state
    circuit = plan.state.circuit
    steps_before = -1
    while len(plan.steps) > steps_before:
        steps_before = len(plan.steps)
        to_close = sorted(state.opened - circuit.normally_open)
        for switch in to_close + sorted(circuit.normally_open - state.opened):
            is_open = switch in state.opened
            if not plan.may_move(switch) or is_open == (switch in circuit.normally_open):
                continue
            if not is_open and _is_only_feed(state, switch, demand):
                continue  # the quick answer for most ties
            moves: list[Operation] = (
                _closing(plan, switch, demand) if is_open else [(switch, "open")]
            )
            if moves and _does_no_harm(state, moves, demand):
                plan.begin_batch()
                for moved, action in moves:
                    plan.add(moved, action, "normal")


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


def _closing(plan: StepList, switch: int, demand: Demand) -> list[Operation]:
    """The closing, and the opening of a tie that it puts in parallel. Empty if it must wait."""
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
        return [(switch, "close")]
    # Both sides are live, so it closes a loop: all that is on just one of their ways to a source.
    one, other = map(state.path_to_source, sides)
    loop = [point for point in one + other if (point in one) != (point in other)]
    ties = [s for point in loop for s in circuit.switches_at[point] if s in circuit.normally_open]
    for tie in filter(plan.may_move, ties):
        moves: list[Operation] = [(switch, "close"), (tie, "open")]
        if _does_no_harm(state, moves, demand):
            return moves
    return [] if ties else [(switch, "close")]


def _does_no_harm(state: SwitchState, moves: list[Operation], demand: Demand) -> bool:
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
