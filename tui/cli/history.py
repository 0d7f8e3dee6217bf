"""The commands `history` and `calibrate`."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from planner.model.problems import InputError, counted
from tui.cli.context import AsJson, Output, load, place_of, reading
from tui.cli.messages import note, say, warn

if TYPE_CHECKING:
    from planner.history.log import Screened
    from planner.model.network import Network

_MOST_TO_LIST = 12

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
class _Study:
    network: "Network"  # may be empty
    customers: float
    zone: tzinfo
    screened: "Screened"


def history(
    context: typer.Context,
    log: Annotated[
        Path | None,
        typer.Argument(metavar="[LOG]", help="Default: the log of the faults recorded here."),
    ] = None,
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
    """Observed indices from an outage log: by year, area and cause, and fault rates."""
    from planner.history.observed import observe
    from planner.history.rates import fault_rates
    from planner.model.states import Conditions
    from planner.reliability.analysis import system_indices
    from tui.cli import output as out
    from tui.sheets.history import history_sheets, rate_sheet

    screening = (first, until, longest_h, drop_long, keep_repeated)
    study = _study(
        context, log, customers, mapping, timezone, duration_unit, network_path, *screening
    )
    network, rows = study.network, study.screened.log
    result = observe(study.screened, study.customers, network.settings, study.zone)
    sheets, notes = history_sheets(result, network.settings.network.currency), list(result.notes)
    rates, predicted = None, None
    if rows.labels.keys() & {"segment", "type"}:
        if len(network.segments):
            rates, more = fault_rates(rows, result.length_years, network)
            predicted, sheets["rate"] = system_indices(network, Conditions()), rate_sheet(rates)
            notes += more
        else:
            notes.append(
                "Fault rates need the network, for its lengths. Import it, or give --network."
            )
    if output:
        out.write_sheets(output, sheets)
    if as_json:
        out.print_json(
            {
                "outages": result.outages,
                "customers": int(study.customers),
                "from": study.screened.first,
                "to": study.screened.until,
                "system": result.system,
                "without_major_events": result.without_major_events,
                "major_event_threshold_h": result.threshold_h,
                "major_event_days": out.Records(result.major_event_days),
                "years": out.Records(result.years),
                **{
                    f"{name}s": out.Records(result.shares[name]) if name in result.shares else []
                    for name in ("area", "cause")
                },
                "rates": out.Records(rates) if rates else [],
                "predicted": predicted,
                "columns": rows.columns,
                "findings": study.screened.findings,
                "notes": notes,
            }
        )
    elif not output:
        span = f"{study.screened.first:%Y-%m-%d} up to {study.screened.until:%Y-%m-%d}"
        out.print_text(
            f"{counted(result.outages, 'outage')}, {span}, among "
            f"{counted(study.customers, 'customer')}."
        )
        for name, sheet in sheets.items():
            out.print_sheet(
                sheet,
                None if name in ("system", "year", "rate") else _MOST_TO_LIST,
                "--output FILE.xlsx has them all.",
            )
        if predicted:
            out.print_text(
                f"\nThe network predicts SAIFI {predicted['saifi']:.3g} and SAIDI "
                f"{predicted['saidi_h']:.3g} h."
            )
    note(notes)


def calibrate(
    context: typer.Context,
    log: Annotated[Path, typer.Argument(metavar="LOG")],
    weather: Annotated[
        list[Path], typer.Option(metavar="FILE...", help="Observations: files, or folders of them.")
    ],
    more_weather: Annotated[list[Path] | None, typer.Argument(hidden=True)] = None,
    rule: Annotated[
        list[str] | None,
        typer.Option(metavar="STATE=WHEN", help="As 'severe=wind_ms>=8'. May be repeated."),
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
    from planner.history.stored import STATUS_KEY, calibration_text
    from planner.live.server.records import Observation
    from storage.files.weather import read_weather
    from storage.sqlite.ledger import SqliteLedger
    from tui.cli import output as out
    from tui.sheets.history import calibration_sheets, vulnerability_plots

    screening = (first, until, longest_h, drop_long, keep_repeated)
    study = _study(
        context, log, customers, mapping, timezone, duration_unit, network_path, *screening
    )
    place, settings = place_of(context), study.network.settings
    is_stored = bool(len(study.network.segments)) and not network_path
    if apply and not is_stored:
        raise InputError("--apply changes the stored network. Import one, and leave --network out.")
    zone = _zone(weather_timezone or timezone or settings.network.timezone)
    with reading(context) as options:
        hours = read_weather(
            [*weather, *(more_weather or ())],
            _pairs("--weather-map", weather_map),
            zone,
            wind_unit,
            options,
        )
    if hours.is_floating != study.screened.log.is_floating:
        which, option = (
            ("weather's", "--weather-timezone") if hours.is_floating else ("log's", "--timezone")
        )
        raise InputError(
            f"The {which} times have no zone, so the two cannot be joined. Give {option}, as "
            "Europe/Stockholm or UTC-8."
        )
    rules = _rules(calibration.rules_of(study.network), _pairs("--rule", rule))
    result = calibration.calibrate(
        study.screened, hours, rules, study.customers, settings, study.zone
    )
    sheets = calibration_sheets(result)
    if output:
        out.write_sheets(output, sheets)
    if is_stored and (apply or not place.read_only):
        with place.open() as store:
            SqliteLedger(store).observe(Observation({STATUS_KEY: calibration_text(result)}))
            if apply:
                entry = store.commit(
                    lambda network: calibration.fitted_changes(network, result.states)
                )
                say(
                    f"Applied as revision {entry.revision}. `gridrisk undo` takes it back."
                    if entry
                    else "The states are these already."
                )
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


def _study(
    context: typer.Context,
    path: Path | None,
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
) -> _Study:
    from planner.history.log import Screening, screen, stored_log
    from planner.model.network import Network
    from planner.model.states import default_states
    from planner.model.times import parse_time
    from storage.files.outage_log import read_log

    has_network = network_path or path is None or place_of(context).path.exists()
    network = load(context, network_path) if has_network else Network([default_states()])
    total = customers or float(network.loads["customers"].sum())
    if not total:
        raise InputError("Give the number of customers in the whole system with --customers.")
    zone = _zone(timezone or network.settings.network.timezone)
    with reading(context) as options:
        log = (
            stored_log(network)
            if path is None
            else read_log(path, _pairs("--map", mapping), zone, options, duration_unit)
        )
    zone = zone or UTC
    start, end = (
        parse_time(text, zone).astimezone(zone) if text else None for text in (first, until)
    )
    return _Study(
        network,
        total,
        zone,
        screen(log, Screening(start, end, longest_h, drop_long, keep_repeated), zone),
    )


def _zone(name: str | None) -> tzinfo | None:
    from planner.model.times import check_zone, zone_named

    try:
        return zone_named(check_zone(name)) if name else None
    except ValueError as failure:
        raise InputError(f"'{name}' {failure}") from None


def _pairs(option: str, assignments: list[str] | None) -> dict[str, str]:
    pairs = [assignment.partition("=") for assignment in assignments or ()]
    for name, equals, _ in pairs:
        if not equals or name.endswith(("<", ">")):
            raise InputError(f"{option}: write NAME=VALUE, not '{name}{equals}…'.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def _rules(known: dict[str, str | None], given: dict[str, str]) -> dict[str, str | None]:
    """The given rules replace all the known ones. The state that has none stays."""
    from planner.model.when import check_rule

    try:
        own = {name: check_rule(rule) for name, rule in given.items()}
    except ValueError as failure:
        raise InputError(f"--rule: {failure}") from None
    rest = next((name for name, rule in known.items() if rule is None), "normal")
    return {rest: None, **own} if own else known
