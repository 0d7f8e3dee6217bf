"""The switches as they are, with all that must be kept dead.

The rule: no path of closed switches may join a source to a fault or a crew. A crew is at a standing
fault, behind a hold, or anywhere that it was sent to look. A fault whose place is unknown may be in
any of its candidates.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from planner.model.arrays import NONE
from planner.switchgear.circuit import Circuit
from planner.switchgear.supply import Outcome, Supply

Position = Literal["closed", "open", "tripped"]
# A trip that was reported, an opening with no reason known, or loads that report no power.
Basis = Literal["trip", "opening", "calls"]


@dataclass(frozen=True, kw_only=True)
class Suspect:
    """A fault that is known only by the breaker or fuse that it tripped."""

    device: int
    since_s: float  # the first sign
    basis: Basis
    sections: frozenset[int]  # where it may be
    # These two tell which way the fault current ran.
    side: int  # which of the device's two sides it fed: 0 or 1
    open_then: frozenset[str]  # the switches that were open around that line when it tripped
    readings: tuple[tuple[str, bool], ...] = ()  # by indicator: whether it saw the fault
    set_aside: frozenset[int] = frozenset()  # sections that only those readings rule out
    is_contradicted: bool = False  # no place fits all readings, so none is trusted
    patrolled: frozenset[str] = frozenset()  # segments on which nothing was found


class SwitchState(Supply):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        self.holds: dict[int, frozenset[int]] = {}  # by switch: the sections that it keeps dead
        self.suspects: dict[str, Suspect] = {}  # by the record that first told of it
        self._keys_of: dict[int, tuple[str, ...]] = {}  # the same, by device
        self.searched: dict[str, frozenset[int]] = {}  # by duty: where its crew may be
        self.generators: frozenset[int] = frozenset()  # sources that were added during the storm
        self._barred: frozenset[int] | None = None
        self._unbarred: set[int] = set()  # sections no longer kept dead, so a device may reclose

    def position(self, switch: int) -> Position:
        if switch in self.opened:
            return "open"
        return "tripped" if switch in self.tripped else "closed"

    def is_held_closed(self, switch_point: int) -> bool:
        switches = self.circuit.switches_at[switch_point]
        return self.conducts(switch_point) and all(switch in self.holds for switch in switches)

    def is_clear(self, sections: Iterable[int]) -> bool:
        """Whether all of these may have voltage."""
        barred = self.barred()
        return not any(section in self.faults or section in barred for section in sections)

    def is_on_generator(self, section: int) -> bool:
        if not self.generators or not self.is_live(section) or section == self.circuit.root:
            return False
        return self.circuit.protector[self.path_to_source(section)[-1]] in self.generators

    def generators_joined_to(self, switches: Iterable[int]) -> list[int]:
        """The running generators that closed switches join to any of these."""
        if not self.generators:
            return []
        circuit = self.circuit
        area = circuit.reach(
            (side for switch in switches for side in circuit.sides(switch) if side != circuit.root),
            lambda switch_point: (
                self.conducts(switch_point) and circuit.root not in circuit.ends[switch_point]
            ),
        )
        running = sorted(self.generators.difference(self.tripped))
        return [generator for generator in running if circuit.sides(generator)[0] in area]

    def may_close(self, switch: int) -> bool:
        """It is not held, and its own fault is not sought beside it. Nothing beyond is checked."""
        if switch in self.holds:
            return False
        sides = self.circuit.sides(switch)
        return all(each.sections.isdisjoint(sides) for each in self.suspects_of(switch).values())

    def suspects_of(self, device: int) -> dict[str, Suspect]:
        return {key: self.suspects[key] for key in self._keys_of.get(device, ())}

    def unsafe_to_close(self) -> list[int]:
        """The open and tripped switches that are held, or that lead to a danger or a generator."""
        dangers = [*self.faults, *self.barred()]
        dangerous = set(self.island(section for section in dangers if not self.is_live(section)))
        return [
            switch
            for switch in (*self.opened, *self.tripped)
            if not self.circuit.is_source(switch)
            and (
                not self.may_close(switch)
                or not dangerous.isdisjoint(self.circuit.sides(switch))
                or any(map(self.is_on_generator, self.circuit.sides(switch)))
            )
        ]

    def trip(self, switch: int, towards: int) -> None:
        super().trip(switch, towards)
        self._unbarred.add(towards)  # it stays tripped only if something there keeps it so

    def hold(self, switch: int, keeps_dead: Iterable[int] = ()) -> None:
        self.holds[switch] = frozenset(keeps_dead)
        self._barred = None

    def release(self, switch: int) -> None:
        self._unbarred.update(self.holds.pop(switch, ()), self.circuit.sides(switch))
        self._barred = None

    def set_searched(self, duty: str, sections: Iterable[int]) -> None:
        """Where a crew may be looking. With no sections, it is clear of the line."""
        self._unbarred.update(self.searched.pop(duty, ()))
        if area := frozenset(sections):
            self.searched[duty] = area
        self._barred = None

    def set_suspect(self, key: str, suspect: Suspect | None) -> None:
        if (old := self.suspects.pop(key, None)) is not None:
            self._unbarred.update(old.sections, self.circuit.sides(old.device))
            self._keys_of[old.device] = tuple(k for k in self._keys_of[old.device] if k != key)
        if suspect is not None and suspect.sections:
            self.suspects[key] = suspect
            self._keys_of[suspect.device] = (*self._keys_of.get(suspect.device, ()), key)
        self._barred = None

    def rule_out(self, sections: Iterable[int]) -> None:
        """These have held voltage, so no fault that is sought is in them."""
        if cleared := self.barred().intersection(sections):
            for key, suspect in list(self.suspects.items()):
                if not suspect.sections.isdisjoint(cleared):
                    self.narrow(key, replace(suspect, sections=suspect.sections - cleared))

    def narrow(self, key: str, suspect: Suspect) -> None:
        """The search ends when no segment is left."""
        self.set_suspect(key, suspect if self.has_candidates(suspect) else None)

    def has_candidates(self, suspect: Suspect) -> bool:
        return any(self.circuit.has_segment[section] for section in suspect.sections)

    def settle(self) -> Outcome:
        """Lets the voltage follow the changes, and recloses the devices that then may."""
        outcome = self.flow()
        self.rule_out(outcome.energised)
        self.reclose(outcome)
        return outcome

    def reclose(self, outcome: Outcome) -> None:
        """Counts tripped devices as closed again where that is safe, and adds to the outcome.

        Those that are dead on both sides go first. A crew may have replaced such a fuse, so what
        lies beyond it must count when the devices that bring voltage are judged.
        """
        nearby = self._tripped_nearby()
        without_voltage = [s for s in nearby if not any(map(self.is_live, self.circuit.sides(s)))]
        for switch in [switch for switch in without_voltage if self._may_reclose(switch)]:
            self.operate(switch, to_open=False)
            outcome.reclosed.append(switch)
        for switch in [switch for switch in nearby if switch not in without_voltage]:
            if self._may_reclose(switch):
                self.operate(switch, to_open=False)
                outcome.reclosed.append(switch)
                outcome.energised += self.flow().energised
        self._moved.clear()
        self._touched.clear()
        self._unbarred.clear()
        # What became dead and was energised again has not changed.
        if back := set(outcome.energised).intersection(outcome.de_energised):
            outcome.energised = [section for section in outcome.energised if section not in back]
            outcome.de_energised = [
                section for section in outcome.de_energised if section not in back
            ]

    def _tripped_nearby(self) -> list[int]:
        if not self.tripped:
            return []
        circuit = self.circuit
        dead = [section for section in self._touched | self._unbarred if not self.is_live(section)]
        sections = [*self._unbarred, *self.island(dead)]
        switch_points = {
            point
            for section in sections
            for point, _ in circuit.beside[section]
            if point in self.open_points
        }
        return sorted(
            switch
            for switch_point in switch_points
            for switch in circuit.switches_at[switch_point]
            if switch in self.tripped
        )

    def _may_reclose(self, switch: int) -> bool:
        """Its fault's side must be clear. If that side is live, the other one must be."""
        switch_point = self.circuit.switch_point_of[switch]
        side = self.tripped[switch]
        if switch_point == NONE:
            return False
        if switch in self.generators and self.is_live(side):
            return False  # the grid is back, and it would have to be synchronised
        if self.is_live(side):
            side = self.circuit.beyond(switch_point, side)
        is_safe = self.is_live(side) or self._is_island_clear(side)
        return is_safe and self.may_close(switch)

    def _is_island_clear(self, section: int) -> bool:
        """As `is_clear(island(…))`, but it stops at the first danger, which is mostly near."""
        barred = self.barred()
        reached = [section]
        seen = {section}
        for own in reached:
            if own in self.faults or own in barred:
                return False
            for switch_point, other in self.circuit.beside[own]:
                if other not in seen and switch_point not in self.open_points:
                    seen.add(other)
                    reached.append(other)
        return True

    def barred(self) -> frozenset[int]:
        """The work areas, and the sections in which a fault is sought or a crew is looking."""
        if self._barred is None:
            candidates = (suspect.sections for suspect in self.suspects.values())
            self._barred = frozenset().union(
                *self.holds.values(), *self.searched.values(), *candidates
            )
        return self._barred
