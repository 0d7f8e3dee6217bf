"""The network's tables and settings as SQL rows. Callers hold the transaction."""

import json
from collections.abc import Callable, Collection, Iterable

import numpy as np
from sqlite_utils import Database

from planner.model.arrays import Array
from planner.model.change import SETTINGS, STATE_ORDER, Edit
from planner.model.fields import Value, fields_of, key_of
from planner.model.network import Network
from planner.model.settings import Settings, parse_settings
from planner.model.table import Table
from planner.model.tables import JOURNALLED_TABLES, TABLES

_ROWS_AT_A_TIME = 2_000
_MOST_SHARED = 20_000  # a column with more distinct texts than this is taken not to repeat itself


def load_network(database: Database, only: Collection[str] = TABLES) -> Network:
    # The column `section` holds the heading.
    rows = database.execute("SELECT section, json FROM settings").fetchall()
    settings = parse_settings({heading: json.loads(values) for heading, values in rows})
    return Network([load_table(database, name) for name in only], settings)


def save_network(
    database: Database, network: Network, progress: Callable[[str, float], object] = lambda *_: None
) -> None:
    done = 0
    total = sum(len(network.tables[name]) for name in JOURNALLED_TABLES)
    for name in JOURNALLED_TABLES:
        progress(f"storing {name}", done / max(1, total))
        save_table(database, network.tables[name])
        done += len(network.tables[name])
    _save_settings(database, network.settings)


def save_table(database: Database, table: Table) -> None:
    database.execute(f'DELETE FROM "{table.name}"')
    # Binding NULL is slow, so empty columns are left out.
    columns = {
        f: table.values(f) for f in table.fields if f == table.key or not _is_empty(table[f])
    }
    database.conn.executemany(_insert(table.name, columns), zip(*columns.values(), strict=True))


def _is_empty(column: Array) -> bool:
    if column.dtype == object:
        return bool(column.tolist().count(None) == len(column))
    return bool(np.isnan(column).all())


def save_edits(database: Database, edits: Iterable[Edit], after: Network) -> None:
    for edit in edits:
        if edit.table == SETTINGS:
            _save_settings(database, after.settings)
            continue
        if edit.table == STATE_ORDER:  # it comes after the edits of the rows
            save_table(database, after.states)
            continue
        where = f'WHERE "{key_of(edit.table)}" = ?'
        if edit.new is None:
            database.execute(f'DELETE FROM "{edit.table}" {where}', [edit.id])
        elif edit.old is None:
            row = {f: edit.new.get(f, spec.default) for f, spec in fields_of(edit.table).items()}
            database.execute(_insert(edit.table, row), list(row.values()))
        else:
            fields = ", ".join(f'"{field}" = ?' for field in edit.new)
            statement = f'UPDATE "{edit.table}" SET {fields} {where}'
            database.execute(statement, [*edit.new.values(), edit.id])


def load_table(database: Database, name: str) -> Table:
    fields = fields_of(name)
    size = 0
    parts = {field: [spec.column([])] for field, spec in fields.items()}
    shared: dict[str, dict[Value, Value]] = {f: {} for f, s in fields.items() if s.kind is str}
    if filled := _filled_fields(database, name):
        cursor = database.execute(f'SELECT {_listed(filled)} FROM "{name}" ORDER BY rowid')
        while rows := cursor.fetchmany(_ROWS_AT_A_TIME):
            size += len(rows)
            for field, cells in zip(filled, zip(*rows, strict=True), strict=True):
                # One object for each distinct text saves much memory, where texts repeat.
                if (seen := shared.get(field)) is not None and len(seen) < _MOST_SHARED:
                    cells = tuple(map(seen.setdefault, cells, cells))
                parts[field].append(fields[field].column(cells))
    for field in fields.keys() - filled:
        parts[field].append(np.repeat(fields[field].column([None]), size))
    return Table(name, {field: np.concatenate(parts.pop(field)) for field in fields})


def ids_starting(database: Database, name: str, start: str, most: int) -> list[str]:
    key = f"[{key_of(name)}]"
    query = f'SELECT {key} FROM "{name}" WHERE {key} >= ? ORDER BY {key} LIMIT ?'
    return [id for (id,) in database.execute(query, [start, most]) if id.startswith(start)]


def _filled_fields(database: Database, name: str) -> list[str]:
    """Most optional columns are empty, and counting them is much quicker than fetching them."""
    fields = list(fields_of(name))
    counts = ", ".join(f"count([{field}])" for field in fields)

    def filled_in(rows: str) -> list[str]:
        (found,) = database.execute(f"SELECT {counts} FROM ({rows})").fetchall()
        return [field for field, count in zip(fields, found, strict=True) if count]

    # The first rows show most of them. The whole table is searched only for the others.
    early = filled_in(f'SELECT * FROM "{name}" LIMIT {_ROWS_AT_A_TIME}')
    if others := " OR ".join(f"[{field}] NOT NULL" for field in fields if field not in early):
        return list(dict.fromkeys(early + filled_in(f'SELECT * FROM "{name}" WHERE {others}')))
    return early


def _save_settings(database: Database, settings: Settings) -> None:
    database.execute("DELETE FROM settings")
    rows = [(heading, json.dumps(values)) for heading, values in settings.changed_values().items()]
    database.conn.executemany("INSERT INTO settings VALUES (?, ?)", rows)


def _listed(fields: Iterable[str]) -> str:
    # In double quotes, the name of a missing column would be read as text.
    return ", ".join(f"[{field}]" for field in fields)


def _insert(table: str, fields: Collection[str]) -> str:
    return f'INSERT INTO "{table}" ({_listed(fields)}) VALUES ({", ".join("?" * len(fields))})'
