"""The commands `spares` and `actions`."""

from dataclasses import asdict
from math import isfinite
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError, suggestion
from tui.cli.context import AsJson, NetworkPath, Output, States, conditions, global_options, load
from tui.cli.messages import note, say, warn_of_dangers

if TYPE_CHECKING:
    from planner.actions.action import Action
    from planner.actions.ranking import ActionList
    from planner.model.network import Network
    from planner.spares.needs import PartNeed


def spares(
    context: typer.Context,
    path: NetworkPath = None,
    states: States = None,
    part: Annotated[
        str | None, typer.Option(help="Show this part in each state, with a plot.")
    ] = None,
    horizon_days: Annotated[
        float | None, typer.Option(min=0, max=36_500, help="Instead of each lead time.")
    ] = None,
    service_level: Annotated[
        float | None, typer.Option(min=0.01, max=0.999999, help="Default: 0.95.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Spare parts: how many are needed until more can be delivered."""
    from planner.spares.needs import spare_needs
    from planner.switchgear.conditions import weather_conditions
    from tui.cli import output as out
    from tui.sheets import spares as sheets

    if not all(isfinite(value or 0) for value in (horizon_days, service_level)):
        raise InputError("--horizon-days and --service-level take numbers.")
    network = load(context, path)
    now = spare_needs(network, conditions(network, path, states), horizon_days, service_level)
    by_state = {
        state: spare_needs(network, each, horizon_days, service_level)
        for state, each in weather_conditions(network).items()
    }
    needs = {need.part: need for need in now.parts}
    if part is not None and part not in needs:
        raise InputError(f"There is no part '{part}'.{suggestion(part, needs)}")
    sheet = sheets.spare_sheet(now, by_state) if part is None else sheets.part_sheet(part, by_state)
    if output:
        out.write_sheets(output, {"spares": sheet})
    if as_json:
        parts = [
            {
                "part": need.part,
                "horizon_days": need.horizon_days,
                "stock": need.stock,
                **_figures(need),
            }
            | {"states": {state: _figures(each.parts[n]) for state, each in by_state.items()}}
            for n, need in enumerate(now.parts)
            if part in (None, need.part)
        ]
        about = {"state": now.conditions.name, "service_level": now.service_level}
        out.print_json(about | {"parts": parts, "notes": now.notes})
    elif not output:
        out.print_heading(network, f"at a service level of {100 * now.service_level:g} %")
        out.print_sheet(sheet)
        if part is not None:
            out.print_plot(sheets.demand_plot(needs[part]))
    note(now.notes)


def _figures(need: "PartNeed") -> dict[str, float]:
    return {
        "expected": need.demand.faults,
        "needed": need.needed,
        "shortfall": need.shortfall,
        "run_out_chance": need.run_out_chance,
        "customers_at_stake": need.customers_at_stake,
    }


def actions(
    context: typer.Context,
    path: NetworkPath = None,
    states: States = None,
    done: Annotated[str | None, typer.Option(metavar="KEY", help="Mark an action done.")] = None,
    defer: Annotated[str | None, typer.Option(metavar="KEY", help="Defer an action.")] = None,
    reopen: Annotated[str | None, typer.Option(metavar="KEY", help="Take a mark away.")] = None,
    why: Annotated[str | None, typer.Option("--note", help="A note to go with the mark.")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="When the mark ends.")] = None,
    apply: Annotated[
        str | None,
        typer.Option(
            metavar="KEY", help="Store an action's changes, once the work is done in the field."
        ),
    ] = None,
    save: Annotated[
        str | None, typer.Option(metavar="KEY", help="Store an action as an alternative.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """What to do, in order. Safety comes first, then legal duties, then benefit per cost."""
    from planner.actions.marks import mark
    from planner.live.analyses import all_actions
    from planner.model.change import Change
    from tui.cli import output as out
    from tui.sheets.actions import action_entries, action_sheet

    marks = {
        status: key
        for status, key in (("done", done), ("deferred", defer), ("open", reopen))
        if key
    }
    if len(marks) > 1 or (marks and path) or ((why or until) and not (done or defer)):
        raise InputError("Mark one action of the stored network: --done or --defer, or --reopen.")
    if (apply is not None or save is not None) and (marks or path or None not in (apply, save)):
        raise InputError("--apply or --save takes one action of the stored network, by itself.")
    network = load(context, path)
    todo = all_actions(network, conditions(network, path, states))
    if apply is not None:
        _apply(context, network, _find_action(todo, apply))
        return
    if save is not None:
        _save(context, _find_action(todo, save))
        return
    if marks:
        ((status, key),) = marks.items()
        known = network.tables["marks"].index if reopen else [action.key for action in todo.actions]
        if key not in known:
            raise InputError(
                f"There is no {'marked ' if reopen else ''}action '{key}'.{suggestion(key, known)}"
            )
        if done and key.startswith(("open:", "close:", "repair:")):
            raise InputError("Record that with `gridrisk fault switch` or `gridrisk fault clear`.")
        action = next((action for action in todo.actions if action.key == key), None)
        change = (
            mark(network, action, status, why, until)
            if action and not reopen
            else Change("marks", key, None)
        )
        with global_options(context).open() as store:
            store.commit(lambda _: [change])
        say(f"{key} is {status}.")
        return

    currency = network.settings.network.currency
    if output:
        out.write_sheets(output, {"actions": action_sheet(todo, currency)})
    if as_json:
        rows = [{"rank": n, "key": a.key, **asdict(a)} for n, a in enumerate(todo.actions, 1)]
        out.print_json({"state": todo.conditions.name, "actions": rows, "notes": todo.notes})
    elif not output:
        out.print_heading(network, f"actions in the state {todo.conditions.name}")
        out.print_list(action_entries(todo, currency) or [("Nothing needs doing.", "")])
    note(todo.notes)


def _find_action(todo: "ActionList", key: str) -> "Action":
    known = {action.key: action for action in todo.actions}
    if key not in known:
        raise InputError(f"There is no action '{key}'.{suggestion(key, known)}")
    return known[key]


def _apply(context: typer.Context, network: "Network", action: "Action") -> None:
    from planner.actions.carrying_out import change_lines, changes_to_apply

    if action.kind in ("open", "close", "repair"):
        raise InputError("Record that with `gridrisk fault switch` or `gridrisk fault clear`.")
    lines = change_lines(network, action)
    with global_options(context).open() as store:
        store.commit(lambda live: changes_to_apply(action, network, live), review=warn_of_dangers)
    for line in lines:
        say(line)
    say("If that is not the work that was done in the field, take it back with: gridrisk undo")


def _save(context: typer.Context, action: "Action") -> None:
    from planner.actions.carrying_out import alternative_for

    with global_options(context).open() as store:
        store.commit(lambda live: [alternative_for(live, action)])
        name = alternative_for(store.latest().network, action).id
    say(f"Stored as the alternative {name}. See it in: gridrisk matrix")
