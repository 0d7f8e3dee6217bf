"""What loads have reported during a storm: that they have no power (a call), or that they have."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from planner.model.arrays import NONE
from planner.switchgear.events import CALM_S, Event
from planner.switchgear.supply import Supply
from planner.switchgear.wired import WiringLookup


@dataclass(kw_only=True)
class Call:
    since_s: float
    records: list[str] = field(default_factory=list)  # a load may call more than once


class LoadReports:
    """Keeps track of the reports that still stand. It draws no conclusions, and moves no switch."""

    def __init__(self) -> None:
        self.back_s: dict[str, float] = {}  # by the record of a call: when power came
        # By section, for the calls that no trip accounts for yet: the time of the first.
        self.first_signs: dict[int, float] = {}
        # Both by section and then by load.
        self._calls: dict[int, dict[str, Call]] = {}
        self._powered: dict[int, dict[str, float]] = {}  # when it said that it has power

    def add_call(self, state: Supply, event: Event, section: int) -> None:
        self._powered.get(section, {}).pop(event.target, None)
        calls = self._calls.setdefault(section, {})
        calls.setdefault(event.target, Call(since_s=event.at_s)).records.append(event.record)
        if state.is_live(section):
            self._note_first_sign(section)

    def add_power(self, event: Event, section: int) -> Call | None:
        """Gives the load's own call, if this ends one."""
        self._powered.setdefault(section, {})[event.target] = event.at_s
        call = self._calls.get(section, {}).pop(event.target, None)
        self.first_signs.pop(section, None)
        if call:
            self.back_s.update(dict.fromkeys(call.records, event.at_s))
        return call

    def end_calls(self, energised: list[int], at_s: float) -> None:
        for section in self._calls.keys() & energised:
            for call in self._calls.pop(section).values():
                self.back_s.update(dict.fromkeys(call.records, at_s))

    def reopen_calls(self, sections: list[int]) -> None:
        """The calls from these are to be accounted for again."""
        for section in self._calls.keys() & sections:
            self._note_first_sign(section)

    def forget_power(self, dead: list[int]) -> None:
        """What these sections said before they became dead no longer counts."""
        for section in self._powered.keys() & dead:
            del self._powered[section]

    def first_call(self, sections: Iterable[int]) -> Call:
        calls = [call for section in sections for call in self._calls[section].values()]
        return min(calls, key=lambda call: call.since_s)

    def calls_on_live_line(self, state: Supply) -> dict[str, float]:
        """By load: since when."""
        return {
            load: call.since_s
            for section, calls in self._calls.items()
            if state.is_live(section)
            for load, call in calls.items()
        }

    def power_on_dead_line(self, state: Supply) -> list[str]:
        is_live = state.is_live
        return [load for s, loads in self._powered.items() if not is_live(s) for load in loads]

    def points_with_power(self, state: Supply, at_s: float) -> set[int]:
        """The switch points that feed a load which has lately said that it has power."""
        return {
            switch_point
            for section, loads in self._powered.items()
            if state.is_live(section) and any(at_s - said_s <= CALM_S for said_s in loads.values())
            for switch_point in state.path_to_source(section)
        }

    def rewired(self, wired: WiringLookup, at_s: float, *, old: Supply, new: Supply) -> None:
        """Moves each report to its load's section in the new wiring."""
        calls = self._calls
        powered = self._powered
        self._calls = {}
        self._powered = {}
        for old_section, loads in calls.items():
            for load, call in loads.items():
                section = wired.load_section(load)
                if section == NONE or (new.is_live(section) and not old.is_live(old_section)):
                    self.back_s.update(dict.fromkeys(call.records, at_s))
                else:
                    self._calls.setdefault(section, {})[load] = call
        for old_section, times in powered.items():
            for load, said_s in times.items():
                section = wired.load_section(load)
                if section != NONE and (new.is_live(section) or not old.is_live(old_section)):
                    self._powered.setdefault(section, {})[load] = said_s

    def _note_first_sign(self, section: int) -> None:
        if calls := self._calls[section]:
            self.first_signs[section] = min(call.since_s for call in calls.values())
