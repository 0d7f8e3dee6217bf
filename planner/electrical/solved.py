"""The voltages and currents of the whole network, as it is switched.

Areas affect each other only through a station that has an impedance. Those that do form a group.
Each group is solved apart from the others, and only when its data has changed.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from planner.electrical.areas import areas, grouped
from planner.electrical.cases import Part, case_maker
from planner.electrical.defects import area_fingerprints, data_defects
from planner.electrical.partial import PartialSolver, failing
from planner.electrical.per_unit import LoadLevel
from planner.electrical.remembered import Remembered
from planner.electrical.solver import Solution, solve
from planner.model.arrays import NONE, Array, Floats, Indices, Mask
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.graph import components
from planner.topology.switch_points import switch_points

_SEGMENTS_TO_REMEMBER = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Solved:
    """NaN where there is no supply, or no load flow."""

    voltage_pu: Floats  # by node
    is_undrawn: Mask  # by node: it has no load flow, and its load is missing from its station's too
    # By segment. Power is P + jQ, into it at that end of its branch.
    power_at_one_mva: Array
    power_at_other_mva: Array
    current_pu: Floats


_solved_groups = Remembered[Solved](_SEGMENTS_TO_REMEMBER, lambda group: 1 + len(group.current_pu))


@derived
def stiff_stations(network: Network, arrangement: Arrangement) -> Mask:
    """By area: whether it is a bare source that holds its voltage, whatever is drawn."""
    known = areas(network, arrangement)
    is_stiff: Mask = known.is_station & (np.diff(known.segments.starts) == 0)
    weak = known.of_source[~np.isnan(network.sources["short_circuit_mva"])]
    is_stiff[weak[weak != NONE]] = False
    return is_stiff


@derived
def solved(network: Network, arrangement: Arrangement, level: LoadLevel) -> Solved:
    return _Groups(network, arrangement, level).solved()


class _Groups:
    def __init__(self, network: Network, arrangement: Arrangement, level: LoadLevel) -> None:
        self._areas = known = areas(network, arrangement)
        self._maker = case_maker(network, arrangement, level)
        self._prints = area_fingerprints(network, arrangement, level)
        self._closed = np.flatnonzero(switch_points(network, arrangement).closes_at_h < 0)
        self._defects = data_defects(network, arrangement)
        self._partial_solver = cache(lambda: PartialSolver(network, arrangement, level))
        self._result = Solved(
            voltage_pu=np.full(len(known.of_node), np.nan),
            is_undrawn=np.zeros(len(known.of_node), np.bool_),
            power_at_one_mva=np.full(len(known.of_segment), np.nan, np.complex128),
            power_at_other_mva=np.full(len(known.of_segment), np.nan, np.complex128),
            current_pu=np.full(len(known.of_segment), np.nan),
        )
        couples = ~stiff_stations(network, arrangement)[known.head_station]
        count, group = components(
            known.count, known.head_station[couples], known.head_area[couples]
        )
        self._members = grouped(group, count)
        self._supplied_groups: list[int] = np.unique(group[known.is_supplied]).tolist()
        self._heads = grouped(known.head_area, known.count)

    def solved(self) -> Solved:
        sound = []
        defective = []
        for group in self._supplied_groups:
            members = self._members.of(group)
            if remembered := _solved_groups.get(self._key(members)):
                self._take_over(members, remembered)
            elif any(area in self._defects for area in members.tolist()):
                defective.append(group)
            else:
                sound.append(group)
        for group in defective + failing(np.array(sound, np.intp), self._solve):
            self._solve_in_part(self._members.of(group))
        for group in defective + sound:
            members = self._members.of(group)
            _solved_groups.keep(self._key(members), self._share_of(members))
        return self._result

    def _stations_of(self, members: Indices) -> Indices:
        return self._areas.head_station[self._heads.of_all(members)]

    def _key(self, members: Indices) -> bytes:
        involved = [*members.tolist(), *self._stations_of(members).tolist()]
        return b"".join(self._prints[area] for area in involved)

    def _solve(self, groups: Indices) -> bool:
        """Fills in the result for these groups. False if it diverges."""
        known = self._areas
        members = self._members.of_all(groups)
        with_stations = np.union1d(members, self._stations_of(members))
        part = self._maker.part(known.sections.of_all(with_stations), self._closed, {})
        if solution := solve(part.case):
            self._fill_in(part, solution, np.isin(known.of_node[part.nodes], members))
        return solution is not None

    def _solve_in_part(self, members: Indices) -> None:
        segments = self._areas.segments.of_all(members)
        nodes = self._areas.nodes.of_all(members)
        for flow in self._partial_solver().flows(segments, nodes):
            self._fill_in(flow.part, flow.solution, flow.is_own)
            self._result.is_undrawn[flow.undrawn_nodes] = True

    def _fill_in(self, part: Part, solution: Solution, is_own_node: Mask) -> None:
        result = self._result
        result.voltage_pu[part.nodes[is_own_node]] = solution.voltage_pu[is_own_node]
        result.power_at_one_mva[part.segments] = solution.power_at_one_mva
        result.power_at_other_mva[part.segments] = solution.power_at_other_mva
        result.current_pu[part.segments] = solution.current_pu

    def _share_of(self, members: Indices) -> Solved:
        """The result for these areas alone."""
        result = self._result
        segments = self._areas.segments.of_all(members)
        nodes = self._areas.nodes.of_all(members)
        return Solved(
            voltage_pu=result.voltage_pu[nodes],
            is_undrawn=result.is_undrawn[nodes],
            power_at_one_mva=result.power_at_one_mva[segments],
            power_at_other_mva=result.power_at_other_mva[segments],
            current_pu=result.current_pu[segments],
        )

    def _take_over(self, members: Indices, share: Solved) -> None:
        result = self._result
        segments = self._areas.segments.of_all(members)
        nodes = self._areas.nodes.of_all(members)
        result.voltage_pu[nodes] = share.voltage_pu
        result.is_undrawn[nodes] = share.is_undrawn
        result.power_at_one_mva[segments] = share.power_at_one_mva
        result.power_at_other_mva[segments] = share.power_at_other_mva
        result.current_pu[segments] = share.current_pu
