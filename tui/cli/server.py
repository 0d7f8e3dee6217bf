"""The commands `serve`, `check` and `runs`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from planner.model.problems import InputError
from tui.cli import completion
from tui.cli.context import AsJson, NetworkPath, Output, global_options, load, now
from tui.cli.messages import say

_UNIT_S = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}
Limits = Annotated[
    list[str] | None,
    typer.Option(
        "--limit",
        metavar="NAME=VALUE",
        help="Instead of a setting in [limits], such as saidi_h=5 or customers_out=off.",
        autocompletion=completion.limits,
    ),
]


def serve(
    context: typer.Context,
    every: Annotated[
        str | None,
        typer.Option(
            "--every", "--interval", metavar="TIME", help="Between runs, as 30s, 15m or 1h."
        ),
    ] = None,
    cron: Annotated[str | None, typer.Option(help="A cron line, instead.")] = None,
    timezone: Annotated[
        str | None, typer.Option(help="For the cron line, as Europe/Stockholm.")
    ] = None,
    webhook: Annotated[
        list[str] | None,
        typer.Option(
            metavar="URL", envvar="GRIDRISK_WEBHOOK", help="Where alerts go. May be repeated."
        ),
    ] = None,
    prometheus: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write metrics here.")
    ] = None,
    limits: Limits = None,
) -> None:
    """Re-analyse on a schedule and at every change, and send alerts. Options override [server]."""
    import asyncio

    from planner.model.settings import merged, parse_settings
    from tui.cli.service import run_service

    if every and cron:
        raise InputError("Give --every or --cron, not both.")
    given = {"cron": cron, "webhooks": webhook, "prometheus_file": prometheus and str(prometheus)}
    server: dict[str, Any] = {name: value for name, value in given.items() if value}
    server |= {"every_s": _seconds(every), "cron": None} if every else {}
    overrides = {
        "server": server,
        "limits": _limits(limits),
        "network": {"timezone": timezone} if timezone else {},
    }
    if global_options(context).read_only:
        raise InputError("A server records its runs, so it cannot be read-only.")
    with global_options(context).open(via="server") as store:
        parse_settings(
            merged(store.latest().network.settings.changed_values(), overrides), "options"
        )
        asyncio.run(run_service(store, overrides))


def check(
    context: typer.Context, path: NetworkPath = None, limits: Limits = None, as_json: AsJson = False
) -> None:
    """Evaluate once against the limits. Exits with 3 if one is breached."""
    from planner.live.server.figures import NAMES, breaches, evaluate, figure_text, run_of
    from planner.live.store import Revision
    from planner.model.change import apply_changes, choose_state
    from planner.model.settings import parse_settings
    from planner.model.states import AVERAGE
    from tui.cli import output as out

    network = load(context, path)
    network = apply_changes(network, choose_state(network, AVERAGE)) if path else network
    rules = parse_settings(
        {"limits": dict(network.settings.limits) | _limits(limits)}, "--limit"
    ).limits
    run = run_of(evaluate(Revision(0, network, None), now()), now(), "check")
    breached = [breach for breach in breaches(run.figures, rules) if breach.name != "errors"]
    if as_json:
        out.print_json(
            {
                "state": run.state,
                "figures": run.figures,
                "limits": dict(rules),
                "breaches": breached,
                "errors": run.errors,
            }
        )
    else:
        out.print_heading(network, f"in the state {run.state}")
        over = {breach.name: breach for breach in breached}
        for name, limit in rules:
            if name in over:
                out.print_text(f"■ {over[name]}")
            elif limit != "off" and name in run.figures and name != "errors":
                out.print_text(
                    f"● {NAMES[name]}: {figure_text(run.figures[name])}, within {limit:,.10g}"
                )
    for name, error in run.errors.items():
        say(f"error: {name}: {error}")
    raise typer.Exit(3 if breached else 1 if run.figures["errors"] else 0)


def runs(
    context: typer.Context,
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="How many; 0 for all.")] = 20,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Past runs, and the alerts that stand."""
    from planner.live.server.alert_sender import target_name
    from planner.model.times import zone_named
    from storage.sqlite.run_log import SqliteRunLog
    from tui.cli import output as out
    from tui.sheets.runs import alert_line, run_sheet

    with global_options(context).open() as store:
        run_log = SqliteRunLog(store)
        zone = zone_named(store.states_only().settings.network.timezone)
        found = run_log.runs(limit or -1)
        alerts = run_log.alerts(limit or -1)
        raised = run_log.raised()
        waiting = [
            {
                "alert": d.alert.id,
                "target": target_name(d.target),
                "attempts": d.attempts,
                "error": d.error,
            }
            for d in run_log.undelivered()
        ]
    if output:
        out.write_sheets(output, {"runs": run_sheet(found, zone)})
    if as_json:
        out.print_json({"runs": found, "alerts": alerts, "raised": raised, "undelivered": waiting})
    elif not output:
        out.print_sheet(run_sheet(found, zone))
        for name, error in found[-1].errors.items() if found else ():
            out.print_text(f"■ In the latest run, {name}: {error}")
        for alert in raised:
            out.print_text(alert_line(alert, found, zone))
        for row in waiting:
            out.print_text(
                f"▲ Alert {row['alert']} has not reached {row['target']}: "
                f"{row['error'] or 'not tried yet'}"
            )


def _seconds(text: str) -> float:
    """One number and one unit. A library would also take `1:30`, and guess what that means."""
    match = re.fullmatch(r"(?P<number>\d+(?:\.\d+)?) ?(?P<unit>[a-z]*)", text.strip().lower())
    if not match or match["unit"] not in _UNIT_S:
        raise InputError(f"--every: '{text}' is no length of time. Write it as 30s, 15m or 1h.")
    return float(match["number"]) * _UNIT_S[match["unit"]]


def _limits(assignments: list[str] | None) -> dict[str, str]:
    for assignment in assignments or ():
        if "=" not in assignment:
            raise InputError(f"--limit: '{assignment}' is not NAME=VALUE. Write it as saidi_h=5.")
    return dict(assignment.split("=", 1) for assignment in assignments or ())
