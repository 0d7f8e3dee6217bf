"""Rules between cells and between tables. Rules for one cell are in the row definitions."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from planner.model.arrays import NONE, Mask
from planner.model.catalogue import catalogue, type_is, type_rows
from planner.model.links import load_nodes, nodes, source_nodes, switch_ends, switch_segments
from planner.model.network import Network, derived, derived_keeping
from planner.model.problems import Problem, suggestion
from planner.model.rows import UNCHANGED
from planner.model.states import AVERAGE, split_ids, state_groups
from planner.model.switched import (
    standing_faults,
    standing_generators,
    standing_holds,
    standing_trips,
    switch_positions,
)
from planner.model.table import Table
from planner.model.tables import TABLES

_PROBABILITY_TOLERANCE = 1e-4 + 1e-12  # lets three times 0.3333 pass
_MOST_SUGGESTIONS = 20

Check = Callable[[Network], Iterator[Problem]]
# Each check, after the names of the tables that it needs.
_CHECKS: list[tuple[tuple[str, ...], Callable[[Network], list[Problem]]]] = []


def find_problems(network: Network, unreadable: Collection[str] = ()) -> list[Problem]:
    """Everything that makes the network unusable, leaving out checks on unreadable tables."""
    problems = [p for name in TABLES if name not in unreadable for p in _duplicates(network, name)]
    for tables, check in _CHECKS:
        if not any(table in unreadable for table in tables):
            problems += check(network)
    return problems


def sums_to_one(total: float) -> bool:
    """An unknown total has been reported already, as an empty cell."""
    return not abs(total - 1) > _PROBABILITY_TOLERANCE


def placed_by_id(network: Network, problem: Problem) -> Problem:
    """The problem with its row named by id, for a network that does not come from files."""
    if problem.row is None:
        return problem
    return replace(
        problem, place=f"{problem.table} {network.tables[problem.table].ids[problem.row]}"
    )


def _check(*tables: str) -> Callable[[Check], Check]:
    """Adds a check to `find_problems`, which skips it if one of these tables is unreadable."""

    def register(check: Check) -> Check:
        _CHECKS.append((tables, derived(lambda network: list(check(network)))))
        return check

    return register


def _rows(mask: Mask) -> list[int]:
    rows: list[int] = np.flatnonzero(mask).tolist()
    return rows


def _unknown(
    table: Table, column: str, missing: Mask, *, what: str, known: Collection[str]
) -> Iterator[Problem]:
    """A problem for each `missing` row. `what` is the message, with {} for the unknown name."""
    hints: dict[str, str] = {}
    for row in _rows(missing):
        if (name := table[column][row]) is not None:
            if name not in hints and len(hints) < _MOST_SUGGESTIONS:
                hints[name] = suggestion(name, known)
            yield Problem(what.format(name) + hints.get(name, ""), table.name, row, column)


@derived_keeping(len(TABLES))
def _duplicates(network: Network, name: str) -> list[Problem]:
    table = network.tables[name]
    if len(table.index) == len(table):
        return []
    problems = []
    seen = set()
    for row, key in enumerate(table.ids):
        if key in seen and key is not None:
            message = f"'{key}' is a duplicate of an earlier row. Rename or remove one of them."
            problems.append(Problem(message, name, row, table.key))
        seen.add(key)
    return problems


@_check("sources", "segments")
def _sources(network: Network) -> Iterator[Problem]:
    if not len(network.sources):
        yield Problem("there is no source. Add the node where power comes in.", "sources")
    yield from _unknown_nodes(network, network.sources, source_nodes(network) == NONE)


@_check("loads", "segments")
def _loads(network: Network) -> Iterator[Problem]:
    return _unknown_nodes(network, network.loads, load_nodes(network) == NONE)


def _unknown_nodes(network: Network, table: Table, missing: Mask) -> Iterator[Problem]:
    known = [name for name in nodes(network).first_end if name] if missing.any() else []
    return _unknown(
        table, "node", missing, what="unknown node '{}': no segment ends there.", known=known
    )


@_check("segments", "types")
def _segment_types(network: Network) -> Iterator[Problem]:
    segments = network.segments
    what = "unknown type '{}': it is neither built in nor in the types table."
    known = [name for name in catalogue(network).index if name]
    yield from _unknown(segments, "type", type_rows(network) == NONE, what=what, known=known)
    for row in _rows(type_is(network, "per", "km") & np.isnan(segments["length_km"])):
        message = f"is empty, but type '{segments['type'][row]}' fails per km. Give the length."
        yield Problem(message, "segments", row, "length_km")


@_check("segments")
def _segment_ends(network: Network) -> Iterator[Problem]:
    one, other = nodes(network).of_end.reshape(2, -1)
    for row in _rows(one == other):
        if (node := network.segments["to_node"][row]) is not None:
            message = f"both ends are '{node}'. A segment joins two different nodes."
            yield Problem(message, "segments", row, "to_node")


@_check("segments")
def _disconnection_times(network: Network) -> Iterator[Problem]:
    segments = network.segments
    for row in _rows(segments["mean_disconnection_s"] > segments["disconnection_s"]):
        message = "is above disconnection_s, which is the longest time. Correct one of them."
        yield Problem(message, "segments", row, "mean_disconnection_s")


@_check("switches", "segments")
def _switches(network: Network) -> Iterator[Problem]:
    switches = network.switches
    segments = network.segments
    segment = switch_segments(network)
    known = [name for name in segments.index if name] if (segment == NONE).any() else []
    yield from _unknown(
        switches, "segment", segment == NONE, what="unknown segment '{}'.", known=known
    )
    for row in _rows((segment != NONE) & (switch_ends(network) == NONE)):
        one, other = (segments[end][segment[row]] for end in ("from_node", "to_node"))
        if one is None or other is None:
            continue
        message = (
            f"'{switches['node'][row]}' is not an end of segment '{switches['segment'][row]}'. "
            f"Use '{one}' or '{other}'."
        )
        yield Problem(message, "switches", row, "node")


_NEEDED_WITH = {
    "rate_age_years": "weibull_shape",
    "life_years": "life_deviation_years",
    "life_deviation_years": "life_years",
}


@_check("types")
def _new_types(network: Network) -> Iterator[Problem]:
    for row, name in enumerate(network.types.ids):
        record = catalogue(network).find(name) or {}
        for field in ("per", "failure_rate", "repair_h"):
            if name and record.get(field) is None:
                message = f"is empty, and '{name}' is no built-in type to take it from. Fill it in."
                yield Problem(message, "types", row, field)
        for field, needed in _NEEDED_WITH.items():
            if record.get(field) is not None and record.get(needed) is None:
                yield Problem(f"is empty, but {field} needs it. Fill it in.", "types", row, needed)


@_check("states")
def _probabilities(network: Network) -> Iterator[Problem]:
    states = network.states
    if AVERAGE in states.index:
        message = f"'{AVERAGE}' is reserved for all factors at 1. Choose another name."
        yield Problem(message, "states", states.index[AVERAGE], "id")
    for group in state_groups(network):
        rows = np.flatnonzero(states["group"] == group)
        total = states["probability"][rows].sum()
        if not sums_to_one(total):
            message = (
                f"the probabilities of group '{group}' sum to {total:.6g}. Make them sum to 1."
            )
            yield Problem(message, "states", int(rows[-1]), "probability")


@_check("segments", "switches")
def _rows_in_use_by_the_storm(network: Network) -> Iterator[Problem]:
    for name in [name for name in standing_faults(network) if name not in network.segments.index]:
        yield Problem(f"Segment '{name}' has a fault, so it must stay. Clear the fault first.")
    for name in [name for name in switch_positions(network) if name not in network.switches.index]:
        yield Problem(
            f"Switch '{name}' is off its normal position, so it must stay. Put it back first."
        )
    for name in standing_trips(network):
        if name not in network.switches.index and name not in network.sources.index:
            yield Problem(f"'{name}' has tripped, so it must stay. Find its fault first.")
    for name, row in standing_holds(network).items():
        if name not in network.switches.index:
            yield Problem(f"Switch '{name}' is held, so it must stay. Release it first.")
        segment = network.tables["holds"]["segment"][row]
        if segment and segment not in network.segments.index:
            yield Problem(f"Segment '{segment}' has work on it, so it must stay. Release {name}.")


@_check("loads")
def _loads_on_generators(network: Network) -> Iterator[Problem]:
    for name in [name for name in standing_generators(network) if name not in network.loads.index]:
        yield Problem(f"Load '{name}' has a generator, so it must stay. Remove that first.")


@_check("faults")
def _fault_times(network: Network) -> Iterator[Problem]:
    faults = network.tables["faults"]
    for field in ("started_at", "cleared_at"):
        for row, (reported, later) in enumerate(
            zip(faults["reported_at"], faults[field], strict=True)
        ):
            if later and later < reported:
                yield Problem(
                    f"is before the fault was reported, at {reported}.", "faults", row, field
                )


@_check("alternatives")
def _reserved_alternative(network: Network) -> Iterator[Problem]:
    if (row := network.tables["alternatives"].index.get(UNCHANGED)) is not None:
        message = f"'{UNCHANGED}' always exists, and means no change. Choose another name."
        yield Problem(message, "alternatives", row, "id")


@_check("states", "segments", "switches")
def _weakened_states(network: Network) -> Iterator[Problem]:
    for column, table, noun in (
        ("out_of_service", network.segments, "segment"),
        ("closed_ties", network.switches, "switch"),
    ):
        for row, cell in enumerate(network.states[column]):
            for name in split_ids(cell, table.index) if cell else ():
                if name not in table.index:
                    hint = suggestion(name, [other for other in table.index if other])
                    yield Problem(f"unknown {noun} '{name}'.{hint}", "states", row, column)
