"""Reads a network from a folder of CSV files or a workbook, with all its errors at once."""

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
from storage.files.alternatives import ALTERNATIVES_FILE, parse_alternatives
from storage.files.cells import RawTable
from storage.files.parsing import parse_table
from storage.files.text import read_csv, read_toml
from storage.files.workbook import read_sheets

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SETTINGS_FILE = "settings.toml"

Warn = Callable[[str], object]


def read_network(path: Path, warn: Warn) -> Network:
    problems: list[Problem] = []
    if path.is_dir():
        folder, raws = path, _read_folder(path, problems)
    elif path.is_file() and path.suffix.lower() in WORKBOOK_SUFFIXES:
        folder, raws = path.parent, _read_workbook(path, problems, warn)
    else:
        state = "is no network" if path.exists() else "does not exist"
        raise InputError(f"{path} {state}. Name a folder of CSV files, or an .xlsx workbook.")

    tables: dict[str, Table] = {}
    for name, raw in raws.items():
        parsed = parse_table(name, raw) if raw else None
        if raw and parsed:
            raw.columns.clear()  # frees the text as soon as it is parsed
            problems += parsed.problems
            for warning in parsed.warnings:
                warn(warning)
            if parsed.table is not None:
                tables[name] = parsed.table
    unreadable = {*raws, *REQUIRED_TABLES} - tables.keys()
    if not len(tables.get("states", ())):
        tables["states"] = default_states()

    file = folder / ALTERNATIVES_FILE
    tables["alternatives"] = parse_alternatives(
        _read_beside(file, problems, warn), str(file), problems
    )
    name = path.resolve().name if path.is_dir() else path.stem
    network = Network(tables.values(), _read_settings(folder, name, problems, warn))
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
        raise InputError(_placed(problem, raws.get(problem.table)) for problem in problems)
    return network


def holds_network(file: Path) -> bool:
    """Whether a file is a network's workbook, or one of the tables in a network's folder."""
    if not file.is_file():
        return False
    if file.suffix.lower() in WORKBOOK_SUFFIXES:
        with suppress(InputError):
            return "sources" in read_sheets(file, ["sources"])[0]
    return file.stem.lower() in INPUT_TABLES and any(file.parent.glob("[Ss]ources.*"))


def _read_folder(folder: Path, problems: list[Problem]) -> dict[str, RawTable | None]:
    files = {file.name.lower(): file for file in sorted(folder.iterdir())}
    if not any(f"{name}.csv" in files for name in INPUT_TABLES):
        needed = ", ".join(f"{name}.csv" for name in REQUIRED_TABLES)
        raise InputError(
            f"{folder} holds no network. It needs {needed}. For an example: gridrisk init FOLDER"
        )
    raws: dict[str, RawTable | None] = {}
    for name in INPUT_TABLES:
        try:
            if file := files.get(f"{name}.csv"):
                raws[name] = read_csv(file)
            elif name in REQUIRED_TABLES:
                problems.append(_missing(str(folder / f"{name}.csv")))
        except InputError as refusal:
            raws[name] = None
            problems += refusal.problems
    return raws


def _read_workbook(path: Path, problems: list[Problem], warn: Warn) -> dict[str, RawTable | None]:
    raws, others = read_sheets(path, INPUT_TABLES)
    for sheet in others:
        warn(f"{path}: unknown sheet '{sheet}' is ignored.{suggestion(sheet, INPUT_TABLES)}")
    problems += [_missing(f"{path}, sheet {name}") for name in REQUIRED_TABLES if name not in raws]
    return dict(raws)


def _missing(place: str) -> Problem:
    return Problem("is missing. Add it, with only its header if it has no rows.", place=place)


def _read_settings(folder: Path, name: str, problems: list[Problem], warn: Warn) -> Settings:
    path = folder / SETTINGS_FILE
    sections = merged({"network": {"name": name}}, _read_beside(path, problems, warn))
    try:
        return parse_settings(sections, str(path))
    except InputError as refusal:
        problems += refusal.problems
        return Settings()


def _read_beside(path: Path, problems: list[Problem], warn: Warn) -> dict[str, Any]:
    try:
        document, warnings = read_toml(path) if path.exists() else ({}, [])
    except InputError as refusal:
        problems += refusal.problems
        return {}
    for warning in warnings:
        warn(warning)
    return document


def _placed(problem: Problem, raw: RawTable | None) -> Problem:
    if raw is None:
        return problem
    row = "" if problem.row is None else f", row {raw.row_numbers[problem.row]}"
    return replace(problem, place=raw.place + row)
