"""Which sections have voltage, and what trips when voltage meets a fault.

Voltage spreads from the sources, one zone at a time. A breaker or fuse that would pass it into a
zone with a fault trips. So a fault on a dead segment trips nothing, and of two faults that come
at once, only the one nearer the source does. Only the sections that a change affects are visited.
"""

from collections import deque
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Self

from planner.model.arrays import NONE
from planner.switchgear.circuit import Circuit

_ROOT_FEED = -2  # the root is live, though no switch point feeds it


@dataclass
class Outcome:
    """What followed from one or more changes."""

    energised: list[int] = field(default_factory=list)  # the sections that were energised
    de_energised: list[int] = field(default_factory=list)  # the sections that became dead
    struck: list[str] = field(default_factory=list)  # the faults that got voltage
    tripped: list[int] = field(default_factory=list)  # switches
    reclosed: list[int] = field(default_factory=list)  # switches that count as closed again


class Supply:
    """Make any number of changes, and then call `flow`."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.opened: set[int] = set()  # switches, the normally open ones too
        self.tripped: dict[int, int] = {}  # by switch: the section on its fault's side
        self.faults: dict[int, tuple[str, ...]] = {}  # by section: the faulted segments
        self.open_points: set[int] = (
            set()
        )  # the switch points with a switch that is open or tripped
        # By section: the switch point that feeds it, or NONE if it is dead. The root comes last.
        self.feed = [NONE] * circuit.root + [_ROOT_FEED]
        # What `flow` has yet to take in. At first, that is the switch points of the sources.
        self._moved: list[int] = [switch_point for switch_point, _ in circuit.beside[circuit.root]]
        self._damaged: list[int] = []  # sections with a new fault
        self._touched: set[int] = set()  # sections: if dead, a device near them may reclose
        for switch in circuit.normally_open:
            self.operate(switch, to_open=True)

    def copy(self) -> Self:
        """The containers are copied. What they hold is never changed in place."""
        duplicate = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | set | dict):
                setattr(duplicate, name, value.copy())
        return duplicate

    def is_live(self, section: int) -> bool:
        return self.feed[section] != NONE

    def conducts(self, switch_point: int) -> bool:
        return switch_point not in self.open_points

    def is_opened(self, switch_point: int) -> bool:
        """Whether one of its switches is open. One that has only tripped does not count."""
        return not self.opened.isdisjoint(self.circuit.switches_at[switch_point])

    def is_dead_on_both_sides(self, switch_point: int) -> bool:
        return not any(map(self.is_live, self.circuit.ends[switch_point]))

    def island(self, sections: Iterable[int]) -> list[int]:
        """All that closed switches join to these. Intact fuses and breakers are closed too."""
        return self.circuit.reach(sections, self.conducts)

    def dead_area(self, sections: Iterable[int]) -> list[int]:
        """The dead ones of these, and all that is dead around them, past open switches too."""
        dead = (section for section in sections if not self.is_live(section))
        return self.circuit.reach(dead, self.is_dead_on_both_sides)

    def zone(self, section: int) -> list[int]:
        """All that lies with it inside the nearest breakers, fuses and open switches."""
        protector = self.circuit.protector
        open_points = self.open_points
        return self.circuit.reach(
            [section], lambda point: protector[point] == NONE and point not in open_points
        )

    def faults_in(self, sections: Iterable[int]) -> list[str]:
        return [fault for section in sections for fault in self.faults.get(section, ())]

    def path_to_source(self, section: int) -> list[int]:
        """The switch points through which a live section is fed, the source's own last."""
        path = []
        while section != self.circuit.root:
            path.append(self.feed[section])
            section = self.circuit.beyond(path[-1], section)
        return path

    def way_over(self, switch_point: int) -> list[int]:
        """The switch points from this one to its source. There are none if it feeds nothing."""
        fed = [side for side in self.circuit.ends[switch_point] if self.feed[side] == switch_point]
        return self.path_to_source(fed[0]) if fed else []

    def fed_through(self, switch_point: int) -> list[int]:
        """The sections that get their voltage through a switch point."""
        fed = [side for side in self.circuit.ends[switch_point] if self.feed[side] == switch_point]
        for section in fed:
            fed += [
                other for point, other in self.circuit.beside[section] if self.feed[other] == point
            ]
        return fed

    def operate(self, switch: int, *, to_open: bool) -> None:
        self.tripped.pop(switch, None)
        if to_open:
            self.opened.add(switch)
        else:
            self.opened.discard(switch)
        self._note_move(switch)

    def trip(self, switch: int, towards: int) -> None:
        """`towards` is the section on the fault's side."""
        self.tripped[switch] = towards
        self._note_move(switch)

    def add_fault(self, segment: str, section: int) -> None:
        self.faults[section] = (*self.faults.get(section, ()), segment)
        self._damaged.append(section)

    def remove_fault(self, segment: str, section: int) -> None:
        left = list(self.faults.pop(section))
        left.remove(segment)
        if left:
            self.faults[section] = tuple(left)
        self._touched.add(section)

    def flow(self) -> Outcome:
        """Brings the voltage in line with the changes. No tripped device closes here."""
        circuit = self.circuit
        outcome = Outcome()
        moved = self._moved
        self._moved = []
        lost = self._take_voltage_away(moved)
        around = [switch_point for section in lost for switch_point, _ in circuit.beside[section]]
        gained = self._spread_voltage([*around, *moved], outcome)
        outcome.de_energised = [section for section in lost if not self.is_live(section)]
        had_voltage = set(lost)
        outcome.energised = [section for section in gained if section not in had_voltage]
        self._touched.update(outcome.de_energised)
        return outcome

    def _note_move(self, switch: int) -> None:
        if (switch_point := self.circuit.switch_point_of[switch]) == NONE:
            return
        in_series = self.circuit.switches_at[switch_point]
        if any(each in self.opened or each in self.tripped for each in in_series):
            self.open_points.add(switch_point)
        else:
            self.open_points.discard(switch_point)
        self._moved.append(switch_point)
        self._touched.update(self.circuit.ends[switch_point])

    def _take_voltage_away(self, moved: list[int]) -> list[int]:
        """From all that was fed through an open point or a faulted zone. Some may get it back."""
        circuit = self.circuit
        doubtful = self._damaged  # sections whose zone may hold a fault
        self._damaged = []
        cuts = []  # switch points: all that they feed loses its voltage
        for switch_point in moved:
            # A limited tie is fed anew even if closed, so that it feeds only what nothing else can.
            if switch_point in self.open_points or switch_point in circuit.limit_kw:
                cuts.append(switch_point)
            ends = circuit.ends[switch_point]
            if switch_point not in self.open_points and circuit.protector[switch_point] == NONE:
                doubtful.append(ends[0])  # closing it has joined two zones
            if switch_point not in self.open_points and all(map(self.is_live, ends)):
                # It has closed a loop, which may relieve a limited tie on either way to it.
                paths = map(self.path_to_source, ends if circuit.limit_kw else ())
                cuts += [tie for path in paths for tie in path if tie in circuit.limit_kw]
        for zone in map(self.zone, doubtful):
            if self.faults_in(zone):
                cuts += [self.feed[section] for section in zone if self.is_live(section)]
        lost = []
        for switch_point in cuts:
            for section in self.fed_through(switch_point):
                self.feed[section] = NONE
                lost.append(section)
        return lost

    def _spread_voltage(self, switch_points: list[int], outcome: Outcome) -> list[int]:
        """Outwards from these, over limited ties last. Gives the sections that get voltage."""
        circuit = self.circuit
        feed = self.feed
        waiting: deque[int] = deque()
        limited_ties: deque[int] = deque()

        def offer(switch_point: int) -> None:
            if switch_point not in self.open_points:
                (limited_ties if switch_point in circuit.limit_kw else waiting).append(switch_point)

        for switch_point in switch_points:
            offer(switch_point)
        gained = []
        while waiting or limited_ties:
            switch_point = (waiting or limited_ties).popleft()
            one, other = circuit.ends[switch_point]
            if switch_point in self.open_points or (feed[one] == NONE) == (feed[other] == NONE):
                continue  # it is open, or its sides are both live or both dead
            section = one if feed[one] == NONE else other
            protector = circuit.protector[switch_point]
            if protector != NONE and self.faults and (met := self.faults_in(self.zone(section))):
                self.tripped[protector] = section
                self.open_points.add(switch_point)
                outcome.tripped.append(protector)
                outcome.struck += [fault for fault in met if fault not in outcome.struck]
                continue
            feed[section] = switch_point
            gained.append(section)
            for onward, beyond in circuit.beside[section]:
                if feed[beyond] == NONE:
                    offer(onward)
        return gained
