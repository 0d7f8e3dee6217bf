"""The commands that change the stored network or tell of its changes."""

import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.model.problems import InputError
from tui.cli.completion import ids_of, tables
from tui.cli.context import AsJson, Output, global_options
from tui.cli.flags import errors_with_flags
from tui.cli.messages import say, warn_of_dangers

if TYPE_CHECKING:
    from planner.model.change import Change
    from planner.model.network import Network

state = typer.Typer(help="Show or switch the current states.", no_args_is_help=True)


@state.command("set")
def set_state(
    context: typer.Context,
    name: Annotated[
        str,
        typer.Argument(
            metavar="ID", help="A state, or 'average'.", autocompletion=ids_of("states")
        ),
    ],
) -> None:
    """Make a state the current one of its group."""
    flags = {"in the storm instead": "with `gridrisk fault switch` instead"}
    with global_options(context).or_demo().open() as store, errors_with_flags(flags):
        entry = store.set_state(name)
    say(f"Revision {entry.revision}: {entry.summary}" if entry else f"Already {name}.")


@state.command()
def release(context: typer.Context) -> None:
    """Let the states follow the forecast again. That needs forecast.follow to be on."""
    with global_options(context).or_demo().open() as store:
        entry = store.set_state(None)
    say(f"Revision {entry.revision}: {entry.summary}" if entry else "No state is held.")


@state.command("list")
def list_states(context: typer.Context, as_json: AsJson = False, output: Output = None) -> None:
    """List the states, with the current one of each group marked."""
    from planner.model.states import current_states, held_groups
    from tui.cli.output import print_json, print_sheet, write_sheets
    from tui.sheets.records import state_sheet

    with global_options(context).or_demo().open() as store:
        network = store.states_only()
    current = current_states(network)
    if output:
        write_sheets(output, {"states": state_sheet(network)})
    if as_json:
        rows = [
            row | {"current": row["id"] in current.values()} for row in network.states.records()
        ]
        print_json({"current": current, "held": sorted(held_groups(network)), "states": rows})
    elif not output:
        print_sheet(state_sheet(network))


def set_fields(
    context: typer.Context,
    table: Annotated[
        str,
        typer.Argument(
            metavar="TABLE", help="Such as segments, or settings.", autocompletion=tables
        ),
    ],
    key: Annotated[
        str,
        typer.Argument(
            metavar="ID", help="A row, or a heading of the settings.", autocompletion=ids_of()
        ),
    ],
    assignments: Annotated[
        list[str] | None,
        typer.Argument(metavar="FIELD=VALUE", help="An empty value restores the default."),
    ] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove the row instead.")] = False,
) -> None:
    """Change, add or remove a row of the stored network."""
    from planner.model.change import SETTINGS, Change
    from planner.model.settings import merged
    from planner.model.tables import OPERATING_TABLES

    if remove == bool(assignments) and (remove or table != "sources"):
        raise InputError("Give either FIELD=VALUE pairs or --remove.")
    if table in OPERATING_TABLES and table != "faults":
        raise InputError(f"The table '{table}' has commands of its own. See gridrisk --help.")
    values: dict[str, Any] = {}
    for assignment in assignments or ():
        field, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"'{assignment}' is not FIELD=VALUE. Write it as length_km=1.2.")
        if table == SETTINGS:
            values = merged(values, _setting(field.strip(), text), keep_none=True)
        else:
            values[field.strip()] = text
    with global_options(context).open() as store:
        entry = store.commit(
            lambda network: _with_log(network, Change(table, key, None if remove else values)),
            review=warn_of_dangers,
        )
    say(f"Revision {entry.revision}: {entry.summary}" if entry else "Nothing changed.")


def undo(context: typer.Context) -> None:
    """Take back the newest change that still stands. Repeat to go further back."""
    from planner.model.switched import has_storm_records

    with global_options(context).open() as store:
        before = store.latest().network
        entry = store.undo()
        if has_storm_records(before):  # or else an undone import would be loaded for nothing
            warn_of_dangers(before, store.latest().network)
    say(f"Revision {entry.revision}: {entry.summary}")


def journal(
    context: typer.Context,
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="How many; 0 for all.")] = 50,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """List the latest changes: when, who, old and new."""
    from planner.model.times import zone_named
    from tui.cli.output import print_json, print_sheet, write_sheets
    from tui.sheets.records import journal_sheet

    with global_options(context).open() as store:
        entries = store.entries(limit or -1)
        sheet = journal_sheet(entries, zone_named(store.states_only().settings.network.timezone))
    if output:
        write_sheets(output, {"journal": sheet})
    if as_json:
        print_json({"entries": entries})
    elif not output:
        print_sheet(sheet)


def _with_log(network: "Network", change: "Change") -> list["Change"]:
    if change.table != "faults":
        return [change]
    from planner.storm.outages.log import with_log

    return with_log(network, [change])


def _setting(field: str, text: str) -> dict[str, Any]:
    """`per_kw.trade=20` as nested values. The value is TOML, or else plain text."""
    value: Any
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        value = text or None
    if field in ("file", "prometheus_file") and text:
        value = str(Path(str(value)).absolute())  # the server will run in another folder
    first, *deeper = field.split(".")
    for name in reversed(deeper):
        value = {name: value}
    return {first: value}
