"""The `fault` commands."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from tui.cli.completion import ids_of
from tui.cli.context import AsJson, Output, load, now, place_of
from tui.cli.messages import note, say, warn

if TYPE_CHECKING:
    from planner.model.change import Change
    from planner.model.network import Network
    from planner.storm.report import StormReport

fault = typer.Typer(help="Live faults: report, switch, repair and clear.", no_args_is_help=True)

Segments = Annotated[
    list[str], typer.Argument(metavar="SEGMENT", autocompletion=ids_of("segments"))
]
At = Annotated[
    str | None, typer.Option(metavar="TIME", help="As 03:20 or 2027-01-08T03:20. Default: now.")
]
RepairHours = Annotated[
    float | None, typer.Option("--repair-h", help="The crew's estimate of the whole repair.")
]


class Move(StrEnum):
    open = "open"
    close = "close"


@fault.command()
def report(
    context: typer.Context,
    segments: Segments,
    at: At = None,
    repair_h: RepairHours = None,
    why: Annotated[str | None, typer.Option("--note", help="What is known.")] = None,
    as_json: AsJson = False,
) -> None:
    """Report faults, and get the switching that isolates them."""
    from planner.storm.records import report_faults

    _record(
        context,
        at,
        as_json,
        lambda network, when: report_faults(network, segments, when, repair_h, why),
    )


@fault.command()
def switch(
    context: typer.Context,
    move: Annotated[Move, typer.Argument(metavar="open|close")],
    switches: Annotated[
        list[str], typer.Argument(metavar="SWITCH", autocompletion=ids_of("switches"))
    ],
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record that switches were opened or closed. gridrisk operates nothing itself."""
    from planner.storm.records import operate

    steps = [(name, move is Move.open) for name in switches]
    _record(
        context,
        at,
        as_json,
        lambda network, when: operate(network, steps, when),
        closing=move is Move.close,
    )


@fault.command()
def begin(
    context: typer.Context,
    segments: Segments,
    at: At = None,
    repair_h: RepairHours = None,
    as_json: AsJson = False,
) -> None:
    """Record that crews have begun on these repairs. The plan then keeps them there."""
    from planner.storm.records import begin_repairs

    _record(
        context, at, as_json, lambda network, when: begin_repairs(network, segments, when, repair_h)
    )


@fault.command()
def clear(
    context: typer.Context, segments: Segments, at: At = None, as_json: AsJson = False
) -> None:
    """Record that faults are repaired. Their spare parts are taken off the stock."""
    from planner.storm.records import RECLOSE, clear_faults

    _record(context, at, as_json, lambda network, when: clear_faults(network, segments, when))
    note([RECLOSE])


@fault.command("list")
def list_faults(
    context: typer.Context, at: At = None, as_json: AsJson = False, output: Output = None
) -> None:
    """Who is out, how to switch, and the order of repairs."""
    from planner.storm.events import as_of
    from planner.storm.report import storm_report
    from tui.cli.output import write_sheets
    from tui.sheets import storm as sheets

    network = load(context, None)
    result = storm_report(as_of(network, _moment(network, at)) if at else network)
    if output:
        loads = sheets.outage_sheet(result, result.loads, by_load=True)
        write_sheets(
            output,
            {
                "repairs": sheets.fault_sheet(result),
                "switching": sheets.step_sheet(result),
                "loads": loads,
            },
        )
    if as_json or not output:
        _show(result, as_json)


@fault.command()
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
        out.print_json({"outages": outages, "faults": cleared})
    elif not output:
        out.print_sheet(outage_log_sheet(network))


def _moment(network: "Network", text: str | None) -> datetime:
    from planner.model.times import parse_time, zone_named

    return (
        now()
        if text is None
        else parse_time(text, zone_named(network.settings.network.timezone), now())
    )


def _record(
    context: typer.Context,
    at: str | None,
    as_json: bool,
    changes: Callable[["Network", datetime], Iterable["Change"]],
    *,
    closing: bool | None = None,
) -> None:
    from planner.storm.records import customers_dark, plausible
    from planner.storm.report import storm_report

    with place_of(context).open() as store:
        before = store.latest().network
        if not len(before.segments):
            raise InputError(f"{store.path} holds no network. Run `gridrisk import NETWORK`.")
        entry = store.commit(
            lambda network: changes(network, plausible(_moment(network, at), now()))
        )
        after = store.latest().network.at(now())
    say(f"Revision {entry.revision}: {entry.summary}" if entry else "Nothing changed.")
    if closing is not None and (more := customers_dark(after) - customers_dark(before)) > 0:
        warn(
            f"That {'closes onto a fault, and ' if closing else ''}leaves {more:,.0f} more "
            "without power. If it was a slip: gridrisk undo"
        )
    _show(storm_report(after), as_json)


def _show(result: "StormReport", as_json: bool) -> None:
    from tui.cli import output as out
    from tui.sheets import storm as sheets
    from tui.sheets.sheet import texts

    situation = result.situation
    if as_json:
        loads = result.loads
        loads |= {
            name: texts(map(sheets.iso, loads.pop(f"{name}_s"))) for name in ("since", "expected")
        }
        faults = [
            {
                "id": r.fault,
                "segment": r.segment,
                "reported_at": sheets.iso(r.reported_s),
                "crew": r.crew,
                "start": sheets.iso(r.start_s),
                "end": sheets.iso(r.end_s),
                "begun": r.is_begun,
                "overdue_h": r.overdue_h,
                "awaits": r.awaits,
                "customers_behind": int(r.customers_behind),
                "restores": int(r.restores),
                "note": r.note,
            }
            for r in result.plan.repairs
        ]
        out.print_json(
            {
                "at": sheets.iso(situation.now_s),
                "faults": faults,
                "customers_out": int(situation.customers_out),
                "customer_hours": situation.customer_hours,
                "compensation": situation.compensation,
                "falling_due": situation.falling_due,
                "next_due_at": sheets.iso(situation.next_due_s),
                "steps": [asdict(step) | {"restores": int(step.restores)} for step in result.steps],
                "loads": out.Records(loads),
                "notes": result.notes,
            }
        )
    else:
        out.print_text("\n".join(text for text, _ in sheets.headline(result)))
        outages = sheets.outage_sheet(result, result.outages, by_load=False)
        for sheet in (outages, sheets.step_sheet(result), sheets.fault_sheet(result, by_crew=True)):
            if len(sheet.ids):
                out.print_sheet(sheet)
    note(result.notes)
