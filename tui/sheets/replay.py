"""A storm as the journal tells it."""

from collections.abc import Sequence

import numpy as np

from planner.model.journal import JournalEntry
from planner.model.network import Network
from planner.model.times import seconds_of, seconds_text, zone_named
from planner.storm.outages.interruptions import interruptions
from planner.switchgear.events import storms
from tui.sheets.link import Link
from tui.sheets.plot import Plot, Series
from tui.sheets.runs import time_labels
from tui.sheets.sheet import Column, Sheet, numbers, texts, whole
from tui.sheets.times import time_column

_MARGIN_S = 6 * 3600  # switches of state this near to the storm belong to it
_TIME_FIELDS = (
    "made_permanent_at",
    "cleared_at",
    "started_at",
    "reported_at",
    "released_at",
    "held_at",
    "removed_at",
    "connected_at",
    "ended_at",
    "at",
)


def happened_s(entry: JournalEntry) -> float:
    """When it happened, which may be long before it was recorded."""
    given = (
        edit.new[f] for edit in entry.edits if edit.new for f in _TIME_FIELDS if edit.new.get(f)
    )
    return next(map(seconds_of, given), entry.at.timestamp())


def replay_sheet(network: Network, storm: int, entries: Sequence[JournalEntry]) -> Sheet:
    events = storms(network)[storm]
    zone = zone_named(network.settings.network.timezone)
    undone = {entry.undoes for entry in entries}
    first_s = events[0].at_s - _MARGIN_S
    last_s = events[-1].at_s + _MARGIN_S
    own = [
        e
        for e in entries
        if e.action != "undo" and e.revision not in undone and first_s < happened_s(e) < last_s
    ]
    own.sort(key=happened_s)
    at_s = numbers(map(happened_s, own))
    spells = interruptions(network, storm)
    out = numbers(
        spells.customers[(spells.start_s <= at) & (at < spells.end_s)].sum() for at in at_s
    )
    curve = Series(np.repeat(at_s, 2)[1:].tolist(), np.repeat(out, 2)[:-1].tolist())

    def plot(n: int) -> Plot:
        here = Series([at_s[n]], [out[n]], "points", "◆", "orange")
        return Plot(
            "Customers without power. ◆ is this row",
            [curve, here],
            time_labels(at_s[0], at_s[-1], zone),
        )

    ids = texts(str(entry.revision) for entry in own)
    columns = [
        time_column("at", "When", at_s, lambda s: seconds_text(s, zone)),
        Column("customers_out", "Without power", out, whole, help="Customers, just after it."),
        Column("summary", "What", texts(entry.summary for entry in own), stretch=True),
        Column("who", "Who", texts(entry.who for entry in own), drop_rank=1),
    ]
    return Sheet(
        f"Storm {storm + 1} of {len(storms(network))}, from {seconds_text(events[0].at_s, zone)}",
        ids,
        columns,
        lambda n: Link("moment", ids[n], detail=str(at_s[n])),
        describe=lambda _: "Enter shows the Storm view as it stood then.",
        plot=plot,
    )
