"""One network that holds a changed copy of a circuit for each trial.

The shock analysis works on whole columns, so it judges thousands of copies in little more time
than one. The copies share the lines that feed them, which an earth fault in one does not affect.

                     ┌─ T ─ F ─ copy 0, with a smaller fuse
    source ── line ──┼─ T ─ F ─ copy 1, with a section fuse
                     └─ T ─ F ─ copy 2, of another circuit
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from planner.model.arrays import NONE, Array, Indices
from planner.model.conductors import parse_conductor
from planner.model.links import load_nodes, nodes, source_nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.model.table import Table
from planner.remedies.circuits import nodes_of, rows_of, with_grid
from planner.remedies.given_times import with_times_updated
from planner.remedies.measures import PRICES, MeasureKind, Options, Trial
from planner.remedies.spans import span_works
from planner.topology.supply import supply

SECTION_FUSE_SWITCHING_H = 1.0


@dataclass(frozen=True)
class Origins:
    """For each row of a table of copies. The rows are in order of copy, and then of `row`."""

    copy: Indices  # the trial's number, or NONE for what all share
    row: Indices  # in the original table

    def find(self, copy: Indices, row: Indices) -> Indices:
        """Where these rows of these copies are."""
        step = self.row.max(initial=0) + 1
        places: Indices = np.searchsorted(self.copy * step + self.row, copy * step + row)
        return places


@dataclass(frozen=True, kw_only=True)
class Copies:
    network: Network
    segments: Origins
    switches: Origins  # the section fuses come after these
    section_fuse_copy: Indices


@dataclass(frozen=True, kw_only=True)
class _Taken:
    """The measures of one kind, in all the trials."""

    copy: Indices
    row: Indices
    rating_a: Array
    size: Indices  # in `SpanWorks.sizes`


def changed_copies(network: Network, trials: Sequence[tuple[Options, Trial]]) -> Copies:
    paths = supply(network, Arrangement())
    circuits = [options.circuit for options, _ in trials]
    tops = np.concatenate([each.tops for each in {id(c): c for c in circuits}.values()])
    is_shared = np.zeros(len(network.segments), np.bool_)
    feeding = paths.tree.parent[tops]
    is_shared[feeding[feeding != NONE]] = True
    is_shared = paths.tree.up(is_shared, np.logical_or)
    is_shared_node = nodes_of(network, is_shared)
    is_shared_node[paths.upstream_node[tops]] = True

    nothing = np.arange(0)
    segments = _origins(np.flatnonzero(is_shared), [each.segments for each in circuits])
    switches = _origins(nothing, [each.switches for each in circuits])
    loads = _origins(nothing, [each.loads for each in circuits])
    taken = _taken(trials)

    # A node's key tells both its copy and which node it is. Its name is its place among the keys.
    def keys(copy: Indices, node: Indices) -> Indices:
        key: Indices = np.where(is_shared_node[node], 0, copy + 1) * len(is_shared_node) + node
        return key

    end_keys = keys(segments.copy, nodes(network).of_end.reshape(2, -1)[:, segments.row])
    all_keys = np.unique(end_keys)

    def node_names(copy: Indices, node: Indices) -> Array:
        return _names(np.searchsorted(all_keys, keys(copy, node)))

    from_node, to_node = _names(np.searchsorted(all_keys, end_keys))
    segment_table = rows_of(
        network.segments,
        segments.row,
        id=_names(np.arange(len(segments.row))),
        from_node=from_node,
        to_node=to_node,
        **_span_columns(network, segments, taken),
    )

    smaller = taken["smaller_fuse"]
    new = taken["section_fuse"]
    rating_a = network.switches["rating_a"][switches.row]
    rating_a[switches.find(smaller.copy, smaller.row)] = smaller.rating_a
    old_fuses = rows_of(
        network.switches,
        switches.row,
        id=_names(np.arange(len(switches.row))),
        segment=_names(segments.find(switches.copy, switch_segments(network)[switches.row])),
        node=node_names(switches.copy, nodes(network).of_end[switch_ends(network)[switches.row]]),
        rating_a=rating_a,
    )
    section_fuses = Table.from_values(
        "switches",
        {
            "id": _names(len(switches.row) + np.arange(len(new.row))),
            "segment": _names(segments.find(new.copy, new.row)),
            "node": node_names(new.copy, paths.upstream_node[new.row]),
            "kind": ["fuse"] * len(new.row),
            "switching_h": np.full(len(new.row), SECTION_FUSE_SWITCHING_H),
            "rating_a": new.rating_a,
        },
    )
    switch_table = Table(
        "switches", {f: np.append(old_fuses[f], section_fuses[f]) for f in old_fuses.fields}
    )

    bonded = network.loads["bonded"][loads.row]
    bonded[loads.find(taken["bonding"].copy, taken["bonding"].row)] = 1
    load_table = rows_of(
        network.loads,
        loads.row,
        id=_names(np.arange(len(loads.row))),
        node=node_names(loads.copy, load_nodes(network)[loads.row]),
        bonded=bonded,
    )
    sources = np.flatnonzero(is_shared_node[source_nodes(network)])
    source_table = rows_of(
        network.sources,
        sources,
        node=node_names(np.full(len(sources), NONE), source_nodes(network)[sources]),
    )

    is_rebuilt = np.zeros(len(segments.row), np.bool_)
    is_rebuilt[segments.find(taken["rebuild"].copy, taken["rebuild"].row)] = True
    changed = with_grid(network, [source_table, segment_table, switch_table, load_table])
    return Copies(
        network=with_times_updated(network, changed, segments.row, is_rebuilt),
        segments=segments,
        switches=switches,
        section_fuse_copy=new.copy,
    )


def _span_columns(
    network: Network, segments: Origins, taken: dict[MeasureKind, _Taken]
) -> dict[str, Array]:
    works = span_works(network)

    def places(kind: MeasureKind) -> Indices:
        return segments.find(taken[kind].copy, taken[kind].row)

    fields = (*works.rebuilt, "conductor", "earth_ohm")
    columns = {field: network.segments[field][segments.row] for field in fields}
    rebuilt = places("rebuild")
    for field, values in works.rebuilt.items():
        columns[field][rebuilt] = values[taken["rebuild"].row]
    columns["conductor"][rebuilt] = np.array(works.sizes, object)[taken["rebuild"].size]
    ohm_per_km = np.array([parse_conductor(size).r_ohm_per_km for size in works.sizes])
    columns["pen_r_ohm_per_km"][places("pen")] = ohm_per_km[taken["pen"].size]
    columns["earth_ohm"][places("electrode")] = network.settings.measures.earth_electrode_ohm
    return columns


def _taken(trials: Sequence[tuple[Options, Trial]]) -> dict[MeasureKind, _Taken]:
    found: dict[MeasureKind, list[tuple[int, int, float, int]]] = {kind: [] for kind in PRICES}
    for copy, (options, trial) in enumerate(trials):
        for number in trial.taken:
            measure = options.measures[number]
            new_a = trial.ratings.get(measure.place, 0.0)
            found[measure.kind].append((copy, measure.row, new_a, options.size(trial, number)))
    taken = {}
    for kind, measures in found.items():
        copies, rows, rating_a, sizes = np.array(measures, np.float64).reshape(-1, 4).T
        taken[kind] = _Taken(
            copy=copies.astype(np.intp),
            row=rows.astype(np.intp),
            rating_a=rating_a,
            size=sizes.astype(np.intp),
        )
    return taken


def _origins(shared: Indices, of_each_copy: list[Indices]) -> Origins:
    sizes = [len(shared), *map(len, of_each_copy)]
    return Origins(
        copy=np.repeat(np.arange(NONE, len(of_each_copy)), sizes),
        row=np.concatenate([shared, *of_each_copy]),
    )


def _names(numbers: Indices) -> Array:
    """The numbers as text."""
    return _first_numbers(2 ** int(numbers.max(initial=0)).bit_length())[numbers]


@cache
def _first_numbers(count: int) -> Array:
    return np.array(list(map(str, range(count))), object)
