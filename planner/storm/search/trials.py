"""Trial closings: the only advice that may close onto a fault.

Only a breaker is tried, since a fuse or disconnector that is closed onto a fault endangers whoever
closes it. So the breaker is opened before any other switch is moved, and closed last.
"""

from math import inf

from planner.electrical.limits import Limit
from planner.model.arrays import NONE
from planner.model.network import Network, derived
from planner.model.switched import standing_faults, standing_holds
from planner.model.times import seconds_of
from planner.storm.search.area import SearchArea
from planner.storm.switching.involved import Moves
from planner.storm.switching.limits import BackFeedLimits
from planner.switchgear.events import PATROLS, storms
from planner.switchgear.replay import present_state
from planner.switchgear.wired import WiringLookup

Operation = tuple[int, bool]  # a switch, and whether it is opened


def why_no_trial(network: Network, area: SearchArea) -> str | None:
    """None if trials may be advised here."""
    state = area.state
    suspect = area.suspect
    circuit = state.circuit
    breaker = suspect.device
    if network.settings.storm.trials == "off":
        return "trials are turned off"
    if circuit.is_source(breaker) or network.switches["kind"][breaker] != "breaker":
        return "only a breaker is tried"
    if suspect.basis != "trip":
        return "its trip is not confirmed"
    if breaker in state.holds:
        return "it is held"
    supply_side = circuit.sides(breaker)[1 - suspect.side]
    if not state.is_live(supply_side):
        return "it has no voltage"

    near = {other for section in area.sections for _, other in circuit.beside[section]}
    near.update(area.sections)
    near.discard(supply_side)
    may_still_patrol = any(
        section in near and at_s >= _all_clear_s(network, circuit.names[breaker])
        for section, at_s in _patrolled_s(network).items()
    )
    if may_still_patrol or not near.isdisjoint(_sections_with_crews(network)):
        return "a crew may be in the area"
    return None


@derived
def _sections_with_crews(network: Network) -> frozenset[int]:
    """Where crews are at work or have been sent, and both sides of a switch held for work."""
    state = present_state(network)
    wired = WiringLookup.of(network)
    faults = network.tables["faults"]
    holds = network.tables["holds"]
    sections = [
        wired.section(segment)
        for segment, row in standing_faults(network).items()
        if faults["crew"][row] or faults["started_at"][row]
    ]
    for name, row in standing_holds(network).items():
        if holds["has_work"][row]:
            sections += [*state.circuit.sides(wired.switch(name)), *state.holds[wired.switch(name)]]
    return frozenset(sections).union(*state.searched.values())


@derived
def _patrolled_s(network: Network) -> dict[int, float]:
    """By section: when a patrol last told of it."""
    wired = WiringLookup.of(network)
    return {wired.section(e.target): e.at_s for e in storms(network)[-1] if e.kind in PATROLS}


def _all_clear_s(network: Network, breaker: str) -> float:
    """When everyone was last recorded as clear of all the line behind it."""
    duties = network.tables["duties"]
    rows = zip(duties["device"], duties["crew"], duties["ended_at"], strict=True)
    ends = [at for device, crew, at in rows if device == breaker and at and not crew]
    return max(map(seconds_of, ends), default=-inf)


def trial_operations(area: SearchArea, switch: int) -> list[Operation]:
    """What to do, in order, to try all the candidates that are not below a switch."""
    state = area.state
    circuit = area.state.circuit
    breaker = area.suspect.device
    switch_point = circuit.switch_point_of[switch]
    to_close: dict[int, None] = {}  # a set that keeps its order
    for section in sorted(area.suspect.sections):
        way = []  # the switch points from there up to the breaker
        while section in area.above:
            point, section = area.above[section]
            way.append(point)
        if switch_point not in way:
            switches = (s for point in reversed(way) for s in circuit.switches_at[point])
            to_close |= dict.fromkeys(s for s in switches if state.position(s) != "closed")
    operations = [(breaker, True)] if state.position(breaker) == "closed" else []
    if not state.is_opened(switch_point):
        operations.append((switch, True))
    return [*operations, *((each, False) for each in to_close), (breaker, False)]


def switch_to_open(area: SearchArea, switch_point: int) -> int:
    """The quickest that is not held, or NONE."""
    switches = area.state.circuit.switches_at[switch_point]
    return next((switch for switch in switches if switch not in area.state.holds), NONE)


def limit_on_trial(network: Network, area: SearchArea, operations: list[Operation]) -> Limit | None:
    """What a trial that holds would break, on feeders that give or take power over a tie."""
    circuit = area.state.circuit
    point_of = circuit.switch_point_of
    last = {point_of[switch]: to_open for switch, to_open in operations}
    moves = Moves(
        to_close=frozenset(point for point, to_open in last.items() if not to_open),
        to_open=frozenset(point for point, to_open in last.items() if to_open),
    )
    tried = circuit.sides(area.suspect.device)[area.suspect.side]
    return BackFeedLimits(network, area.state).verdict(area.state, tried, moves).limit


def meets_nothing_else(area: SearchArea, operations: list[Operation]) -> bool:
    """Whether they try some of the candidates, and give no voltage to any other danger."""
    state = area.state.copy()
    breaker = area.suspect.device
    if any(switch in state.holds for switch, _ in operations):
        return False
    for switch, to_open in operations[:-1]:
        state.operate(switch, to_open=to_open)
        outcome = state.flow()
        if outcome.energised or outcome.struck:
            return False
    tried = set(state.island([state.circuit.sides(breaker)[area.suspect.side]]))
    kept_dead = [each.sections for each in state.suspects.values() if each is not area.suspect]
    kept_dead += [*state.holds.values(), *state.searched.values()]
    return (
        not any(map(state.is_live, tried))
        and all(tried.isdisjoint(each) for each in [state.faults, *kept_dead])
        # Some of the candidates, but not all: `<` is a proper subset.
        and set() < tried & area.suspect.sections < area.suspect.sections
    )
