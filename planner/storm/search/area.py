"""The line behind a tripped device as a tree, and the search on it as a problem to solve.

A *place* is a section where the fault may be, or several neighbours that are searched as one. A set
of places is a whole number with one bit for each.

    CB ── place 0 ──D1── place 1 ──D2── place 2      Below D1 lie 0b110, and below D2 lies 0b100.
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE
from planner.model.settings.running import StormSettings
from planner.storm.search.strategy import Customers, Move, SearchProblem, must_wait
from planner.switchgear.evidence import conducted
from planner.switchgear.state import Suspect, SwitchState

_MOST_FEEDS = 6
_PREFERRED_BORDER_FACTOR = 3  # a place may end at such a border with a third of the chance
_LEAST_CHANCE = 1e-9  # a segment that is said never to fail must be looked at too


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """What is left to search of one section."""

    chance: float
    km: float


class SearchArea:
    def __init__(
        self,
        state: SwitchState,
        suspect: Suspect,
        candidates: dict[int, Candidate],
        *,
        most_places: int,
        preferred_borders: Container[int] = (),
    ) -> None:
        """Neighbours are searched as one where there would be over `most_places` otherwise.

        That is seldom done across the switch points in `preferred_borders`.
        """
        self.state = state
        self.suspect = suspect
        self._candidates = candidates  # by section
        # By section: the next switch point towards the device, and the section beyond that.
        self.above: dict[int, tuple[int, int]] = {}
        self._loop_ends: list[tuple[int, int]] = []  # the two sections where a closed loop meets
        self.sections = self._trace_tree()  # the nearest to the device first
        self.places = [[section] for section in sorted(candidates)]  # each is one or more sections
        least_chance = 0.5 / most_places
        while len(self.places) > most_places:
            self.places = self._merged_places(least_chance, preferred_borders)
            least_chance *= 1.3
        # By section: its place, as a set of one.
        self._bit = {s: 1 << n for n, sections in enumerate(self.places) for s in sections}

    def patrols(self, rules: StormSettings) -> list[Move]:
        circuit = self.state.circuit
        moves = []
        for number, sections in enumerate(self.places):
            walk_h = sum(self._candidates[section].km for section in sections) / rules.patrol_kmh
            around = [
                circuit.switches_at[switch_point][0]
                for section in sections
                for switch_point, _ in circuit.beside[section]
                if circuit.protector[switch_point] == NONE
            ]
            moves.append(
                Move(
                    kind="patrol",
                    places=1 << number,
                    hours=rules.patrol_start_h + walk_h,
                    walk_h=walk_h,
                    restore_h=max((circuit.switching_h[s] for s in around), default=0.0),
                )
            )
        return moves

    def dividing_points(self) -> dict[int, int]:
        """By switch point that divides the search: the set of places below it.

        It must have some places below it but not all, cut through none, and lie in no closed loop.
        """
        below = dict.fromkeys(self.sections, 0)  # the set of places at or below each section
        count = dict.fromkeys(self.sections, 0)  # and the number of candidate sections there
        for section in reversed(self.sections[1:]):
            below[section] |= self._bit.get(section, 0)
            count[section] += section in self._bit
            _, parent = self.above[section]
            below[parent] |= below[section]
            count[parent] += count[section]
        in_loops = {
            s
            for one, other in self._loop_ends
            for s in self._sections_up_from(one) ^ self._sections_up_from(other)
        }
        every = (1 << len(self.places)) - 1  # 0b111 for three places
        return {
            switch_point: below[section]
            for section, (switch_point, _) in self.above.items()
            if section not in in_loops
            and 0 < below[section] < every
            and len(self.sections_in(below[section])) == count[section]
        }

    def sections_in(self, places: int) -> list[int]:
        return [
            s for number, place in enumerate(self.places) if places >> number & 1 for s in place
        ]

    def problem(
        self, moves: list[Move], weight: Sequence[float]
    ) -> tuple[SearchProblem, dict[int, float]]:
        """`weight` is by section. It also gives each one's chance of needing the repair."""
        # By section: a set of places for each feed. Sections with the same sets form one group.
        ways: dict[int, list[int]] = defaultdict(list)
        for feed in self._feeds():
            for section, places in self._places_passed(feed).items():
                ways[section].append(places)
        groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for section, their_ways in ways.items():
            if weight[section] and not self.state.is_live(section):
                groups[tuple(their_ways)].append(section)
        customers = [
            Customers(count=sum(weight[section] for section in sections), ways=their_ways)
            for their_ways, sections in groups.items()
        ]
        chances = [
            max(_LEAST_CHANCE, sum(self._candidates[section].chance for section in sections))
            for sections in self.places
        ]
        each_place = 1 << np.arange(len(self.places))  # 0b001, 0b010, 0b100 and so on
        needs_repair: dict[int, float] = {}
        for group, sections in zip(customers, groups.values(), strict=True):
            waits = must_wait(group, each_place)
            chance = 1.0 if waits.all() else float(waits @ np.array(chances)) / sum(chances)
            needs_repair |= dict.fromkeys(sections, chance)
        problem = SearchProblem(
            chances=tuple(chances), moves=tuple(moves), customers=tuple(customers)
        )
        return problem, needs_repair

    def _trace_tree(self) -> list[int]:
        """The sections that the device fed. It also fills in `above` and `_loop_ends`."""
        circuit = self.state.circuit
        suspect = self.suspect
        sections = [circuit.sides(suspect.device)[suspect.side]]
        seen = set(sections)
        passed = set[int]()
        for section in sections:
            for switch_point, other in circuit.beside[section]:
                if switch_point in passed or not conducted(circuit, suspect, switch_point):
                    continue
                passed.add(switch_point)
                if other in seen:
                    self._loop_ends.append((section, other))
                else:
                    seen.add(other)
                    sections.append(other)
                    self.above[other] = (switch_point, section)
        return sections

    def _sections_up_from(self, section: int) -> set[int]:
        way = set()
        while section in self.above:
            way.add(section)
            _, section = self.above[section]
        return way

    def _merged_places(
        self, least_chance: float, preferred_borders: Container[int]
    ) -> list[list[int]]:
        """From the far ends inwards, sections are gathered until they have chance enough."""
        places = []
        gathered: dict[int, list[int]] = defaultdict(list)
        chance: dict[int, float] = defaultdict(float)
        for section in reversed(self.sections):
            if section in self._candidates:
                gathered[section].append(section)
                chance[section] += self._candidates[section].chance
            switch_point, parent = self.above.get(section, (NONE, NONE))
            factor = _PREFERRED_BORDER_FACTOR if switch_point in preferred_borders else 1
            if parent == NONE or chance[section] * factor >= least_chance:
                places.append(gathered.pop(section, []))
            else:
                gathered[parent] += gathered.pop(section, [])
                chance[parent] += chance[section]
        places.append(sorted(self._candidates.keys() - set(self.sections)))
        return [place for place in places if place]

    def _feeds(self) -> list[int]:
        """The device's own side, and the sections that a tie could feed, whatever its limits."""
        state = self.state
        inside = set(self.sections)
        tied = [
            section
            for section in self.sections[1:]
            for switch_point, other in state.circuit.beside[section]
            if other not in inside and state.is_live(other) and not state.is_on_generator(other)
            if all(switch not in state.holds for switch in state.circuit.switches_at[switch_point])
        ]
        return list(dict.fromkeys([*self.sections[:1], *tied]))[:_MOST_FEEDS]

    def _places_passed(self, feed: int) -> dict[int, int]:
        """By section: the set of places between a feed and it. A known fault ends the way."""
        faults = self.state.faults
        beside = self.state.circuit.beside
        bit = self._bit
        branches = {switch_point for switch_point, _ in self.above.values()}
        passed = {feed: bit.get(feed, 0)}
        waiting = [feed]
        for section in waiting:
            for switch_point, other in beside[section]:
                if other not in passed and switch_point in branches and other not in faults:
                    passed[other] = passed[section] | bit.get(other, 0)
                    waiting.append(other)
        return passed
