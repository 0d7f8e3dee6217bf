"""Cuts a part out of the network, switched in any way, as a case for the load flow."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.electrical.areas import Grouped, grouped
from planner.electrical.levels import source_level_ratios
from planner.electrical.per_unit import Branches, LoadLevel, branches, node_power_mva
from planner.electrical.solver import STIFF_MVA, FlowCase
from planner.model.arrays import NONE, Array, Floats, Indices, Mask, filled
from planner.model.links import nodes, source_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.switch_points import switch_points
from planner.topology.wiring import sections, wiring

ALWAYS_CLOSED = -2  # in place of a switch point, at an end that has no switch


@dataclass(frozen=True, kw_only=True)
class Part:
    """A case, with the network's own numbers for its nodes and branches."""

    case: FlowCase
    nodes: Indices
    segments: Indices
    left_out: Indices  # segments that would carry power, but whose data cannot be used


@dataclass(frozen=True, kw_only=True)
class CaseMaker:
    branches: Branches
    is_usable: Mask  # by segment: its data is complete and makes sense
    load_mva: Array  # by node
    section_of_node: Indices
    segments_by_section: Grouped
    node_of_point: Indices
    # By segment: its switch point at each end. NONE if that end is unconnected.
    point_at_one: Indices
    point_at_other: Indices

    # By source that is switched on.
    source_node: Indices
    source_voltage_pu: Floats
    short_circuit_mva: Floats
    r_over_x: Floats

    def part(
        self, sections: Indices, closed_points: Indices, other_load_mva: Mapping[int, complex]
    ) -> Part:
        """These sections with their sources and loads. Every other switch point is open.

        `other_load_mva` is drawn at switch points, and stands for all that lies beyond them.
        """
        branch = self.branches
        drawing = np.fromiter(other_load_mva, np.intp, len(other_load_mva))
        # By switch point, with two more entries at the end for ALWAYS_CLOSED and NONE.
        is_closed = np.zeros(len(self.node_of_point) + 2, np.bool_)
        is_closed[closed_points] = is_closed[drawing] = is_closed[ALWAYS_CLOSED] = True
        is_included = np.zeros(len(self.segments_by_section.starts), np.bool_)  # by section
        is_included[sections] = True
        segments = np.sort(self.segments_by_section.of_all(sections))
        at_one = is_closed[self.point_at_one[segments]]
        at_other = is_closed[self.point_at_other[segments]]
        is_usable = self.is_usable[segments]
        left_out = segments[at_one & at_other & ~is_usable]
        kept = (at_one | at_other) & is_usable
        segments = segments[kept]

        sources = np.flatnonzero(is_included[self.section_of_node[self.source_node]])
        # The case numbers its nodes from 0. `local` has those numbers, for each of these in turn.
        mentioned = [
            branch.one[segments],
            branch.other[segments],
            self.source_node[sources],
            self.node_of_point[drawing],
        ]
        own_nodes, local = np.unique(np.concatenate(mentioned), return_inverse=True)
        one, other, source_node, drawing_node = np.split(
            local, np.cumsum([len(each) for each in mentioned[:-1]])
        )
        load_mva = self.load_mva[own_nodes] * is_included[self.section_of_node[own_nodes]]
        np.add.at(load_mva, drawing_node, np.array(list(other_load_mva.values()), np.complex128))
        case = FlowCase(
            load_mva=load_mva,
            one=one,
            other=other,
            closed_at_one=at_one[kept],
            closed_at_other=at_other[kept],
            resistance=branch.resistance[segments],
            reactance=branch.reactance[segments],
            conductance=branch.conductance[segments],
            susceptance=branch.susceptance[segments],
            ratio=branch.ratio[segments],
            level_ratio=branch.level_ratio[segments],
            source_node=source_node,
            source_voltage_pu=self.source_voltage_pu[sources],
            short_circuit_mva=self.short_circuit_mva[sources],
            r_over_x=self.r_over_x[sources],
        )
        return Part(case=case, nodes=own_nodes, segments=segments, left_out=left_out)


@derived
def case_maker(network: Network, arrangement: Arrangement, level: LoadLevel) -> CaseMaker:
    branch = branches(network)
    parts = sections(network, arrangement)
    points = switch_points(network, arrangement)
    wires = wiring(network, arrangement)
    point_of_end = np.where(wires.connected, ALWAYS_CLOSED, NONE)
    point_of_end[points.end] = np.arange(len(points.end))
    at_from, at_to = point_of_end.reshape(2, -1)
    sources = network.sources
    voltage_pu = sources["voltage_pu"] * filled(source_level_ratios(network), 1.0)
    return CaseMaker(
        branches=branch,
        is_usable=branch.is_usable,
        load_mva=node_power_mva(network, level),
        section_of_node=parts.of_node,
        segments_by_section=grouped(parts.of_segment, parts.count),
        node_of_point=nodes(network).of_end[points.end],
        point_at_one=np.where(branch.is_turned, at_to, at_from),
        point_at_other=np.where(branch.is_turned, at_from, at_to),
        source_node=source_nodes(network)[wires.feeding],
        source_voltage_pu=voltage_pu[wires.feeding],
        short_circuit_mva=filled(sources["short_circuit_mva"], STIFF_MVA)[wires.feeding],
        r_over_x=sources["r_over_x"][wires.feeding],
    )
