"""An alternative's changes as text, so that they fit in one cell."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

CHANGEABLE_TABLES = ("sources", "segments", "switches", "loads", "types")


class Packed(NamedTuple):
    """One change. In the text it is a list, as `["segments", "L1", {"type": "mv_cable"}]`."""

    table: str
    id: str
    values: Mapping[str, Any] | None  # None removes the row


def pack(changes: Iterable[tuple[str, str, Mapping[str, Any] | None]]) -> str:
    """Each change is a `Packed`, or a plain tuple of the same three."""
    in_order = sorted(changes, key=_table_order)
    return json.dumps(in_order, ensure_ascii=False)


def unpack(text: str) -> list[Packed]:
    return list(map(Packed._make, json.loads(text)))


def check_packed(text: str) -> str:
    try:
        valid = all(
            table in CHANGEABLE_TABLES and isinstance(key, str) and isinstance(values, dict | None)
            for table, key, values in json.loads(text)
        )
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise ValueError("edit the changes in alternatives.toml or in the dashboard")
    return text


def _table_order(change: tuple[str, str, object]) -> int:
    table, _id, _values = change
    return CHANGEABLE_TABLES.index(table)
