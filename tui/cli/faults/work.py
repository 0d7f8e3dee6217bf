"""The commands for switching and repairs."""

from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from tui.cli.completion import ids_of
from tui.cli.context import AsJson
from tui.cli.faults.common import At, Crew, DryRun, Move, RepairHours, Segments, Switches, record

if TYPE_CHECKING:
    from planner.model.change import Change
    from planner.model.network import Network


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
    record(
        context,
        at,
        as_json,
        lambda network, when: operate(network, steps, when),
        dry_run=dry_run,
        move=move,
    )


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

    record(context, at, as_json, changes)


def begin(
    context: typer.Context,
    segments: Segments,
    at: At = None,
    repair_h: RepairHours = None,
    crew: Crew = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Record that crews have begun on these repairs. The plan then keeps them there."""
    from planner.storm.records import begin_repairs

    record(
        context,
        at,
        as_json,
        lambda network, when: begin_repairs(network, segments, when, repair_h, crew),
        dry_run=dry_run,
    )


def clear(
    context: typer.Context,
    segments: Segments,
    temporary: Annotated[
        bool, typer.Option("--temporary", help="Clear it again once it is made permanent.")
    ] = False,
    at: At = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Record that faults are repaired, and their crews are clear. Tells what may be reclosed."""
    from planner.storm.records import clear_faults

    record(
        context,
        at,
        as_json,
        lambda network, when: clear_faults(network, segments, when, is_temporary=temporary),
        dry_run=dry_run,
    )
