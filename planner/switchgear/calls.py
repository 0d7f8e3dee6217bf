"""Infers which breaker or fuse has tripped from the loads that report no power.

It is the nearest one above them all with no load below it that has power. Silence is no evidence.
An inference gives way to anything that is learnt later on its feeder, and is then made anew. Once
someone has acted on it, by switching or searching, it stays.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from planner.model.arrays import NONE
from planner.model.catalogue import line_km
from planner.switchgear.events import CALM_S, MOVES, PATROLS, READINGS, Event
from planner.switchgear.evidence import open_around
from planner.switchgear.spells import Cause, SpellLog
from planner.switchgear.state import Suspect, SwitchState
from planner.switchgear.supply import Outcome
from planner.switchgear.suspects import FaultSearch
from planner.switchgear.wired import Wired

_SAME_OUTAGE_S = 2 * 3600  # a trip that comes later after calls from further out is a new outage


@dataclass(kw_only=True)
class _Call:
    since_s: float
    records: list[str] = field(default_factory=list)  # a load may call more than once


@dataclass(frozen=True, kw_only=True)
class _Inference:
    device: int
    since_s: float
    area: frozenset[int]  # the sections that it takes to be dead
    above: frozenset[int]  # the switch points between it and the source


def _key(record: str) -> str:
    """Among the suspects, where the others are named by their operations."""
    return f"call {record}"


class Calls:
    """Keeps a state in line with the calls while a storm is played."""

    def __init__(
        self, state: SwitchState, wired: Wired, search: FaultSearch, log: SpellLog
    ) -> None:
        self._state = state
        self._wired = wired
        self._search = search
        self._log = log
        self._back_s: dict[str, float] = {}  # by the record of a call: when power came
        # Both by section and then by load.
        self._calls: dict[int, dict[str, _Call]] = {}
        self._powered: dict[int, dict[str, float]] = {}
        self.first_signs: dict[int, float] = {}  # by section, for the calls to be accounted for
        self._inferences: dict[str, _Inference] = {}  # that may still give way, by suspect

    def resolved_s(self) -> dict[str, float]:
        """By the record of a call. The one that began a search stands as long as that does."""
        return {
            record: max(back_s, self._search.resolved_s.get(_key(record), back_s))
            for record, back_s in self._back_s.items()
            if _key(record) not in self._state.suspects
        }

    def unexplained(self) -> dict[str, float]:
        """The loads that have no power though no device can have tripped, and since when."""
        return {
            load: call.since_s
            for section, calls in self._calls.items()
            if self._state.is_live(section)
            for load, call in calls.items()
        }

    def powered_but_dead(self) -> list[str]:
        """The loads that have said that they have power since their line was taken for dead."""
        is_live = self._state.is_live
        return [load for s, loads in self._powered.items() if not is_live(s) for load in loads]

    def before(self, turn: list[Event]) -> None:
        """Lets the inferences give way, or makes them stay, ahead of these events."""
        state = self._state
        wired = self._wired
        for event in turn if self._inferences else ():
            if event.kind == "report" and (section := wired.section(event.target)) != NONE:
                self._give_way(self._covering([section]))
                if state.is_live(section):
                    self._give_way(self._all_below(self._devices_above(section)[0]))
            elif event.kind == "tripped" and (switch := wired.device(event.target)) != NONE:
                self._give_way(self._covering(state.circuit.sides(switch)))
                below = self._all_below(state.circuit.switch_point_of[switch])
                recent_s = event.at_s - _SAME_OUTAGE_S
                self._give_way(k for k in below if self._inferences[k].since_s >= recent_s)
            elif event.kind in PATROLS:
                self._let_stay(self._covering([wired.section(event.target)]))
            elif event.kind in (*MOVES, *READINGS, "hold"):
                switch = wired.switch(event.target)
                self._let_stay(
                    self._covering(state.circuit.sides(switch) if switch != NONE else ())
                )

    def power_lost(self, event: Event) -> None:
        if (section := self._wired.load_section(event.target)) == NONE:
            self._back_s[event.record] = event.at_s
            return
        self._powered.get(section, {}).pop(event.target, None)
        calls = self._calls.setdefault(section, {})
        calls.setdefault(event.target, _Call(since_s=event.at_s)).records.append(event.record)
        if self._state.is_live(section):
            self._note_first_sign(section)

    def power_back(self, event: Event) -> None:
        """From a load that had called, it ends the outage. From another, it says there was none."""
        if (section := self._wired.load_section(event.target)) == NONE:
            return
        self._powered.setdefault(section, {})[event.target] = event.at_s
        call = self._calls.get(section, {}).pop(event.target, None)
        self.first_signs.pop(section, None)
        if call:
            self._back_s.update(dict.fromkeys(call.records, event.at_s))
        self._give_way(self._covering([section]), ended_s=event.at_s if call else None)

    def after(self, outcome: Outcome, at_s: float) -> None:
        """Takes in what a turn has darkened or lit, and accounts for the calls that are left."""
        state = self._state
        for section in self._calls.keys() & outcome.lit:
            for call in self._calls.pop(section).values():
                self._back_s.update(dict.fromkeys(call.records, at_s))
        self._note_darkened(outcome.darkened)
        if self.first_signs:
            with_power = self._points_with_power(at_s)
            while self.first_signs:
                section = min(self.first_signs, key=self.first_signs.__getitem__)
                if state.is_live(section):
                    self._account_for(section, with_power, at_s)
                self.first_signs.pop(section, None)

    def doubt_inferred_trips(self, darkened: Iterable[int]) -> None:
        """A device that was only inferred to have tripped must not hold voltage back later."""
        state = self._state
        dead = set(darkened)
        for key, suspect in state.suspects.items() if dead else ():
            is_assumed = suspect.basis == "calls" and suspect.device in state.tripped
            if is_assumed and not dead.isdisjoint(sides := state.circuit.sides(suspect.device)):
                self._inferences.pop(key, None)
                if not any(map(state.is_live, sides)):
                    state.operate(suspect.device, to_open=False)

    def rewired(self, state: SwitchState, wired: Wired, at_s: float) -> None:
        """A call ends if its load has gone, or has got power by the rewiring."""
        calls = self._calls
        powered = self._powered
        was_live = self._state.is_live
        self._state = state
        self._wired = wired
        self._inferences = {}
        self._calls = {}
        self._powered = {}
        for old_section, loads in calls.items():
            for load, call in loads.items():
                section = wired.load_section(load)
                if section == NONE or (state.is_live(section) and not was_live(old_section)):
                    self._back_s.update(dict.fromkeys(call.records, at_s))
                else:
                    self._calls.setdefault(section, {})[load] = call
        for old_section, times in powered.items():
            for load, said_s in times.items():
                section = wired.load_section(load)
                if section != NONE and (state.is_live(section) or not was_live(old_section)):
                    self._powered.setdefault(section, {})[load] = said_s

    def _account_for(self, section: int, with_power: set[int], at_s: float) -> None:
        """Trips the nearest device above this call and all others that share its highest one."""
        state = self._state
        possible = [
            switch_point
            for switch_point in self._devices_above(section)
            if switch_point not in with_power
        ]
        if len(possible) > 1 and not self._trips_for_a_line(possible[-1]):
            possible.pop()
        if not possible:
            return
        self._give_way(self._all_below(possible[-1]))
        paths = {s: set(state.path_to_source(s)) for s in self.first_signs if state.is_live(s)}
        callers = [caller for caller, path in paths.items() if possible[-1] in path]
        switch_point = next(j for j in possible if all(j in paths[caller] for caller in callers))
        self._infer(switch_point, callers, at_s)
        for caller in callers:
            del self.first_signs[caller]

    def _infer(self, switch_point: int, callers: list[int], at_s: float) -> None:
        state = self._state
        circuit = self._state.circuit
        device = circuit.protector[switch_point]
        side = state.fed_through(switch_point)[0]
        above = state.path_to_source(side)[1:]
        # The fuses nearer to the callers may have blown instead, so their zones stay dead too.
        ways = {j for caller in callers for j in state.path_to_source(caller)}.difference(above)
        heads = [state.fed_through(j)[0] for j in ways if circuit.protector[j] != NONE]
        state.trip(device, side)
        outcome = state.flow()
        if any(map(state.is_live, callers)):  # they are in a closed loop
            state.operate(device, to_open=False)
            state.flow()
            return
        calls = [call for caller in callers for call in self._calls[caller].values()]
        first = min(calls, key=lambda call: call.since_s)
        key = _key(first.records[0])
        suspect = Suspect(
            device=device,
            since_s=first.since_s,
            basis="calls",
            sections=frozenset(section for head in heads for section in state.zone(head)),
            side=circuit.sides(device).index(side),
            open_then=open_around(state, side),
        )
        cause = Cause(device=circuit.names[device], since_s=first.since_s)
        self.doubt_inferred_trips(outcome.darkened)
        self._search.doubt_trips(state, outcome.darkened, since_s=first.since_s)
        self._search.add(state, key, suspect, cause)
        self._search.unresolved.append(key)
        self._inferences[key] = _Inference(
            device=device,
            since_s=first.since_s,
            area=frozenset(outcome.darkened),
            above=frozenset(above),
        )
        self._note_darkened(outcome.darkened)
        self._log.note(at_s, state, outcome, causes={side: cause}, first_signs={})

    def _give_way(self, keys: Iterable[str], *, ended_s: float | None = None) -> None:
        """Takes the inferences back. Their calls are then to be accounted for again."""
        state = self._state
        for key in list(keys):
            device = self._inferences.pop(key).device
            suspect = state.suspects.get(key)
            if suspect is None or device not in state.tripped:
                continue
            state.set_suspect(key, None)
            if not state.barred().isdisjoint(state.island([state.tripped[device]])):
                state.set_suspect(key, suspect)  # something else there must stay dead
                continue
            state.operate(device, to_open=False)
            outcome = state.flow()
            self._search.assume_tripped(outcome.tripped, suspect.since_s)
            if ended_s is None:
                self._log.forget(outcome.lit)
            else:
                self._log.end(ended_s, outcome.lit)
            for section in self._calls.keys() & outcome.lit:
                self._note_first_sign(section)

    def _let_stay(self, keys: list[str]) -> None:
        for key in keys:
            del self._inferences[key]

    def _covering(self, sections: Iterable[int]) -> list[str]:
        own = set(sections)
        return [key for key, each in self._inferences.items() if not own.isdisjoint(each.area)]

    def _all_below(self, switch_point: int) -> list[str]:
        """Those that a trip here would account for: none, if some load below it has power."""
        keys = [key for key, each in self._inferences.items() if switch_point in each.above]
        since_s = min((self._inferences[key].since_s for key in keys), default=0.0)
        return keys if keys and switch_point not in self._points_with_power(since_s) else []

    def _devices_above(self, section: int) -> list[int]:
        """The switch points with a breaker or fuse, nearest first, and the source's own last."""
        protector = self._state.circuit.protector
        return [
            switch_point
            for switch_point in self._state.path_to_source(section)
            if protector[switch_point] != NONE
        ]

    def _trips_for_a_line(self, switch_point: int) -> bool:
        """Calls from two feeders do not tell of a blackout at their source, if it has breakers."""
        state = self._state
        wired = self._wired
        if not state.circuit.is_source(state.circuit.protector[switch_point]):
            return True
        zone = state.zone(state.circuit.ends[switch_point][0])
        return any(line_km(wired.network)[wired.segment_rows(section)].any() for section in zone)

    def _points_with_power(self, at_s: float) -> set[int]:
        """Those that feed a load which has said that it has power, and not too long before."""
        state = self._state
        return {
            switch_point
            for section, loads in self._powered.items()
            if state.is_live(section) and any(at_s - said_s <= CALM_S for said_s in loads.values())
            for switch_point in state.path_to_source(section)
        }

    def _note_first_sign(self, section: int) -> None:
        if calls := self._calls[section]:
            self.first_signs[section] = min(call.since_s for call in calls.values())

    def _note_darkened(self, sections: list[int]) -> None:
        for section in self._powered.keys() & sections:
            del self._powered[section]
