"""Reads text files: their encoding, CSV and TOML."""

import codecs
import csv
import io
import tomllib
from pathlib import Path
from typing import Any

from planner.model.problems import InputError, Problem
from storage.files.cells import RawTable


def read_text(path: Path) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be assumed."""
    try:
        content = path.read_bytes()
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return content.decode("utf-16"), []
        if b"\0" not in content:
            try:
                return content.decode("utf-8-sig"), []
            except UnicodeDecodeError:
                return content.decode("cp1252"), [f"{path}: not UTF-8, so read as Windows-1252."]
    except OSError as failure:
        raise InputError(
            [Problem(f"cannot be read: {failure.strerror}.", place=str(path))]
        ) from None
    except UnicodeDecodeError:
        pass
    raise InputError(
        [Problem("is not text in a known encoding. Save it as UTF-8.", place=str(path))]
    )


def read_csv(path: Path) -> RawTable:
    text, warnings = read_text(path)
    header = text.lstrip().partition("\n")[0]
    separator = max(",;\t", key=header.count)
    table = RawTable(
        str(path), decimal_comma=separator == ";", guarded_text=True, warnings=warnings
    )
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    try:
        table.fill(reader)
    except csv.Error as failure:
        row = table.row_numbers[-1] + 1 if table.row_numbers else 2
        message = f"cannot be read as CSV ({failure}). Look for a stray quotation mark."
        raise InputError([Problem(message, place=f"{path}, row {row}")]) from None
    return table


def read_toml(path: Path) -> tuple[dict[str, Any], list[str]]:
    text, warnings = read_text(path)
    try:
        return tomllib.loads(text), warnings
    except tomllib.TOMLDecodeError as failure:
        raise InputError([Problem(f"is not valid TOML: {failure}.", place=str(path))]) from None
