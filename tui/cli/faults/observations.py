"""The commands for what is seen and told of an outage."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tui.cli.completion import ids_of
from tui.cli.context import AsJson
from tui.cli.faults.common import At, DryRun, Loads, RepairHours, Segments, Switches, record

if TYPE_CHECKING:
    pass


class Answer(StrEnum):
    yes = "yes"
    no = "no"


class Outcome(StrEnum):
    held = "held"
    tripped = "tripped"


Switch = Annotated[str, typer.Argument(metavar="SWITCH", autocompletion=ids_of("switches"))]


def trip(
    context: typer.Context, switches: Switches, at: At = None, as_json: AsJson = False
) -> None:
    """Report tripped breakers or fuses, whose fault is not found."""
    from planner.storm.records import report_trips

    record(context, at, as_json, lambda network, when: report_trips(network, switches, when))


def call(
    context: typer.Context,
    loads: Loads,
    has_power: Annotated[
        bool, typer.Option("--has-power", help="They have power, or have it back.")
    ] = False,
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record that customers or meters report no power."""
    from planner.storm.records import report_calls

    record(
        context,
        at,
        as_json,
        lambda network, when: report_calls(network, loads, when, has_power=has_power),
    )


def indicator(
    context: typer.Context,
    switch: Switch,
    answer: Annotated[Answer, typer.Argument(metavar="yes|no")],
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record whether the indicator at a switch saw the fault."""
    from planner.storm.records import report_indicators

    saw_fault = answer is Answer.yes
    record(
        context,
        at,
        as_json,
        lambda network, when: report_indicators(network, [switch], when, saw_fault=saw_fault),
    )


def patrol(
    context: typer.Context,
    segments: Segments,
    section: Annotated[
        bool, typer.Option("--section", help="Also all else between the switches around them.")
    ] = False,
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record that a patrol found no fault on these segments."""
    from planner.storm.records import report_patrol

    record(
        context,
        at,
        as_json,
        lambda network, when: report_patrol(network, segments, when, whole_sections=section),
    )


def trial(
    context: typer.Context,
    switch: Switch,
    outcome: Annotated[Outcome, typer.Argument(metavar="held|tripped")],
    at: At = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Record a trial of the breaker with this switch open. That takes in all its switching."""
    from planner.storm.records import record_trial

    has_held = outcome is Outcome.held
    record(
        context,
        at,
        as_json,
        lambda network, when: record_trial(network, switch, when, has_held=has_held),
        dry_run=dry_run,
    )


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

    record(
        context,
        at,
        as_json,
        lambda network, when: report_faults(network, segments, when, repair_h, why),
    )


def withdraw(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(metavar="NAME", help="A segment, switch or load.")],
    kind: Annotated[
        Literal["fault", "trip", "call", "indicator", "patrol"] | None,
        typer.Option(help="Which report, if it has several."),
    ] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Take back a false report, as if it had never been made."""
    from planner.storm import records

    record(
        context,
        None,
        as_json,
        lambda network, _: records.withdraw(network, names, kind),
        dry_run=dry_run,
    )
