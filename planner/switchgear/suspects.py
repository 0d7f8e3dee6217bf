"""Where a fault may be, when all that is known is which breaker or fuse is open."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from planner.switchgear.events import Event
from planner.switchgear.evidence import open_around
from planner.switchgear.spells import Cause
from planner.switchgear.state import Suspect, SwitchState
from planner.switchgear.supply import Outcome, Supply
from planner.switchgear.wired import WiringLookup

_RETRIP_S = 300  # a trip this soon after a closing is the same fault again


@dataclass(frozen=True, kw_only=True)
class _Trial:
    """A closing onto line where a fault was sought."""

    at_s: float
    energised: frozenset[int]  # sections
    suspects: Mapping[str, Suspect]


_NO_TRIAL = _Trial(at_s=0.0, energised=frozenset(), suspects={})


class FaultSearch:
    """Keeps a state's suspects up to date while a storm is played."""

    def __init__(self) -> None:
        self.unresolved: list[str] = []  # the keys of the trips whose search has not ended
        self.resolved_s: dict[str, float] = {}  # by suspect: when its search ended
        self._causes: dict[str, Cause] = {}  # by suspect
        self._trial = _NO_TRIAL
        self._assumed_s: dict[int, float] = {}  # by switch: when it tripped, if nobody saw that

    def begin(
        self,
        state: SwitchState,
        wired: WiringLookup,
        event: Event,
        fed: int | None,
        first_signs: Mapping[int, float],
    ) -> dict[int, Cause]:
        """Begins the search behind the event's device. Gives the outage's cause, by section.

        `fed` is the section that the device fed just before, if any. `first_signs` has the time of
        the first call, by section.
        """
        switch = wired.device(event.target)
        if not state.circuit.sides(switch):
            return {}
        sides = _suspect_sides(
            state, switch, fed_side(wired.normal, switch) if fed is None else fed
        )
        sections = [section for side in sides for section in state.zone(side)]
        if switch in state.tripped:
            faulted = [side for side in sides if state.faults_in(state.zone(side))]
            state.trip(switch, (faulted or sides)[0])
        if state.faults_in(sections):
            return {}  # a known fault accounts for it

        earlier = state.suspects_of(switch) if fed is None else {}
        tried = self._trial.energised.intersection(sections)
        has_failed = bool(tried) and event.kind == "tripped" and self._is_on_trial(event.at_s)
        if has_failed:
            # What was tried has not held, so the fault that was sought is there.
            earlier |= self._trial.suspects
            sought = tried.intersection(s for each in earlier.values() for s in each.sections)
            sections = list(sought if any(state.circuit.has_segment[s] for s in sought) else tried)
        cause = next((self._causes[key] for key in earlier), Cause(device=event.target))
        cause.since_s = self._trial.at_s if has_failed else event.at_s
        for key in earlier:
            state.set_suspect(key, None)
        signs_s = [event.at_s, *(each.since_s for each in earlier.values())]
        if first_signs:
            signs_s += [first_signs[s] for s in state.island(sides) if s in first_signs]
        of_this_device = [each for each in earlier.values() if each.device == switch]
        suspect = Suspect(
            device=switch,
            since_s=min(signs_s),
            basis="trip" if event.kind == "tripped" else "opening",
            sections=frozenset(sections),
            side=state.circuit.sides(switch).index(sides[0]),
            open_then=of_this_device[0].open_then
            if of_this_device
            else open_around(state, sides[0]),
            patrolled=frozenset().union(*(each.patrolled for each in earlier.values())),
        )
        self.add(state, event.record, suspect, cause)
        return dict.fromkeys(sides, cause)

    def add(self, state: SwitchState, key: str, suspect: Suspect, cause: Cause) -> None:
        state.set_suspect(key, suspect)
        self._causes[key] = cause

    def _is_on_trial(self, at_s: float) -> bool:
        return at_s - self._trial.at_s <= _RETRIP_S

    def found(self, state: SwitchState, segment: str, section: int) -> None:
        """A fault that is reported where one is sought is taken to be that one."""
        for key, suspect in list(state.suspects.items()):
            if section in suspect.sections:
                self._causes[key].segment = segment
                state.set_suspect(key, None)

    def opened_for_work(self, state: SwitchState, switch: int) -> None:
        """A hold for work explains an opening that was taken for a trip."""
        for key, suspect in state.suspects_of(switch).items():
            if suspect.basis == "opening":
                self._causes[key].device = None
                state.set_suspect(key, None)

    def closed(self, state: SwitchState, switch: int) -> None:
        """In a loop, a device's candidates may have had voltage all along."""
        for key, suspect in state.suspects_of(switch).items():
            if not state.has_candidates(suspect):
                state.set_suspect(key, None)
            state.rule_out(filter(state.is_live, suspect.sections))

    def reuse_results_of(
        self, state: SwitchState, outcome: Outcome, at_s: float, reported: Collection[int]
    ) -> None:
        """Rules out what has got voltage, and doubts what was only just taken to have tripped.

        Such a device may be intact if one ahead of it is `reported` as tripped: a breaker that is
        closed and trips again may never have let voltage that far.
        """
        energised = frozenset(outcome.energised)
        if tried := {
            key: each for key, each in state.suspects.items() if each.sections & energised
        }:
            self._trial = _Trial(at_s=at_s, energised=energised, suspects=tried)
        state.rule_out(energised)

        for switch in reported:
            self._assumed_s.pop(switch, None)
        if reported:
            self.doubt_trips(state, outcome.de_energised, since_s=at_s - _RETRIP_S)
        self.assume_tripped(outcome.tripped, at_s)

    def assume_tripped(self, switches: Iterable[int], at_s: float) -> None:
        self._assumed_s.update(dict.fromkeys(switches, at_s))

    def doubt_trips(self, state: SwitchState, sections: Iterable[int], *, since_s: float) -> None:
        """These may have been dead since then, so nothing beside them need have tripped."""
        dead = set(sections)
        for switch, tripped_s in self._assumed_s.items():
            if tripped_s >= since_s and switch in state.tripped:
                sides = state.circuit.sides(switch)
                if not dead.isdisjoint(sides) and not any(map(state.is_live, sides)):
                    state.operate(switch, to_open=False)

    def note_resolved(self, state: SwitchState, at_s: float) -> None:
        for key in [key for key in self.unresolved if key not in state.suspects]:
            self.unresolved.remove(key)
            self.resolved_s[key] = at_s

    def forget_recent(self) -> None:
        """For a rewiring, which numbers the sections and switches anew."""
        self._trial = _NO_TRIAL
        self._assumed_s = {}


def fed_side(state: Supply, switch: int) -> int | None:
    """The section that gets its voltage through this switch, if there is one."""
    switch_point = state.circuit.switch_point_of[switch]
    return next(
        (side for side in state.circuit.sides(switch) if state.feed[side] == switch_point), None
    )


def _suspect_sides(state: SwitchState, switch: int, likely: int | None) -> list[int]:
    """The sides of a tripped device on which its fault may be. `likely` is the one that it fed."""
    circuit = state.circuit
    sides = state.circuit.sides(switch)
    if circuit.is_source(switch):
        return [sides[0]]
    if dead := [side for side in sides if not state.is_live(side)]:
        return [likely] if likely in dead else dead
    # In a closed loop, the device at the other end may have tripped too, unreported.
    sources = {section for _, section in circuit.beside[circuit.root]}
    return [side for side in sides if sources.isdisjoint(state.zone(side))] or list(sides)


def is_unexplained(state: SwitchState, switch: int, fed: int | None) -> bool:
    """Whether opening a breaker or fuse has cut off a live line for no reason that is known.

    It may have tripped, or someone may be about to work there. Either way it must not be closed
    on gridrisk's advice.
    """
    circuit = state.circuit
    if fed is None or not circuit.is_protective[switch]:
        return False
    if switch in circuit.normally_open or switch in state.holds:
        return False
    if state.suspects_of(switch):
        return False  # it is opened for another trial
    feeding = circuit.beyond(circuit.switch_point_of[switch], fed)
    if state.is_live(fed) or not state.is_live(feeding):
        return False
    return state.is_clear(state.island([fed]))
