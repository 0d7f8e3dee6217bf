"""The command `forecast`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError, OperationError
from tui.cli.context import AsJson, NetworkPath, Output, global_options, load, now
from tui.cli.messages import note

if TYPE_CHECKING:
    from planner.live.server.records import Observation
    from planner.model.network import Network
    from planner.storm.outlook import Outlook


def forecast(
    context: typer.Context,
    path: NetworkPath = None,
    file: Annotated[
        Path | None, typer.Option(help="A saved answer or a CSV file, instead of fetching.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """The coming days' states, faults, and crews and parts needed."""
    from planner.model.network import Network
    from planner.model.states import default_states
    from planner.storm.outlook import feed_status, outlook
    from storage.forecast.feed import observed, refresh
    from storage.forecast.files import read_forecast
    from storage.sqlite.run_log import SqliteRunLog
    from tui.sheets.forecast import NO_FORECAST

    given = global_options(context)
    is_alone = bool(file and not path and not given.db and not given.path.exists())
    network = Network([default_states()]).at(now()) if is_alone else load(context, path)
    if file:
        seen: Observation | None = observed(read_forecast(file, network.settings, given.reading))
    else:
        seen = refresh(network.settings, feed_status(network), now())
    network = _with(network, seen) if seen else network
    result = outlook(network)
    is_past = bool(file and not len(result.periods["state"]))
    if seen and not (path or is_alone or is_past or given.read_only):
        with given.open() as store:
            SqliteRunLog(store).observe(seen)
    if "issued_at" not in result.status:
        error = result.status.get("error")
        raise OperationError(error) if error else InputError(NO_FORECAST)
    _show(
        outlook(network, whole=True) if is_past else result,
        as_json,
        output,
        file or network.settings.forecast.file,
    )
    if is_past:
        note(["It lies in the past, so it is shown as from its start, and is not stored."])
    if is_alone:
        note(["There is no network, so the default states are used and no faults are expected."])


def _with(network: "Network", seen: "Observation") -> "Network":
    from planner.model.table import Table

    old = network.tables["status"]
    status = dict(zip(old.ids, old["value"], strict=True)) | dict(seen.status)
    tables = [Table.from_values("status", {"key": list(status), "value": list(status.values())})]
    return network.replaced(tables if seen.forecast is None else [*tables, seen.forecast])


def _show(result: "Outlook", as_json: bool, output: Path | None, source: Path | str | None) -> None:
    from tui.cli import output as out
    from tui.sheets import forecast as sheets
    from tui.sheets.sheet import texts
    from tui.sheets.times import iso

    if output:
        out.write_sheets(output, {"forecast": sheets.period_sheet(result)}, inputs=[source])
    if as_json:
        periods = dict(result.periods)
        times = {name: texts(map(iso, periods.pop(f"{name}_s"))) for name in ("start", "end")}
        gaps = [
            {key: value for key, value in asdict(gap).items() if not key.endswith("_s")}
            | {
                "opens": iso(gap.opens_s),
                "closes": iso(gap.closes_s),
                "advice": ". ".join(result.advice(gap)),
            }
            | {"calls": [{"step": name, "by": iso(at_s)} for name, at_s in gap.calls]}
            for gap in result.gaps
        ]
        about = {key: result.status.get(key) for key in ("credit", "issued_at", "error")}
        rest = {"gaps": gaps, "notes": sheets.forecast_notes(result)}
        out.print_json(
            about | {"age_h": result.age_h, "periods": out.Records(times | periods)} | rest
        )
    elif not output:
        out.print_sheet(sheets.period_sheet(result))
        for plot in sheets.forecast_plots(result)[:4:3]:
            out.print_plot(plot)
        out.print_text("\n".join(text for text, _ in sheets.forecast_lines(result)))
    note(sheets.forecast_notes(result))
