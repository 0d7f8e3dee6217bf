"""Finds the feeders that a load flow must cover, to judge the supply of one section in a storm.

    station ┬── feeder A ── closed tie ── part of B       in the flow: it holds the section
            ├── feeder C ── closed tie ── part of D       in the flow: A's load lowers its voltage
            └── feeder E                                  only a load on the busbar

C and E matter only if the station has an impedance. At a large station, one load stands for both.
"""

from collections import defaultdict
from collections.abc import Callable, Container
from dataclasses import dataclass, field

import numpy as np

from planner.backfeed.check import FeedCheck
from planner.switchgear.state import SwitchState

_DECIMALS_OF_MVA = 9  # sums in another order must give the same case, so that it is remembered


@dataclass(frozen=True, kw_only=True)
class Moves:
    """Switch points that are taken as moved, on top of a state."""

    to_close: frozenset[int] = frozenset()
    to_open: frozenset[int] = frozenset()

    def __or__(self, other: "Moves") -> "Moves":
        return Moves(to_close=self.to_close | other.to_close, to_open=self.to_open | other.to_open)


@dataclass(frozen=True, kw_only=True)
class NormalSupply:
    """All that the normal switching can feed now, or after some switching."""

    sections: frozenset[int] = frozenset()
    points: frozenset[int] = frozenset()


@dataclass(frozen=True, kw_only=True)
class FlowLayout:
    check: FeedCheck
    ties: frozenset[int]  # the switch points that are normally open
    two_level_ties: frozenset[int]
    # By section.
    area: list[int]
    is_station: list[bool]
    has_data: list[bool]
    peak_mva: list[complex]


@dataclass(kw_only=True)
class _Piece:
    """A station, or all that closed switches join beyond the stations."""

    is_station: bool
    sections: list[int]
    points: set[int] = field(default_factory=set)  # the closed ones, in it and at its edge
    beyond: dict[int, int] = field(default_factory=dict)  # the section past each at its edge


class Involved:
    """`reserved` is dead line that counts as fed, since its own feeder is about to take it back.

    `station_mva` gives the load to take for a whole station, or None to follow all its feeders.
    """

    def __init__(
        self,
        layout: FlowLayout,
        state: SwitchState,
        section: int,
        *,
        moves: Moves,
        reserved: NormalSupply,
        station_mva: Callable[[int], complex | None],
    ) -> None:
        self._station_mva = station_mva
        self.taken_whole: dict[int, complex] = {}  # by station: what `station_mva` gave
        self._layout = layout
        self._state = state
        self._moves = moves
        self._reserved = reserved
        self.sections: set[int] = set()
        self.points: set[int] = set()
        self.ties: list[int] = []  # those of the section's own feeder come first
        self.stations: set[int] = set()
        self._lumped: set[int] = set()  # the sections that are only a load on their station
        self._lumped_mva: dict[int, complex] = defaultdict(complex)  # by area
        feeders = self._gather(section)
        if self.ties and reserved.sections:
            for feeder in feeders:
                self._add_reserved(feeder)

    def load_change_mva(self) -> dict[int, complex]:
        """By area that is only a load on its station: how far that is from its normal load."""
        check = self._layout.check
        change: dict[int, complex] = {}
        for station in self.stations:
            if check.is_stiff[station]:
                continue
            heads = check.heads_by_station.of(station)
            areas = check.areas.head_area[heads].tolist()
            points = check.areas.head_point[heads].tolist()
            in_flow = {a for a, point in zip(areas, points, strict=True) if point in self.points}
            others = [area for area in areas if area not in in_flow]
            if station not in self.taken_whole:
                change |= {area: self._change_mva(area) for area in others}
            elif others:
                # Where two stations share the feeders in the flow, each is taken to carry none.
                own_mva = self._mva(sorted(self.sections)) if len(self.stations) == 1 else 0
                normal_mva = check.section_mva[check.areas.sections.of_all(np.unique(others))].sum()
                change[others[0]] = self.taken_whole[station] - own_mva - complex(normal_mva)
        return {
            area: complex(round(mva.real, _DECIMALS_OF_MVA), round(mva.imag, _DECIMALS_OF_MVA))
            for area, mva in change.items()
        }

    def _change_mva(self, area: int) -> complex:
        check = self._layout.check
        own = check.areas.sections.of(area).tolist()
        coming = [section for section in own if self._is_reserved(section)]
        if not coming and area not in self._lumped_mva:
            return -complex(check.head_mva[check.heads_by_area.of(area)].sum())
        return self._lumped_mva.get(area, 0) + self._mva(coming) - self._mva(own)

    def _gather(self, first: int) -> list[_Piece]:
        """Gives the feeders that are in the flow."""
        layout = self._layout
        feeders = []
        seen: set[int] = set()
        waiting = [first]
        for start in waiting:
            if start in seen:
                continue
            piece = self._piece(start)
            seen.update(piece.sections)
            if self._is_only_a_load(piece, is_asked_for=start == first):
                self._lumped_mva[layout.area[start]] += self._mva(piece.sections)
                self._lumped.update(piece.sections)
                waiting += piece.beyond.values() if start == first else ()
                continue
            self.ties += sorted((piece.points & layout.ties) - self.points)
            self.sections.update(piece.sections)
            if piece.is_station:
                areas = {layout.area[section] for section in piece.sections}
                self.stations |= areas
                self.points |= piece.points - piece.beyond.keys()
                weak = [area for area in areas if not layout.check.is_stiff[area]]
                if weak and len(areas) == 1 and (mva := self._station_mva(weak[0])) is not None:
                    self.taken_whole[weak[0]] = mva
                elif weak:
                    waiting += piece.beyond.values()
            else:
                feeders.append(piece)
                self.points |= piece.points
                waiting += piece.beyond.values()
        self.ties = [tie for tie in dict.fromkeys(self.ties) if tie in self.points]
        return feeders

    def _is_only_a_load(self, piece: _Piece, *, is_asked_for: bool) -> bool:
        """It has no tie closed, or bad data that would spoil the flow for the others."""
        layout = self._layout
        if piece.is_station or not layout.ties.isdisjoint(piece.beyond):
            return False
        if layout.ties.isdisjoint(piece.points):
            return True
        return not is_asked_for and not all(layout.has_data[section] for section in piece.sections)

    def _piece(self, start: int) -> _Piece:
        circuit = self._state.circuit
        open_points = self._state.open_points
        to_close = self._moves.to_close
        to_open = self._moves.to_open
        may_be_station = self._layout.is_station
        piece = _Piece(is_station=self._is_station(start), sections=[start])
        seen = {start}
        for section in piece.sections:
            for point, other in circuit.beside[section]:
                is_open = point in to_open or (point in open_points and point not in to_close)
                if is_open or other == circuit.root:
                    continue
                piece.points.add(point)
                if other in seen:
                    continue
                if (may_be_station[other] and self._is_station(other)) == piece.is_station:
                    seen.add(other)
                    piece.sections.append(other)
                else:
                    piece.beyond[point] = other
        return piece

    def _is_station(self, section: int) -> bool:
        """A busbar that is itself fed over a tie counts as a part of the feeder that feeds it."""
        if not self._layout.is_station[section] or not self._state.is_live(section):
            return False
        path = self._state.path_to_source(section)
        return self._layout.ties.isdisjoint(path) and self._moves.to_open.isdisjoint(path)

    def _add_reserved(self, feeder: _Piece) -> None:
        circuit = self._state.circuit
        ties = self._layout.ties
        heads = [circuit.beyond(p, other) for p, other in feeder.beyond.items() if p not in ties]
        heads += self._with_a_source(set(feeder.sections))
        inner = feeder.points - ties - feeder.beyond.keys()
        on_normal_supply = circuit.reach(heads, inner.__contains__)
        for section in on_normal_supply:
            for point, other in circuit.beside[section]:
                if point in self._reserved.points and self._is_reserved(other):
                    self.sections.add(other)
                    self.points.add(point)
                    on_normal_supply.append(other)

    def _with_a_source(self, sections: Container[int]) -> list[int]:
        circuit = self._state.circuit
        return [section for _, section in circuit.beside[circuit.root] if section in sections]

    def _is_reserved(self, section: int) -> bool:
        is_fed = self._state.is_live(section) or section in self.sections or section in self._lumped
        return not is_fed and section in self._reserved.sections

    def _mva(self, sections: list[int]) -> complex:
        return sum((self._layout.peak_mva[section] for section in sections), 0j)
