"""The command `history`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.model.problems import counted
from tui.cli.context import AsJson, Output
from tui.cli.flags import with_flags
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
    read_study,
)
from tui.cli.messages import note, warn

_MOST_TO_LIST = 12


def history(
    context: typer.Context,
    log: Annotated[
        Path | None,
        typer.Argument(metavar="LOG", help="Default: the log of the faults recorded here."),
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
    """Observed indices and fault rates, from an outage log."""
    from planner.history.observed import observe
    from planner.history.rates import fault_rates
    from planner.model.states import Conditions
    from planner.reliability.analysis import system_indices
    from tui.cli import output as out
    from tui.sheets.history import history_sheets, rate_sheet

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
    network = study.network
    rows = study.screened.log
    result = observe(study.screened, study.customers, network.settings, study.zone)
    sheets = history_sheets(result, network.settings.network.currency)
    notes = with_flags(result.notes, FLAGS)
    warnings = list(rows.warnings)
    if result.is_short:
        warnings.append(
            f"The period is only {counted(max(result.days, 1), 'day')}. Figures per year "
            f"are its outages × {1 / result.length_years:.3g}, and do not describe a real year. "
            "If the log covers more, give --from and --to."
        )
    for warning in warnings:
        warn(warning)
    rates = None
    predicted = None
    if rows.labels.keys() & {"segment", "type"}:
        if len(network.segments):
            rates, more = fault_rates(rows, result.length_years, network)
            predicted = system_indices(network, Conditions())
            sheets["rate"] = rate_sheet(rates, with_marks=not result.is_short)
            notes += more
        else:
            notes.append(
                "Fault rates need the network, for its lengths. Import it, or give --network."
            )
    if output:
        out.write_sheets(output, sheets, inputs=[log])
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
                "notes": warnings + notes,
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
        if predicted and not network.loads["customers"].any():
            notes.append("The network has no customers, so it predicts no SAIFI or SAIDI.")
        elif predicted:
            out.print_text(
                f"\nThe network predicts SAIFI {predicted['saifi']:.3g} and SAIDI "
                f"{predicted['saidi_h']:.3g} h."
            )
    note(notes)
