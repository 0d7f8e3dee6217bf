"""What endangers people now, and what a new record would add to that. Nothing here refuses."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import cast

from planner.model.arrays import NONE
from planner.model.network import Network, derived
from planner.model.problems import some_of
from planner.model.switched import is_disturbed, standing_faults, standing_holds
from planner.model.table import Record
from planner.model.units import stamp
from planner.storm.crews.duties import searchers, searchers_on
from planner.storm.crews.roster import crew_text
from planner.storm.switching.beyond_limits import newly_broken_limits
from planner.storm.switching.fuses import fuse_warnings
from planner.storm.switching.isolation import closed_out_of_service, gaps_in_isolation
from planner.storm.switching.ties import overload_texts
from planner.switchgear.events import Kind
from planner.switchgear.grid import present_grid
from planner.switchgear.replay import played, present_state
from planner.switchgear.rewiring import as_of, rewirings_in_order
from planner.switchgear.state import SwitchState
from planner.switchgear.wired import WiringLookup


@dataclass(frozen=True, kw_only=True)
class Danger:
    target: str  # a faulted segment, or a switch that is held or searched behind
    is_fault: bool
    gaps: frozenset[str]  # what is amiss, such as switches that should be open. A new one warns.
    text: str


@derived
def standing_dangers(network: Network) -> list[Danger]:
    """Crews on lines that are not isolated, and work areas and searched lines that have voltage."""
    if not is_disturbed(network):
        return []
    state = present_state(network)
    wired = WiringLookup.of(network)
    dangers = []
    for segment, crew in crews_at_work(network).items():
        own = [wired.section(segment)]
        gaps = [_gap_text(state, switch_point) for switch_point in gaps_in_isolation(state, own)]
        gaps += [
            f"{state.circuit.names[switch]} is closed"
            for switch in closed_out_of_service(state, own)
        ]
        if gaps:
            text = f"{segment} is not isolated, and {crew} is at work on it: {some_of(gaps, 4)}."
            dangers.append(Danger(target=segment, is_fault=True, gaps=frozenset(gaps), text=text))
    for switch, sections in state.holds.items():
        if any(map(state.is_live, sections)):
            name = state.circuit.names[switch]
            text = f"The work area of {name} has voltage. {hold_text(network, name)}."
            dangers.append(Danger(target=name, is_fault=False, gaps=frozenset([name]), text=text))
    for each in searchers(network):
        if any(map(state.is_live, each.sections)):
            text = (
                f"The line behind {each.device} is live, and {crew_text(each.crew)} is out on it."
            )
            duty = frozenset([each.record])
            dangers.append(Danger(target=each.device, is_fault=False, gaps=duty, text=text))
    return dangers


def warnings_of(before: Network, after: Network) -> list[str]:
    """What is dangerous about the records or edits that lead from one network to the other."""
    if not is_disturbed(after) and not is_disturbed(before):
        return []
    warnings = [*_switching_warnings(before, after), *_rewiring_warnings(before, after)]
    warnings += _crew_removal_warnings(before, after)
    known = {(each.target, gap) for each in standing_dangers(before) for gap in each.gaps}
    for danger in standing_dangers(after):
        if any((danger.target, gap) not in known for gap in danger.gaps):
            warnings.append(danger.text)
    if any(row["position"] != "tripped" for row in added_rows(before, after, "operations")):
        warnings += [each.text for each in newly_broken_limits(before, after)]
        warnings += fuse_warnings(before, after)
    return warnings


@derived
def crews_at_work(network: Network) -> dict[str, str]:
    """Who is at work, in words, by faulted segment."""
    faults = network.tables["faults"]
    return {
        segment: crew_text(faults["crew"][row])
        for segment, row in standing_faults(network).items()
        if faults["started_at"][row]
    }


def added_rows(before: Network, after: Network, name: str) -> list[Record]:
    table = after.tables[name]
    known = before.tables[name].index
    return [table.record(row) for key, row in table.index.items() if key not in known]


def is_withdrawal(before: Network, after: Network) -> bool:
    """Whether a report of a fault, a trip or a sign is taken back, by any means."""
    operations = added_rows(after, before, "operations")
    has_trip = any(row["position"] == "tripped" for row in operations)
    return has_trip or any(added_rows(after, before, name) for name in ("faults", "signs"))


def hold_text(network: Network, switch: str) -> str:
    hold = network.tables["holds"].record(standing_holds(network)[switch])
    return f"{switch} is held by {hold['owner']}: {hold['reason']}"


def dangers_in(network: Network, state: SwitchState, sections: list[int]) -> list[str]:
    """In words, all in these sections that must not get voltage. Crews come first."""
    crews = crews_at_work(network)
    inside = set(sections)
    names = state.circuit.names
    faults = state.faults_in(sections)
    return [
        *(f"the fault on {f}, where {crews[f]} is at work" for f in faults if f in crews),
        *(
            f"the work area of {names[switch]} ({hold_text(network, names[switch])})"
            for switch, area in state.holds.items()
            if not inside.isdisjoint(area)
        ),
        *(
            f"the line where {crew_text(each.crew)} is looking"
            for each in searchers_on(network, inside)
        ),
        *(f"the fault on {fault}" for fault in faults if fault not in crews),
        *(
            f"the line where the fault behind {names[suspect.device]} may be"
            for suspect in state.suspects.values()
            if not inside.isdisjoint(suspect.sections) and state.has_candidates(suspect)
        ),
    ]


def _gap_text(state: SwitchState, switch_point: int) -> str:
    circuit = state.circuit
    switches = circuit.switches_at[switch_point]
    switch = next((s for s in switches if s in state.tripped), switches[0])
    if circuit.is_source(switch):
        return f"no switch parts it from the source {circuit.names[switch]}"
    position = "has only tripped" if switch in state.tripped else "is closed"
    return f"{circuit.names[switch]} {position}"


def _switching_warnings(before: Network, after: Network) -> Iterator[str]:
    """Each new operation is judged on the network as it stood at its time."""
    new = added_rows(before, after, "operations")
    if not (moves := [row for row in new if row["position"] != "tripped"]):
        return
    then = as_of(before, datetime.fromisoformat(str(moves[0]["at"])))
    state = present_state(then).copy()
    wired = WiringLookup.of(then)
    for move in moves:
        name = str(move["switch"])
        if (switch := wired.device(name)) == NONE:
            continue
        to_open = state.circuit.is_open_in(switch, cast(Kind, move["position"]))
        if switch in state.holds:
            yield f"{hold_text(then, name)}. It is not to be moved until it is released."
        if not to_open and not move["is_trial"]:
            yield from _closing_warnings(then, state, switch)
        state.operate(switch, to_open=to_open)
        if (energised := state.settle().energised) and not to_open and state.circuit.limit_kw:
            on_the_way = state.circuit.limit_kw.keys() & state.path_to_source(energised[0])
            yield from overload_texts(state, sorted(on_the_way), present_grid(then).kw.tolist())


def _closing_warnings(network: Network, state: SwitchState, switch: int) -> Iterator[str]:
    circuit = state.circuit
    name = state.circuit.names[switch]
    sides = circuit.sides(switch)
    if state.position(switch) == "closed":
        return
    if not sides:
        own = [
            section for section, idle in circuit.out_of_service_switches.items() if switch in idle
        ]
        if dangers := dangers_in(network, state, own):
            yield f"Closing {name} may put voltage on {some_of(dangers)}."
        return
    in_series = circuit.switches_at[circuit.switch_point_of[switch]]
    if any(state.position(other) != "closed" for other in in_series if other != switch):
        return
    dead = [side for side in sides if not state.is_live(side)]
    if len(dead) == 1 and (dangers := dangers_in(network, state, state.island(dead))):
        yield f"Closing {name} puts voltage on {some_of(dangers)}."
    elif len(dead) == 2:
        for held, area in state.holds.items():
            if held != switch and (sides[0] in area) != (sides[1] in area):
                area_name = f"the work area of {circuit.names[held]}"
                yield f"Closing {name} ends the isolation of {area_name}."
    elif not dead and sum(map(state.is_on_generator, sides)) == 1:
        yield f"Closing {name} joins a generator to the grid. Disconnect the generator first."
    elif not dead and any(map(state.has_candidates, state.suspects_of(switch).values())):
        yield f"Closing {name} may put voltage on the fault that tripped it, which is not found."


def _crew_removal_warnings(before: Network, after: Network) -> Iterator[str]:
    """A line counts as free once its fault is gone, so that must not come of a slip."""
    old = before.tables["faults"]
    new = after.tables["faults"]
    latest = stamp(after.now + timedelta(minutes=10)) if after.now else None
    for each in searchers(before):
        if each.record not in after.tables["duties"].index:
            where = f"the line behind {each.device}"
            yield f"That takes {crew_text(each.crew)} off {where}. Make sure that they are clear."
    for segment, row in standing_faults(before).items():
        fault = new.find(old.ids[row])
        crew = crews_at_work(before).get(segment)
        if crew and (not fault or fault["segment"] != segment or not fault["started_at"]):
            yield f"That takes {crew} off {segment}. Make sure that they are clear of it."
        elif not fault and (given := old["crew"][row]):
            yield f"{segment} was given to {crew_text(given)}. Tell them that it may be live."
        elif fault and (cleared_at := str(fault["cleared_at"] or "")):
            if crew and cleared_at < str(fault["started_at"]):
                yield f"That is before {crew} began on {segment}. Make sure that they are clear."
            elif latest and cleared_at > latest:
                yield f"That time is in the future, but {segment} counts as repaired from now."


def _rewiring_warnings(before: Network, after: Network) -> Iterator[str]:
    new = [str(row["id"]) for row in added_rows(before, after, "rewirings")]
    if added_rows(after, before, "rewirings"):  # an undo, which brings the one before it back
        new = [rewiring.id for rewiring in rewirings_in_order(after)[-1:]]
    elif not new:
        return
    state = present_state(after)
    wired = WiringLookup.of(after)
    struck = [fault for key in new for fault in played(after, -1).struck_by_rewiring.get(key, ())]
    sections = state.island(wired.section(fault) for fault in struck)
    old = present_state(before)
    for key, suspect in state.suspects.items():
        if key in old.suspects and not any(map(old.is_live, old.suspects[key].sections)):
            sections += filter(state.is_live, suspect.sections)
    if dangers := dangers_in(after, state, sections):
        yield f"Wired like that, the network puts voltage on {some_of(dangers)}."
