"""A table held as read-only columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Self

import numpy as np

from planner.model.arrays import NONE, Array, Columns, Indices
from planner.model.fields import Value, fields_of, key_of
from planner.model.memo import note_read

Record = dict[str, Value]


class Table:
    def __init__(self, name: str, columns: Columns, index: dict[str, int] | None = None) -> None:
        self.name = name
        self.fields = fields_of(name)
        self.key = key_of(name)
        self._columns = columns
        self._index = index
        self._tracked = True
        for column in columns.values():
            column.flags.writeable = False

    @classmethod
    def from_values(cls, name: str, values: Mapping[str, Sequence[Value] | Array]) -> Self:
        """From columns of valid values. A column that is left out takes its default."""
        size = len(next(iter(values.values()), ()))
        return cls(
            name,
            {
                field: spec.column(values[field])
                if field in values
                else np.repeat(spec.column([spec.default]), size)
                for field, spec in fields_of(name).items()
            },
        )

    @classmethod
    def from_records(cls, name: str, records: Iterable[Mapping[str, Value]]) -> Self:
        """From rows of valid values."""
        rows = list(records)
        fields = fields_of(name).items()
        return cls.from_values(name, {f: [r.get(f, s.default) for r in rows] for f, s in fields})

    def detached(self) -> Self:
        """Marks a table as derived, so that reading it is not taken for reading the network's."""
        self._tracked = False
        return self

    def __getitem__(self, field: str) -> Array:
        column = self._columns[field]
        if self._tracked:
            note_read((self.name, field), column)
        return column

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def ids(self) -> Array:
        return self[self.key]

    @property
    def index(self) -> dict[str, int]:
        """The row of each id."""
        ids = self.ids
        if self._index is None:
            self._index = dict(zip(ids.tolist(), range(len(ids)), strict=True))
        return self._index

    def rows_of(self, ids: Array | Sequence[str]) -> Indices:
        return look_up(self.index, ids)

    def values(self, field: str) -> list[Value]:
        return self.fields[field].values(self[field])

    def record(self, row: int) -> Record:
        return {f: spec.values(self[f][row : row + 1])[0] for f, spec in self.fields.items()}

    def find(self, key: str) -> Record | None:
        row = self.index.get(key)
        return None if row is None else self.record(row)

    def records(self) -> list[Record]:
        columns = [self.values(field) for field in self.fields]
        return [dict(zip(self.fields, row, strict=True)) for row in zip(*columns, strict=True)]

    def with_columns(self, **columns: Array) -> "Table":
        """A new table with these columns instead. The values are taken to be valid."""
        return Table(self.name, self._columns | columns, self._index)

    def edited(
        self, updated: Mapping[str, Record], removed: Iterable[str], added: Iterable[Record]
    ) -> "Table":
        """A new table that shares every column that these edits leave alone."""
        columns = dict(self._columns)
        for field in {field for values in updated.values() for field in values}:
            cells = {self.index[key]: row[field] for key, row in updated.items() if field in row}
            columns[field] = columns[field].copy()
            columns[field][list(cells)] = self.fields[field].column(list(cells.values()))
        gone = [self.index[key] for key in removed]
        new = Table.from_records(self.name, added)._columns
        if not gone and not len(new[self.key]):
            return Table(self.name, columns, self._index)
        columns = {f: np.append(np.delete(kept, gone), new[f]) for f, kept in columns.items()}
        return Table(self.name, columns)


def look_up(index: Mapping[str, int], names: Array | Sequence[str]) -> Indices:
    """The number of each name, or NONE."""
    keys = names.tolist() if isinstance(names, np.ndarray) else names
    return np.fromiter(map(index.get, keys, [NONE] * len(keys)), np.intp, len(keys))
