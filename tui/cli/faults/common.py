"""What the `fault` commands share: their options, and how a record is made and answered."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from tui.cli.completion import ids_of
from tui.cli.context import global_options, now
from tui.cli.messages import note, say, warn

if TYPE_CHECKING:
    from planner.model.change import Change
    from planner.model.network import Network
    from planner.storm.report import StormReport

Segments = Annotated[
    list[str], typer.Argument(metavar="SEGMENT", autocompletion=ids_of("segments"))
]
Switches = Annotated[list[str], typer.Argument(metavar="SWITCH", autocompletion=ids_of("switches"))]
Loads = Annotated[list[str], typer.Argument(metavar="LOAD", autocompletion=ids_of("loads"))]
Crew = Annotated[
    str | None, typer.Option(metavar="NAME", help="Default: the one that the plan has for it.")
]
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


def moment(network: "Network", text: str | None) -> datetime:
    from planner.model.times import parse_time, zone_named

    return (
        now()
        if text is None
        else parse_time(text, zone_named(network.settings.network.timezone), now())
    )


def record(
    context: typer.Context,
    at: str | None,
    as_json: bool,
    changes: Callable[["Network", datetime], Iterable["Change"]],
    *,
    dry_run: bool = False,
    move: Move | None = None,
) -> None:
    from planner.model.change import apply_changes
    from planner.storm.outages.situation import situation
    from planner.storm.outcome import notes_on
    from planner.storm.records import plausible
    from planner.storm.report import storm_report
    from planner.storm.switching.dangers import warnings_of

    warnings: list[str] = []
    notes: list[str] = []

    def proposal(network: "Network") -> Iterable["Change"]:
        return changes(network, plausible(moment(network, at), now()))

    def review(before: "Network", after: "Network") -> None:
        warnings.extend(warnings_of(before, after))
        notes.extend(notes_on(before, after))
        if move:
            more = situation(after).customers_out - situation(before).customers_out
            if more > 0:
                how = "closes onto a fault, and " if move is Move.close else ""
                warnings.append(f"That {how}leaves {more:,.0f} more without power.")

    with global_options(context).open() as store:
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
    show(storm_report(after), as_json, warnings, notes)
    if dry_run and warnings:
        raise typer.Exit(3)


def show(
    result: "StormReport",
    as_json: bool,
    warnings: Sequence[str] = (),
    first_notes: Sequence[str] = (),
) -> None:
    from tui.cli.faults.output import print_json, print_tables

    dangers = [danger.text for danger in result.dangers]
    notes = [*first_notes, *result.notes]
    if as_json:
        print_json(result, list(dict.fromkeys([*warnings, *dangers, *result.broken_limits])), notes)
    else:
        print_tables(result)
    note(text for text in notes if text not in dangers and text not in warnings)
    for danger in dangers:  # last, so that the tables do not scroll them out of sight
        say(f"DANGER: {danger}")
