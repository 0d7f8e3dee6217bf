"""One list of what the control room does next: reclosing, switching, and the searches."""

from typing import NamedTuple

import numpy as np

from planner.model.times import duration_text
from planner.storm.crews.duties import Searcher
from planner.storm.crews.roster import crew_text
from planner.storm.repairs.plan import PlannedSearch
from planner.storm.report import StormReport
from planner.storm.search.advice import Search
from planner.storm.search.wording import move_wording
from planner.storm.switching.steps import Step
from planner.storm.switching.wording import step_wording
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet, numbers, texts


class _Item(NamedTuple):
    link: Link
    what: str
    why: str
    hours: float
    customers: float


def to_do_sheet(report: StormReport) -> Sheet:
    steps = report.steps
    urgent = report.steps_before_searches
    items = [
        *map(_reclosing, report.to_reclose),
        *map(_step, steps[:urgent]),
        *map(_calling_off, report.in_the_way),
        *(_checking(search) for search in report.searches if search.move is None),
        *map(_search, report.plan.searches),
        *map(_step, steps[urgent:]),
    ]
    ids = texts(item.link.id for item in items)
    ranks = np.arange(1, len(items) + 1)
    columns = [
        Column("step", "#", ranks, sort_by=-ranks),
        Column(
            "do",
            "Do",
            texts(item.what for item in items),
            tone=lambda n: "warn" if items[n].what.startswith("TRIAL") else "",
        ),
        Column(
            "switching_h",
            "Takes",
            numbers(item.hours for item in items),
            lambda h: duration_text(h) if h else "",
            drop_rank=2,
        ),
        Column(
            "restores",
            "Helps",
            numbers(item.customers for item in items),
            lambda n: f"{n:,.0f}" if n else "",
            help="Customers who get power back with this step, or who wait for this search.",
        ),
        Column("why", "Why", texts(item.why for item in items), drop_rank=1, stretch=True),
    ]
    return Sheet(
        f"Switching and searches, in order ({len(items):,})",
        ids,
        columns,
        lambda n: items[n].link,
        describe=lambda n: f"{items[n].what}. {items[n].why}",
        opens=lambda n: Link("candidates" if items[n].link.kind == "search" else "switch", ids[n]),
        empty="Nothing to switch.",
        is_queue=True,
    )


def _reclosing(switch: str) -> _Item:
    why = "It counts as closed, and its customers as supplied. Record the closing when it is done."
    return _Item(
        link=Link("step", switch, detail="close"),
        what=f"Reclose {switch}",
        why=why,
        hours=0.0,
        customers=0.0,
    )


def _calling_off(searcher: Searcher) -> _Item:
    return _Item(
        link=Link("searcher", searcher.device, detail=searcher.record),
        what=f"Get {crew_text(searcher.crew)} clear of the line",
        why=f"Nothing that they were sent to search behind {searcher.device} is fed until then.",
        hours=0.0,
        customers=0.0,
    )


def _checking(search: Search) -> _Item:
    what, why = move_wording(search)
    link = Link("step", search.fault.device, detail="close")
    return _Item(link=link, what=what, why=why, hours=0.0, customers=search.fault.customers)


def _step(step: Step) -> _Item:
    what, why = step_wording(step)
    return _Item(
        link=Link("step", step.switch, detail=step.action),
        what=what,
        why=why,
        hours=step.after_h,
        customers=step.restores,
    )


def _search(planned: PlannedSearch) -> _Item:
    search = planned.search
    what, why = move_wording(search)
    crew = (
        f"Out there: {planned.crew}."
        if planned.is_begun
        else f"Planned for {crew_text(planned.crew)}."
    )
    return _Item(
        link=Link("search", search.fault.device, detail=what),
        what=what,
        why=f"{why} {crew}",
        hours=search.move.hours if search.move else 0.0,
        customers=search.fault.customers,
    )
