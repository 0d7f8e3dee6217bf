"""The command `reference`."""

from dataclasses import asdict, replace
from typing import Annotated

import typer

from tui.cli.context import AsJson, NetworkPath, Output, load
from tui.cli.flags import errors_with_flags, with_flags
from tui.cli.messages import note

_FLAGS = {
    "`years`": "--years",
    "`saifi`": "--saifi",
    "`saidi_h`": "--saidi-h",
    "the observed indices of an outage log have them": "`gridrisk history` finds them in a log",
}


def reference(
    context: typer.Context,
    path: NetworkPath = None,
    saifi: Annotated[
        float | None, typer.Option(min=0, help="Reported outages per customer and year.")
    ] = None,
    saidi_h: Annotated[
        float | None, typer.Option(min=0, help="Reported hours per customer and year.")
    ] = None,
    years: Annotated[int | None, typer.Option(min=2, help="Of faults. Default: 100.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Default: 1.")] = None,
    source_level: Annotated[
        int | None,
        typer.Option(min=2, max=4, help="What the sources feed. Default: 2, up to 20 kV."),
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Judge the network against a reference. That is built from its loads' positions."""
    from planner.reference.assessment import assess_reference
    from tui.cli import output as out
    from tui.sheets import reference as sheets

    network = load(context, path)
    with errors_with_flags(_FLAGS):
        result = assess_reference(
            network,
            reported_saifi=saifi,
            reported_saidi_h=saidi_h,
            years=years,
            seed=seed,
            source_level=source_level,
        )
    result = replace(result, notes=with_flags(result.notes, _FLAGS))
    currency = network.settings.network.currency
    tables = {
        "steps": sheets.assessment_sheet(result, currency),
        "levels": sheets.level_sheet(result),
        "templates": sheets.template_sheet(result),
        "ties": sheets.tie_sheet(result, currency),
    }
    if output:
        out.write_sheets(output, tables)
    if as_json:
        document = {key: value for key, value in vars(result).items() if key != "radial"}
        document["reserves"] = [
            {key: value for key, value in vars(each).items() if key != "nodes"}
            | {"ends": result.radial.points[list(each.nodes)].tolist()}
            for each in result.reserves
        ]
        document["ties"] = [asdict(tie) | {"pays": tie.pays} for tie in result.ties]
        out.print_json(document)
    elif not output:
        out.print_heading(network, f"{result.years:,} years of faults, seed {result.seed}")
        for sheet in tables.values():
            out.print_sheet(sheet)
    note(result.notes)
