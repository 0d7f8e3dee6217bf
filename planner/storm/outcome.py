"""What to tell whoever has just recorded something."""

from planner.model.network import Network
from planner.model.problems import some_of
from planner.storm.search.wording import unused_sign_notes
from planner.storm.switching.dangers import added_rows
from planner.storm.switching.reclosing import reclosing_notes


def notes_on(before: Network, after: Network) -> list[str]:
    notes = [*reclosing_notes(before, after), *unused_sign_notes(before, after)]
    if loads := [str(row["load"]) for row in added_rows(before, after, "generators")]:
        notes.append(
            f"Keep {some_of(loads)} parted from the network while a generator runs there. "
            "It would feed the line otherwise."
        )
    return notes
