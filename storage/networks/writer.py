"""Writes a network as a folder of CSV files or a workbook, with its settings beside it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import tomli_w

from planner.model.network import Network
from planner.model.problems import InputError, some_of
from planner.model.table import Table
from planner.model.tables import INPUT_TABLES
from storage.networks.alternatives import ALTERNATIVES_FILE, alternatives_text
from storage.networks.reader import SETTINGS_FILE
from storage.tables.writing import replacing, write_tables


def write_network(network: Network, path: Path, *, overwrite: bool = False) -> None:
    is_workbook = path.suffix.lower() == ".xlsx"
    if path.suffix.lower() in (".csv", ".xls", ".ods") or (path.is_file() and not is_workbook):
        raise InputError(f"A network cannot be written to {path}. Name a folder or an .xlsx file.")
    folder = path.parent if is_workbook else path
    files = {name: path if is_workbook else folder / f"{name}.csv" for name in INPUT_TABLES}
    texts = {
        folder / SETTINGS_FILE: tomli_w.dumps(network.settings.changed_values()),
        folder / ALTERNATIVES_FILE: alternatives_text(network.tables["alternatives"]),
    }
    in_the_way = [file for file in dict.fromkeys(files.values()) if file.exists()]
    in_the_way += [f for f, text in texts.items() if f.exists() and f.read_bytes() != text.encode()]
    if in_the_way and not overwrite:
        names = some_of([str(file) for file in in_the_way])
        raise InputError(f"This would overwrite {names}. Choose another place, or add --force.")

    folder.mkdir(parents=True, exist_ok=True)
    if is_workbook:
        write_tables(path, {name: _rows(network.tables[name]) for name in INPUT_TABLES}, exact=True)
    else:
        for name, file in files.items():
            write_tables(file, {name: _rows(network.tables[name])})
    for file, text in texts.items():
        with replacing(file) as draft:
            draft.write_bytes(text.encode())


def _rows(table: Table) -> Iterator[Sequence[object]]:
    yield list(table.fields)
    yield from zip(*(table.values(field) for field in table.fields), strict=True)
