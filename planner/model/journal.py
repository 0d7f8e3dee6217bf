"""An entry of the journal: one revision of the stored network."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from planner.model.change import STATE_ORDER, Edit
from planner.model.fields import as_text
from planner.model.network import Network
from planner.model.packing import unpack
from planner.model.problems import counted, some_of

Action = Literal["import", "edit", "automatic", "undo"]  # undo passes over the automatic ones


@dataclass(frozen=True)
class JournalEntry:
    revision: int
    at: datetime
    who: str
    action: Action
    summary: str
    edits: tuple[Edit, ...] = ()
    undoes: int | None = None


def summarise(edits: list[Edit], after: Network) -> str:
    has_faults = any(edit.table == "faults" for edit in edits)
    following = ["outages", "rewirings", *(["spares"] if has_faults else [])]  # from the rest
    told = [edit for edit in edits if edit.table not in following]
    told = [edit for edit in told if list(edit.new or ()) not in (["resolved_at"], ["kept_dead"])]
    return some_of([_describe(edit, after) for edit in told or edits], most=2)


def _describe(edit: Edit, after: Network) -> str:
    new = edit.new or {}
    if edit.table == STATE_ORDER:
        return f"the states in the order {', '.join(new['ids'])}"
    if edit.table == "current":
        return (
            f"{edit.id} → {new['state']}"
            if "state" in new
            else f"{edit.id} {'held' if new.get('held') else 'released'}"
        )
    if edit.table == "faults" and edit.old is None:
        return f"fault {edit.id} on {new['segment']}"
    if edit.table == "faults" and (new.get("cleared_at") or new.get("started_at")):
        fault = after.tables["faults"].find(edit.id) or {}
        if new.get("cleared_at"):
            return f"repair of {fault.get('segment')} done"
        by_whom = f" by {fault['crew']}" if fault.get("crew") else ""
        return f"repair of {fault.get('segment')} begun{by_whom}"
    if edit.table == "holds" and edit.old is None:
        return f"switch {new['switch']} held by {new['owner']}: {new['reason']}"
    if edit.table == "holds" and new.get("released_at"):
        return f"switch {(after.tables['holds'].find(edit.id) or {}).get('switch')} released"
    if edit.table == "operations" and edit.old is None:
        return f"switch {new['switch']} {new['position'].replace('normal', 'back to normal')}"
    if edit.table == "marks":
        return f"{edit.id} {(edit.new or {'status': 'open again'}).get('status', 'noted')}"
    if edit.table == "alternatives" and edit.old and edit.new and "changes" in edit.new:
        return f"alternative {edit.id}: now {counted(len(unpack(edit.new['changes'])), 'change')}"
    if edit.old is None or edit.new is None:
        return f"{edit.table} {edit.id} {'added' if edit.old is None else 'removed'}"
    moves = (
        f"{field} {as_text(edit.old[field]) or 'empty'} → {as_text(value) or 'empty'}"
        for field, value in edit.new.items()
    )
    return f"{edit.table} {edit.id}: {', '.join(moves)}"
