"""Whether a way of switching keeps voltages and currents within limits, by a load flow at peak.

The flow covers the feeders that give and take the power, and their stations. A station's other
feeders count only as a load on its busbar.

What is out of limits on the normal switching counts only if this makes it worse. So a distribution
transformer that is overloaded from either side does not stop a tie.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, floor, log10

import numpy as np

from planner.backfeed.fuses import FuseRatings, fuse_ratings
from planner.electrical.areas import Areas, Grouped, areas, grouped
from planner.electrical.cases import CaseMaker, Part, case_maker
from planner.electrical.defects import data_defects
from planner.electrical.levels import has_voltages
from planner.electrical.limits import Limit, LimitKind
from planner.electrical.remembered import Remembered
from planner.electrical.solved import Solved, solved, stiff_stations
from planner.electrical.solver import Solution, solve
from planner.model.arrays import Array, Floats, Indices, Mask, sums
from planner.model.links import nodes
from planner.model.network import Network, derived
from planner.model.settings.flow import FlowSettings
from planner.model.states import Arrangement
from planner.topology.switch_points import SwitchPoints, switch_points

_VOLTAGE_NOISE_PU = 1e-6
_MORE_LOSSES = 1.02  # a segment with the same loads behind it draws a little more at a low voltage
_NODES_TO_REMEMBER = 1_000_000

_solutions = Remembered[tuple[Solution | None]](
    _NODES_TO_REMEMBER, lambda kept: 1 + (len(kept[0].voltage_pu) if kept[0] else 0)
)


@dataclass(frozen=True, kw_only=True)
class FeedCheck:
    rules: FlowSettings
    areas: Areas
    points: SwitchPoints
    maker: CaseMaker
    normal: Solved
    fuses: FuseRatings
    node_names: list[str]
    segment_names: Array
    is_checked: Mask  # by switch point: both its sides have the data for a load flow
    is_stiff: Mask  # by area
    points_by_section: Grouped  # each switch point is listed for the section on its segment's side
    section_mva: Array  # the peak load of each section, P + jQ

    # The heads of the areas. See `Areas`.
    heads_by_station: Grouped
    heads_by_area: Grouped
    head_mva: Array  # what each draws from its station on the normal switching
    station_load_mva: dict[int, dict[int, complex]]  # those sums, by station and node

    def stations_of(self, area: int) -> list[int]:
        """Those that feed it. A station counts as its own."""
        if self.areas.is_station[area]:
            return [area]
        return sorted(set(self.areas.head_station[self.heads_by_area.of(area)].tolist()))

    def limit(
        self,
        sections: Indices,
        closed_points: Indices,
        *,
        stations: list[int],
        load_change_mva: Mapping[int, complex],
    ) -> Limit | None:
        """The worst limit that is broken with just these sections and switch points in use.

        The areas that `stations` feed beyond these sections draw their normal load, plus any
        `load_change_mva`, which is by area. None also if the data does not allow a load flow.
        """
        other_load: dict[int, complex] = {}
        for station in stations:
            other_load |= self._other_load(station, sections, closed_points, load_change_mva)
        part = self.maker.part(sections, closed_points, other_load)
        if len(crossing := part.left_out[self.maker.branches.joins_two_levels[part.left_out]]):
            return Limit(kind="two_levels", target=self.segment_names[crossing[0]])
        if len(part.left_out) or not len(part.case.source_node):
            return None
        key = part.case.fingerprint()
        (solution,) = _solutions.get(key) or _solutions.keep(key, (solve(part.case),))
        if solution is None:
            return Limit(kind="no_convergence")
        return (
            self._voltage_limit(part, solution)
            or self._overload(
                part,
                solution,
                "current",
                rating_mva=self.maker.branches.rating_mva,
                names=self.segment_names,
                allowed=self.rules.highest_loading,
            )
            or self._overload(
                part,
                solution,
                "fuse",
                rating_mva=self.fuses.rating_mva,
                names=self.fuses.name,
                allowed=min(1.0, self.rules.highest_loading),
            )
        )

    def _other_load(
        self,
        station: int,
        sections: Indices,
        closed_points: Indices,
        load_change_mva: Mapping[int, complex],
    ) -> dict[int, complex]:
        """One of the heads at each node of the station stands for all those that are not in use."""
        if not (mva_at := dict(self.station_load_mva.get(station, {}))):
            return {}
        heads = self.heads_by_station.of(station)
        points = self.areas.head_point[heads]
        in_use = set(closed_points.tolist())
        # The flow takes a head that draws as closed. So its station side must be live, and its own
        # feeder, which may be back-fed, must not be in the flow.
        live = set(sections[self.areas.of_section[sections] == station].tolist())
        included = set(sections.tolist())
        point_at = {}  # by node
        for head, point in zip(heads.tolist(), points.tolist(), strict=True):
            node = int(self.maker.node_of_point[point])
            area = int(self.areas.head_area[head])
            if point in in_use:
                mva_at[node] -= complex(self.head_mva[head])
                continue
            if area in load_change_mva:
                mva_at[node] += load_change_mva[area] / len(self.heads_by_area.of(area))
            sides = {int(self.points.one[point]), int(self.points.other[point])}
            if sides & live and not sides <= included:
                point_at[node] = point
        # What a tie takes straight from the busbar has no head of its own, so it joins the first.
        if point_at and (more_mva := load_change_mva.get(station, 0j)).real > 0:
            mva_at[next(iter(point_at))] += more_mva
        return {point: _rounded_up(mva_at[node], digits=5) for node, point in point_at.items()}

    def _voltage_limit(self, part: Part, solution: Solution) -> Limit | None:
        voltage_pu = solution.voltage_pu
        normal_pu = self.normal.voltage_pu[part.nodes]
        # By node: how far it is beyond the limit, or beyond its normal voltage if that is worse.
        below = np.fmin(self.rules.lowest_voltage_pu, normal_pu - _VOLTAGE_NOISE_PU) - voltage_pu
        above = voltage_pu - np.fmax(self.rules.highest_voltage_pu, normal_pu + _VOLTAGE_NOISE_PU)
        beyond = np.fmax(np.fmax(below, above), 0.0)
        if not beyond[worst := int(beyond.argmax())]:
            return None
        is_low = below[worst] > 0
        was_outside = (normal_pu < self.rules.lowest_voltage_pu) | (
            normal_pu > self.rules.highest_voltage_pu
        )
        return Limit(
            kind="low_voltage" if is_low else "high_voltage",
            target=self.node_names[part.nodes[worst]],
            value=float(voltage_pu[worst]),
            allowed=self.rules.lowest_voltage_pu if is_low else self.rules.highest_voltage_pu,
            is_broken_normally=bool(was_outside[beyond > 0].any()),
        )

    def _overload(
        self,
        part: Part,
        solution: Solution,
        kind: LimitKind,
        *,
        rating_mva: Floats,
        names: Array,
        allowed: float,
    ) -> Limit | None:
        """Of the segments, or of their fuses. `rating_mva` and `names` are by segment."""
        rating_mva = rating_mva[part.segments]
        loading = solution.current_pu / rating_mva
        if not (loading > allowed).any():
            return None
        normal_mw = np.abs(self.normal.power_at_one_mva[part.segments].real)
        was_overloaded = self.normal.current_pu[part.segments] / rating_mva > allowed
        is_as_before = was_overloaded & (
            np.abs(solution.power_at_one_mva.real) <= _MORE_LOSSES * normal_mw
        )
        overloaded = np.flatnonzero((loading > allowed) & ~is_as_before)
        if not len(overloaded):
            return None
        worst = overloaded[loading[overloaded].argmax()]
        return Limit(
            kind=kind,
            target=names[part.segments[worst]],
            value=float(loading[worst]),
            allowed=allowed,
            is_broken_normally=bool(was_overloaded[overloaded].any()),
        )


@derived
def feed_check(network: Network, arrangement: Arrangement) -> FeedCheck | None:
    """None if no source states its voltage."""
    if not has_voltages(network):
        return None
    known = areas(network, arrangement)
    points = switch_points(network, arrangement)
    maker = case_maker(network, arrangement, "peak")
    normal = solved(network, arrangement, "peak")
    has_data = np.ones(known.count, np.bool_)
    has_data[list(data_defects(network, arrangement))] = False
    segment = points.end % len(network.segments)
    # A tie between two voltage levels is checked too, so that it is never counted on.
    can_be_judged = maker.is_usable | maker.branches.joins_two_levels
    section_mva = _complex_sums(maker.section_of_node, maker.load_mva, points.sections)
    is_stiff = stiff_stations(network, arrangement)
    head_mva = _head_mva(known, maker, normal, segment[known.head_point], section_mva)
    return FeedCheck(
        rules=network.settings.flow,
        areas=known,
        points=points,
        maker=maker,
        normal=normal,
        fuses=fuse_ratings(network),
        node_names=list(nodes(network).first_end),
        segment_names=network.segments.ids,
        is_checked=has_data[known.of_section[points.one]]
        & has_data[known.of_section[points.other]]
        & can_be_judged[segment],
        is_stiff=is_stiff,
        points_by_section=grouped(points.one, points.sections),
        section_mva=section_mva,
        heads_by_station=grouped(known.head_station, known.count),
        heads_by_area=grouped(known.head_area, known.count),
        head_mva=head_mva,
        station_load_mva=_station_loads(known, maker, head_mva, is_stiff),
    )


def _head_mva(
    known: Areas, maker: CaseMaker, normal: Solved, segment: Indices, section_mva: Array
) -> Array:
    """From the normal load flow, or else the sum of the area's loads. `segment` is by head."""
    into_segment = np.where(
        maker.point_at_one[segment] == known.head_point,
        normal.power_at_one_mva[segment],
        normal.power_at_other_mva[segment],
    )
    # A head may sit at the far end of one of the station's own segments.
    drawn = np.where(known.is_station[known.of_segment[segment]], -into_segment, into_segment)
    loads = _complex_sums(known.of_section, section_mva, known.count)
    heads = np.bincount(known.head_area, minlength=known.count)
    return np.where(np.isnan(drawn), loads[known.head_area] / heads[known.head_area], drawn)


def _station_loads(
    known: Areas, maker: CaseMaker, head_mva: Array, is_stiff: Mask
) -> dict[int, dict[int, complex]]:
    """For the stations that are not stiff.

    The sums are rounded up to three digits, so that a small edit on one feeder does not undo the
    checks of all the others.
    """
    loads: dict[int, dict[int, complex]] = {}
    for station, node, mva in zip(
        known.head_station.tolist(),
        maker.node_of_point[known.head_point].tolist(),
        head_mva.tolist(),
        strict=True,
    ):
        if not is_stiff[station]:
            by_node = loads.setdefault(station, {})
            by_node[node] = by_node.get(node, 0) + mva
    return {
        station: {node: _rounded_up(mva, digits=3) for node, mva in by_node.items()}
        for station, by_node in loads.items()
    }


def _complex_sums(groups: Indices, values: Array, size: int) -> Array:
    return sums(groups, values.real, size) + 1j * sums(groups, values.imag, size)


def _rounded_up(mva: complex, *, digits: int) -> complex:
    if not mva:
        return mva
    unit = 10.0 ** (floor(log10(abs(mva))) + 1 - digits)
    return complex(ceil(mva.real / unit) * unit, ceil(mva.imag / unit) * unit)
