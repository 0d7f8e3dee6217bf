"""The command `redundancy`."""

from typing import Annotated, Any

import typer

from planner.model.problems import InputError
from tui.cli.context import AsJson, NetworkPath, Output, States, conditions, load
from tui.cli.messages import note

_MOST_ROWS = 10


def redundancy(
    context: typer.Context,
    path: NetworkPath = None,
    load_id: Annotated[
        str | None,
        typer.Option("--load", metavar="ID", help="Show this load's paths, cuts, N-1 and N-2."),
    ] = None,
    segment: Annotated[
        str | None,
        typer.Option("--out", metavar="SEGMENT", help="What if this is out for maintenance?"),
    ] = None,
    states: States = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Single points of failure, N-1, and the risk of maintenance."""
    from dataclasses import asdict

    from planner.redundancy.load import load_redundancy
    from planner.redundancy.maintenance import maintenance
    from planner.redundancy.system import system_redundancy
    from tui.cli import output as out
    from tui.sheets import redundancy as layout

    if load_id is not None and segment is not None:
        raise InputError("Give --load or --out, not both. --out lists the loads that it affects.")
    network = load(context, path)
    now = conditions(network, path, states)
    summary = ""
    document: dict[str, Any]
    if load_id is not None:
        found = load_redundancy(network, now, load_id)
        sheets = layout.load_sheets(found)
        shown = [layout.load_summary(found), *sheets.values()]
        document = vars(found) | {"paths": [asdict(each) for each in found.paths]}
    elif segment is not None:
        work = maintenance(network, now, segment)
        sheets = layout.maintenance_sheets(work, network.settings.network.currency)
        shown = list(sheets.values())
        document = vars(work)
        summary, _ = layout.maintenance_summary(work)
    else:
        system = system_redundancy(network, now)
        sheets = layout.system_sheets(system)
        shown = [sheets["importance"], sheets["single_points"]]
        document = vars(system)
        summary = f"{layout.system_summary(system)} For more, add --load ID or --out SEGMENT."

    if output:
        out.write_sheets(output, sheets)
    if as_json:
        fields = {k: out.Records(v) if isinstance(v, dict) else v for k, v in document.items()}
        del fields["conditions"]
        out.print_json({"state": now.name} | fields)
    elif not output:
        out.print_heading(network, f"redundancy in the state {now.name}")
        if summary:
            out.print_text(summary)
        for sheet in shown:
            most = None if sheet.columns[0].key == "state" else _MOST_ROWS
            out.print_sheet(sheet, most, "See --json, or --output with an .xlsx file.")
    note(document["notes"])
