"""An entry of the journal: one revision of the stored network."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from planner.model.change import STATE_ORDER, Edit
from planner.model.fields import as_text
from planner.model.network import Network
from planner.model.packing import unpack
from planner.model.problems import counted, some_of
from planner.model.storm_journal import describe_record, describe_trial
from planner.model.tables import STORM_TABLES

Action = Literal["import", "edit", "automatic", "undo"]  # undo passes over the automatic ones


@dataclass(frozen=True, kw_only=True)
class JournalEntry:
    revision: int
    at: datetime
    who: str
    action: Action
    summary: str
    edits: tuple[Edit, ...] = ()
    undoes: int | None = None


def summarise(edits: list[Edit], after: Network) -> str:
    """One line for the journal. It tells what was done, and leaves out what followed from it."""
    if trial := describe_trial(edits):
        return trial
    has_faults = any(edit.table == "faults" for edit in edits)
    consequent_tables = ["outages", "rewirings", *(["spares"] if has_faults else [])]
    direct = [
        edit
        for edit in edits
        if edit.table not in consequent_tables
        and list(edit.new or ()) not in (["resolved_at"], ["kept_dead"])
    ]
    described = dict.fromkeys(_describe(edit, after) for edit in direct or edits)
    # Nothing that is withdrawn may go unnamed.
    is_withdrawal = any(edit.table in STORM_TABLES and edit.new is None for edit in direct)
    return some_of(described, most=len(described) if is_withdrawal else 2)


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
    if edit.table in STORM_TABLES and (words := describe_record(edit, after)):
        return words
    if edit.table == "marks":
        return f"{edit.id} {(edit.new or {'status': 'open again'}).get('status', 'noted')}"
    if edit.table == "alternatives" and edit.old and edit.new and "changes" in edit.new:
        return f"alternative {edit.id}: now {counted(len(unpack(edit.new['changes'])), 'change')}"
    if edit.old is None or edit.new is None:
        return f"{edit.table} {edit.id} {'added' if edit.old is None else 'removed'}"
    differences = (
        f"{field} {as_text(edit.old[field]) or 'empty'} → {as_text(value) or 'empty'}"
        for field, value in edit.new.items()
    )
    return f"{edit.table} {edit.id}: {', '.join(differences)}"
