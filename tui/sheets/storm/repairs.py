"""The repairs, and who does them."""

from collections.abc import Callable
from dataclasses import replace

from planner.model.times import duration_text
from planner.storm.crews.roster import crew_text
from planner.storm.repairs.plan import Repair
from planner.storm.report import StormReport
from tui.sheets.sheet import Column, Sheet, blank_if_missing, numbers, texts, whole
from tui.sheets.times import time_column

NO_FAULTS = "No faults. Report one with r in the dashboard, or: gridrisk fault report SEGMENT"


def _status(repair: Repair) -> str:
    if repair.is_begun:
        return "overdue" if repair.overdue_h else "at work"
    if repair.awaits:
        return "no part"
    return "given" if repair.is_given else "queued"


def fault_sheet(report: StormReport, *, by_crew: bool = False) -> Sheet:
    repairs = report.plan.repairs
    if by_crew:
        crews = {repair.crew: None for repair in repairs}
        repairs = [repair for crew in crews for repair in repairs if repair.crew == crew]

    def clock(key: str, title: str, value: Callable[[Repair], float], drop_rank: int = 0) -> Column:
        return time_column(key, title, numbers(map(value, repairs)), report.clock, drop_rank)

    def describe(n: int) -> str:
        repair = repairs[n]
        crew = crew_text(repair.crew)
        begins = "is at work on it" if repair.is_begun else f"begins {report.clock(repair.start_s)}"
        waits = f", when {repair.awaits} has come" if repair.awaits else ""
        waits += (
            f", {duration_text(repair.overdue_h)} over the estimate" if repair.overdue_h else ""
        )
        return (
            f"Fault {repair.fault}, reported {report.clock(repair.reported_s)}. "
            f"{crew[0].upper()}{crew[1:]} {begins}{waits}. "
            f"It restores {repair.restores:,.0f} of the {repair.customers_behind:,.0f} "
            f"who wait for it. {repair.note or ''}"
        )

    ids = texts(repair.segment for repair in repairs)
    states = texts(map(_status, repairs))
    columns = [
        Column("segment", "Fault on", ids),
        Column(
            "customers_behind",
            "Waiting",
            numbers(r.customers_behind for r in repairs),
            whole,
            help="Customers who need this repair, once the advised switching is done.",
        ),
        Column(
            "restores",
            "Restores",
            numbers(r.restores for r in repairs),
            whole,
            drop_rank=2,
            help="Those who get power when it is done. The others wait for another fault too.",
        ),
        Column("crew", "Crew", texts(repair.crew for repair in repairs)),
        Column(
            "status",
            "Status",
            states,
            tone=lambda n: "warn" if repairs[n].awaits or repairs[n].overdue_h else "",
            drop_rank=1,
            help="Overdue has run past its estimate. e gives it a new one.",
        ),
        clock("start", "Starts", lambda r: r.start_s, 0 if by_crew else 3),
        replace(
            clock("end", "Done", lambda r: r.end_s),
            help="With the switching that connects it again.",
        ),
        clock("reported_at", "Reported", lambda r: r.reported_s, 4),
        Column(
            "note",
            "Note",
            texts(repair.note for repair in repairs),
            blank_if_missing,
            drop_rank=5,
            stretch=True,
        ),
    ]
    if by_crew:
        columns.insert(0, columns.pop(3))
    return Sheet(
        "Each crew's queue" if by_crew else f"Repairs, in order ({len(repairs):,})",
        ids,
        columns,
        "fault",
        describe=describe,
        empty="No fault is located yet." if report.suspected else NO_FAULTS,
    )
