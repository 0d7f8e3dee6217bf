"""The command `calibrate`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from planner.model.problems import InputError, OperationError
from tui.cli.context import AsJson, GlobalOptions, Output, global_options, reading
from tui.cli.flags import errors_with_flags, with_flags
from tui.cli.log_study import (
    FLAGS,
    Customers,
    DropLong,
    From,
    KeepRepeated,
    Longest,
    Map,
    OtherNetwork,
    To,
    Unit,
    Zone,
    assignments_in,
    read_study,
    zone_option,
)
from tui.cli.messages import note, say, warn

if TYPE_CHECKING:
    from planner.history.calibration import Calibration


def calibrate(
    context: typer.Context,
    log: Annotated[Path, typer.Argument(metavar="LOG")],
    weather: Annotated[
        list[Path], typer.Option(metavar="FILE...", help="Observations: files, or folders of them.")
    ],
    more_weather: Annotated[list[Path] | None, typer.Argument(hidden=True)] = None,
    rule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATE=WHEN",
            help="As 'severe=wind_ms>=8'. May be repeated; the last match wins.",
        ),
    ] = None,
    weather_map: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=COLUMN", help="time, wind, gust, temperature, snow or precipitation."
        ),
    ] = None,
    weather_timezone: Annotated[
        str | None, typer.Option(help="As UTC-8. Default: --timezone.")
    ] = None,
    wind_unit: Annotated[
        Literal["ms", "kmh", "mph", "knots"] | None,
        typer.Option(help="If its header does not say."),
    ] = None,
    apply: Annotated[
        bool, typer.Option("--apply", help="Make these the stored network's weather states.")
    ] = False,
    customers: Customers = None,
    mapping: Map = None,
    first: From = None,
    until: To = None,
    timezone: Zone = None,
    duration_unit: Unit = None,
    longest_h: Longest = 336,
    drop_long: DropLong = False,
    keep_repeated: KeepRepeated = False,
    network_path: OtherNetwork = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Fit the weather states to an outage log and hourly weather."""
    from planner.history import calibration
    from storage.history.weather import read_weather
    from tui.cli import output as out
    from tui.sheets.history import calibration_sheets, vulnerability_plots

    study = read_study(
        context,
        log,
        customers=customers,
        mapping=mapping,
        timezone=timezone,
        duration_unit=duration_unit,
        network_path=network_path,
        first=first,
        until=until,
        longest_h=longest_h,
        drop_long=drop_long,
        keep_repeated=keep_repeated,
    )
    given = global_options(context)
    settings = study.network.settings
    is_stored = bool(len(study.network.segments)) and not network_path
    if apply and not is_stored:
        raise InputError("--apply changes the stored network. Import one, and leave --network out.")
    zone = zone_option(weather_timezone or timezone or settings.network.timezone)
    with reading(context) as options:
        hours = read_weather(
            [*weather, *(more_weather or ())],
            assignments_in("--weather-map", weather_map),
            zone,
            wind_unit,
            options,
        )
    if hours.lacks_zone != study.screened.log.lacks_zone:
        which, option = (
            ("weather's", "--weather-timezone") if hours.lacks_zone else ("log's", "--timezone")
        )
        raise InputError(
            f"The {which} times have no zone, so the two cannot be joined. Give {option}, as "
            "Europe/Stockholm or UTC-8."
        )
    rules = _rules(calibration.rules_of(study.network), assignments_in("--rule", rule))
    with errors_with_flags(FLAGS):
        result = calibration.calibrate(
            study.screened,
            hours,
            rules,
            customers=study.customers,
            settings=settings,
            zone=study.zone,
        )
    result = replace(result, notes=with_flags(result.notes, FLAGS))
    sheets = calibration_sheets(result)
    if output:
        out.write_sheets(output, sheets, inputs=[log, *weather, *(more_weather or ())])
    if apply:
        _apply(given, result)
    if as_json:
        out.print_json(
            {
                "states": out.Records(result.states),
                "held_out": out.Records(result.held_out),
                **{
                    f"by_{name}": out.Records(table) for name, table in result.vulnerability.items()
                },
                "hours_left_out": result.hours_left_out,
                "outages_left_out": result.outages_left_out,
                "findings": study.screened.findings,
                "warnings": result.warnings,
                "notes": result.notes,
            }
        )
    elif not output:
        for sheet in sheets.values():
            out.print_sheet(sheet)
        for plot in vulnerability_plots(result)[:1]:
            out.print_plot(plot)
    note(result.notes)
    for warning in result.warnings:
        warn(warning)
    if is_stored and not given.read_only:
        _keep_for_dashboard(given, result)


def _apply(given: GlobalOptions, result: "Calibration") -> None:
    from planner.history.calibration import fitted_changes

    with given.open() as store:
        entry = store.commit(lambda network: fitted_changes(network, result.states))
    say(
        f"Applied as revision {entry.revision}. `gridrisk undo` takes it back."
        if entry
        else "The states are these already."
    )


def _keep_for_dashboard(given: GlobalOptions, result: "Calibration") -> None:
    from planner.history.stored import STATUS_KEY, calibration_text
    from planner.live.server.records import Observation
    from storage.sqlite.run_log import SqliteRunLog

    try:
        with given.open() as store:
            SqliteRunLog(store).observe(Observation({STATUS_KEY: calibration_text(result)}))
    except OperationError as failure:
        warn(f"The fit is not saved for the dashboard. {failure}")


def _rules(known: dict[str, str | None], given: dict[str, str]) -> dict[str, str | None]:
    """The given rules replace all the known ones. The state that has none stays."""
    from planner.model.when import check_rule

    try:
        own = {name: check_rule(rule) for name, rule in given.items()}
    except ValueError as failure:
        raise InputError(f"--rule: {failure}") from None
    rest = next((name for name, rule in known.items() if rule is None), "normal")
    if rest in own:
        raise InputError(
            f"--rule: {rest} takes the hours that no rule matches, so it has none of its own. "
            "Give rules for the other states only, as 'severe=gust_ms>=21'."
        )
    return {rest: None, **own} if own else known
