"""Reads and writes alternatives.toml."""

from collections.abc import Mapping
from typing import Any

import tomli_w

from planner.model.fields import fields_of, key_of
from planner.model.packing import CHANGEABLE_TABLES, Packed, pack, unpack
from planner.model.problems import Problem, suggestion
from planner.model.rows import UNCHANGED
from planner.model.table import Record, Table

ALTERNATIVES_FILE = "alternatives.toml"
_TABLE = "alternatives"
_FIELDS = {name: spec for name, spec in fields_of(_TABLE).items() if name != "changes"}


def parse_alternatives(document: Mapping[str, Any], place: str, problems: list[Problem]) -> Table:
    """Checks their form. Whether their changes fit the network shows when they are compared."""
    entries = document.get("alternative", [])
    if document.keys() - {"alternative"} or not _is_rows(entries):
        problems.append(Problem("begin each alternative with [[alternative]].", place=place))
        entries = []
    rows: dict[object, Record] = {}
    for number, entry in enumerate(entries, start=1):
        where = f"{place}, alternative {entry.get('id', number)}"
        row, complaints = _row(entry)
        if row["id"] == UNCHANGED:
            has_cost = any(row[name] for name, spec in _FIELDS.items() if spec.kind is float)
            if row["changes"] != "[]" or has_cost:
                problems.append(
                    Problem("always exists, and means no change. Rename it.", place=where)
                )
            continue
        if row["id"] in rows and row["id"]:
            complaints.append("its id is a duplicate. Rename it.")
        rows[row["id"]] = row
        problems += [Problem(complaint, place=where) for complaint in complaints]
    return Table.from_records(_TABLE, rows.values())


def alternatives_text(table: Table) -> str:
    entries = []
    for row in table.records():
        entry: dict[str, Any] = {f: row[f] for f, spec in _FIELDS.items() if row[f] != spec.default}
        for name, key, values in unpack(str(row["changes"])):
            # TOML has no null. Empty text restores a default just as well.
            cells = (
                {"remove": True}
                if values is None
                else {f: "" if v is None else v for f, v in values.items()}
            )
            entry.setdefault(name, []).append({key_of(name): key, **cells})
        entries.append(f"[[alternative]]\n{_entry_text(entry)}")
    return "\n".join(entries)


def _entry_text(entry: dict[str, Any]) -> str:
    """With a line for each row, which is easier to edit than a heading for each."""

    def inline(row: dict[str, Any]) -> str:
        return f"  {{ {', '.join(tomli_w.dumps({k: v}).strip() for k, v in row.items())} }},\n"

    return "".join(
        f"{key} = [\n{''.join(map(inline, value))}]\n"
        if isinstance(value, list)
        else tomli_w.dumps({key: value})
        for key, value in entry.items()
    )


def _row(entry: Mapping[str, Any]) -> tuple[Record, list[str]]:
    """One [[alternative]] as a row of the table, and what is wrong with it."""
    known = [*_FIELDS, *CHANGEABLE_TABLES]
    complaints = [
        f"'{key}' is not known.{suggestion(key, known)}" for key in entry if key not in known
    ]
    row: Record = {}
    for name, spec in _FIELDS.items():
        (row[name],), bad = spec.parse([str(entry.get(name, ""))])
        complaints += [f"{name} {complaint}" for complaint in bad.values()]
    changes: list[Packed] = []
    for table in CHANGEABLE_TABLES:
        key = key_of(table)
        rows = entry.get(table, [])
        if not _is_rows(rows) or any(key not in cells for cells in rows):
            complaints.append(f'write {table} as a list of rows, each like {{ {key} = "…", … }}.')
            continue
        for cells in rows:
            values = {f: _cell(table, f, v) for f, v in cells.items() if f not in (key, "remove")}
            if not isinstance(remove := cells.get("remove", False), bool):
                complaints.append(f"{table} {cells[key]}: remove is true or false, without quotes.")
            changes.append(Packed(table, str(cells[key]), None if remove else values))
    return row | {"changes": pack(changes)}, complaints


def _cell(table: str, field: str, value: object) -> object:
    if value == "":
        return None
    spec = fields_of(table).get(field)
    is_text = spec is not None and spec.kind is str
    return value if isinstance(value, int | float) and not is_text else str(value)


def _is_rows(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) for row in value)
