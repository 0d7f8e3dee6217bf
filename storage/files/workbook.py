"""Reads and writes workbooks."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import isfinite
from pathlib import Path

from planner.model.fields import as_text
from planner.model.problems import InputError, OperationError, Problem
from storage.files.cells import RawTable

_MOST_ROWS = 1_048_576


def read_sheets(path: Path, wanted: Collection[str]) -> tuple[dict[str, RawTable], list[str]]:
    """The wanted sheets, by their names in lower case, and the names of the others."""
    from python_calamine import CalamineError, CalamineWorkbook

    tables, others = {}, []
    try:
        with CalamineWorkbook.from_path(path) as workbook:
            for sheet in workbook.sheet_names:
                if (name := sheet.strip().lower()) not in wanted:
                    others.append(sheet)
                    continue
                rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
                tables[name] = RawTable(f"{path}, sheet {sheet}")
                tables[name].fill([as_text(cell) for cell in row] for row in rows)
    except (CalamineError, OSError) as failure:
        message = f"cannot be read as a workbook ({failure}). Save it again as .xlsx."
        raise InputError([Problem(message, place=str(path))]) from None
    return tables, others


def write_sheets(path: Path, sheets: Mapping[str, Iterable[Sequence[object]]]) -> None:
    """Each sheet's first row is its header. Text is written as text, whatever it looks like."""
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                if number == _MOST_ROWS:
                    raise OperationError(f"{name} has more rows than a sheet holds. Write CSV.")
                for column, cell in enumerate(row):
                    if number == 0:
                        sheet.set_column(column, column, max(12, len(str(cell)) + 2))
                        sheet.write_string(0, column, cell, bold)
                    elif type(cell) in (int, float) and isinstance(cell, int | float):
                        if isfinite(cell):
                            sheet.write_number(number, column, cell)
                    elif text := as_text(cell):
                        sheet.write_string(number, column, text)
