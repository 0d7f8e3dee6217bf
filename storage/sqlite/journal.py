"""The journal as SQL rows. Callers hold the transaction."""

import json
import zlib
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from sqlite_utils import Database

from planner.model.change import SETTINGS, Edit, replay
from planner.model.journal import Action, JournalEntry
from planner.model.network import Network
from planner.model.settings import parse_settings
from planner.model.table import Table
from planner.model.tables import JOURNALLED_TABLES


def head(database: Database) -> int:
    """The newest revision's number, or 0."""
    ((revision,),) = database.execute("SELECT coalesce(max(revision), 0) FROM journal").fetchall()
    return int(revision)


def append(
    database: Database,
    *,
    who: str,
    action: Action,
    summary: str,
    edits: Sequence[Edit] = (),
    undoes: int | None = None,
) -> JournalEntry:
    revision = head(database) + 1
    at = datetime.now(UTC)
    database.execute(
        "INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?)",
        [revision, at.isoformat(), who, action, summary, undoes],
    )
    database.conn.executemany(
        "INSERT INTO journal_edits VALUES (?, ?, ?, ?, ?)",
        [(revision, e.table, e.id, json.dumps(e.old), json.dumps(e.new)) for e in edits],
    )
    return JournalEntry(
        revision=revision,
        at=at,
        who=who,
        action=action,
        summary=summary,
        edits=tuple(edits),
        undoes=undoes,
    )


def entries(database: Database, after: int = 0, limit: int = -1) -> list[JournalEntry]:
    """The newest entries, oldest first."""
    return _select(database, "revision > ?", [after], limit)[::-1]


def between(database: Database, after: int, upto: int, limit: int) -> list[JournalEntry]:
    return _select(database, "revision > ? AND revision <= ?", [after, upto], limit)[::-1]


def touching(database: Database, names: Sequence[str], limit: int) -> list[JournalEntry]:
    """The newest entries that edit one of these tables, oldest first."""
    edits = (
        f"SELECT revision FROM journal_edits WHERE table_name IN ({', '.join('?' * len(names))})"
    )
    return _select(database, f"revision IN ({edits})", list(names), limit)[::-1]


def last_standing(database: Database) -> JournalEntry | None:
    """The newest import or edit that has not been undone."""
    undone = "SELECT 1 FROM journal AS later WHERE later.undoes = journal.revision"
    return next(
        iter(_select(database, f"action IN ('import', 'edit') AND NOT EXISTS ({undone})", [], 1)),
        None,
    )


def keep_replaced(database: Database, revision: int, network: Network) -> None:
    """Keeps the network that an import or its undo replaces, so that nothing is lost."""

    def keep(name: str, content: object) -> None:
        packed = zlib.compress(json.dumps(content).encode(), level=1)
        database.execute("INSERT INTO replaced_tables VALUES (?, ?, ?)", [revision, name, packed])

    keep(SETTINGS, network.settings.changed_values())
    for name in JOURNALLED_TABLES:
        table = network.tables[name]
        keep(name, {field: table.values(field) for field in table.fields})


def rewound(database: Database, network: Network, revision: int) -> Network:
    """The newest network as it was at an earlier revision."""
    later = entries(database, after=revision)
    undone = {entry.undoes for entry in later}
    for entry in reversed(later):
        if entry.revision in undone or (entry.undoes or 0) > revision:
            continue  # a change and its undo cancel out
        if entry.edits:
            network = replay(network, [edit.reversed() for edit in entry.edits])
        else:  # an import, or the undo of one
            network = replaced(database, entry.revision)
    return network


def replaced(database: Database, revision: int) -> Network:
    """The network that `keep_replaced` kept at this revision."""
    query = "SELECT table_name, json_zlib FROM replaced_tables WHERE revision = ?"
    rows = database.execute(query, [revision]).fetchall()
    kept = {name: json.loads(zlib.decompress(packed)) for name, packed in rows}
    settings = parse_settings(kept.pop(SETTINGS))
    return Network([Table.from_values(name, values) for name, values in kept.items()], settings)


def _select(database: Database, where: str, values: list[Any], limit: int) -> list[JournalEntry]:
    rows = database.execute(
        "SELECT revision, at, who, action, summary, undoes FROM journal "
        f"WHERE {where} ORDER BY revision DESC LIMIT ?",
        [*values, limit],
    ).fetchall()
    return [
        JournalEntry(
            revision=revision,
            at=datetime.fromisoformat(at),
            who=who,
            action=action,
            summary=text,
            edits=_edits(database, revision),
            undoes=undoes,
        )
        for revision, at, who, action, text, undoes in rows
    ]


def _edits(database: Database, revision: int) -> tuple[Edit, ...]:
    query = "SELECT table_name, id, old, new FROM journal_edits WHERE revision = ? ORDER BY rowid"
    rows = database.execute(query, [revision]).fetchall()
    return tuple(
        Edit(table, key, json.loads(old), json.loads(new)) for table, key, old, new in rows
    )
