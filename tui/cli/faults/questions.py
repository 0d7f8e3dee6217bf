"""The commands that only tell of a storm."""

from datetime import date, datetime, timedelta
from math import inf
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from tui.cli.completion import ids_of
from tui.cli.context import AsJson, Output, load
from tui.cli.faults.common import At, moment, show
from tui.cli.messages import note

if TYPE_CHECKING:
    from planner.model.network import Network

_MOST_LOADS = 20
_MOST_AREAS = 15  # so that it fits one page


def list_faults(
    context: typer.Context, at: At = None, as_json: AsJson = False, output: Output = None
) -> None:
    """Who is out, how to switch, and the order of repairs."""
    from planner.storm.report import storm_report
    from planner.switchgear.rewiring import as_of
    from tui.cli.output import write_sheets
    from tui.sheets.storm.outages import generator_sheet, outage_sheet
    from tui.sheets.storm.repairs import fault_sheet
    from tui.sheets.storm.search import candidate_sheet, search_sheet
    from tui.sheets.storm.switching import position_sheet, step_sheet

    network = load(context, None)
    result = storm_report(as_of(network, moment(network, at)) if at else network)
    if output:
        loads = outage_sheet(result, result.loads, by_load=True)
        write_sheets(
            output,
            {
                "repairs": fault_sheet(result),
                "switching": step_sheet(result),
                "loads": loads,
                "switches": position_sheet(result),
                "candidates": candidate_sheet(result),
                "searches": search_sheet(result),
                "generators": generator_sheet(result),
            },
        )
    if as_json or not output:
        show(result, as_json)


def look_up(
    context: typer.Context,
    name: Annotated[
        str,
        typer.Argument(
            metavar="LOAD", help="Its name, or a part of it.", autocompletion=ids_of("loads")
        ),
    ],
    as_json: AsJson = False,
) -> None:
    """Whether a load is out, why, and until when."""
    from planner.storm.look_up import load_states, loads_named
    from planner.storm.report import storm_report
    from tui.cli import output as out
    from tui.cli.faults.output import with_iso_times
    from tui.sheets.storm.look_up import load_text

    network = load(context, None)
    rows = loads_named(network, name)
    result = storm_report(network)
    loads = {key: column[rows] for key, column in load_states(network, result).items()}
    if as_json:
        out.print_json({"loads": out.Records(with_iso_times(loads))})
        return
    for row in range(min(len(rows), _MOST_LOADS)):
        out.print_text(load_text(result, loads, row))
    if len(rows) > _MOST_LOADS:
        note([f"{len(rows) - _MOST_LOADS:,} more have that in their names. --json gives them all."])


def situation(
    context: typer.Context, at: At = None, as_json: AsJson = False, output: Output = None
) -> None:
    """One page on the storm by area, as for a hand-over."""
    from planner.storm.areas import by_area
    from planner.storm.report import storm_report
    from planner.switchgear.rewiring import as_of
    from tui.cli import output as out
    from tui.cli.faults.output import totals, with_iso_times
    from tui.sheets.storm.situation import area_sheet, hand_over, summary

    network = load(context, None)
    network = as_of(network, moment(network, at)) if at else network
    result = storm_report(network)
    areas = by_area(network, result)
    if output:
        out.write_sheets(output, {"areas": area_sheet(result, areas)})
    if as_json:
        notes = [text for text, _ in hand_over(result)]
        out.print_json(
            {**totals(result), "areas": out.Records(with_iso_times(areas)), "notes": notes}
        )
    elif not output:
        out.print_heading(network, f"situation at {result.clock(result.situation.now_s)}")
        out.print_text("\n".join(text for text, _ in summary(result)))
        out.print_sheet(area_sheet(result, areas), _MOST_AREAS, "--json and -o give them all.")
        if lines := hand_over(result):
            out.print_text("\n".join(["", *(text for text, _ in lines)]))


def compensation(
    context: typer.Context,
    first: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Outages that began then or later.")
    ] = None,
    last: Annotated[
        str | None,
        typer.Option("--to", metavar="TIME", help="And before then. A date includes that day."),
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """What each load is owed, for any period."""
    from planner.storm.outages.owed import owed
    from tui.cli import output as out
    from tui.cli.faults.output import with_iso_times
    from tui.sheets.storm.compensation import owed_sheets

    network = load(context, None)
    from_s = moment(network, first).timestamp() if first else -inf
    until_s = _end_of(network, last).timestamp() if last else inf
    if until_s <= from_s:
        raise InputError("--to must be later than --from.")
    result = owed(network, from_s, until_s)
    currency = network.settings.network.currency
    sheets = owed_sheets(network, result)
    if output:
        out.write_sheets(output, sheets)
    if as_json:
        out.print_json(
            {
                "compensation": result.total,
                "currency": currency,
                "loads": out.Records(result.loads),
                "outages": out.Records(with_iso_times(result.outages)),
                "notes": result.notes,
            }
        )
    elif not output:
        out.print_heading(network, f"{result.total:,.0f} {currency} in compensation")
        out.print_sheet(sheets["loads"])
    note(result.notes)


def log(context: typer.Context, as_json: AsJson = False, output: Output = None) -> None:
    """The outage log, and with --json the cleared faults too."""
    from tui.cli import output as out
    from tui.sheets.records import outage_log_sheet

    network = load(context, None)
    if output:
        out.write_sheets(output, {"outages": outage_log_sheet(network)})
    if as_json:
        cleared = [row for row in network.tables["faults"].records() if row["cleared_at"]]
        outages = sorted(network.tables["outages"].records(), key=lambda row: str(row["id"]))
        for outage in outages:
            del outage["loads"]  # `compensation` lists those
        out.print_json({"outages": outages, "faults": cleared})
    elif not output:
        out.print_sheet(outage_log_sheet(network))


def _end_of(network: "Network", text: str) -> datetime:
    try:
        day = date.fromisoformat(text.strip())
        return moment(network, (day + timedelta(days=1)).isoformat())
    except (ValueError, OverflowError):
        return moment(network, text)
