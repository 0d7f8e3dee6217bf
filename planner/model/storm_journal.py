"""A storm's records in words, for the journal."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from planner.model.change import Edit
from planner.model.network import Network
from planner.model.times import clock_text, zone_named

_SIGNS = {
    "power_lost": "{} has no power",
    "power_back": "{} has power",
    "fault_seen": "the indicator at {} saw the fault",
    "fault_not_seen": "the indicator at {} saw no fault",
    "segment_clear": "a patrol found no fault on {}",
    "section_clear": "a patrol found no fault in the section of {}",
}


def describe_record(edit: Edit, after: Network) -> str | None:
    """None for a correction, which is told field by field."""
    if edit.new is None:
        return _withdrawn(edit.table, edit.old or {}, after)
    if edit.old is None:
        return _added(edit.table, edit.new)
    if edit.old.get("cleared_at"):
        return None
    return _continued(edit.table, edit.new, after.tables[edit.table].find(edit.id) or {})


def describe_trial(edits: list[Edit]) -> str | None:
    rows = [edit.new for edit in edits if edit.table == "operations" and edit.new and not edit.old]
    if not (breaker := next((row["switch"] for row in rows if row["is_trial"]), None)):
        return None
    others = [
        f"{row['switch']} {'opened' if row['position'] == 'open' else 'closed'}"
        for row in rows
        if row["switch"] != breaker
    ]
    outcome = "tripped again" if rows[-1]["position"] == "tripped" else "held"
    return f"trial: {', '.join([*others, breaker])} closed and {outcome}"


def _added(table: str, row: Mapping[str, Any]) -> str | None:
    match table:
        case "faults":
            return f"fault {row['id']} on {row['segment']}"
        case "holds":
            return f"switch {row['switch']} held by {row['owner']}: {row['reason']}"
        case "operations":
            return f"switch {row['switch']} {row['position'].replace('normal', 'back to normal')}"
        case "signs":
            return _SIGNS[row["kind"]].format(row["target"])
        case "generators":
            return f"generator connected at {row['load']}"
        case "callouts" if row["count"] is not None:
            return f"{row['count']:g} × {row['name']} ordered"
        case "callouts":
            return f"{row['name']} called"
        case "duties" if row["kind"] == "rest":
            return f"{row['crew']} sent to rest"
        case "duties" if row["kind"] == "repair":
            return f"{row['crew']} relieved"
        case "duties" if row["ended_at"]:
            return f"everyone is clear of the line behind {row['device']}"
        case "duties":
            return f"{row['crew']} sent to search behind {row['device']}"
    return None


def _continued(table: str, new: Mapping[str, Any], row: Mapping[str, Any]) -> str | None:
    match table:
        case "faults" if new.get("made_permanent_at"):
            return f"repair of {row['segment']} made permanent"
        case "faults" if new.get("cleared_at"):
            return f"{'temporary ' if row['is_temporary'] else ''}repair of {row['segment']} done"
        case "faults" if new.get("started_at"):
            by_whom = f" by {row['crew']}" if row["crew"] else ""
            return f"repair of {row['segment']} begun{by_whom}"
        case "faults" if new.keys() == {"crew"} and row["crew"]:
            return f"repair of {row['segment']} given to {row['crew']}"
        case "faults" if new.keys() <= {"crew", "started_at"} and not row["crew"]:
            return f"crew called off {row['segment']}"
        case "holds" if new.get("released_at"):
            return f"switch {row['switch']} released"
        case "generators" if new.get("removed_at"):
            return f"generator removed from {row['load']}"
        case "duties" if new.get("ended_at"):
            return f"{row['crew']} called off"
    return None


def _withdrawn(table: str, row: Mapping[str, Any], network: Network) -> str | None:
    if table == "faults":
        what = f"{row['segment']} has a fault"
        at = row["reported_at"]
    elif table == "operations" and row["position"] == "tripped":
        what = f"{row['switch']} has tripped"
        at = row["at"]
    elif table == "signs":
        what = _SIGNS[row["kind"]].format(row["target"])
        at = row["at"]
    else:
        return None
    when = clock_text(datetime.fromisoformat(at), zone_named(network.settings.network.timezone))
    return f"withdrawal of the report ({when}) that {what}"
