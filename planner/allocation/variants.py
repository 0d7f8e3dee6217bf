"""An alternative as a network of its own, and the part of it that is structural."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from planner.model.alternatives import find_alternative, packed
from planner.model.arrays import NONE, Array, Mask, pick
from planner.model.catalogue import ageing_types, type_rows
from planner.model.change import Change, Edit, checked, edits_of, replay
from planner.model.fields import fields_of, key_of
from planner.model.links import load_nodes, nodes, source_nodes, switch_segments
from planner.model.network import Network, derived_keeping
from planner.model.packing import unpack
from planner.model.problems import InputError, counted, some_of
from planner.model.states import Arrangement
from planner.topology.graph import components
from planner.topology.supply import supplied_loads

# A segment's own electrical data. It goes before its type's, and so outlives a change of type.
CONDUCTOR_FIELDS = (
    "conductor",
    "loop_ohm_per_km",
    "r_ohm_per_km",
    "x_ohm_per_km",
    "c_nf_per_km",
    "max_a",
    "pen_r_ohm_per_km",
    "pen_x_ohm_per_km",
)


@dataclass(frozen=True)
class Variants:
    whole: Network
    structural: Network  # the same object, if nothing in it is automation
    edits: list[Edit]
    note: str = ""


def extended(network: Network, name: str, more: Iterable[Change]) -> Change:
    """The change that adds what-if edits to an alternative, and leaves the network alone."""
    edits = edits_of(network, [*_changes(find_alternative(network, name).changes), *more])
    checked(replay(network.without_storm(), edits))
    return Change("alternatives", name, {"changes": packed(map(_as_change, edits))})


@derived_keeping(2)
def what_if(network: Network, changes: str) -> Network:
    """The network as an alternative would leave it, even if that cuts customers off."""
    with network.variants():
        return checked(replay(network.without_storm(), edits_of(network, _changes(changes))))


def variants_of(network: Network, changes: str) -> Variants:
    """Raises InputError if the changes are invalid or cut customers off."""
    edits = edits_of(network, _changes(changes))
    whole = _supplying(network, edits)
    automation = _automation(network, whole, edits)
    if not automation:
        return Variants(whole, whole, edits)
    # The structural part must work by itself. If it needs switches moved to feed everyone, those
    # go with it.
    switching = {(e.table, e.id) for e in edits if e.old and e.new and "open" not in e.new}
    for left_out, note in (
        (automation, ""),
        (automation & switching, "its new feeds and moved open points count as structural"),
    ):
        try:
            structural = _supplying(network, [e for e in edits if (e.table, e.id) not in left_out])
        except InputError:
            continue
        return Variants(whole, structural, edits, note)
    return Variants(whole, whole, edits, "all of it counts as structural")


def likely_slips(network: Network, variants: Variants) -> list[str]:
    """What is valid, but is seldom meant."""
    whole = variants.whole
    slips = []
    segments = [edit for edit in variants.edits if edit.table == "segments" and edit.new]
    retyped = whole.segments.rows_of(
        [
            e.id
            for e in segments
            if e.old and "type" in e.old and not {"failure_rate", "repair_h"} & e.old.keys()
        ]
    )
    has_own = ~np.isnan(whole.segments["failure_rate"]) | ~np.isnan(whole.segments["repair_h"])
    if len(kept := whole.segments.ids[retyped[has_own[retyped]]]):
        slips.append(f"{some_of(kept)} changes type but keeps its own failure_rate or repair_h")
    slips += _kept_conductors(whole, segments)
    ages = np.isin(type_rows(whole), list(ageing_types(whole))) & (whole.segments["built_year"] > 0)
    undated = whole.segments.rows_of(
        [e.id for e in segments if e.old and "type" in e.old and "built_year" not in e.old]
    )
    if len(old := whole.segments.ids[undated[ages[undated]]]):
        slips.append(f"{some_of(old)} changes type but keeps its built_year, and so its age")
    if added := [edit.id for edit in segments if edit.old is None]:
        ends = nodes(whole).of_end
        uses = np.bincount(np.concatenate([ends, load_nodes(whole), source_nodes(whole)]))
        rows = whole.segments.rows_of(added)
        if len(loose := rows[(uses[ends.reshape(2, -1)[:, rows]] == 1).any(axis=0)]):
            slips.append(
                f"{some_of(whole.segments.ids[loose])} ends in a node with nothing else at it"
            )
    if (lost := network.loads["customers"].sum() - whole.loads["customers"].sum()) > 0:
        slips.append(
            f"it has {counted(lost, 'customer')} fewer, so its figures are for other people"
        )
    return slips


def has_value(column: Array) -> Mask:
    return column.astype(np.bool_) if column.dtype == object else ~np.isnan(column)


def _kept_conductors(whole: Network, edits: list[Edit]) -> list[str]:
    retyped = [edit for edit in edits if edit.old and "type" in edit.old]
    rows = whole.segments.rows_of([edit.id for edit in retyped])
    kept_by_field = {
        field: [
            edit.id
            for edit, has_own in zip(retyped, has_value(whole.segments[field][rows]), strict=True)
            if has_own and field not in (edit.old or ())
        ]
        for field in CONDUCTOR_FIELDS
    }
    names = list(dict.fromkeys(name for kept in kept_by_field.values() for name in kept))
    fields = ", ".join(field for field, kept in kept_by_field.items() if kept)
    return [f"{some_of(names)} changes type but keeps its own {fields}"] if names else []


def _changes(text: str) -> list[Change]:
    return [Change(*change) for change in unpack(text)]


def _as_change(edit: Edit) -> Change:
    if edit.new is None or edit.old is not None:
        return Change(edit.table, edit.id, edit.new)
    fields = fields_of(edit.table)
    key = key_of(edit.table)
    given = {f: value for f, value in edit.new.items() if f != key and value != fields[f].default}
    return Change(edit.table, edit.id, given)


def _supplying(network: Network, edits: list[Edit]) -> Network:
    if not edits:
        return network
    changed = checked(replay(network.without_storm(), edits))
    loads = changed.loads
    dark = np.flatnonzero(~supplied_loads(changed, Arrangement()) & (loads["customers"] > 0))
    before = network.loads.rows_of(loads.ids[dark])
    cut_off = dark[pick(supplied_loads(network, Arrangement()), before, True)]
    if len(cut_off):
        customers = counted(loads["customers"][cut_off].sum(), "customer")
        raise InputError(f"it cuts {customers} off ({some_of(loads.ids[cut_off])}).")
    return changed


def _automation(network: Network, whole: Network, edits: list[Edit]) -> set[tuple[str, str]]:
    """Changes to switches, and added ties and sources. A rebuilt line keeps its switches."""
    added = [edit for edit in edits if edit.old is None]
    ties = _ties(network, whole, [edit.id for edit in added if edit.table == "segments"])
    rebuilt = {e.id for e in edits if e.table == "segments" and _moves_or_replaces(e)} - ties
    automation = {("segments", tie) for tie in ties}
    automation |= {("sources", edit.id) for edit in added if edit.table == "sources"}
    for edit in [edit for edit in edits if edit.table == "switches"]:
        rows = (network.switches.find(edit.id), whole.switches.find(edit.id))
        if not any(row["segment"] in rebuilt for row in rows if row):
            automation.add((edit.table, edit.id))
    return automation


def _moves_or_replaces(edit: Edit) -> bool:
    return edit.old is None or edit.new is None or bool({"from_node", "to_node"} & edit.new.keys())


def _ties(network: Network, whole: Network, added: list[str]) -> set[str]:
    """The added lines that supply no new node's load, and have an open switch or a new source."""
    if not added:
        return set()
    rows = whole.segments.rows_of(added)
    ends = nodes(whole).of_end.reshape(2, -1)
    names = np.stack([whole.segments[end][rows] for end in ("from_node", "to_node")])
    is_new = nodes(network).numbers(names.ravel()) == NONE
    node = ends[:, rows].ravel()
    own = np.tile(np.arange(len(rows)), 2)
    # Segments that meet in new nodes make up one line.
    size = len(rows) + len(nodes(whole).first_end)
    _, line = components(size, own[is_new], len(rows) + node[is_new])
    opened = np.isin(rows, switch_segments(whole)[whole.switches["open"] == 1])
    reserve = np.append(line[: len(rows)][opened], line[len(rows) + source_nodes(whole)])
    supplying = line[len(rows) + load_nodes(whole)]
    is_tie = np.isin(line[: len(rows)], np.setdiff1d(reserve, supplying))
    return {name for name, tie in zip(added, is_tie, strict=True) if tie}
