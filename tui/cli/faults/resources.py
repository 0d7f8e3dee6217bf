"""The commands for crews, help and generators."""

from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from tui.cli.completion import ids_of
from tui.cli.context import AsJson
from tui.cli.faults.common import At, Crew, Loads, record

if TYPE_CHECKING:
    pass


def assign(
    context: typer.Context,
    jobs: Annotated[
        list[str],
        typer.Argument(metavar="JOB", help="A faulted segment, or a device that has tripped."),
    ],
    crew: Crew = None,
    release: Annotated[
        bool, typer.Option("--release", help="The crew is called off, and clear of the line.")
    ] = False,
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Give a repair or a search to a crew. The plan then keeps them on it."""
    from planner.storm.records import assign_crew, call_off_crews

    if release and crew:
        raise InputError("--release takes no crew: it calls off whoever has the job.")
    if release:
        record(context, at, as_json, lambda network, when: call_off_crews(network, jobs, when))
    else:
        record(context, at, as_json, lambda network, when: assign_crew(network, jobs, when, crew))


def rest(
    context: typer.Context,
    crews: Annotated[list[str], typer.Argument(metavar="CREW")],
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record that crews have gone to rest."""
    from planner.storm.records import rest_crews

    record(context, at, as_json, lambda network, when: rest_crews(network, crews, when))


def callout(
    context: typer.Context,
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME",
            help="A row of the resources table, or a part.",
            autocompletion=ids_of("resources"),
        ),
    ],
    count: Annotated[
        float | None, typer.Option(min=0, help="How many of a part. Default: all that are short.")
    ] = None,
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record that help was called, or parts ordered. Their time runs from then."""
    from planner.storm.records import call_help

    record(context, at, as_json, lambda network, when: call_help(network, names, when, count))


def generator(
    context: typer.Context,
    loads: Loads,
    remove: Annotated[bool, typer.Option("--remove", help="It has been taken away.")] = False,
    at: At = None,
    as_json: AsJson = False,
) -> None:
    """Record a mobile generator. Its load must be parted from the network."""
    from planner.storm.records import connect_generators, remove_generators

    change = remove_generators if remove else connect_generators
    record(context, at, as_json, lambda network, when: change(network, loads, when))
