"""The command `flow`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from planner.model.problems import InputError, suggestion
from tui.cli.context import AsJson, NetworkPath, Output, States, conditions, load
from tui.cli.messages import note

if TYPE_CHECKING:
    from planner.flow.analysis import Flow
    from planner.model.arrays import Mask
    from planner.model.network import Network

_WORST_TO_LIST = 10
_TableName = Literal["feeder", "violation", "node", "segment", "load", "tie"]


def flow(
    context: typer.Context,
    path: NetworkPath = None,
    states: States = None,
    level: Annotated[
        Literal["peak", "mean"], typer.Option("--load", help="What every load draws.")
    ] = "peak",
    feeder: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this one, with its voltage profile.")
    ] = None,
    by: Annotated[
        _TableName | None, typer.Option(help="List this table in full. A CSV file holds this one.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Load flow: voltages, currents and what is out of limits."""
    from planner.electrical.levels import has_voltages
    from planner.flow.analysis import NO_VOLTAGE, load_flow
    from planner.flow.profile import distances_km
    from tui.cli import output as out
    from tui.sheets import flow as sheets
    from tui.sheets.flow_profile import profile_plot
    from tui.sheets.flow_words import flow_line, no_voltage_advice, summary
    from tui.sheets.link import Link

    network = load(context, path)
    if not has_voltages(network):
        raise InputError(
            no_voltage_advice(network)
            if path is None
            else f"{NO_VOLTAGE} Add that column to the sources in {path}, with their kV between "
            "phases. Or import the network, and run: gridrisk set sources NODE voltage_kv=11"
        )
    result = load_flow(network, conditions(network, path, states), level)
    chosen = _chosen_rows(network, result, feeder)
    tables = {
        "feeder": sheets.feeder_sheet(network, result),
        "violation": sheets.violation_sheet(result),
        "node": sheets.node_sheet(network, result),
        "segment": sheets.segment_sheet(network, result),
        "load": sheets.load_sheet(network, result),
        "tie": sheets.tie_sheet(result),
    }
    for name, sheet in tables.items():
        tables[name] = replace(sheet, order=sheet.rows()[chosen[name][sheet.rows()]])
    if output:
        out.write_sheets(output, {by: tables[by]} if by else tables)
    if as_json:
        distance_km = distances_km(network, result.conditions.arrangement)
        columns = {
            "feeder": result.feeders,
            "violation": result.violations,
            "node": result.nodes | {"distance_km": distance_km},
            "segment": result.segments,
            "load": result.loads,
            "tie": result.ties,
        }
        records = {
            f"{name}s": out.Records({key: column[chosen[name]] for key, column in table.items()})
            for name, table in columns.items()
        }
        about = {"state": result.conditions.name, "load": level, "system": result.system}
        out.print_json(about | {"notes": result.notes} | records)
    elif not output:
        subject = "load flow" if feeder is None else f"load flow on feeder {feeder}"
        out.print_heading(network, f"{subject}, in the state {result.conditions.name}")
        line = None if feeder is None else flow_line(network, result, Link("feeder", feeder))
        text, _ = line or summary(result)
        out.print_text(f"{text}\n{sheets.MARKS}")
        if feeder is not None and (plot := profile_plot(network, result, feeder)):
            out.print_plot(plot)
        hidden = ("load",) if feeder is None else ("load", "feeder")
        for name, sheet in tables.items():
            if name == by or (by is None and name not in hidden):
                most = None if by else _WORST_TO_LIST
                out.print_sheet(sheet, most, f"See them all with --by {name}.")
        if by == "feeder" and any(result.feeders["note"]):
            out.print_sheet(sheets.problem_sheet(result))
    note(result.notes)


def _chosen_rows(network: "Network", result: "Flow", feeder: str | None) -> dict[str, "Mask"]:
    """By table: which rows are that feeder's, or all of them."""
    import numpy as np

    from planner.flow.profile import ties_beside

    owners = {
        "feeder": result.feeders["id"],
        "violation": result.violations["feeder"],
        "node": result.nodes["feeder"],
        "segment": result.segments["feeder"],
        "load": result.loads["feeder"],
        "tie": result.ties["id"],
    }
    if feeder is None:
        return {name: np.ones(len(owner), np.bool_) for name, owner in owners.items()}
    if feeder not in (known := result.feeders["id"].tolist()):
        raise InputError(f"No feeder '{feeder}' has supply.{suggestion(feeder, known)}")
    chosen = {name: owner == feeder for name, owner in owners.items()}
    return chosen | {"tie": ties_beside(network, result, feeder)}
