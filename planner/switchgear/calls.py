"""Infers which breaker or fuse has tripped from the loads that report no power.

It is the nearest one above them all with no load below it that has power. Silence is no evidence.
An inference is taken back when more is learnt on its feeder, and is then made anew. Once someone
has acted on it, by switching or searching, it is final.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from planner.model.arrays import NONE
from planner.model.catalogue import line_km
from planner.switchgear.events import MOVES, PATROLS, READINGS, Event
from planner.switchgear.evidence import open_around
from planner.switchgear.load_reports import LoadReports
from planner.switchgear.spells import Cause, SpellLog
from planner.switchgear.state import Suspect, SwitchState
from planner.switchgear.supply import Outcome
from planner.switchgear.suspects import FaultSearch
from planner.switchgear.wired import WiringLookup

_SAME_OUTAGE_S = 2 * 3600  # a trip that comes later after calls from further out is a new outage


@dataclass(frozen=True, kw_only=True)
class _Inference:
    device: int
    since_s: float
    area: frozenset[int]  # the sections that it takes to be dead
    above: frozenset[int]  # the switch points between it and the source


def _suspect_key(record: str) -> str:
    """The key of an inferred trip. A reported trip has the id of its operation."""
    return f"call {record}"


class Calls:
    """Keeps a state in line with the calls while a storm is played."""

    def __init__(
        self, state: SwitchState, wired: WiringLookup, search: FaultSearch, log: SpellLog
    ) -> None:
        self._state = state
        self._wired = wired
        self._search = search
        self._log = log
        self._reports = LoadReports()
        self.first_signs = self._reports.first_signs  # the same dict, so it is never replaced
        self._inferences: dict[str, _Inference] = {}  # those that are not final, by suspect

    def resolved_s(self) -> dict[str, float]:
        """By the record of a call. The one that began a search stands as long as that does."""
        return {
            record: max(back_s, self._search.resolved_s.get(_suspect_key(record), back_s))
            for record, back_s in self._reports.back_s.items()
            if _suspect_key(record) not in self._state.suspects
        }

    def unexplained(self) -> dict[str, float]:
        """The loads that have no power though no device can have tripped, and since when."""
        return self._reports.calls_on_live_line(self._state)

    def powered_but_dead(self) -> list[str]:
        """The loads that have said that they have power since their line was taken for dead."""
        return self._reports.power_on_dead_line(self._state)

    def before(self, events: list[Event]) -> None:
        """Takes inferences back, or makes them final, ahead of these events."""
        state = self._state
        wired = self._wired
        for event in events if self._inferences else ():
            if event.kind == "report" and (section := wired.section(event.target)) != NONE:
                self._take_back(self._covering([section]))
                if state.is_live(section):
                    self._take_back(self._all_below(self._devices_above(section)[0]))
            elif event.kind == "tripped" and (switch := wired.device(event.target)) != NONE:
                self._take_back(self._covering(state.circuit.sides(switch)))
                below = self._all_below(state.circuit.switch_point_of[switch])
                recent_s = event.at_s - _SAME_OUTAGE_S
                self._take_back(k for k in below if self._inferences[k].since_s >= recent_s)
            elif event.kind in PATROLS:
                self._make_final(self._covering([wired.section(event.target)]))
            elif event.kind in (*MOVES, *READINGS, "hold"):
                switch = wired.switch(event.target)
                self._make_final(
                    self._covering(state.circuit.sides(switch) if switch != NONE else ())
                )

    def power_lost(self, event: Event) -> None:
        if (section := self._wired.load_section(event.target)) == NONE:
            self._reports.back_s[event.record] = event.at_s
            return
        self._reports.add_call(self._state, event, section)

    def power_back(self, event: Event) -> None:
        """From a load that had called, it ends the outage. From another, it says there was none."""
        if (section := self._wired.load_section(event.target)) == NONE:
            return
        call = self._reports.add_power(event, section)
        self._take_back(self._covering([section]), ended_s=event.at_s if call else None)

    def after(self, outcome: Outcome, at_s: float) -> None:
        """Takes in what has become dead or been energised, and accounts for the calls left."""
        state = self._state
        self._reports.end_calls(outcome.energised, at_s)
        self._reports.forget_power(outcome.de_energised)
        if self.first_signs:
            with_power = self._reports.points_with_power(state, at_s)
            while self.first_signs:
                section = min(self.first_signs, key=self.first_signs.__getitem__)
                if state.is_live(section):
                    self._account_for(section, with_power, at_s)
                self.first_signs.pop(section, None)

    def doubt_inferred_trips(self, now_dead: Iterable[int]) -> None:
        """A device that was only inferred to have tripped must not hold voltage back later."""
        state = self._state
        dead = set(now_dead)
        for key, suspect in state.suspects.items() if dead else ():
            is_assumed = suspect.basis == "calls" and suspect.device in state.tripped
            if is_assumed and not dead.isdisjoint(sides := state.circuit.sides(suspect.device)):
                self._inferences.pop(key, None)
                if not any(map(state.is_live, sides)):
                    state.operate(suspect.device, to_open=False)

    def rewired(self, state: SwitchState, wired: WiringLookup, at_s: float) -> None:
        """A call ends if its load has gone, or has got power by the rewiring."""
        self._reports.rewired(wired, at_s, old=self._state, new=state)
        self._state = state
        self._wired = wired
        self._inferences = {}

    def _account_for(self, section: int, with_power: set[int], at_s: float) -> None:
        """Infers one trip for this call, and for all others that the same trip could explain.

        `possible` has the devices above the call that feed no load with power, nearest first. The
        callers are all below the last of those. The nearest device above them all is taken.
        """
        state = self._state
        possible = [
            switch_point
            for switch_point in self._devices_above(section)
            if switch_point not in with_power
        ]
        if len(possible) > 1 and not self._may_be_inferred(possible[-1]):
            possible.pop()
        if not possible:
            return
        self._take_back(self._all_below(possible[-1]))
        paths = {s: set(state.path_to_source(s)) for s in self.first_signs if state.is_live(s)}
        callers = [caller for caller, path in paths.items() if possible[-1] in path]
        switch_point = next(
            point for point in possible if all(point in paths[caller] for caller in callers)
        )
        self._infer(switch_point, callers, at_s)
        for caller in callers:
            del self.first_signs[caller]

    def _infer(self, switch_point: int, callers: list[int], at_s: float) -> None:
        """Trips the device at this switch point, and begins the search for its fault."""
        state = self._state
        circuit = self._state.circuit
        device = circuit.protector[switch_point]
        side = state.fed_through(switch_point)[0]
        above = state.path_to_source(side)[1:]
        # The fuses nearer to the callers may have blown instead, so their zones stay dead too.
        towards_callers = {
            point for caller in callers for point in state.path_to_source(caller)
        }.difference(above)
        behind_devices = [
            state.fed_through(point)[0]
            for point in towards_callers
            if circuit.protector[point] != NONE
        ]
        state.trip(device, side)
        outcome = state.flow()
        if any(map(state.is_live, callers)):  # they are in a closed loop
            state.operate(device, to_open=False)
            state.flow()
            return
        first = self._reports.first_call(callers)
        key = _suspect_key(first.records[0])
        suspect = Suspect(
            device=device,
            since_s=first.since_s,
            basis="calls",
            sections=frozenset(
                section for start in behind_devices for section in state.zone(start)
            ),
            side=circuit.sides(device).index(side),
            open_then=open_around(state, side),
        )
        cause = Cause(device=circuit.names[device], since_s=first.since_s)
        self.doubt_inferred_trips(outcome.de_energised)
        self._search.doubt_trips(state, outcome.de_energised, since_s=first.since_s)
        self._search.add(state, key, suspect, cause)
        self._search.unresolved.append(key)
        self._inferences[key] = _Inference(
            device=device,
            since_s=first.since_s,
            area=frozenset(outcome.de_energised),
            above=frozenset(above),
        )
        self._reports.forget_power(outcome.de_energised)
        self._log.note(at_s, state, outcome, causes={side: cause}, first_signs={})

    def _take_back(self, keys: Iterable[str], *, ended_s: float | None = None) -> None:
        """Undoes these inferences. Their calls are then to be accounted for again.

        With `ended_s`, the outage was real and ended then. Without, it is struck from the log.
        """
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
                self._log.forget(outcome.energised)
            else:
                self._log.end(ended_s, outcome.energised)
            self._reports.reopen_calls(outcome.energised)

    def _make_final(self, keys: list[str]) -> None:
        for key in keys:
            del self._inferences[key]

    def _covering(self, sections: Iterable[int]) -> list[str]:
        """The inferences that take any of these sections to be dead."""
        own = set(sections)
        return [key for key, each in self._inferences.items() if not own.isdisjoint(each.area)]

    def _all_below(self, switch_point: int) -> list[str]:
        """The inferences that a trip here would explain: none, if a load below it has power."""
        keys = [key for key, each in self._inferences.items() if switch_point in each.above]
        since_s = min((self._inferences[key].since_s for key in keys), default=0.0)
        if keys and switch_point not in self._reports.points_with_power(self._state, since_s):
            return keys
        return []

    def _devices_above(self, section: int) -> list[int]:
        """The switch points with a breaker or fuse, nearest first, and the source's own last."""
        protector = self._state.circuit.protector
        return [
            switch_point
            for switch_point in self._state.path_to_source(section)
            if protector[switch_point] != NONE
        ]

    def _may_be_inferred(self, switch_point: int) -> bool:
        """Calls from two feeders do not tell of a blackout at their source, if it has breakers."""
        state = self._state
        wired = self._wired
        if not state.circuit.is_source(state.circuit.protector[switch_point]):
            return True
        zone = state.zone(state.circuit.ends[switch_point][0])
        return any(line_km(wired.network)[wired.segment_rows(section)].any() for section in zone)
