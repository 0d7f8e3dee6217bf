"""Reads pandapower's JSON as plain data.

pandapower's own loader imports the modules and calls the classes that a file names, so it is not
used. The tables are ordinary JSON, and are all that is needed.
"""

import json
from collections.abc import Iterator
from math import isfinite
from pathlib import Path
from typing import Any

from planner.model.problems import InputError, Problem
from storage.networks.draft import Draft
from storage.networks.importer import Importer, with_suffix
from storage.networks.importers.pandapower.electrical import number_in
from storage.networks.importers.pandapower.net import NetReader, Rows
from storage.tables.options import ReadOptions
from storage.tables.text import read_text, refusal

_NUMBER_COLUMNS = {
    "bus": ("vn_kv",),
    "line": ("from_bus", "to_bus", "length_km"),
    "trafo": ("hv_bus", "lv_bus", "sn_mva"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus", "sn_hv_mva"),
    "impedance": ("from_bus", "to_bus"),
    "switch": ("bus", "element", "closed"),
    "load": ("bus", "p_mw", "scaling"),
    "ext_grid": ("bus",),
}


def read_pandapower(path: Path, options: ReadOptions) -> Draft:
    text = read_text(path, options).text
    try:
        net = json.loads(text)["_object"]
        net = json.loads(net) if isinstance(net, str) else net
        frames = {
            name: value
            for name, value in net.items()
            if isinstance(value, dict) and value.get("_class") == "DataFrame"
        }
        tables = {
            name: _rows(frame)
            for name, frame in frames.items()
            if not name.startswith(("res_", "_"))
        }
        if problems := list(_bad_cells(tables, path)):
            raise InputError(problems)
        draft = NetReader(tables).draft
        draft.frequency_hz = number_in(net, "f_hz")
        return draft
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as failure:
        raise refusal(
            path,
            f"is not a network from pandapower's to_json ({type(failure).__name__}: {failure}).",
        ) from None


def _rows(frame: dict[str, Any]) -> Rows:
    table = json.loads(frame["_object"])
    records = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
    # Only tables that are not used have an index of several levels.
    return {
        n if isinstance(key, list) else key: row
        for n, (key, row) in enumerate(zip(table["index"], records, strict=True))
    }


def _bad_cells(tables: dict[str, Rows], path: Path) -> Iterator[Problem]:
    for table, columns in _NUMBER_COLUMNS.items():
        for number, row in tables.get(table, {}).items():
            is_left_out = table in ("load", "ext_grid") and not row.get("in_service", True)
            for column in [column for column in columns if column in row and not is_left_out]:
                value = row[column]
                place = f"{path}, table {table}, index {number}"
                if not isinstance(value, int | float) or not isfinite(value):
                    demand = "true or false" if column == "closed" else "a number"
                    message = f"is {json.dumps(value)}. Make it {demand}."
                    yield Problem(message, column=column, place=place)
                elif column.endswith("bus") and value not in tables["bus"]:
                    message = f"there is no bus {value}. Name one in the table bus."
                    yield Problem(message, column=column, place=place)


IMPORTER = Importer(
    takes="pandapower's .json", recognises=with_suffix(".json"), read=read_pandapower
)
