"""Reads a network from a folder of CSV files or a workbook, with all its errors at once."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.model.checks import find_problems
from planner.model.network import Network
from planner.model.problems import InputError, Problem, suggestion
from planner.model.settings import Settings, merged, parse_settings
from planner.model.states import default_states
from planner.model.table import Table
from planner.model.tables import INPUT_TABLES, REQUIRED_TABLES
from storage.networks.alternatives import ALTERNATIVES_FILE, parse_alternatives
from storage.networks.importer import all_importers, importer_for
from storage.networks.near_misses import near_misses
from storage.networks.parsing import knows_column, parse_table
from storage.networks.vocabulary import table_named
from storage.tables.cells import RawTable, is_leftover, plain
from storage.tables.options import DEFAULTS, ReadOptions
from storage.tables.reader import read_table
from storage.tables.text import read_toml
from storage.tables.workbook import Workbook, is_workbook

SETTINGS_FILE = "settings.toml"
_TABLE_FILE = re.compile(r"(.+?)\.(?:(?:csv|tsv|txt)(?:\.gz)?|xlsx)", re.IGNORECASE)

Warn = Callable[[str], object]


def read_network(path: Path, warn: Warn, options: ReadOptions = DEFAULTS) -> Network:
    problems: list[Problem] = []
    if path.is_dir():
        _warn_of_near_misses(path, warn, with_tables=True)
        folder = path
        raw_tables = _read_folder(path, problems, options)
    elif path.is_file() and is_workbook(path):
        _warn_of_near_misses(path.parent, warn, with_tables=False)
        folder = path.parent
        raw_tables = _read_workbook(path, problems, warn)
    elif importer := importer_for(path):
        draft = importer.read(path, options)
        draft.drop_refused_values()
        for line in draft.notes():
            warn(f"{path.name}: {line}")
        return draft.network(path.stem)
    else:
        state = "is no network" if path.exists() else "does not exist"
        *kinds, last = ["a folder of tables", "a workbook", *(i.takes for i in all_importers())]
        raise InputError(f"{path} {state}. Name {', '.join(kinds)} or {last}.")

    tables: dict[str, Table] = {}
    for name, raw in raw_tables.items():
        if raw is None:  # the file could not be read, which is among the problems already
            continue
        parsed = parse_table(name, raw, options)
        raw.columns.clear()  # frees the text as soon as it is parsed
        problems += parsed.problems
        for warning in parsed.warnings:
            warn(warning)
        if parsed.table is not None:
            tables[name] = parsed.table
    unreadable = {*raw_tables, *REQUIRED_TABLES} - tables.keys()
    if not len(tables.get("states", ())):
        tables["states"] = default_states()

    file = folder / ALTERNATIVES_FILE
    tables["alternatives"] = parse_alternatives(
        _read_optional_toml(file, problems, warn, options), str(file), problems
    )
    name = path.resolve().name if path.is_dir() else path.stem
    settings = _read_settings(folder, name, problems=problems, warn=warn, options=options)
    network = Network(tables.values(), settings)
    # A bad cell counts as empty from here on, which must not be reported as a second error.
    reported = {(problem.table, problem.row, problem.column) for problem in problems}
    problems += [
        problem
        for problem in find_problems(network, unreadable)
        if (problem.table, problem.row, problem.column) not in reported
    ]
    if problems:
        order = ["", *INPUT_TABLES]
        problems.sort(key=lambda problem: (order.index(problem.table), problem.row or 0))
        raise InputError(
            _with_file_and_row(problem, raw_tables.get(problem.table)) for problem in problems
        )
    return network


def holds_network(file: Path) -> bool:
    """Whether a file is a network's workbook, or one of the tables in a network's folder."""
    if not file.is_file():
        return False
    if is_workbook(file):
        with suppress(InputError), Workbook(file) as book:
            if "sources" in (table_named().get(plain(sheet)) for sheet in book.sheets):
                return True
    return bool(_table_in(file)) and "sources" in map(_table_in, file.parent.iterdir())


def _table_in(file: Path) -> str | None:
    match = _TABLE_FILE.fullmatch(file.name)
    return table_named().get(plain(match[1])) if match and not is_leftover(file.name) else None


def _warn_of_near_misses(folder: Path, warn: Warn, *, with_tables: bool) -> None:
    beside = (SETTINGS_FILE, ALTERNATIVES_FILE)
    proper_names = {Path(name).stem: name for name in beside}
    if with_tables:
        proper_names |= {stem: f"{table}.csv" for stem, table in table_named().items()}
    unread = [
        file
        for file in sorted(folder.iterdir())
        if file.name.lower() not in beside
        and (not _table_in(file) if with_tables else ".toml" in file.name.lower())
    ]
    for warning in near_misses(unread, proper_names):
        warn(warning)


def _read_folder(
    folder: Path, problems: list[Problem], options: ReadOptions
) -> dict[str, RawTable | None]:
    files: dict[str, list[Path]] = {}
    for file in sorted(folder.iterdir()):
        if table := _table_in(file):
            files.setdefault(table, []).append(file)
    if not files:
        needed = ", ".join(f"{name}.csv" for name in REQUIRED_TABLES)
        raise InputError(
            f"{folder} holds no network. It needs {needed}. For an example: gridrisk init FOLDER"
        )
    raw_tables: dict[str, RawTable | None] = {}
    for name in INPUT_TABLES:
        try:
            if len(own := files.get(name, [])) > 1:
                raise InputError(
                    f"{' and '.join(map(str, own))} are both the table {name}. Keep one."
                )
            if own:
                raw_tables[name] = read_table(own[0], knows_column(name), options)
            elif name in REQUIRED_TABLES:
                problems.append(_missing(str(folder / f"{name}.csv")))
        except InputError as refusal:
            raw_tables[name] = None
            problems += refusal.problems
    return raw_tables


def _read_workbook(path: Path, problems: list[Problem], warn: Warn) -> dict[str, RawTable | None]:
    raw_tables: dict[str, RawTable | None] = {}
    with Workbook(path) as book:
        for sheet in book.sheets:
            if (name := table_named().get(plain(sheet))) is None:
                warn(
                    f"{path}: unknown sheet '{sheet}' is ignored.{suggestion(sheet, INPUT_TABLES)}"
                )
            elif name in raw_tables:
                problems.append(
                    Problem(
                        f"is the table {name} once more. Keep one.", place=f"{path}, sheet {sheet}"
                    )
                )
            else:
                raw_tables[name] = book.table(sheet, knows_column(name))
    problems += [
        _missing(f"{path}, sheet {name}") for name in REQUIRED_TABLES if name not in raw_tables
    ]
    return raw_tables


def _missing(place: str) -> Problem:
    return Problem("is missing. Add it, with only its header if it has no rows.", place=place)


def _read_settings(
    folder: Path, name: str, *, problems: list[Problem], warn: Warn, options: ReadOptions
) -> Settings:
    path = folder / SETTINGS_FILE
    by_heading = merged(
        {"network": {"name": name}}, _read_optional_toml(path, problems, warn, options)
    )
    try:
        return parse_settings(by_heading, str(path))
    except InputError as refusal:
        problems += refusal.problems
        return Settings()


def _read_optional_toml(
    path: Path, problems: list[Problem], warn: Warn, options: ReadOptions
) -> dict[str, Any]:
    """Empty if the file is not there. The letter case of its name does not matter."""
    path = next((file for file in path.parent.iterdir() if file.name.lower() == path.name), path)
    try:
        document, warnings = read_toml(path, options) if path.exists() else ({}, [])
    except InputError as refusal:
        problems += refusal.problems
        return {}
    for warning in warnings:
        warn(warning)
    return document


def _with_file_and_row(problem: Problem, raw: RawTable | None) -> Problem:
    if raw is None:
        return problem
    row = "" if problem.row is None else f", row {raw.row_numbers[problem.row]}"
    return replace(problem, place=raw.place + row)
