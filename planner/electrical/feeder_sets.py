"""The smallest parts that can be left out of a load flow, so that the rest still gets a result.

A set is a source's node, a station's equipment, one feeder, or feeders that run in a closed loop.
Unlike an area, it needs no switch to bound it.

    source ─┬─ transformer ── busbar ┬── feeder A         Five sets: the source, the transformer
            └─ feeder C              └── feeder B         with its busbar, and the three feeders.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.electrical.areas import Grouped, grouped
from planner.electrical.cases import ALWAYS_CLOSED, CaseMaker, case_maker
from planner.electrical.defects import Defect, closed_ends, defects_by_owner
from planner.electrical.per_unit import LoadLevel
from planner.model.arrays import NONE, Indices, pick
from planner.model.links import nodes, source_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.graph import components
from planner.topology.supply import feeders
from planner.topology.wiring import wiring

SOURCE, STATION, FEEDER = range(3)  # the ranks. A set is fed only by sets of a lower rank


@dataclass(frozen=True, kw_only=True)
class FeederSets:
    count: int
    of_segment: Indices
    of_node: Indices
    of_source: Indices  # NONE for a source that is switched off
    rank: Indices  # by set
    group: Indices  # by set. Sets affect each other only within a group

    # The heads: the closed segment ends at which a set is fed.
    head_node: Indices
    heads: Grouped  # by the set that is fed

    def suppliers(self, sets: Indices) -> Indices:
        """The sets that feed these, up to the sources."""
        nearest = np.unique(self.of_node[self.head_node[self.heads.of_all(sets)]])
        return np.union1d(nearest, self.suppliers(nearest)) if len(nearest) else nearest


@derived
def feeder_sets(network: Network, arrangement: Arrangement) -> FeederSets:
    wires = wiring(network, arrangement)
    known = feeders(network, arrangement)
    segments = len(network.segments)
    # Segments and nodes are both vertices, as in `Wiring`. These two arrays are by closed end.
    closed = closed_ends(network, arrangement)
    segment = wires.end_segment[closed]
    node = wires.end_node[closed]

    in_station = pick(known.head_segment == NONE, known.of_segment, False)
    rank = np.full(wires.vertices, FEEDER)
    rank[np.flatnonzero(in_station)] = STATION
    rank[node[in_station[segment]]] = STATION
    rank[wires.sources[wires.feeding]] = SOURCE
    is_head = rank[segment] != rank[node]
    count, of_vertex = components(wires.vertices, segment[~is_head], node[~is_head])
    rank_of_set = np.empty(count, np.intp)
    rank_of_set[of_vertex] = rank

    # A stiff source holds its voltage, so the sets that it feeds do not affect each other.
    is_stiff = wires.feeding & np.isnan(network.sources["short_circuit_mva"])
    couples = is_head & ~np.isin(node, wires.sources[is_stiff])
    _, group = components(count, of_vertex[segment[couples]], of_vertex[node[couples]])
    of_node = of_vertex[segments:]
    return FeederSets(
        count=count,
        of_segment=of_vertex[:segments],
        of_node=of_node,
        of_source=np.where(wires.feeding, of_node[source_nodes(network)], NONE),
        rank=rank_of_set,
        group=group,
        head_node=node[is_head] - segments,
        heads=grouped(of_vertex[segment[is_head]], count),
    )


@derived
def set_defects(network: Network, arrangement: Arrangement) -> dict[int, Defect]:
    """By set. A defect also holds for all that the set feeds, and goes before their own."""
    sets = feeder_sets(network, arrangement)
    defects = defects_by_owner(network, arrangement, sets.of_segment, sets.of_source)
    fed = np.repeat(np.arange(sets.count), np.diff(sets.heads.starts))
    supplier = sets.of_node[sets.head_node[sets.heads.rows]]
    for head in np.argsort(sets.rank[fed], kind="stable").tolist():
        if defect := defects.get(int(supplier[head])):
            defects[int(fed[head])] = defect
    return defects


@derived
def set_case_maker(network: Network, arrangement: Arrangement, level: LoadLevel) -> CaseMaker:
    """Makes cases of sets in place of sections. Other load is drawn at nodes, by their numbers."""
    sets = feeder_sets(network, arrangement)
    maker = case_maker(network, arrangement, level)
    at_from, at_to = np.where(closed_ends(network, arrangement), ALWAYS_CLOSED, NONE).reshape(2, -1)
    return replace(
        maker,
        section_of_node=sets.of_node,
        segments_by_section=grouped(sets.of_segment, sets.count),
        node_of_point=np.arange(len(nodes(network).first_end)),
        point_at_one=np.where(maker.branches.is_turned, at_to, at_from),
        point_at_other=np.where(maker.branches.is_turned, at_from, at_to),
    )
