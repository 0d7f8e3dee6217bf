"""Results on standard output and in files."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic_core import to_json
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from planner.model.arrays import Columns
from planner.model.network import Network
from planner.model.problems import InputError
from storage.networks.reader import holds_network
from storage.tables.writing import write_tables
from tui.cli.messages import say
from tui.sheets.fitting import GAP, fit
from tui.sheets.plot import Plot
from tui.sheets.sheet import Sheet
from tui.text import printable, printable_lines

_STYLES = {"bad": "bold red", "warn": "yellow", "good": "green", "dim": "dim", "": ""}
_PIPE_WIDTH = 240
_ROWS_AT_A_TIME = 10_000
_COUNTS = ("customers", "unsupplied_customers", "customers_out", "over_12_h", "over_24_h")


@dataclass(frozen=True)
class Records:
    """Columns to be written as a JSON list of objects, a piece at a time to save memory."""

    columns: Columns

    def pieces(self) -> Iterator[list[dict[str, object]]]:
        names = list(self.columns)
        for start in range(0, len(self.columns[names[0]]), _ROWS_AT_A_TIME):
            cells = [
                (column.astype(int) if name in _COUNTS else column).tolist()
                for name in names
                for column in [self.columns[name][start : start + _ROWS_AT_A_TIME]]
            ]
            yield [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def print_json(document: Mapping[str, object]) -> None:
    """NaN and infinity become null."""

    def encoded(value: object) -> str:
        return to_json(value, inf_nan_mode="null", ensure_ascii=True).decode()

    write = sys.stdout.write
    for number, (key, value) in enumerate(document.items()):
        write(f"{',' if number else '{'}\n {encoded(key)}: ")
        if isinstance(value, Records):
            write("[")
            for index, piece in enumerate(value.pieces()):
                write(("," if index else "") + encoded(piece)[1:-1])
            write("]")
        else:
            write(encoded(value))
    write("\n}\n")


def with_whole_counts(figures: Mapping[str, float]) -> dict[str, float]:
    return {key: int(value) if key in _COUNTS else value for key, value in figures.items()}


def write_sheets(
    path: Path, sheets: Mapping[str, Sheet], inputs: Iterable[Path | str | None] = ()
) -> None:
    """`inputs` are the files, or folders of files, that the results were read from."""
    read = [Path(each).resolve() for each in inputs if each]
    if path.exists() and (path.resolve() in read or path.resolve().parent in read):
        raise InputError(f"{path} is what was read. Write the results somewhere else.")
    if holds_network(path):
        raise InputError(f"{path} is part of a network. Write the results somewhere else.")
    write_tables(path, {name: sheet.exported(sheet.rows()) for name, sheet in sheets.items()})
    say(f"Wrote {path}.")


def print_heading(network: Network, rest: str) -> None:
    about = network.settings.network
    name = f"{about.name} (illustrative)" if about.illustrative else about.name
    _console().print(Text(printable(f"{name}, {rest}" if name else rest), "bold"))


def print_text(text: str) -> None:
    _console().print(Text(printable_lines(text)))


def print_sheet(sheet: Sheet, most: int | None = None, more: str = "") -> None:
    console = _console()
    columns = sheet.columns
    rows = sheet.rows()[:most].tolist()
    console.print(Text(f"\n{printable(sheet.title)}", "bold underline"))
    if not rows:
        print_text(sheet.empty)
        return
    header = [printable(column.title) for column in columns]
    cells = [[column.text(row) for column in columns] for row in rows]
    wanted = [max(map(cell_len, texts)) for texts in zip(header, *cells, strict=True)]
    widths = fit(columns, wanted, console.width)

    def print_row(texts: Sequence[str], styles: Sequence[str]) -> None:
        # Long text wraps within its column, so that none of it is lost.
        wrapped = {
            n: [texts[n]]
            if cell_len(texts[n]) <= width
            else [part.plain.rstrip() for part in Text(texts[n]).wrap(console, width)]
            for n, width in widths.items()
        }
        for index in range(max(map(len, wrapped.values()))):
            line = Text()
            for n, width in widths.items():
                text = wrapped[n][index] if index < len(wrapped[n]) else ""
                padded = text.rjust(width) if columns[n].numeric else set_cell_size(text, width)
                line.append(padded, styles[n]).append(" " * GAP)
            line.rstrip()
            if console.is_terminal:
                console.print(line, soft_wrap=True)
            else:
                print(line.plain)

    print_row(header, ["bold"] * len(columns))
    for row, texts in zip(rows, cells, strict=True):
        print_row(texts, [_STYLES[column.tone(row) if column.tone else ""] for column in columns])
    if left_out := len(sheet.rows()) - len(rows):
        console.print(Text(f"… and {left_out:,} more. {more}".strip(), "dim"))


def print_list(entries: Iterable[tuple[str, str]]) -> None:
    """Headings, each with a paragraph below it."""
    console = _console()
    for heading, text in entries:
        console.print(Text(f"\n{printable(heading)}", "bold"))
        for line in Text(printable(text)).wrap(console, max(10, console.width - 4)):
            print(f"    {line.plain.rstrip()}")


def width() -> int:
    return _console().width


def print_plot(plot: Plot) -> None:
    import plotext

    plotext.clear_figure()
    plotext.plot_size(min(_console().width, 90), 16)
    plotext.theme("clear")
    plot.paint(plotext)
    print(f"\n{plotext.uncolorize(plotext.build())}")


def _console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)
