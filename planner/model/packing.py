"""An alternative's changes as text, so that they fit in one cell."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

CHANGEABLE_TABLES = ("sources", "segments", "switches", "loads", "types")

Packed = tuple[str, str, Mapping[str, Any] | None]  # table, id, and values or None to remove


def pack(changes: Iterable[Packed]) -> str:
    in_order = sorted(changes, key=lambda change: CHANGEABLE_TABLES.index(change[0]))
    return json.dumps(in_order, ensure_ascii=False)


def unpack(text: str) -> list[Packed]:
    return [(table, key, values) for table, key, values in json.loads(text)]


def check_packed(text: str) -> str:
    try:
        valid = all(
            table in CHANGEABLE_TABLES and isinstance(key, str) and isinstance(values, dict | None)
            for table, key, values in unpack(text)
        )
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise ValueError("edit the changes in alternatives.toml or in the dashboard")
    return text
