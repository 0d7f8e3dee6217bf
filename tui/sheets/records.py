"""The states and the journal as sheets."""

from collections.abc import Callable, Sequence
from datetime import tzinfo

import numpy as np

from planner.model.fields import as_text
from planner.model.journal import JournalEntry
from planner.model.network import Network
from planner.model.states import current_states
from planner.model.times import duration_text, moment_of, seconds_of, zone_named
from tui.sheets.sheet import Column, Sheet, blank_if_missing, numbers, texts, whole
from tui.sheets.times import time_column

NO_NETWORK = "There is no network yet. Run `gridrisk import NETWORK`, or try `gridrisk demo`."
REVISION_HELP = "The revision: each change to the database has the next number."


def state_sheet(network: Network) -> Sheet:
    states = network.states
    current = current_states(network).values()
    columns = [
        Column("current", "", texts("current" if s in current else "" for s in states.ids)),
        Column("id", "State", states.ids),
        Column("group", "Group", states["group"]),
        Column("probability", "Probability", states["probability"], as_text),
        Column("failure_factor", "Faults ×", states["failure_factor"], as_text),
        Column("repair_factor", "Repair ×", states["repair_factor"], as_text),
        Column("contact_factor", "Contact ×", states["contact_factor"], as_text, drop_rank=1),
        Column("out_of_service", "Out", states["out_of_service"], blank_if_missing, drop_rank=2),
        Column("when", "When", states["when"], blank_if_missing, drop_rank=3, stretch=True),
    ]
    return Sheet("States", states.ids, columns, "state", empty=NO_NETWORK)


def outage_log_sheet(network: Network) -> Sheet:
    log = network.tables["outages"]
    zone = zone_named(network.settings.network.timezone)
    start_s, end_s = (numbers(map(seconds_of, log[field])) for field in ("start", "end"))
    clock = _dated(zone)
    columns = [
        time_column("start", "Start", start_s, clock),
        time_column("end", "End", end_s, clock),
        Column("hours", "Lasted", (end_s - start_s) / 3600, duration_text),
        Column("customers", "Customers", log["customers"], whole),
        Column("segment", "Fault on", log["segment"], lambda segment: segment or "(switching)"),
    ]
    order = np.lexsort((end_s, start_s))
    return Sheet("Outage log", log.ids, columns, order=order, empty="No outage has ended yet.")


def journal_sheet(entries: Sequence[JournalEntry], zone: tzinfo) -> Sheet:
    revisions = np.array([entry.revision for entry in entries], dtype=int)
    columns = [
        Column("revision", "Rev", revisions, help=REVISION_HELP),
        time_column("at", "When", numbers(e.at.timestamp() for e in entries), _dated(zone)),
        Column("who", "Who", texts(entry.who for entry in entries)),
        Column("summary", "Change", texts(entry.summary for entry in entries), stretch=True),
    ]
    return Sheet("Journal", texts(map(str, revisions)), columns, empty=NO_NETWORK)


def _dated(zone: tzinfo) -> Callable[[float], str]:
    """With the year, since these records are kept for long."""
    return lambda seconds: f"{moment_of(seconds).astimezone(zone):%Y-%m-%d %H:%M}"
