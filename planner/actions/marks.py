"""What operators have decided about actions, and how long that holds."""

from dataclasses import replace
from datetime import timedelta
from math import ceil
from typing import cast

from planner.actions.action import Action, Status
from planner.model.change import Change
from planner.model.fields import fields_of
from planner.model.network import Network
from planner.model.problems import InputError

_NEVER_MARKED = ("open", "close", "danger")


def mark(
    network: Network, action: Action, status: str, note: str | None = None, until: str | None = None
) -> Change:
    if action.kind in _NEVER_MARKED:
        raise InputError(
            "That keeps its place, since what follows it is safe only in this order. "
            "Record it when it is done, or hold a switch that must not be moved."
        )
    today = network.today
    (day,), _ = fields_of("marks")["until"].parse([until])
    if day and today and str(day) <= today.isoformat():
        raise InputError(f"{day} is not in the future, so the mark would never hold.")
    is_done = status == "done"
    if is_done and not until and today and action.lasts_days is not None:
        until = (today + timedelta(days=max(1, ceil(action.lasts_days)))).isoformat()
    values = {
        "status": status,
        "note": note,
        "until": until,
        "basis": action.basis if is_done else None,
    }
    return Change("marks", action.key, values)


def marked(network: Network, action: Action) -> Action:
    """A mark lapses on its day, and `done` also when what the action rested on has changed."""
    row = network.tables["marks"].find(action.key)
    today = network.today
    if row is None or action.kind in _NEVER_MARKED:
        return action
    if row["until"] and today and str(row["until"]) <= today.isoformat():
        return action
    if row["status"] == "done" and row["basis"] != action.basis:
        return action
    note = [row["note"], row["until"] and f"(until {row['until']})"]
    return replace(
        action,
        status=cast(Status, row["status"]),
        note=" ".join(str(part) for part in note if part),
    )
