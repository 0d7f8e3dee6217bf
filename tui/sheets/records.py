"""The states and the journal as sheets."""

from collections.abc import Sequence

import numpy as np

from planner.model.fields import as_text
from planner.model.journal import JournalEntry
from planner.model.network import Network
from planner.model.states import current_states
from tui.sheets.sheet import Column, Sheet, blank_if_missing, texts

NO_NETWORK = "There is no network yet. Run `gridrisk import NETWORK`, or try `gridrisk demo`."


def state_sheet(network: Network) -> Sheet:
    states, current = network.states, current_states(network).values()
    columns = [
        Column("current", "", texts("current" if s in current else "" for s in states.ids)),
        Column("id", "State", states.ids),
        Column("group", "Group", states["group"]),
        Column("probability", "Probability", states["probability"], as_text),
        Column("failure_factor", "Faults ×", states["failure_factor"], as_text),
        Column("repair_factor", "Repair ×", states["repair_factor"], as_text),
        Column("contact_factor", "Contact ×", states["contact_factor"], as_text, spare=1),
        Column("out_of_service", "Out", states["out_of_service"], blank_if_missing, spare=2),
        Column("when", "When", states["when"], blank_if_missing, spare=3, stretch=True),
    ]
    return Sheet("States", states.ids, columns, "state", empty=NO_NETWORK)


def journal_sheet(entries: Sequence[JournalEntry]) -> Sheet:
    revisions = np.array([entry.revision for entry in entries], dtype=int)
    columns = [
        Column("revision", "Rev", revisions),
        Column("at", "When", texts(f"{e.at.astimezone():%Y-%m-%d %H:%M:%S %Z}" for e in entries)),
        Column("who", "Who", texts(entry.who for entry in entries)),
        Column("summary", "Change", texts(entry.summary for entry in entries), stretch=True),
    ]
    return Sheet("Journal", texts(map(str, revisions)), columns, empty=NO_NETWORK)
