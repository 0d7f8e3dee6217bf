"""What `history` and `calibrate` share: the options for an outage log, and reading it."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from planner.model.problems import InputError
from tui.cli.context import global_options, load, reading
from tui.cli.flags import errors_with_flags, with_flags

if TYPE_CHECKING:
    from planner.history.log import Screened
    from planner.model.network import Network

FLAGS = {
    "`first`": "--from",
    "`until`": "--to",
    "`drop_long`": "--drop-long",
    "`customers`": "--customers",
    "pass `rules`": "use --rule",
    "`rules`": "rules with --rule",
}

Customers = Annotated[
    int | None, typer.Option(min=1, max=10**10, help="In the whole system. Default: the network's.")
]
Map = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="NAME=COLUMN",
        help="start, end, duration, customers, area, cause, segment, type or id.",
    ),
]
From = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first day.")]
To = Annotated[str | None, typer.Option("--to", metavar="DATE", help="The day after the last.")]
Zone = Annotated[
    str | None,
    typer.Option(
        "--timezone",
        help="Of times with no offset, and of days and years. Default: network.timezone, else UTC.",
    ),
]
Unit = Annotated[
    Literal["h", "min", "s"] | None,
    typer.Option("--duration-unit", help="If its header does not say."),
]
Longest = Annotated[float, typer.Option("--longest-h", min=0, help="Longer outages are reported.")]
DropLong = Annotated[bool, typer.Option("--drop-long", help="Leave those out.")]
KeepRepeated = Annotated[
    bool, typer.Option("--keep-repeated", help="Count rows that repeat earlier ones.")
]
OtherNetwork = Annotated[Path | None, typer.Option("--network", help="Instead of the stored one.")]


@dataclass(frozen=True)
class LogStudy:
    network: "Network"  # may be empty
    customers: float
    zone: tzinfo
    screened: "Screened"


def read_study(
    context: typer.Context,
    path: Path | None,
    *,
    customers: int | None,
    mapping: list[str] | None,
    timezone: str | None,
    duration_unit: str | None,
    network_path: Path | None,
    first: str | None,
    until: str | None,
    longest_h: float,
    drop_long: bool,
    keep_repeated: bool,
) -> LogStudy:
    from planner.history.log import Screening, screen, stored_log
    from planner.model.network import Network
    from planner.model.states import default_states
    from planner.model.times import parse_time
    from storage.history.outage_log import read_log

    has_network = network_path or path is None or global_options(context).path.exists()
    network = load(context, network_path) if has_network else Network([default_states()])
    total = customers or float(network.loads["customers"].sum())
    if not total:
        raise InputError("Give the number of customers in the whole system with --customers.")
    zone = zone_option(timezone or network.settings.network.timezone)
    with reading(context) as options:
        log = (
            stored_log(network)
            if path is None
            else read_log(path, assignments_in("--map", mapping), zone, options, duration_unit)
        )
    zone = zone or UTC
    screening = Screening(
        first=parse_time(first, zone).astimezone(zone) if first else None,
        until=parse_time(until, zone).astimezone(zone) if until else None,
        longest_h=longest_h,
        drop_long=drop_long,
        keep_repeated=keep_repeated,
    )
    with errors_with_flags(FLAGS):
        screened = screen(log, screening, zone)
    screened = replace(screened, notes=with_flags(screened.notes, FLAGS))
    return LogStudy(network, total, zone, screened)


def zone_option(name: str | None) -> tzinfo | None:
    from planner.model.times import check_zone, zone_named

    try:
        return zone_named(check_zone(name)) if name else None
    except ValueError as failure:
        raise InputError(f"'{name}' {failure}") from None


def assignments_in(option: str, assignments: list[str] | None) -> dict[str, str]:
    pairs = [assignment.partition("=") for assignment in assignments or ()]
    for name, equals, _ in pairs:
        if not equals or name.endswith(("<", ">")):
            raise InputError(f"{option}: write NAME=VALUE, not '{name}{equals}…'.")
    names = [name.strip() for name, _, _ in pairs]
    for name in [name for name in names if names.count(name) > 1]:
        raise InputError(f"{option}: {name} is given twice. Keep one.")
    return {name.strip(): value.strip() for name, _, value in pairs}
