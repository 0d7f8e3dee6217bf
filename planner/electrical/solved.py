"""The voltages and currents of the whole network, as it is switched.

Areas affect each other only through a station that has an impedance. Those that do form a group.
Each group is solved apart from the others, and only when its data has changed.
"""

from dataclasses import dataclass

import numpy as np

from planner.electrical.areas import areas, grouped
from planner.electrical.cases import case_maker
from planner.electrical.defects import Defect, area_fingerprints, data_defects
from planner.electrical.per_unit import LoadLevel
from planner.electrical.remembered import Remembered
from planner.electrical.solver import solve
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
    # By segment. Power is P + jQ, into it at that end of its branch.
    power_at_one_mva: Array
    power_at_other_mva: Array
    current_pu: Floats
    defects: dict[int, Defect]  # by area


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
        self._result = Solved(
            voltage_pu=np.full(len(known.of_node), np.nan),
            power_at_one_mva=np.full(len(known.of_segment), np.nan, np.complex128),
            power_at_other_mva=np.full(len(known.of_segment), np.nan, np.complex128),
            current_pu=np.full(len(known.of_segment), np.nan),
            defects=dict(data_defects(network, arrangement)),
        )
        couples = ~stiff_stations(network, arrangement)[known.head_station]
        count, group = components(
            known.count, known.head_station[couples], known.head_area[couples]
        )
        by_group = grouped(group, count)
        self._groups = [by_group.of(n) for n in np.unique(group[known.is_supplied]).tolist()]
        self._heads = grouped(known.head_area, known.count)

    def solved(self) -> Solved:
        unknown = []
        for members in self._groups:
            if remembered := _solved_groups.get(self._key(members)):
                self._take_over(members, remembered)
            else:
                unknown.append(members)
        # One large model is far quicker than many small ones, but any of them can fail it.
        if unknown and not self._solve(np.concatenate(unknown)):
            for members in unknown:
                self._solve_what_converges(members)
        for members in unknown:
            _solved_groups.keep(self._key(members), self._share_of(members))
        return self._result

    def _stations_of(self, members: Indices) -> Indices:
        return self._areas.head_station[self._heads.of_all(members)]

    def _key(self, members: Indices) -> bytes:
        involved = [*members.tolist(), *self._stations_of(members).tolist()]
        return b"".join(self._prints[area] for area in involved)

    def _solve_what_converges(self, members: Indices) -> None:
        """A feeder that fails even alone is left out, so that the station's others get a result."""
        if self._solve(members):
            return
        defects = self._result.defects
        for area in members[~self._areas.is_station[members]].tolist():
            if area not in defects and not self._solve(np.array([area]), is_trial=True):
                defects[area] = Defect("no_convergence")
        if not self._solve(members):
            for area in members.tolist():
                defects.setdefault(area, Defect("no_convergence"))

    def _solve(self, members: Indices, *, is_trial: bool = False) -> bool:
        """Fills in the result for these areas, unless it is a trial. False if it diverges."""
        known = self._areas
        result = self._result
        sound = members[~np.isin(members, list(result.defects))]
        if not len(sound):
            return True
        with_stations = np.union1d(sound, self._stations_of(sound))
        sections = known.sections.of_all(with_stations)
        part = self._maker.part(sections, self._closed, self._load_without_flow(members, sound))
        solution = solve(part.case)
        if solution is None or is_trial:
            return solution is not None
        own_nodes = np.isin(known.of_node[part.nodes], sound)
        result.voltage_pu[part.nodes[own_nodes]] = solution.voltage_pu[own_nodes]
        result.power_at_one_mva[part.segments] = solution.power_at_one_mva
        result.power_at_other_mva[part.segments] = solution.power_at_other_mva
        result.current_pu[part.segments] = solution.current_pu
        return True

    def _load_without_flow(self, members: Indices, sound: Indices) -> dict[int, complex]:
        """A feeder with bad data still draws its load from the station. By head switch point."""
        known = self._areas
        loads = {}
        for area in np.setdiff1d(members, sound).tolist():
            heads = self._heads.of(area)
            if self._result.defects[area].kind != "no_convergence":
                total = complex(self._maker.load_mva[known.nodes.of(area)].sum())
                for head in heads[np.isin(known.head_station[heads], sound)].tolist():
                    loads[int(known.head_point[head])] = total / len(heads)
        return loads

    def _share_of(self, members: Indices) -> Solved:
        """The result for these areas alone. Its defects go by their place among the members."""
        result = self._result
        segments = self._areas.segments.of_all(members)
        return Solved(
            voltage_pu=result.voltage_pu[self._areas.nodes.of_all(members)],
            power_at_one_mva=result.power_at_one_mva[segments],
            power_at_other_mva=result.power_at_other_mva[segments],
            current_pu=result.current_pu[segments],
            defects={
                place: result.defects[area]
                for place, area in enumerate(members.tolist())
                if area in result.defects
            },
        )

    def _take_over(self, members: Indices, share: Solved) -> None:
        result = self._result
        segments = self._areas.segments.of_all(members)
        result.voltage_pu[self._areas.nodes.of_all(members)] = share.voltage_pu
        result.power_at_one_mva[segments] = share.power_at_one_mva
        result.power_at_other_mva[segments] = share.power_at_other_mva
        result.current_pu[segments] = share.current_pu
        for place, defect in share.defects.items():
            result.defects.setdefault(int(members[place]), defect)
