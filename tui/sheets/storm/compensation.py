"""What is owed, by load and by outage."""

from functools import partial

from planner.model.arrays import Columns
from planner.model.network import Network
from planner.model.times import duration_text, seconds_text, zone_named
from planner.storm.outages.owed import Owed
from tui.sheets.sheet import Column, Sheet, whole
from tui.sheets.times import time_column


def owed_sheets(network: Network, owed: Owed) -> dict[str, Sheet]:
    about = network.settings.network
    loads = owed.loads
    outages = owed.outages
    clock = partial(seconds_text, zone=zone_named(about.timezone))

    def shared(rows: Columns) -> list[Column]:
        return [
            Column("load", "Load", rows["id"]),
            Column("customers", "Customers", rows["customers"], whole),
            Column(
                "hours",
                "Out for",
                rows["hours"],
                duration_text,
                help="In the outages that earn it.",
            ),
            Column("compensation", f"Owed {about.currency}", rows["compensation"], whole),
        ]

    by_outage = [
        *shared(outages),
        Column("each", "To each", outages["each"], whole),
        time_column("start", "From", outages["start_s"], clock),
        time_column("end", "Until", outages["end_s"], clock),
    ]
    by_load = [*shared(loads), Column("outages", "Outages", loads["outages"], whole)]
    nothing = "No outage has been long enough to earn any."
    return {
        "loads": Sheet("Compensation by load", loads["id"], by_load, "load", empty=nothing),
        "outages": Sheet("Compensation by outage", outages["id"], by_outage, "load", empty=nothing),
    }
