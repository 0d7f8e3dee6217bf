"""The `fault` commands."""

from collections.abc import Callable, Iterable, Sequence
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
Switches = Annotated[list[str], typer.Argument(metavar="SWITCH", autocompletion=ids_of("switches"))]
DryRun = Annotated[
    bool,
    typer.Option("--dry-run", help="Record nothing: show what would follow. Exits 3 on a warning."),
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
def trip(
    context: typer.Context, switches: Switches, at: At = None, as_json: AsJson = False
) -> None:
    """Report breakers or fuses as tripped, for a cause not yet found."""
    from planner.storm.records import report_trips

    _record(context, at, as_json, lambda network, when: report_trips(network, switches, when))


@fault.command()
def switch(
    context: typer.Context,
    move: Annotated[Move, typer.Argument(metavar="open|close")],
    switches: Switches,
    at: At = None,
    dry_run: DryRun = False,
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
        dry_run=dry_run,
        move=move,
    )


@fault.command()
def hold(
    context: typer.Context,
    switches: Switches,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="A permit, earthing or planned work.")
    ] = None,
    owner: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who may release it. Default: you.")
    ] = None,
    segment: Annotated[
        str | None,
        typer.Option(
            "--segment",
            metavar="SEGMENT",
            help="Where the work is. Default: anywhere in what it cuts off.",
            autocompletion=ids_of("segments"),
        ),
    ] = None,
    no_work: Annotated[
        bool, typer.Option("--no-work", help="Nobody works behind it, as when it is just stuck.")
    ] = False,
    release: Annotated[bool, typer.Option("--release", help="End the hold.")] = False,
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Hold switches as they are. No advice moves them, or feeds what they cut off."""
    from planner.storm.records import hold_switches, release_switches
    from storage.sqlite.store import user_name

    if not release and reason is None:
        raise InputError("Give --reason TEXT to hold a switch, or --release to end its hold.")
    if release and (reason or owner or segment or no_work):
        raise InputError("--release takes no reason, owner or work. Release first, then hold anew.")

    def changes(network: "Network", when: datetime) -> Iterable["Change"]:
        if release:
            return release_switches(network, switches, when)
        return hold_switches(
            network,
            switches,
            when,
            reason=reason or "",
            owner=user_name() if owner is None else owner,
            segment=segment,
            has_work=not no_work,
        )

    _record(context, at, as_json, changes)


@fault.command()
def begin(
    context: typer.Context,
    segments: Segments,
    at: At = None,
    repair_h: RepairHours = None,
    crew: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: the one that the plan has for it.")
    ] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Record that crews have begun on these repairs. The plan then keeps them there."""
    from planner.storm.records import begin_repairs

    _record(
        context,
        at,
        as_json,
        lambda network, when: begin_repairs(network, segments, when, repair_h, crew),
        dry_run=dry_run,
    )


@fault.command()
def clear(
    context: typer.Context,
    segments: Segments,
    at: At = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Record that faults are repaired, and their crews are clear. Tells what may be reclosed."""
    from planner.storm.records import clear_faults

    _record(
        context,
        at,
        as_json,
        lambda network, when: clear_faults(network, segments, when),
        dry_run=dry_run,
    )


@fault.command("list")
def list_faults(
    context: typer.Context, at: At = None, as_json: AsJson = False, output: Output = None
) -> None:
    """Who is out, how to switch, and the order of repairs."""
    from planner.storm.report import storm_report
    from planner.switchgear.rewiring import as_of
    from tui.cli.output import write_sheets
    from tui.sheets import storm as sheets
    from tui.sheets.switchgear import candidate_sheet, position_sheet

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
                "switches": position_sheet(result),
                "candidates": candidate_sheet(result),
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
    dry_run: bool = False,
    move: Move | None = None,
) -> None:
    from planner.model.change import apply_changes
    from planner.storm.dangers import warnings_of
    from planner.storm.reclosing import reclosing_notes
    from planner.storm.records import plausible
    from planner.storm.report import storm_report
    from planner.storm.situation import situation

    warnings: list[str] = []
    notes: list[str] = []

    def proposal(network: "Network") -> Iterable["Change"]:
        return changes(network, plausible(_moment(network, at), now()))

    def review(before: "Network", after: "Network") -> None:
        warnings.extend(warnings_of(before, after))
        notes.extend(reclosing_notes(before, after))
        if move:
            more = situation(after).customers_out - situation(before).customers_out
            if more > 0:
                how = "closes onto a fault, and " if move is Move.close else ""
                warnings.append(f"That {how}leaves {more:,.0f} more without power.")

    with place_of(context).open() as store:
        network = store.latest().network.at(now())
        if not len(network.segments):
            raise InputError(f"{store.path} holds no network. Run `gridrisk import NETWORK`.")
        if dry_run:
            after = apply_changes(network, proposal(network))
            review(network, after)
            outcome = "Nothing was recorded. This is what would follow."
        else:
            entry = store.commit(proposal, review=review)
            after = store.latest().network.at(now())
            outcome = f"Revision {entry.revision}: {entry.summary}" if entry else "Nothing changed."
            outcome += ". If it was a slip: gridrisk undo" if warnings else ""
    for warning in warnings:
        warn(warning)
    say(outcome)
    _show(storm_report(after), as_json, warnings, notes)
    if dry_run and warnings:
        raise typer.Exit(3)


def _show(
    result: "StormReport",
    as_json: bool,
    warnings: Sequence[str] = (),
    first_notes: Sequence[str] = (),
) -> None:
    from tui.cli.storm_output import print_json, print_tables

    dangers = [danger.text for danger in result.dangers]
    notes = [*first_notes, *result.notes]
    if as_json:
        print_json(result, list(dict.fromkeys([*warnings, *dangers])), notes)
    else:
        print_tables(result)
    note(text for text in notes if text not in dangers)
    for danger in dangers:  # last, so that the tables do not scroll them out of sight
        say(f"DANGER: {danger}")
