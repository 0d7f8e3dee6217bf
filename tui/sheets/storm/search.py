"""The faults that are not found: where they may be, and what to do next."""

from dataclasses import replace

from planner.model.numbers import percent
from planner.storm.report import StormReport
from planner.storm.search.wording import move_wording, suspect_text
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet, numbers, texts, whole
from tui.sheets.times import time_column


def search_sheet(report: StormReport) -> Sheet:
    planned = report.plan.searches
    words = [move_wording(each.search) for each in planned]
    ids = texts(each.search.fault.device for each in planned)
    columns = [
        Column("device", "Tripped", ids),
        Column(
            "customers",
            "Customers",
            numbers(each.search.fault.customers for each in planned),
            whole,
            drop_rank=2,
        ),
        Column("crew", "Crew", texts(each.crew for each in planned), drop_rank=1),
        replace(
            time_column(
                "start", "Starts", numbers(each.start_s for each in planned), report.clock, 3
            ),
            label=lambda n: "out now" if planned[n].is_begun else report.clock(planned[n].start_s),
        ),
        Column("next", "Next", texts(". ".join(each) for each in words), stretch=True),
    ]
    return Sheet(
        f"Searches, in order ({len(ids):,})",
        ids,
        columns,
        "search",
        describe=lambda n: ". ".join(words[n]),
        opens=lambda n: Link("candidates", ids[n]),
        empty="No fault is sought.",
    )


def candidate_sheet(report: StormReport, device: str = "") -> Sheet:
    wanted = [suspect for suspect in report.suspected if device in ("", suspect.device)]
    suspects = [suspect for suspect in wanted for _ in suspect.candidates]
    candidates = [candidate for suspect in wanted for candidate in suspect.candidates]
    ids = texts(segment for segment, _ in candidates)
    columns = [
        Column("device", "Tripped", texts(suspect.device for suspect in suspects)),
        Column(
            "customers",
            "Customers",
            numbers(suspect.customers for suspect in suspects),
            whole,
            help="Without power behind the device.",
        ),
        Column("segment", "Fault may be on", ids),
        Column(
            "chance",
            "Chance",
            numbers(chance for _, chance in candidates),
            percent,
            help="Its share of the candidates' faults, in the present weather.",
        ),
    ]
    return Sheet(
        "Faults that are not found",
        ids,
        columns,
        "segment",
        describe=lambda n: suspect_text(suspects[n]),
        empty="None. Report a trip with t in the Storm view, or: gridrisk fault trip SWITCH",
    )
