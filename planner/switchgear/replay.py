"""Plays a storm's records in order of time, to learn what has tripped and who has been out."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import groupby

from planner.model.arrays import NONE, Mask
from planner.model.network import Network, derived, derived_keeping
from planner.model.states import Arrangement
from planner.model.table import Record
from planner.model.times import seconds_of
from planner.switchgear.calls import Calls
from planner.switchgear.events import MOVES, READINGS, SIGNS, UNDOES, Event, Kind, storms
from planner.switchgear.evidence import take_patrol, take_reading
from planner.switchgear.grid import planned_arrangement
from planner.switchgear.holds import StandingHold, WorkAreas
from planner.switchgear.rewiring import before_rewiring, rewirings_in_order
from planner.switchgear.spells import NO_SPELLS, Cause, SpellLog, Spells
from planner.switchgear.state import SwitchState
from planner.switchgear.supply import Outcome
from planner.switchgear.suspects import FaultSearch, fed_side, is_unexplained
from planner.switchgear.wired import WiringLookup, carried_over

_CREW_EVENTS: tuple[Kind, ...] = ("crew_out", "crew_clear")


@dataclass(frozen=True, kw_only=True)
class Replayed:
    state: SwitchState  # after the last event. It is shared, so change only a copy.
    spells: Spells
    resolved_s: Mapping[str, float]  # by the operation of a trip
    calls_resolved_s: Mapping[str, float]  # by the sign of a call
    unexplained_calls: Mapping[str, float]  # by load: since when
    powered_but_dead: list[str]  # loads
    reclosed_s: Mapping[str, float]  # by device that counts as closed again, though not recorded so
    work_grew_s: Mapping[str, float]  # by held switch: when its work area last grew
    is_counted: Mask  # by load: whether it is an outage that it has no supply
    struck_by_rewiring: Mapping[str, list[str]]  # the faults that each one put voltage on


def present_state(network: Network) -> SwitchState:
    return played(network, -1).state


def spells_of(network: Network, storm: int) -> Spells:
    return played(network, storm).spells if storms(network) else NO_SPELLS


@derived
def played(network: Network, storm: int) -> Replayed:
    """`storm` is its place among `storms`, so -1 is the latest."""
    events = storms(network)[storm] if storms(network) else []
    recorded = tuple(event for event in events if event.kind not in ("resolved", "call_resolved"))
    return _played(network, planned_arrangement(network), recorded)


@derived_keeping(3)
def _played(network: Network, arrangement: Arrangement, events: tuple[Event, ...]) -> Replayed:
    """Kept by its arguments, so that it is not run again when the weather changes.

    Nor is it when the ends of trips and calls are stored, since `events` leaves those out.
    """
    holds = {str(row["id"]): row for row in network.tables["holds"].records()}
    ways_back = [
        rewiring.way_back
        for rewiring in rewirings_in_order(network)
        if events and seconds_of(rewiring.at) >= events[0].at_s
    ]
    wirings = [WiringLookup(network, arrangement)]  # the latest first
    with network.variants() if ways_back else nullcontext():
        for way_back in reversed(ways_back):
            wirings.append(WiringLookup.of(before_rewiring(wirings[-1].network, way_back)))
        return _Replay(network, wirings, holds).play(events)


def _simultaneous_groups(events: Sequence[Event]) -> Iterator[list[Event]]:
    """The events that are to take effect together.

    The records do not tell which came first of those with the same time. Taken together, they
    trip the fewest devices. Only what cannot be at once is set apart, as a trip from a move of a
    switch, or a fault from its own repair. Signs, searching crews and rewirings are apart too.
    """
    for _, same_time in groupby(events, lambda event: event.at_s):
        moment = list(same_time)
        begun = {(e.kind, e.record) for e in moment}
        faults_and_holds = [e for e in moment if e.kind in ("report", "clear", "hold", "release")]
        ended_at_once = [e for e in faults_and_holds if (UNDOES.get(e.kind), e.record) in begun]
        others = [e for e in faults_and_holds if e not in ended_at_once]
        operations = [e for e in moment if e.kind in (*MOVES, "tripped")]
        # Moves and trips alternate in runs: open, close | tripped, tripped | open.
        switching_runs = [
            list(run) for _, run in groupby(operations, lambda e: e.kind == "tripped")
        ] or [[]]
        # A call that comes with a repair or a closing tells of the outage that this ends.
        with_power = {e.target for e in moment if e.kind == "power_back"}
        calls = [e for e in moment if e.kind == "power_lost" and e.target not in with_power]
        other_signs = [
            e
            for e in moment
            if e.kind in SIGNS and (e.kind != "power_lost" or e.target in with_power)
        ]
        crews = [e for e in moment if e.kind in _CREW_EVENTS]
        rewirings = [[e] for e in moment if e.kind == "rewire"]
        in_order = [
            calls,
            others + switching_runs[0],
            *switching_runs[1:],
            crews,
            other_signs,
            ended_at_once,
            *rewirings,
        ]
        yield from filter(None, in_order)


class _Replay:
    """Applies the events of one storm to the normal switching, a group at a time."""

    def __init__(
        self, network: Network, wirings: list[WiringLookup], holds: Mapping[str, Record]
    ) -> None:
        self._hold_rows = holds
        duties = network.tables["duties"]
        self._sent_to: dict[str, list[str]] = {
            key: json.loads(text or "[]")
            for key, text in zip(duties.ids, duties["segments"], strict=True)
        }
        self._later_wirings = wirings[:-1]
        self._wired = wirings[-1]
        self._first_sources = self._wired.network.sources.index
        self._state = self._wired.normal.copy()
        self._log = SpellLog(network, self._wired)
        # What stands is kept by name too, since a rewiring numbers everything anew.
        self._faults: dict[str, str] = {}  # the segment, by the fault's number
        self._moves: dict[str, Kind] = {}  # the latest position, by switch
        self._search = FaultSearch()
        self._calls = Calls(self._state, self._wired, self._search, self._log)
        self._work = WorkAreas()
        self._reclosed_s: dict[str, float] = {}
        self._struck_by_rewiring: dict[str, list[str]] = {}

    def play(self, events: Sequence[Event]) -> Replayed:
        for group in _simultaneous_groups(events):
            if group[0].kind == "rewire":
                self._rewire(group[0])
            else:
                self._calls.before(group)
                if group[0].kind in (*SIGNS, *_CREW_EVENTS):
                    outcome = self._apply_signs(group)
                else:
                    outcome = self._apply_switching_and_faults(group)
                self._note_reclosed(group, outcome)
                self._calls.after(outcome, group[0].at_s)
            self._search.note_resolved(self._state, group[0].at_s)
        self._log.end_wiring(self._wired)
        return Replayed(
            # Wirings are left over only if the storm ended before they came.
            state=self._later_wirings[0].normal if self._later_wirings else self._state,
            spells=self._log.spells(),
            resolved_s=self._search.resolved_s,
            calls_resolved_s=self._calls.resolved_s(),
            unexplained_calls=self._calls.unexplained(),
            powered_but_dead=self._calls.powered_but_dead(),
            reclosed_s=self._reclosed_s,
            work_grew_s=self._work.grew_s,
            is_counted=self._log.is_counted(self._wired),
            struck_by_rewiring=self._struck_by_rewiring,
        )

    def _apply_switching_and_faults(self, group: list[Event]) -> Outcome:
        state = self._state
        wired = self._wired
        causes: dict[int, Cause] = {}
        operations = [event for event in group if event.kind in (*MOVES, "tripped")]
        # What each switch fed is noted first, since it feeds nothing once it is open.
        fed = {s: fed_side(state, s) for e in operations if (s := wired.device(e.target)) != NONE}
        for event in group:
            if event.kind == "report":
                self._report(event, causes)
            elif event.kind == "clear":
                self._clear(event)
            elif event.kind == "hold":
                self._hold(event)
            elif event.kind == "release":
                self._release(event)
            elif event.kind == "tripped":
                self._trip(event)
            else:
                self._move(event)

        outcome = state.flow()
        at_s = group[0].at_s
        reported = {wired.device(event.target) for event in group if event.kind == "tripped"}
        self._search.reuse_results_of(state, outcome, at_s, reported)
        self._calls.doubt_inferred_trips(outcome.de_energised)
        first_signs = self._calls.first_signs
        if first_signs:
            self._search.doubt_trips(state, outcome.de_energised, since_s=min(first_signs.values()))
        for event in operations:
            if (switch := wired.device(event.target)) == NONE:
                continue
            is_opened = event.kind != "tripped" and switch in state.opened
            if is_opened:
                self._work.note_opened(state, switch)
            if event.kind == "tripped" or (
                is_opened and not event.is_for_limit and is_unexplained(state, switch, fed[switch])
            ):
                causes |= self._search.begin(
                    state, wired, event, fed=fed[switch], first_signs=first_signs
                )
        is_switching = not outcome.struck and not reported
        moved = {event.target for event in group if event.kind in ("hold", *MOVES)}
        switched_off = outcome.de_energised if is_switching else ()
        self._work.update(state, wired, at_s, moved=moved, switched_off=switched_off)
        state.reclose(outcome)
        self._log.note(at_s, state, outcome, causes=causes, first_signs=first_signs)
        return outcome

    def _apply_signs(self, group: list[Event]) -> Outcome:
        """Signs, and crews that go out to look or are clear. None of these moves a switch."""
        state = self._state
        wired = self._wired
        for event in group:
            if event.kind == "power_lost":
                self._calls.power_lost(event)
            elif event.kind == "power_back":
                if not self._log.has_generator(event.target, event.at_s):
                    self._calls.power_back(event)
            elif event.kind == "crew_clear":
                state.set_searched(event.record, ())
            elif event.kind == "crew_out":
                sections = set(map(wired.section, self._sent_to[event.record]))
                state.set_searched(event.record, sections - {NONE})
            elif event.kind in READINGS:
                take_reading(state, wired, event.target, saw_fault=event.kind == "fault_seen")
            elif (section := wired.section(event.target)) != NONE:
                is_whole = event.kind == "section_clear"
                segments = wired.segment_names(section) if is_whole else [event.target]
                take_patrol(state, wired, segments)
        outcome = state.settle()
        self._log.note(group[0].at_s, state, outcome, causes={}, first_signs={})
        return outcome

    def _note_reclosed(self, group: list[Event], outcome: Outcome) -> None:
        """Notes the devices that someone has yet to reclose.

        Those that follow on switching are left out, since the step for it names them.
        """
        if operated := [event.target for event in group if event.kind in (*MOVES, "tripped")]:
            for name in operated:
                self._reclosed_s.pop(name, None)
        else:
            names = self._state.circuit.names
            self._reclosed_s |= {names[switch]: group[0].at_s for switch in outcome.reclosed}

    def _report(self, event: Event, causes: dict[int, Cause]) -> None:
        self._faults[event.record] = event.target
        if (section := self._wired.section(event.target)) == NONE:
            return
        self._state.add_fault(event.target, section)
        causes[section] = Cause(segment=event.target)
        self._search.found(self._state, event.target, section)

    def _clear(self, event: Event) -> None:
        del self._faults[event.record]
        if (section := self._wired.section(event.target)) != NONE:
            self._state.remove_fault(event.target, section)

    def _hold(self, event: Event) -> None:
        hold = self._work.holds[event.target] = StandingHold.of(self._hold_rows[event.record])
        if (switch := self._wired.switch(event.target)) != NONE:
            self._state.hold(switch)
            if hold.has_work:
                self._search.opened_for_work(self._state, switch)

    def _release(self, event: Event) -> None:
        if (hold := self._work.holds.get(event.target)) and hold.record == event.record:
            del self._work.holds[event.target]
            if (switch := self._wired.switch(event.target)) != NONE:
                self._state.release(switch)

    def _trip(self, event: Event) -> None:
        self._search.unresolved.append(event.record)
        state = self._state
        switch = self._wired.device(event.target)
        if switch != NONE and state.position(switch) == "closed" and state.circuit.sides(switch):
            state.trip(switch, state.circuit.sides(switch)[0])  # the search settles the side

    def _move(self, event: Event) -> None:
        self._moves[event.target] = event.kind
        state = self._state
        switch = self._wired.device(event.target)
        if switch == NONE:
            return
        to_open = state.circuit.is_open_in(switch, event.kind)
        state.operate(switch, to_open=to_open)
        if not to_open:
            self._work.note_closed(event.target)
            self._search.closed(state, switch)

    def _rewire(self, event: Event) -> None:
        """Moves all that stands over to the next wiring, and lets voltage spread there."""
        old = self._state
        earlier = self._wired
        wired = self._later_wirings.pop()
        self._log.end_wiring(earlier, event.at_s)
        state = carried_over(old, earlier, wired)
        for name, position in self._moves.items():
            switch = wired.switch(name)
            to_open = position == "open"
            if switch != NONE and position != "normal" and to_open != (switch in state.opened):
                state.operate(switch, to_open=to_open)
        for switch in state.opened.intersection(state.tripped):
            del state.tripped[switch]
        for segment in self._faults.values():
            if (section := wired.section(segment)) != NONE:
                state.add_fault(segment, section)
        for name in self._work.holds:
            if (switch := wired.switch(name)) != NONE and switch not in state.holds:
                state.hold(switch)
        circuit = state.circuit
        sources = range(circuit.first_source, len(circuit.names))
        state.generators = frozenset(
            source for source in sources if circuit.names[source] not in self._first_sources
        )
        outcome = state.flow()
        state.reclose(outcome)
        self._struck_by_rewiring[event.record] = outcome.struck
        self._state = state
        self._wired = wired
        self._search.forget_recent()
        self._calls.rewired(state, wired, event.at_s)
        self._log.begin_wiring(event.at_s, (s for s in range(circuit.root) if not state.is_live(s)))
