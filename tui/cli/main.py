"""The list of commands, and how their failures become exit codes."""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from io import TextIOWrapper
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer.main import get_command

from planner.model.problems import InputError, OperationError
from storage.tables.options import ReadOptions
from tui.cli import (
    allocation,
    analyses,
    calibration,
    dashboard,
    editing,
    faults,
    files,
    flow,
    forecast,
    history,
    planning,
    redundancy,
    reference,
    report,
    server,
    simulation,
    structure,
)
from tui.cli.context import GlobalOptions
from tui.cli.help_groups import add_commands
from tui.cli.messages import report_problems, say

_COMMON_OPTIONS = ("--db", "--encoding", "--decimal", "--date-order", "--repeated-hour", "--year")
_LOOKING_AHEAD = (
    "analyze",
    "shock",
    "matrix",
    "optimize",
    "spares",
    "actions",
    "report",
    "redundancy",
    "simulate",
    "reference",
)

app = typer.Typer(
    help="Reliability, shock risk and what to spend on, for electricity distribution networks. "
    "With no command, opens the dashboard. New here? Try: gridrisk demo",
    epilog="Exit codes: 0 done, 1 something failed, 2 bad usage or input, 3 a limit is breached.",
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
add_commands(
    app,
    {
        "Commands to get started": {
            "demo": dashboard.demo,
            "init": files.init,
            "import": files.import_network,
        },
        "Commands for the control room": {
            "state": editing.state,
            "fault": faults.fault,
            "forecast": forecast.forecast,
            "actions": planning.actions,
            "spares": planning.spares,
        },
        "Commands for network planners": {
            "analyze": analyses.analyze,
            "flow": flow.flow,
            "shock": analyses.shock,
            "redundancy": redundancy.redundancy,
            "matrix": allocation.matrix,
            "study": allocation.study,
            "optimize": allocation.optimize,
            "report": report.report,
        },
        "Commands for reliability analysts": {
            "history": history.history,
            "calibrate": calibration.calibrate,
            "simulate": simulation.simulate,
            "reference": reference.reference,
            "structure": structure.structure,
        },
        "Commands for those who keep the data": {
            "set": editing.set_fields,
            "undo": editing.undo,
            "journal": editing.journal,
            "export": files.export,
            "backup": files.backup,
        },
        "Commands for those who run the server": {
            "serve": server.serve,
            "check": server.check,
            "runs": server.runs,
        },
    },
)


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    db: Annotated[
        Path | None,
        typer.Option(help="The database. Default: GRIDRISK_DB, else one in your data folder."),
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Use the demo's database.")] = False,
    read_only: Annotated[
        bool, typer.Option("--read-only", help="Change nothing, and run no schedule.")
    ] = False,
    encoding: Annotated[
        str | None, typer.Option(help="Of text files, where it is misjudged.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="Where 1,234 could be either.")
    ] = None,
    date_order: Annotated[
        Literal["ymd", "dmy", "mdy"] | None, typer.Option(help="Where 03/04/2022 could be either.")
    ] = None,
    repeated_hour: Annotated[
        Literal["earlier", "later"] | None, typer.Option(help="For a time that occurs twice.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(min=1850, max=2200, help="Analyse the network as aged by then.")
    ] = None,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    if version:
        from importlib import metadata

        print(f"gridrisk {metadata.version('gridrisk')}")
        raise typer.Exit
    if db and demo:
        raise InputError("--db and --demo both name a database. Give one of them.")
    if year and context.invoked_subcommand not in _LOOKING_AHEAD:
        raise InputError(
            f"--year goes with {', '.join(_LOOKING_AHEAD)}. For the dashboard, "
            f"run: gridrisk set settings reliability year={year}"
        )
    reading = ReadOptions(
        encoding=encoding, decimal=decimal, date_order=date_order, repeated_hour=repeated_hour
    )
    context.obj = GlobalOptions(db=db, demo=demo, read_only=read_only, reading=reading, year=year)
    if context.invoked_subcommand is None:
        dashboard.open_stored(context.obj)


@cache
def _commands() -> Callable[..., object]:
    """Typer would build them anew at each call, which takes longer than most commands do."""
    return get_command(app)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack å or ▲
    try:
        try:
            given = sys.argv[1:] if arguments is None else arguments
            _commands()(_common_first(given), "gridrisk")
        finally:
            sys.stdout.flush()
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else int(done.code is not None)
    except InputError as refusal:
        report_problems(refusal.problems)
        return 2
    except OperationError as failure:
        say(f"error: {failure}")
        return 1
    except OSError as failure:
        say(f"error: {failure.filename or 'gridrisk'}: {failure.strerror or failure}.")
        return 1
    return 0


def _common_first(arguments: Sequence[str]) -> list[str]:
    """Lets the options of all commands stand anywhere, as people type them."""
    first: list[str] = []
    rest: list[str] = []
    remaining = iter(arguments)
    for argument in remaining:
        if argument == "--":
            rest += [argument, *remaining]
        elif argument in _COMMON_OPTIONS:
            if (value := next(remaining, None)) is None:
                raise InputError(f"{argument} needs a value.")
            first += [argument, value]
        elif argument in ("--demo", "--read-only") or argument.partition("=")[0] in _COMMON_OPTIONS:
            first.append(argument)
        else:
            rest.append(argument)
    return first + rest
