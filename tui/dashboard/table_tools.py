"""Sorting and exporting the table that has the focus."""

import asyncio
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from planner.model.problems import InputError, OperationError, counted
from storage.tables.writing import write_tables
from tui.dashboard.dialogs import Ask, Choose
from tui.dashboard.editor import tell
from tui.dashboard.selection import sortable
from tui.dashboard.table import SheetTable


def ask_to_sort(table: SheetTable) -> None:
    columns = sortable(table.sheet)
    choices = table.choices
    keys = [*(column.key for column in columns), None]

    def chosen(number: int | None) -> None:
        if number is not None:
            reverse = keys[number] == choices.sort_key and not choices.reverse
            table.choose(replace(choices, sort_key=keys[number], reverse=reverse), "top")

    titles = [column.title or column.key for column in columns]
    first = keys.index(choices.sort_key) if choices.sort_key in keys[:-1] else 0
    dialog = Choose("Sort by", [*titles, "(as at first)"], "The same again reverses it.", first)
    table.app.push_screen(dialog, chosen)


def ask_to_export(table: SheetTable) -> None:
    sheet = table.sheet
    rows = sheet.rows() if table.shown.is_tree else table.rows
    name = re.sub(r"[\W_]+", "-", sheet.title.lower()).strip("-")[:30] or "table"

    def write(answer: str) -> Path:
        path = Path(answer).expanduser().absolute()
        if path.exists():
            raise InputError(f"{path} exists already. Choose another name.")
        write_tables(path, {name: sheet.exported(rows)})
        return path

    async def export(answer: str) -> None:
        try:
            path = await asyncio.to_thread(write, answer)
        except (InputError, OperationError, OSError, RuntimeError) as failure:
            tell(table.app, f"Not exported. {failure}", is_error=True)
        else:
            tell(table.app, f"Wrote {counted(len(rows), 'row')} to {path}")

    def answered(answer: str | None) -> None:
        if answer:
            table.app.run_worker(export(answer))

    suggested = f"{name}-{datetime.now().astimezone():%Y%m%d-%H%M%S}.csv"
    table.app.push_screen(
        Ask("Export", "A file name that ends in .csv or .xlsx:", suggested), answered
    )
