"""Edits of the wiring during a storm.

What has tripped follows from the wiring at the time of each fault. So such an edit is an event of
the storm, which keeps the changes that bring the earlier wiring back.
"""

import json
from datetime import datetime
from typing import NamedTuple

import numpy as np

from planner.model.arrays import NONE
from planner.model.change import Change, apply_changes
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.table import Record, Table
from planner.model.tables import STORM_TABLES
from planner.model.units import stamp
from planner.switchgear.grid import planned_arrangement

_WIRING = {
    "sources": (),
    "segments": ("from_node", "to_node", "status"),
    "switches": ("segment", "node", "kind", "open"),
    "loads": ("node",),
}
_TIMES = {  # for each table: when a row came to be, and the times that were filled in later
    "faults": ("reported_at", ("started_at", "cleared_at", "made_permanent_at")),
    "operations": ("at", ("resolved_at",)),
    "holds": ("held_at", ("released_at",)),
    "rewirings": ("at", ()),
    "signs": ("at", ("resolved_at",)),
    "generators": ("connected_at", ("removed_at",)),
    "duties": ("at", ("ended_at",)),
    "callouts": ("at", ()),
}


class Rewiring(NamedTuple):
    at: str
    id: str
    way_back: str  # as the function of that name gives it


def way_back(before: Network, after: Network) -> str | None:
    """The changes that make `after` wired like `before`, as JSON. None if it is so already."""
    changes = [
        change
        for name, fields in _WIRING.items()
        for change in _differences(before.tables[name], after.tables[name], fields)
    ]
    if planned_arrangement(before) != planned_arrangement(after):
        for name in ("states", "current"):
            old = before.tables[name]
            new = after.tables[name]
            changes += [Change(name, key, None) for key in new.ids if key not in old.index]
            changes += [Change(name, str(row[old.key]), row) for row in old.records()]
    if not changes:
        return None
    # A segment that comes back needs its type, which may have gone with it.
    gone = [row for row in before.types.records() if row["id"] not in after.types.index]
    changes += [Change("types", str(row["id"]), row) for row in gone]
    return json.dumps([(c.table, c.id, c.values) for c in changes], ensure_ascii=False)


def before_rewiring(network: Network, earlier: str) -> Network:
    """The network with one rewiring taken back, and no storm recorded on it."""
    try:
        return apply_changes(network.without_storm(), [Change(*row) for row in json.loads(earlier)])
    except InputError:
        # Edits after a storm's end are not kept, and may have removed what this one builds on.
        return network.without_storm()


def rewirings_in_order(network: Network) -> list[Rewiring]:
    """The oldest first."""
    table = network.tables["rewirings"]
    rows = zip(table["at"], table.ids, table["earlier"], strict=True)
    return sorted(map(Rewiring._make, rows), key=lambda rewiring: rewiring.at)


def as_of(network: Network, moment: datetime) -> Network:
    """The network with only what had happened by then."""
    limit = stamp(moment)
    then = network
    for rewiring in reversed(rewirings_in_order(network)):
        if rewiring.at > limit:
            then = before_rewiring(then, rewiring.way_back)
    records = {name: _until(network.tables[name], limit) for name in STORM_TABLES}
    # A fault's row has only its latest crew. Those that have left it are among the duties.
    crews_then: dict[str, Record] = {
        str(duty["fault"]): {"crew": duty["crew"], "started_at": duty["at"]}
        for duty in records["duties"].records()
        if duty["kind"] == "repair"
        and not duty["ended_at"]
        and duty["fault"] in records["faults"].index
    }
    if crews_then:
        records["faults"] = records["faults"].edited(crews_then, (), ())
    log = network.tables["outages"]
    if any(end > limit for end in log["end"]):
        records["outages"] = log.edited({}, log.ids[log["end"] > limit], ())
    return then.replaced(records.values()).at(moment)


def _until(table: Table, limit: str) -> Table:
    """Without the rows that came after `limit`, and with the later times of the others blank."""
    first, later = _TIMES[table.name]
    if not any(at and at > limit for field in (first, *later) for at in table[field]):
        return table
    blanked = {
        field: np.array([at if at and at <= limit else None for at in table[field]], object)
        for field in later
    }
    return table.with_columns(**blanked).edited({}, table.ids[table[first] > limit], ())


def _differences(old: Table, new: Table, fields: tuple[str, ...]) -> list[Change]:
    """The changes that make these fields of `new`, and its set of rows, those of `old`."""
    if all(old[field] is new[field] for field in (old.key, *fields)):
        return []
    new_row = new.rows_of(old.ids)  # by old row; NONE if it is gone
    kept = np.flatnonzero(new_row != NONE)
    differs = np.zeros(len(kept), np.bool_)
    for field in fields:
        differs |= old[field][kept] != new[field][new_row[kept]]
    changes = [Change(old.name, key, None) for key in new.ids[old.rows_of(new.ids) == NONE]]
    for row in np.flatnonzero(new_row == NONE).tolist():
        changes.append(Change(old.name, old.ids[row], old.record(row)))
    for row in kept[differs].tolist():
        record = old.record(row)
        changes.append(Change(old.name, old.ids[row], {field: record[field] for field in fields}))
    return changes
