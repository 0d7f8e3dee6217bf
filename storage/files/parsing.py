"""Turns the cells of a file into a table of the model, and collects what is wrong with them."""

from dataclasses import dataclass, field

from planner.model.fields import Value, fields_of
from planner.model.problems import Problem, suggestion
from planner.model.table import Table
from storage.files.cells import RawTable, unguard


@dataclass
class ParsedTable:
    table: Table | None = None  # None if its columns could not be made out
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def parse_table(name: str, raw: RawTable) -> ParsedTable:
    parsed = ParsedTable(warnings=list(raw.warnings))
    cells = _named_columns(name, raw, parsed)
    if parsed.problems:
        return parsed
    parsed.problems += raw.problems
    values: dict[str, list[Value]] = {}
    for column, texts in cells.items():
        spec = fields_of(name)[column]
        if spec.kind in (float, int) and raw.decimal_comma:
            texts = [text.replace(",", ".") for text in texts]
        elif spec.kind is str and raw.guarded_text and "'" in "".join(texts):
            texts = [unguard(text) for text in texts]
        values[column], complaints = spec.parse(texts)
        parsed.problems += [Problem(text, name, row, column) for row, text in complaints.items()]
    parsed.table = Table.from_values(name, values)
    return parsed


def _named_columns(name: str, raw: RawTable, parsed: ParsedTable) -> dict[str, list[str]]:
    fields = fields_of(name)
    cells: dict[str, list[str]] = {}
    for number, (title, texts) in enumerate(zip(raw.header, raw.columns, strict=True), start=1):
        column = "_".join(title.lower().split())
        if column in cells:
            message = "comes twice. Remove one of them."
            parsed.problems.append(Problem(message, column=column, place=raw.place))
        elif column in fields:
            cells[column] = texts
        elif column:
            hint = suggestion(column, fields)
            parsed.warnings.append(f"{raw.place}: unknown column '{title}' is ignored.{hint}")
        elif any(texts):
            parsed.warnings.append(f"{raw.place}: column {number} has no name, and is ignored.")
    if name == "resources" and {"resource", "after_h"} <= cells.keys():
        cells["id"] = _step_names(cells)
    for column, spec in fields.items():
        if spec.required and column not in cells:
            message = f"is missing. The header must name it: {spec.description}"
            parsed.problems.append(Problem(message, column=column, place=raw.place))
    return cells


def _step_names(cells: dict[str, list[str]]) -> list[str]:
    given = cells.get("id", [""] * len(cells["resource"]))
    names, taken = [], set(given)
    for name, resource, after_h in zip(given, cells["resource"], cells["after_h"], strict=True):
        if not name.strip():
            name = f"{resource.strip()}@{after_h.strip()}h"
            while name in taken:
                name += "+"
            taken.add(name)
        names.append(name)
    return names
