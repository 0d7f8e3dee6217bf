"""The command `structure`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from planner.model.problems import InputError
from tui.cli.context import AsJson, Output, global_options
from tui.cli.flags import errors_with_flags, with_flags
from tui.cli.messages import note, warn

_ROWS_AT_A_GLANCE = 10
_FLAGS = {
    "`order`": "--order",
    "`effort`": "--effort",
    "`most_sets`": "--most-sets",
    "`approximate`": "--approximate",
}


def structure(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A block diagram in TOML.")],
    years: Annotated[
        float | None, typer.Option(help="The mission. Default: the file's, else 1.")
    ] = None,
    order: Annotated[int, typer.Option(help="Where the sum of cuts is cut off.")] = 2,
    approximate: Annotated[
        bool, typer.Option("--approximate", help="Only sum the cuts up to that order.")
    ] = False,
    most_sets: Annotated[
        int, typer.Option(min=0, max=1_000_000, help="How many cuts and paths to list.")
    ] = 1000,
    effort: Annotated[
        float, typer.Option(min=0.1, max=100, help="2 doubles the limit on the work.")
    ] = 1.0,
    by: Annotated[
        Literal["reliability", "availability", "importance", "cuts", "paths"] | None,
        typer.Option(help="List one table in full, or choose it for a CSV file."),
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """A block diagram: reliability, cuts, paths and importance."""
    from planner.structure.analysis import analyze_structure
    from storage.networks.diagram import read_diagram
    from tui.cli import output as out
    from tui.sheets.structure import structure_sheets

    diagram = read_diagram(file, warn, global_options(context).reading)
    with errors_with_flags(_FLAGS):
        result = analyze_structure(
            diagram,
            years=years,
            order=order,
            most_sets=most_sets,
            approximate=approximate,
            effort=effort,
        )
    result = replace(result, notes=with_flags(result.notes, _FLAGS))
    sheets = structure_sheets(result)
    if by and by not in sheets:
        needs = ", and a repair_h for every component" if by == "availability" else ""
        raise InputError(f"--by {by} needs an exact answer within the limit{needs}.")
    if by or (output and output.suffix.lower() == ".csv"):
        sheets = {name: sheets[name] for name in [by or "reliability"]}
    if output:
        out.write_sheets(output, sheets)
    if as_json:
        out.print_json(vars(result) | {"approximations": list(map(asdict, result.approximations))})
    elif not output:
        out.print_text(result.name or file.name)
        for name, sheet in sheets.items():
            most = None if by or name == "reliability" else _ROWS_AT_A_GLANCE
            out.print_sheet(sheet, most, f"List them with --by {name}.")
    note(result.notes)
