"""Runs, alerts and observations: what the program itself records, outside the journal."""

import json
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from planner.live.server.records import Alert, Delivery, Observation, Run
from planner.model.journal import JournalEntry
from planner.model.tables import STORM_TABLES
from planner.model.units import stamp
from storage.sqlite import journal, tables
from storage.sqlite.store import SqliteStore

_ALERT_COLUMNS = "alerts.id, at, name, is_raised, value, [limit], message"
_LATEST_OF_EACH = "SELECT max(id) FROM alerts GROUP BY name"


class SqliteRunLog:
    def __init__(self, store: SqliteStore) -> None:
        self.store = store
        self._sql = store.database.execute

    def record(
        self, run: Run, keep: int, alerts: Sequence[Alert], targets: Collection[str]
    ) -> None:
        with self.store.transaction(write=True):
            figures = json.dumps(run.figures)
            errors = json.dumps(run.errors)
            row = [stamp(run.at), run.cause, run.revision, run.state, figures, errors, run.seconds]
            newest = self._sql("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid
            self._sql("DELETE FROM runs WHERE id <= ? - ?", [newest, keep])
            for alert in alerts:
                cells = [
                    stamp(alert.at),
                    alert.name,
                    alert.is_raised,
                    alert.value,
                    alert.limit,
                    alert.message,
                ]
                number = self._sql(
                    "INSERT INTO alerts VALUES (NULL, ?, ?, ?, ?, ?, ?)", cells
                ).lastrowid
                for target in dict.fromkeys(targets):
                    self._sql("INSERT INTO undelivered VALUES (?, ?, 0, NULL)", [number, target])
                # Old alerts go, but not a figure's latest, nor one that is yet to be delivered.
                self._sql(
                    f"DELETE FROM alerts WHERE id <= ? - ? AND id NOT IN ({_LATEST_OF_EACH}) "
                    "AND id NOT IN (SELECT alert FROM undelivered)",
                    [number, keep],
                )
            self._mark_changed()

    def runs(self, limit: int = -1) -> list[Run]:
        """The newest, oldest first."""
        rows = self._read("SELECT * FROM runs ORDER BY id DESC LIMIT ?", limit)
        return [
            Run(
                at=datetime.fromisoformat(at),
                cause=cause,
                revision=revision,
                state=state,
                figures=json.loads(figures),
                errors=json.loads(errors),
                seconds=seconds,
                id=number,
            )
            for number, at, cause, revision, state, figures, errors, seconds in reversed(rows)
        ]

    def alerts(self, limit: int = -1) -> list[Alert]:
        """The newest, oldest first."""
        rows = self._read(f"SELECT {_ALERT_COLUMNS} FROM alerts ORDER BY id DESC LIMIT ?", limit)
        return [_alert(row) for row in reversed(rows)]

    def raised(self) -> list[Alert]:
        rows = self._read(
            f"SELECT {_ALERT_COLUMNS} FROM alerts WHERE is_raised AND id IN ({_LATEST_OF_EACH})"
        )
        return [_alert(row) for row in rows]

    def undelivered(self) -> list[Delivery]:
        rows = self._read(
            f"SELECT target, attempts, error, {_ALERT_COLUMNS} FROM undelivered "
            "JOIN alerts ON alerts.id = alert ORDER BY alert"
        )
        return [
            Delivery(alert=_alert(alert_cells), target=target, attempts=attempts, error=error)
            for target, attempts, error, *alert_cells in rows
        ]

    def note_delivery(self, delivery: Delivery, error: str | None) -> None:
        which = "WHERE alert = ? AND target = ?"
        key = [delivery.alert.id, delivery.target]
        with self.store.transaction(write=True):
            if error is None:
                self._sql(f"DELETE FROM undelivered {which}", key)
            else:
                self._sql(
                    f"UPDATE undelivered SET attempts = attempts + 1, error = ? {which}",
                    [error, *key],
                )

    def observe(self, observation: Observation) -> None:
        with self.store.transaction(write=True):
            for pair in observation.status.items():
                self._sql("INSERT OR REPLACE INTO status VALUES (?, ?)", pair)
            if observation.forecast is not None:
                tables.save_table(self.store.database, observation.forecast)
            self._mark_changed()

    def changes_between(self, after: int, upto: int, limit: int) -> list[JournalEntry]:
        with self.store.transaction(write=False):
            return journal.between(self.store.database, after, upto, limit)

    def storm_entries(self, limit: int) -> list[JournalEntry]:
        with self.store.transaction(write=False):
            return journal.touching(self.store.database, (*STORM_TABLES, "current"), limit)

    def _mark_changed(self) -> None:
        """Other processes watch this count, since nothing here makes a new revision."""
        self._sql("UPDATE observed SET count = count + 1")

    def _read(self, query: str, *values: object) -> list[Any]:
        with self.store.transaction(write=False):
            return self._sql(query, values).fetchall()


def _alert(row: Sequence[Any]) -> Alert:
    number, at, name, is_raised, value, limit, message = row
    return Alert(
        at=datetime.fromisoformat(at),
        name=name,
        is_raised=bool(is_raised),
        value=value,
        limit=limit,
        message=message,
        id=number,
    )
