"""Changes to a network. An edit, a command and a what-if are all a list of these."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from planner.model.checks import find_problems, placed_by_id
from planner.model.fields import tidy
from planner.model.network import Network
from planner.model.problems import InputError, Problem, suggestion
from planner.model.settings import Settings, merged, parse_settings
from planner.model.states import AVERAGE, current_states, group_of, held_groups
from planner.model.switched import is_disturbed
from planner.model.table import Record, Table
from planner.model.tables import INPUT_TABLES, JOURNALLED_TABLES

SETTINGS = "settings"
# Stands in for a table. The order of the states matters, since the last rule that matches wins.
STATE_ORDER = "state order"


@dataclass(frozen=True)
class Change:
    """Sets fields of a row. A new id adds the row, and `values=None` removes it.

    Values may be text, as typed; empty text or None restores the default. For the table
    `settings`, the id is a heading.
    """

    table: str
    id: str
    values: Mapping[str, Any] | None


@dataclass(frozen=True)
class Edit:
    """What a change did: the fields that differ, or the whole row if it came or went."""

    table: str
    id: str
    old: dict[str, Any] | None
    new: dict[str, Any] | None

    def reversed(self) -> "Edit":
        return Edit(self.table, self.id, self.new, self.old)


def apply_changes(network: Network, changes: Iterable[Change]) -> Network:
    """The network after the changes. Raises InputError if they would leave it invalid."""
    return checked(replay(network, edits_of(network, changes)))


def checked(network: Network) -> Network:
    if problems := find_problems(network):
        raise InputError(placed_by_id(network, problem) for problem in problems)
    return network


def choose_state(network: Network, state: str) -> list[Change]:
    """The changes that make a state current, and hold it. `average` applies to every group."""
    groups = list(current_states(network)) if state == AVERAGE else [group_of(network, state)]
    if is_disturbed(network):
        table = network.states
        current = current_states(network)
        left = {current[group] for group in groups} - {state}
        left_or_entered = (left | {state}) - {AVERAGE} if left else set()
        if any(
            table[field][table.index[name]]
            for name in left_or_entered
            for field in ("out_of_service", "closed_ties")
        ):
            raise InputError(
                "That would change how the network is connected, and so the past of the "
                "present storm. Record the switching in the storm instead."
            )
    return [Change("current", group, {"state": state, "held": True}) for group in groups]


def release_states(network: Network) -> list[Change]:
    return [Change("current", group, {"held": False}) for group in sorted(held_groups(network))]


def edits_of(network: Network, changes: Iterable[Change]) -> list[Edit]:
    """What the changes come to: at most one edit for each row, and none that changes nothing."""
    # Each row that is touched, by table and id. None where the row does not exist.
    before: dict[tuple[str, str], dict[str, Any] | None] = {}
    after: dict[tuple[str, str], dict[str, Any] | None] = {}
    problems: list[Problem] = []
    wanted_order: list[str] = []
    for change in changes:
        if change.table == STATE_ORDER:
            wanted_order = list(change.values or ())
            continue
        row_id = tidy(change.id)
        key = (change.table, row_id)
        try:
            if key not in before:
                before[key] = after[key] = _stored(network, change.table, row_id)
            if change.table == SETTINGS:
                after[key] = _changed_settings(row_id, after[key] or {}, change.values)
            else:
                table = network.tables[change.table]
                after[key] = _changed_row(table, row_id, after[key], change.values)
        except InputError as refusal:
            problems += refusal.problems
    if problems:
        raise InputError(problems)
    edits = [_edit(*key, old, after[key]) for key, old in before.items() if old != after[key]]
    return edits + _reordering(network, edits, wanted_order)


def order_states(names: Iterable[str]) -> Change:
    """Puts these states in this order, among the places that they have."""
    return Change(STATE_ORDER, "", dict.fromkeys(names))


def _reordering(network: Network, edits: list[Edit], wanted: list[str]) -> list[Edit]:
    """Also recorded when a state is removed, so that an undo puts it back where it was."""
    own = [edit for edit in edits if edit.table == "states"]
    old = network.states.ids.tolist()
    gone = {edit.id for edit in own if edit.new is None}
    present = [name for name in old if name not in gone] + [e.id for e in own if e.old is None]
    # Only the wanted states move: a, b, c with c, a wanted becomes c, b, a.
    in_turn = (name for name in wanted if name in present)
    new = [next(in_turn) if name in wanted else name for name in present]
    return [Edit(STATE_ORDER, "", {"ids": old}, {"ids": new})] if gone or new != present else []


def replay(network: Network, edits: Iterable[Edit]) -> Network:
    """The network after edits that are known to be valid, at most one for each row."""
    by_table: dict[str, list[Edit]] = {}
    for edit in edits:
        by_table.setdefault(edit.table, []).append(edit)
    settings: Settings | None = None
    if setting_edits := by_table.pop(SETTINGS, None):
        by_heading = network.settings.changed_values()
        for edit in setting_edits:
            by_heading[edit.id] = by_heading.get(edit.id, {}) | (edit.new or {})
        settings = parse_settings(by_heading)
    order = by_table.pop(STATE_ORDER, None)
    tables = [
        network.tables[name].edited(
            updated={e.id: e.new for e in group if e.old is not None and e.new is not None},
            removed=[e.id for e in group if e.new is None],
            added=[e.new for e in group if e.old is None and e.new is not None],
        )
        for name, group in by_table.items()
    ]
    network = network.replaced(tables, settings)
    if order:
        rows = {row["id"]: row for row in network.states.records()}
        names = (order[0].new or {})["ids"]
        return network.replaced([Table.from_records("states", (rows[name] for name in names))])
    return network


def _stored(network: Network, table: str, key: str) -> dict[str, Any] | None:
    if table == SETTINGS:
        by_heading: dict[str, dict[str, Any]] = network.settings.model_dump(mode="json")
        if key not in by_heading:
            raise InputError(f"The settings have no heading '{key}'.{suggestion(key, by_heading)}")
        return by_heading[key]
    if table not in JOURNALLED_TABLES:
        hint = suggestion(table, [*INPUT_TABLES, "alternatives", SETTINGS])
        raise InputError(f"There is no table '{table}'.{hint}")
    return network.tables[table].find(key)


def _changed_settings(
    name: str, stored: dict[str, Any], values: Mapping[str, Any] | None
) -> dict[str, Any]:
    for field in values or ():
        if field not in stored:
            raise InputError(f"[{name}] has no setting '{field}'.{suggestion(field, stored)}")
    wanted = {} if values is None else merged(stored, values)
    changed: dict[str, Any] = parse_settings({name: wanted}).model_dump(mode="json")[name]
    return changed


def _changed_row(
    table: Table, key: str, row: Record | None, values: Mapping[str, Any] | None
) -> Record | None:
    def refusal(message: str, column: str = "") -> Problem:
        return Problem(message, table.name, column=column, place=f"{table.name} {key}")

    def no_such_row(remedy: str = "") -> InputError:
        return InputError([refusal(f"there is no such row.{suggestion(key, table.index)}{remedy}")])

    if values is None:
        if row is None:
            raise no_such_row()
        return None
    given = {table.key: key, **values}
    if row is None:
        if missing := [f for f, spec in table.fields.items() if spec.required and f not in given]:
            raise no_such_row(f" To add it, give {', '.join(missing)} too.")
        row = {field: spec.default for field, spec in table.fields.items()}
    changed = dict(row)
    problems = []
    for field, cell in given.items():
        if field not in table.fields:
            problems.append(
                refusal(f"there is no such column.{suggestion(field, table.fields)}", field)
            )
        elif field == table.key:
            changed[field] = key
            if not key or cell != key:
                problems.append(
                    refusal("cannot be changed or empty. Add a new row instead.", field)
                )
        elif not isinstance(cell, str | int | float | None):
            problems.append(refusal(f"{cell!r} is not a single value.", field))
        else:
            (changed[field],), complaints = table.fields[field].parse([cell])
            problems += [refusal(message, field) for message in complaints.values()]
    if problems:
        raise InputError(problems)
    return changed


def _edit(table: str, key: str, old: dict[str, Any] | None, new: dict[str, Any] | None) -> Edit:
    if old is None or new is None:
        return Edit(table, key, old, new)
    differing = [field for field in new if old[field] != new[field]]
    return Edit(table, key, {f: old[f] for f in differing}, {f: new[f] for f in differing})
