"""Reads the row definitions as columns, so that a whole column is validated in one call."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from typing import Annotated, Any, Literal, get_args, get_origin
from unicodedata import is_normalized, normalize

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from planner.model.arrays import Array
from planner.model.descriptions import descriptions_of
from planner.model.problems import suggestion
from planner.model.tables import TABLES

Value = str | float | int | bool | None

_YES_NO = dict.fromkeys(("yes", "ja", "true", "sant", "y", "j", "1"), True) | dict.fromkeys(
    ("no", "nej", "false", "falskt", "n", "0"), False
)
_MESSAGES = {  # by Pydantic's type of error
    "float_parsing": "is not a number",
    "float_type": "is not a number",
    "finite_number": "is not a finite number",
    "int_parsing": "is not a whole number",
    "int_from_float": "is not a whole number",
    "int_type": "is not a whole number",
    "string_type": "is not text. Put it in quotes",
    "greater_than_equal": "is too small: it must be {ge:,.15g} or more",
    "greater_than": "is too small: it must be above {gt:,.15g}",
    "less_than_equal": "is too large: it must be {le:,.15g} or less",
}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MOST_SUGGESTIONS = 50


@dataclass(frozen=True)
class FieldSpec:
    """One column. Text is held as objects, with None for missing; the rest as floats, with NaN."""

    name: str
    info: FieldInfo
    row: type | None = None  # the definition that it is part of

    @property
    def required(self) -> bool:
        return self.info.is_required()

    @property
    def default(self) -> Value:
        default: Value = None if self.required else self.info.default
        return default

    @property
    def description(self) -> str:
        return (
            descriptions_of(self.row).get(self.name, "")
            if self.row
            else self.info.description or ""
        )

    @cached_property
    def choices(self) -> tuple[str, ...]:
        return tuple(
            each for each in _types_and_choices(self.info.annotation) if isinstance(each, str)
        )

    @cached_property
    def kind(self) -> type:
        """str, float, int or bool."""
        first = next(_types_and_choices(self.info.annotation))
        return first if isinstance(first, type) else str

    @cached_property
    def _adapter(self) -> TypeAdapter[list[Value]]:
        cell: Any = self.info.annotation
        if self.info.metadata:
            cell = Annotated[cell, *self.info.metadata]
        return TypeAdapter(list[cell], config=ConfigDict(allow_inf_nan=False))

    def parse(self, cells: Sequence[Value]) -> tuple[list[Value], dict[int, str]]:
        """The cells' values, and a complaint for each bad one, by position. Bad cells give None."""
        distinct = list(dict.fromkeys(cells))
        values, complaints = self._parse_distinct(distinct)
        bad = (
            {i: complaints[c] for i, c in enumerate(cells) if c in complaints} if complaints else {}
        )
        return list(map(values.get, cells)), bad

    def parse_texts(self, cells: Sequence[str]) -> tuple[Array, dict[int, str]]:
        """Like `parse`, but as a column, and quick on a long one."""
        if self._takes_any_text and _are_tidy(cells) and all(cells):
            return self.column(cells), {}
        if not any(cells) and not self.required:
            return np.repeat(self.column([self.default]), len(cells)), {}
        # Each distinct text is parsed once. For the cells x, y, x, z, `first_row` is x: 0, y: 1,
        # z: 3. Then `rows` is 0, 1, 0, 3, and `distinct`, the place among x, y, z, is 0, 1, 0, 2.
        first_row: dict[str, int] = {}
        rows = np.fromiter(map(first_row.setdefault, cells, count()), np.intp, len(cells))
        values, complaints = self.parse(list(first_row))
        distinct = np.searchsorted(np.fromiter(first_row.values(), np.intp), rows)
        bad = np.flatnonzero(np.isin(distinct, list(complaints))).tolist()
        return self.column(values).take(distinct), {row: complaints[distinct[row]] for row in bad}

    @property
    def _takes_any_text(self) -> bool:
        return self.info.annotation in (str, str | None) and not self.info.metadata

    def _parse_distinct(self, cells: list[Value]) -> tuple[dict[Value, Value], dict[Value, str]]:
        """The values and the complaints, both by cell."""
        # `given` leads from a cell to what Pydantic is given. A cell leaves it once it is settled.
        values: dict[Value, Value] = {}
        complaints: dict[Value, str] = {}
        given = {cell: tidy(cell) if isinstance(cell, str) else cell for cell in cells}
        for cell in [cell for cell, plain in given.items() if plain is None or plain == ""]:
            del given[cell]
            if self.required:
                complaints[cell] = f"is empty. Fill it in: {_lower_first(self.description)}"
            else:
                values[cell] = self.default
        if self.kind is str and "\0" in "".join(map(str, given.values())):
            for cell in [cell for cell, plain in given.items() if "\0" in str(plain)]:
                complaints[cell] = f"{given.pop(cell)!r} holds a NUL character. Take it out."
        if self.kind is bool:
            given = {cell: _YES_NO.get(str(plain).lower(), "?") for cell, plain in given.items()}
        elif self.kind is int:
            for cell in [c for c, plain in given.items() if _THOUSANDS.fullmatch(str(plain))]:
                complaints[cell] = f"'{given.pop(cell)}' may mean thousands. Write digits only."
        elif self.choices:
            given = {cell: str(plain).lower() for cell, plain in given.items()}
        try:
            parsed = self._adapter.validate_python(list(given.values()))
        except ValidationError as failure:
            originals = list(given)
            for error in failure.errors():
                cell = originals[int(error["loc"][0])]
                complaints[cell] = self._complaint(cell, error, len(complaints))
                given.pop(cell, None)
            parsed = self._adapter.validate_python(list(given.values()))
        values.update(zip(given, parsed, strict=True))
        return values, complaints

    def _complaint(self, cell: Value, error: ErrorDetails, earlier: int) -> str:
        if self.kind is bool:
            return f"'{cell}' is neither yes nor no."
        if self.choices:
            hint = suggestion(str(cell), self.choices) if earlier < _MOST_SUGGESTIONS else ""
            return f"'{cell}' is not known.{hint}"
        return complaint(cell, error)

    def column(self, values: Sequence[Value] | Array) -> Array:
        if isinstance(values, np.ndarray):
            return values.astype(object if self.kind is str else np.float64)
        if self.kind is str:
            return np.fromiter(values, object, len(values))
        return np.array(values, np.float64)

    def values(self, column: Array) -> list[Value]:
        """The column as plain Python values of the field's kind."""
        cells: list[Any] = column.tolist()
        if self.kind is str:
            return cells
        kind = self.kind
        return [kind(cell) if cell == cell else None for cell in cells]  # NaN is unequal to itself


@cache
def fields_of(table: str) -> dict[str, FieldSpec]:
    row = TABLES[table]
    return {name: FieldSpec(name, info, row) for name, info in row.model_fields.items()}


def key_of(table: str) -> str:
    return next(iter(fields_of(table)))


def tidy(text: str) -> str:
    """Without spaces around it, and with å, ä and ö as one character, however they were saved."""
    return normalize("NFC", text.strip())


def _are_tidy(texts: Sequence[str]) -> bool:
    joined = "".join(texts)
    is_stripped = len(joined) == sum(map(len, map(str.strip, texts)))
    return is_stripped and "\0" not in joined and is_normalized("NFC", joined)


def as_text(value: object) -> str:
    """A value as a user would type it. Numbers keep every digit."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value)


def complaint(cell: object, error: ErrorDetails) -> str:
    """Pydantic's finding in plain words."""
    if error["type"] == "missing":
        return "is missing. Add it."
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        quoted = "" if isinstance(cell, dict) else f"'{cell}': "
        return f"{quoted}{reason}{'' if reason.endswith(('.', '?')) else '.'}"
    if message := _MESSAGES.get(error["type"]):
        hint = " Use a decimal point." if "," in str(cell) and "float" in error["type"] else ""
        return f"'{cell}' {message.format(**error.get('ctx', {}))}.{hint}"
    return f"'{cell}': {_lower_first(error['msg'])}."


def _lower_first(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]


def _types_and_choices(annotation: Any) -> Iterator[Any]:
    """What an annotation allows, without None: float for `Hours | None`, or a Literal's texts."""
    origin = get_origin(annotation)
    if origin is Literal:
        yield from get_args(annotation)
    elif origin is Annotated:
        yield from _types_and_choices(get_args(annotation)[0])
    elif origin is not None:
        for member in get_args(annotation):
            yield from _types_and_choices(member)
    elif annotation is not type(None):
        yield annotation
