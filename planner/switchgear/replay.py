"""Plays a storm's records in order of time, to learn what has tripped and who has been out."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import groupby

from planner.model.arrays import NONE, Mask
from planner.model.network import Network, derived
from planner.model.table import Record
from planner.model.times import seconds_of
from planner.switchgear.events import Event, storms
from planner.switchgear.holds import faults_beside, kept_dead, kept_dead_since
from planner.switchgear.rewiring import before_rewiring, rewirings_in_order
from planner.switchgear.spells import NO_SPELLS, Cause, SpellLog, Spells
from planner.switchgear.state import Suspect, SwitchState
from planner.switchgear.supply import Outcome
from planner.switchgear.suspects import fed_side, is_unexplained, suspect_sides
from planner.switchgear.wired import Wired, carried_over

_RETRIP_S = 300  # a trip this soon after a closing is the same fault again
_MOVES = ("open", "closed", "normal")


@dataclass(frozen=True, kw_only=True)
class Played:
    state: SwitchState  # after the last event. It is shared, so change only a copy.
    spells: Spells
    resolved_s: Mapping[str, float]  # by the operation of a trip
    work_grew_s: Mapping[str, float]  # by held switch: when its work area last grew
    is_counted: Mask  # by load: whether it is an outage that it has no supply
    struck_by_rewiring: Mapping[str, list[str]]  # the faults that each one put voltage on


@dataclass(frozen=True, kw_only=True)
class _Trial:
    """A closing onto line where a fault was sought."""

    at_s: float
    lit: frozenset[int]  # sections
    suspects: Mapping[str, Suspect]


_NO_TRIAL = _Trial(at_s=0.0, lit=frozenset(), suspects={})


def present_state(network: Network) -> SwitchState:
    return played(network, -1).state


def spells_of(network: Network, storm: int) -> Spells:
    return played(network, storm).spells if storms(network) else NO_SPELLS


@derived
def played(network: Network, storm: int) -> Played:
    events = storms(network)[storm] if storms(network) else []
    holds = {str(row["id"]): row for row in network.tables["holds"].records()}
    rewirings = [
        earlier
        for at, _, earlier in rewirings_in_order(network)
        if events and seconds_of(at) >= events[0].at_s
    ]
    wirings = [Wired.of(network)]  # the latest first
    with network.variants() if rewirings else nullcontext():
        for earlier in reversed(rewirings):
            wirings.append(Wired.of(before_rewiring(wirings[-1].network, earlier)))
        return _Player(network, wirings, holds).play(events)


def _turns(events: list[Event]) -> Iterator[list[Event]]:
    """The events that are to take effect together.

    The records do not tell which came first of those with the same time. Taken together, they
    trip the fewest devices. Only what cannot be at once is set apart: a trip and a move of a
    switch, a fault and its own repair, and a rewiring.
    """
    for _, same_time in groupby(events, lambda event: event.at_s):
        moment = list(same_time)
        begun = {(e.kind, e.record) for e in moment if e.kind in ("report", "hold")}
        undoes = {"clear": "report", "release": "hold"}
        last = [e for e in moment if (undoes.get(e.kind), e.record) in begun]
        first = [e for e in moment if e.kind in (*undoes, "report", "hold") and e not in last]
        operations = [e for e in moment if e.kind in (*_MOVES, "tripped")]
        runs = [list(run) for _, run in groupby(operations, lambda e: e.kind == "tripped")] or [[]]
        rewirings = [[e] for e in moment if e.kind == "rewire"]
        yield from filter(None, [first + runs[0], *runs[1:], last, *rewirings])


class _Player:
    def __init__(self, network: Network, wirings: list[Wired], holds: Mapping[str, Record]) -> None:
        self._hold_rows = holds
        self._later_wirings = wirings[:-1]
        self._wired = wirings[-1]
        self._first_sources = self._wired.network.sources.index
        self._state = self._wired.normal.copy()
        self._log = SpellLog(network, self._wired)
        # What stands is kept by name too, since a rewiring numbers everything anew.
        self._faults: dict[str, str] = {}  # the segment, by the fault's number
        self._moves: dict[str, str] = {}  # the latest position, by switch
        self._holds: dict[str, Record] = {}  # by switch
        self._told: dict[str, list[tuple[float, str]]] = {}  # by held switch: when, and a segment
        self._opened_for: dict[str, list[str]] = {}  # by switch: the faults that it isolated
        self._trial = _NO_TRIAL
        self._work_grew_s: dict[str, float] = {}
        self._just_tripped: dict[int, float] = {}  # by switch: when, if only by inference
        self._causes: dict[str, Cause] = {}  # by suspect
        self._open_trips: list[str] = []
        self._resolved_s: dict[str, float] = {}
        self._struck_by_rewiring: dict[str, list[str]] = {}

    def play(self, events: list[Event]) -> Played:
        for turn in _turns(events):
            if turn[0].kind == "rewire":
                self._rewire(turn[0])
            else:
                self._take_turn(turn)
            for key in [key for key in self._open_trips if key not in self._state.suspects]:
                self._open_trips.remove(key)
                self._resolved_s[key] = turn[0].at_s
        self._log.end_wiring(self._wired)
        return Played(
            # Wirings are left over only if the storm ended before they came.
            state=self._later_wirings[0].normal if self._later_wirings else self._state,
            spells=self._log.spells(),
            resolved_s=self._resolved_s,
            work_grew_s=self._work_grew_s,
            is_counted=self._log.is_counted(self._wired),
            struck_by_rewiring=self._struck_by_rewiring,
        )

    def _take_turn(self, turn: list[Event]) -> None:
        state, wired = self._state, self._wired
        causes: dict[int, Cause] = {}
        operations = [event for event in turn if event.kind in (*_MOVES, "tripped")]
        # What each switch fed is noted first, since it feeds nothing once it is open.
        fed = {s: fed_side(state, s) for e in operations if (s := wired.switch(e.target)) != NONE}
        for event in turn:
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
        lit = frozenset(outcome.lit)
        if tried := {k: each for k, each in state.suspects.items() if each.sections & lit}:
            self._trial = _Trial(at_s=turn[0].at_s, lit=lit, suspects=tried)
        state.rule_out(lit)
        self._doubt_recent_trips(turn, outcome)
        for event in operations:
            if (switch := wired.switch(event.target)) == NONE:
                continue
            if event.kind == "tripped":
                self._seek_fault(event, switch, fed[switch], causes)
            elif switch in state.opened:
                self._opened_for[event.target] = faults_beside(state, switch)
                if (side := fed[switch]) is not None and is_unexplained(state, switch, side):
                    self._seek_fault(event, switch, side, causes)
        self._place_work(turn, outcome)
        state.reclose(outcome)
        self._log.note(turn[0].at_s, state, outcome, causes)

    def _report(self, event: Event, causes: dict[int, Cause]) -> None:
        self._faults[event.record] = event.target
        if (section := self._wired.section(event.target)) == NONE:
            return
        self._state.add_fault(event.target, section)
        causes[section] = Cause(segment=event.target)
        for key, suspect in list(self._state.suspects.items()):
            if section in suspect.sections:  # it is the one that was sought
                self._causes[key].segment = event.target
                self._state.set_suspect(key, None)

    def _clear(self, event: Event) -> None:
        del self._faults[event.record]
        if (section := self._wired.section(event.target)) != NONE:
            self._state.remove_fault(event.target, section)

    def _hold(self, event: Event) -> None:
        self._holds[event.target] = self._hold_rows[event.record]
        since = kept_dead_since(self._holds[event.target]).items()
        self._told[event.target] = sorted(((seconds_of(at), s) for s, at in since), reverse=True)
        if (switch := self._wired.switch(event.target)) == NONE:
            return
        self._state.hold(switch)
        for key, suspect in self._suspects_of(switch).items():
            if not suspect.is_reported and self._holds[event.target]["has_work"]:
                # the hold says why it was opened
                self._causes[key].device = None
                self._state.set_suspect(key, None)

    def _release(self, event: Event) -> None:
        if self._holds.get(event.target) is self._hold_rows[event.record]:
            del self._holds[event.target]
            if (switch := self._wired.switch(event.target)) != NONE:
                self._state.release(switch)

    def _trip(self, event: Event) -> None:
        self._open_trips.append(event.record)
        state, switch = self._state, self._wired.switch(event.target)
        if switch != NONE and state.position(switch) == "closed" and state.circuit.sides(switch):
            state.trip(switch, state.circuit.sides(switch)[0])  # `_seek_fault` finds the side

    def _move(self, event: Event) -> None:
        self._moves[event.target] = event.kind
        state, switch = self._state, self._wired.switch(event.target)
        if switch == NONE:
            return
        is_tie = switch in state.circuit.normally_open
        to_open = event.kind == "open" or (event.kind == "normal" and is_tie)
        state.operate(switch, to_open=to_open)
        if not to_open:
            self._opened_for.pop(event.target, None)
            for key, suspect in self._suspects_of(switch).items():
                if not state.has_candidates(suspect):
                    state.set_suspect(key, None)
                state.rule_out(filter(state.is_live, suspect.sections))

    def _doubt_recent_trips(self, turn: list[Event], outcome: Outcome) -> None:
        """A device that was only just taken to have tripped may not have, if one ahead of it did.

        A breaker that is closed and trips again, for one, may never have let voltage that far.
        """
        state, at_s = self._state, turn[0].at_s
        self._just_tripped = {s: t for s, t in self._just_tripped.items() if at_s - t <= _RETRIP_S}
        if reported := {self._wired.switch(e.target) for e in turn if e.kind == "tripped"}:
            darkened = set(outcome.darkened)
            for switch in [s for s in self._just_tripped if s in state.tripped]:
                sides = state.circuit.sides(switch)
                is_cut_off = not darkened.isdisjoint(sides) and not any(map(state.is_live, sides))
                if is_cut_off and switch not in reported:
                    state.operate(switch, to_open=False)
            self._just_tripped = {s: t for s, t in self._just_tripped.items() if s not in reported}
        self._just_tripped.update(dict.fromkeys(outcome.tripped, at_s))

    def _seek_fault(
        self, event: Event, switch: int, fed: int | None, causes: dict[int, Cause]
    ) -> None:
        state = self._state
        if not state.circuit.sides(switch):
            return
        likely = fed_side(self._wired.normal, switch) if fed is None else fed
        sides = suspect_sides(state, switch, likely)
        sections = [section for side in sides for section in state.zone(side)]
        if switch in state.tripped:
            faulted = [side for side in sides if state.faults_in(state.zone(side))]
            state.trip(switch, (faulted or sides)[0])
        if state.faults_in(sections):
            return  # a known fault accounts for it

        earlier = self._suspects_of(switch) if fed is None else {}
        tried = self._trial.lit.intersection(sections)
        if tried and event.kind == "tripped" and event.at_s - self._trial.at_s <= _RETRIP_S:
            # What was tried has not held, so the fault that was sought is there.
            sections, earlier = list(tried), earlier | dict(self._trial.suspects)
        cause = next((self._causes[key] for key in earlier), Cause(device=event.target))
        for key in earlier:
            state.set_suspect(key, None)
        suspect = Suspect(
            device=switch,
            since_s=min([event.at_s, *(each.since_s for each in earlier.values())]),
            sections=frozenset(sections),
            is_reported=event.kind == "tripped",
        )
        state.set_suspect(event.record, suspect)
        self._causes[event.record] = cause
        causes.update(dict.fromkeys(sides, cause))

    def _place_work(self, turn: list[Event], outcome: Outcome) -> None:
        """Settles what a hold keeps dead: when it begins, and if switching cuts off more."""
        state, wired = self._state, self._wired
        named = {event.target for event in turn if event.kind in ("hold", *_MOVES)}
        is_switching = not outcome.struck and all(event.kind != "tripped" for event in turn)
        cut_off = set(outcome.darkened if is_switching else ())
        for name, hold in self._holds.items():
            if (switch := wired.switch(name)) == NONE or not hold["has_work"]:
                continue
            # What the operator has been told is kept dead stays so, whatever is dated back.
            told = self._told[name]
            while told and told[-1][0] <= turn[0].at_s:
                if (section := wired.section(told.pop()[1])) not in (NONE, *state.holds[switch]):
                    state.hold(switch, state.holds[switch] | {section})
            if name not in named and cut_off.isdisjoint(state.circuit.sides(switch)):
                continue
            if hold["segment"]:
                sections = [s for s in [wired.section(str(hold["segment"]))] if s != NONE]
            elif switch in state.tripped:
                sections = kept_dead(state, switch, faults_beside(state, switch))
            else:
                sections = kept_dead(state, switch, self._opened_for.get(name, ()))
            if not state.holds[switch].issuperset(sections):
                state.hold(switch, state.holds[switch].union(sections))
                self._work_grew_s[name] = turn[0].at_s

    def _suspects_of(self, switch: int) -> dict[str, Suspect]:
        return {key: each for key, each in self._state.suspects.items() if each.device == switch}

    def _rewire(self, event: Event) -> None:
        old, earlier, wired = self._state, self._wired, self._later_wirings.pop()
        self._log.end_wiring(earlier, event.at_s)
        state = carried_over(old, earlier, wired)
        for name, position in self._moves.items():
            switch, to_open = wired.switch(name), position == "open"
            if switch != NONE and position != "normal" and to_open != (switch in state.opened):
                state.operate(switch, to_open=to_open)
        for switch in state.opened.intersection(state.tripped):
            del state.tripped[switch]
        for segment in self._faults.values():
            if (section := wired.section(segment)) != NONE:
                state.add_fault(segment, section)
        for name in self._holds:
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
        self._just_tripped = {}
        self._trial = _NO_TRIAL
        self._log.begin_wiring(event.at_s, (s for s in range(circuit.root) if not state.is_live(s)))
