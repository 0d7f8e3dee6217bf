"""Whether the feeders that give or take power over a tie keep their voltages and currents.

A feeder with no tie closed is never judged, so nothing here holds back a normal supply.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from planner.backfeed.check import feed_check
from planner.electrical.defects import data_defects
from planner.electrical.limits import Limit
from planner.model.arrays import NONE
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.storm.switching.involved import FlowLayout, Involved, Moves, NormalSupply
from planner.storm.switching.station_load import MostLoad, most_load
from planner.switchgear.circuit import circuit
from planner.switchgear.grid import planned_arrangement
from planner.switchgear.state import SwitchState

NO_MOVES = Moves()
_FLOWS_TO_REMEMBER = 8192


@dataclass(frozen=True, kw_only=True)
class Verdict:
    limit: Limit | None = None  # the worst that is broken
    ties: tuple[int, ...] = ()  # the closed ones on the feeders involved
    sections: Collection[int] = ()  # those in the load flow
    is_checked: bool = True


class LoadFlows:
    """Remembers its answers, so that a new record costs flows only on the feeders it concerns."""

    def __init__(self, layout: FlowLayout) -> None:
        self.layout = layout

        @lru_cache(_FLOWS_TO_REMEMBER)
        def remembered(
            sections: bytes,
            points: bytes,
            stations: frozenset[int],
            change: frozenset[tuple[int, complex]],
        ) -> Limit | None:
            return layout.check.limit(
                np.frombuffer(sections, np.int32),
                np.frombuffer(points, np.int32),
                stations=sorted(stations),
                load_change_mva=dict(change),
            )

        self._remembered: Callable[..., Limit | None] = remembered

    def limit(
        self,
        sections: Collection[int],
        points: Collection[int],
        *,
        stations: Iterable[int],
        load_change_mva: Mapping[int, complex],
    ) -> Limit | None:
        """As `FeedCheck.limit`."""
        change = frozenset(load_change_mva.items())
        return self._remembered(_packed(sections), _packed(points), frozenset(stations), change)


def _packed(numbers: Collection[int]) -> bytes:
    return np.sort(np.fromiter(numbers, np.int32, len(numbers))).tobytes()


def load_flows(network: Network) -> LoadFlows | None:
    """None if no source states its voltage."""
    return _load_flows(network, planned_arrangement(network))


@derived
def _load_flows(network: Network, arrangement: Arrangement) -> LoadFlows | None:
    if (check := feed_check(network, arrangement)) is None:
        return None
    wired = circuit(network, arrangement)
    ties = frozenset(wired.switch_point_of[switch] for switch in wired.normally_open) - {NONE}
    crosses = check.maker.branches.joins_two_levels[check.points.end % len(network.segments)]
    area = check.areas.of_section
    return LoadFlows(
        FlowLayout(
            check=check,
            ties=ties,
            two_level_ties=ties.intersection(np.flatnonzero(crosses).tolist()),
            area=area.tolist(),
            is_station=check.areas.is_station[area].tolist(),
            has_data=(~np.isin(area, list(data_defects(network, arrangement)))).tolist(),
            peak_mva=check.section_mva.tolist(),
        )
    )


class BackFeedLimits:
    """For one state, and those that switching leads to from it.

    Unless `is_exact`, a large station is taken at its `most_load`, which is quicker.
    """

    def __init__(self, network: Network, state: SwitchState, *, is_exact: bool = True) -> None:
        self.flows = load_flows(network)
        self._first_state = state
        self._is_exact = is_exact
        self._most_load: dict[int, MostLoad | None] = {}  # by station

    def verdict(
        self, state: SwitchState, section: int, moves: Moves = NO_MOVES, *, reserves: bool = False
    ) -> Verdict:
        """For the feeders that supply a section.

        With `reserves`, each also carries those of its own customers that switching can restore.
        """
        if self.flows is None:
            return Verdict(is_checked=False)
        layout = self.flows.layout
        if layout.ties <= state.open_points and layout.ties.isdisjoint(moves.to_close):
            return Verdict()
        reserved = self.normal_supply if reserves else NormalSupply()
        involved = Involved(
            layout, state, section, moves=moves, reserved=reserved, station_mva=self._station_mva
        )
        if len(involved.stations) == 1 and involved.taken_whole:
            (station,) = involved.stations
            if (most := self._most_load[station]) and not most.sections >= involved.sections:
                self._most_load[station] = None  # it may get load that was not foreseen
                return self.verdict(state, section, moves, reserves=reserves)
        if not involved.ties:
            return Verdict()
        return Verdict(
            limit=self.flows.limit(
                involved.sections,
                involved.points,
                stations=involved.stations,
                load_change_mva=involved.load_change_mva(),
            ),
            ties=tuple(involved.ties),
            sections=involved.sections,
            is_checked=bool(layout.check.is_checked[involved.ties].all())
            and all(layout.has_data[own] for own in involved.sections),
        )

    def verdicts(
        self, state: SwitchState, sections: Iterable[int], *, reserves: bool = False
    ) -> list[Verdict]:
        """One for each group of feeders that has a tie closed, and feeds any of these sections."""
        found: list[Verdict] = []
        seen: set[int] = set()
        for section in sections if self.flows else ():
            if section not in seen and section != state.circuit.root and state.is_live(section):
                verdict = self.verdict(state, section, reserves=reserves)
                seen.update(verdict.sections)
                found += [verdict] if verdict.ties else []
        return found

    def closed_ties(self, state: SwitchState) -> list[int]:
        return sorted(self.flows.layout.ties - state.open_points) if self.flows else []

    def joins_two_levels(self, switch_point: int) -> bool:
        return self.flows is not None and switch_point in self.flows.layout.two_level_ties

    def _station_mva(self, station: int) -> complex | None:
        """None also if the station itself, or a back-feed that stands, would not hold at that."""
        if self._is_exact or self.flows is None:
            return None
        if station not in self._most_load:
            state = self._first_state
            check = self.flows.layout.check
            most = most_load(check, state, station, on_normal_supply=self._on_normal_supply)
            self._most_load[station] = most
            if most and not self._holds_at(self.flows, station, most):
                self._most_load[station] = None
        most = self._most_load[station]
        return most.mva if most else None

    def _holds_at(self, flows: LoadFlows, station: int, most: MostLoad) -> bool:
        state = self._first_state
        check = flows.layout.check
        sections = check.areas.sections.of(station).tolist()
        own = set(sections)
        inner = {p for s in sections for p, other in state.circuit.beside[s] if other in own}
        areas = check.areas.head_area[check.heads_by_station.of(station)]
        normal_mva = check.section_mva[check.areas.sections.of_all(np.unique([station, *areas]))]
        change = {int(areas[0]): most.mva - complex(normal_mva.sum())}
        closed = inner - flows.layout.ties
        if flows.limit(sections, closed, stations=[station], load_change_mva=change):
            return False
        sides = [side for tie in self.closed_ties(state) for side in state.circuit.ends[tie]]
        near = [side for side in sides if side in most.sections]
        return not any(verdict.limit for verdict in self.verdicts(state, near, reserves=True))

    @cached_property
    def _on_normal_supply(self) -> frozenset[int]:
        state = self._first_state
        back_fed = (s for tie in self.closed_ties(state) for s in state.fed_through(tie))
        return self.normal_supply.sections.difference(back_fed)

    @cached_property
    def normal_supply(self) -> NormalSupply:
        """No step changes it, since none moves a hold or ends a danger."""
        state = self._first_state
        wired = state.circuit
        dangers = [s for s in (*state.faults, *state.barred()) if not state.is_live(s)]
        kept_dead = set(wired.reach(dangers, state.is_held_closed))
        points = set()

        def passes(point: int) -> bool:
            switches = wired.switches_at[point]
            may_pass = (
                kept_dead.isdisjoint(wired.ends[point])
                and wired.normally_open.isdisjoint(switches)
                and wired.protector[point] not in state.generators
                and (
                    state.conducts(point)
                    or all(state.may_close(s) for s in switches if state.position(s) != "closed")
                )
            )
            if may_pass:
                points.add(point)
            return may_pass

        sections = wired.reach([wired.root], passes)
        return NormalSupply(sections=frozenset(sections), points=frozenset(points))


def is_no_worse(limit: Limit, earlier: Limit | None) -> bool:
    if earlier is None:
        return False
    if earlier.kind in ("no_convergence", "two_levels"):
        return True
    beyond = abs(limit.value - limit.allowed)
    return limit.kind == earlier.kind and beyond <= abs(earlier.value - earlier.allowed)
