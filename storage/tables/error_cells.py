"""Finds a workbook's error cells, such as #DIV/0!, which calamine reads as empty."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from posixpath import normpath
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile, is_zipfile

_BYTES_AT_A_TIME = 4_000_000
_UNNAMED = "#ERROR!"


class ErrorCell(NamedTuple):
    row: int  # counted from 0
    column: int  # counted from 0
    text: str


def error_cells(path: Path, sheet: str) -> list[ErrorCell] | None:
    """None if the format does not let them be found."""
    if not is_zipfile(path):
        return None
    with ZipFile(path) as archive, suppress(KeyError):
        if "content.xml" in archive.namelist():
            has_any = _mentions(archive, "content.xml", b'value-type="error"')
            return list(_in_open_document(archive, sheet)) if has_any else []
        member = _file_of_sheet(archive, sheet)
        has_any = _mentions(archive, member, b't="e"', b"t='e'")
        return list(_in_excel_sheet(archive, member)) if has_any else []
    return None


def _mentions(archive: ZipFile, member: str, *marks: bytes) -> bool:
    """Far quicker than parsing, and most sheets have no error."""
    with archive.open(member) as file:
        tail = b""
        while piece := file.read(_BYTES_AT_A_TIME):
            text = tail + piece
            if any(mark in text for mark in marks):
                return True
            tail = text[-max(map(len, marks)) :]
    return False


def _file_of_sheet(archive: ZipFile, sheet: str) -> str:
    """An .xlsx file is a zip archive, with one XML file for each sheet."""
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = {each.get("name"): _attribute(each, "id") for each in sheets}[sheet]
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.attrib["Target"] for each in links}[link]
    return target[1:] if target.startswith("/") else normpath(f"xl/{target}")


def _in_excel_sheet(archive: ZipFile, member: str) -> Iterator[ErrorCell]:
    row = -1
    with archive.open(member) as file:
        for _, element in iterparse(file):
            if _local_name(element.tag) == "row":
                row = int(element.get("r", row + 2)) - 1
                column = -1
                for cell in element:
                    column = _column_number(cell.attrib["r"]) if cell.get("r") else column + 1
                    if cell.get("t") == "e":
                        yield ErrorCell(row, column, cell.findtext("{*}v") or _UNNAMED)
                element.clear()


def _in_open_document(archive: ZipFile, sheet: str) -> Iterator[ErrorCell]:
    """An .ods file writes equal rows or cells once, with the number of times that they repeat."""
    row = 0
    is_in_sheet = False
    with archive.open("content.xml") as file:
        for event, element in iterparse(file, ("start", "end")):
            if (event, _local_name(element.tag)) == ("start", "table"):
                row = 0
                is_in_sheet = _attribute(element, "name") == sheet
            elif (event, _local_name(element.tag)) == ("end", "table-row"):
                column = 0
                rows = int(_attribute(element, "number-rows-repeated") or 1)
                for cell in element if is_in_sheet else ():
                    columns = int(_attribute(cell, "number-columns-repeated") or 1)
                    if any(
                        _local_name(k) == "value-type" and v == "error" for k, v in cell.items()
                    ):
                        text = cell.findtext("{*}p") or _UNNAMED
                        for down, across in product(range(rows), range(columns)):
                            yield ErrorCell(row + down, column + across, text)
                    column += columns
                row += rows
                element.clear()


def _column_number(reference: str) -> int:
    """`A7` is in column 0, and `AB7` in column 27."""
    number = 0
    for letter in re.sub("[^A-Z]", "", reference.upper()):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _local_name(tag: str) -> str:
    """The tag without its XML namespace."""
    return tag.rpartition("}")[2]


def _attribute(element: Element, name: str) -> str | None:
    return next((value for key, value in element.items() if _local_name(key) == name), None)
