"""Turns the cells of a file into a table of the model, and collects what is wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from planner.model.arrays import Columns
from planner.model.fields import fields_of
from planner.model.problems import Problem, suggestion
from planner.model.table import Table
from storage.networks.vocabulary import METRE_NAMES, column_named, value_named
from storage.tables.cells import Knows, RawTable, plain, unescape_formula, words
from storage.tables.numerals import Numerals
from storage.tables.options import ReadOptions


@dataclass
class ParsedTable:
    table: Table | None = None  # None if its columns could not be made out
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def knows_column(table: str) -> Knows:
    return lambda title: plain(title) in column_named(table)


def parse_table(name: str, raw: RawTable, options: ReadOptions) -> ParsedTable:
    parsed = ParsedTable(warnings=list(raw.warnings))
    fields = fields_of(name)
    cells, in_metres = _named_columns(name, raw, parsed)
    if parsed.problems:
        return parsed
    parsed.problems += raw.problems
    numerals = Numerals(raw, [cells[c] for c in cells if fields[c].kind in (float, int)], options)
    values: Columns = {}
    for column, texts in cells.items():
        spec = fields[column]
        unclear = dict[int, str]()
        # As a number, #N/A would count as empty, and so take the default.
        errors = _spreadsheet_errors(
            texts, raw.error_texts | ({"#N/A"} if spec.kind in (float, int) else set())
        )
        if spec.kind in (float, int):
            texts, unclear = numerals.rewritten(texts, whole=spec.kind is int)
            texts = list(map(_in_km, texts)) if column == "length_km" and in_metres else texts
        elif spec.choices:
            meant = {text: value_named(spec.choices).get(plain(text), text) for text in set(texts)}
            texts = list(map(meant.__getitem__, texts))
        elif spec.kind is str and raw.separator and "'" in "".join(texts):
            texts = [unescape_formula(text) for text in texts]
        values[column], complaints = spec.parse_texts(texts)
        parsed.problems += [
            Problem(text, name, row, column)
            for row, text in (complaints | unclear | errors).items()
        ]
    parsed.table = Table.from_values(name, values)
    return parsed


def _spreadsheet_errors(cells: Sequence[str], error_texts: set[str]) -> dict[int, str]:
    if not error_texts or error_texts.isdisjoint(cells):
        return {}
    return {
        row: f"'{cell}' is a spreadsheet's error. Mend the formula, or empty the cell."
        for row, cell in enumerate(cells)
        if cell in error_texts
    }


def _in_km(metres: str) -> str:
    try:
        return str(Decimal(metres) / 1000)
    except ArithmeticError:
        return metres


def _named_columns(
    name: str, raw: RawTable, parsed: ParsedTable
) -> tuple[dict[str, Sequence[str]], bool]:
    """The cells by field, and whether the lengths are in metres."""
    fields = fields_of(name)
    in_metres = False
    cells: dict[str, Sequence[str]] = {}
    own_names = {plain(field) for field in fields}
    # The fields that the header calls by their own names, and not by a synonym.
    exact = {column_named(name)[plain(title)] for title in raw.header if plain(title) in own_names}
    for number, (title, texts) in enumerate(zip(raw.header, raw.columns, strict=True), start=1):
        is_metres = name == "segments" and plain(title) in METRE_NAMES
        column = "length_km" if is_metres else column_named(name).get(plain(title))
        if column in exact and plain(title) not in own_names:
            column = None  # a `name` beside an `id` is something else
        if column in cells:
            parsed.problems.append(
                Problem("comes twice. Remove one of them.", column=str(column), place=raw.place)
            )
        elif column:
            cells[column] = texts
            in_metres = in_metres or is_metres
        elif title.strip():
            hint = suggestion(
                "_".join(words(title)), [field for field in fields if field not in exact]
            )
            parsed.warnings.append(f"{raw.place}: unknown column '{title}' is ignored.{hint}")
        elif any(map(str.strip, texts)):
            parsed.warnings.append(f"{raw.place}: column {number} has no name, and is ignored.")
    if name == "resources" and {"resource", "after_h"} <= cells.keys():
        cells["id"] = _resource_ids(cells)
    for column, spec in fields.items():
        if spec.required and column not in cells:
            message = f"is missing. The header must name it: {spec.description}"
            parsed.problems.append(Problem(message, column=column, place=raw.place))
    return cells, in_metres


def _resource_ids(cells: dict[str, Sequence[str]]) -> list[str]:
    """A row without an id gets one, as `crew@3h`, and as `crew@3h+` if that is taken."""
    given = cells.get("id", [""] * len(cells["resource"]))
    names = []
    taken = set(given)
    for name, resource, after_h in zip(given, cells["resource"], cells["after_h"], strict=True):
        if not name.strip():
            name = f"{resource.strip()}@{after_h.strip()}h"
            while name in taken:
                name += "+"
            taken.add(name)
        names.append(name)
    return names
