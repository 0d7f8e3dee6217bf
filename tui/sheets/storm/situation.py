"""The storm in a few lines, and by area."""

import numpy as np

from planner.model.arrays import Columns
from planner.model.numbers import compact
from planner.model.problems import counted, some_of
from planner.model.times import duration_text
from planner.model.units import HOUR_S
from planner.storm.report import StormReport
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet, TonedText, whole
from tui.sheets.storm.times import back_columns

_MOST_MESSAGES = 10


def summary(report: StormReport) -> list[TonedText]:
    now = report.situation
    faults = counted(len(report.plan.repairs), "fault")
    if report.suspected:
        faults += f" and {len(report.suspected):,} not found"
    accrued = f"{compact(now.compensation)} {report.currency}"
    if not now.customers_out:
        calm = f"● {faults}, and nobody is without power."
        if now.customer_hours:
            calm += f" Since {report.clock(now.began_s)}: {compact(now.customer_hours)} "
            calm += f"customer hours, and {accrued} in compensation."
        return [("▲" + calm[1:], "warn") if report.suspected else (calm, "good")]
    past_12_h = now.customers_over(12, inclusive=True)
    past_24_h = now.customers_over(24, inclusive=False)
    state = f"■ {faults}, {now.customers_out:,.0f} without power, "
    state += f"the longest for {duration_text(now.longest_h)}."
    if past_12_h:
        state += f" Past 12 h: {past_12_h:,.0f}. Past 24 h: {past_24_h:,.0f}."
    if near := report.customers_near(12) + report.customers_near(24):
        state += f" Near a limit: {near:,.0f}."
    money = f"Compensation: {accrued} so far."
    if now.falling_due:
        money += f" {compact(now.falling_due)} more is about to fall due, "
        money += f"from {report.clock(now.next_due_s)}."
    elif np.isfinite(now.next_due_s):
        money += f" The next falls due {report.clock(now.next_due_s)}."
    return [(state, "bad"), (money, "warn" if now.falling_due else "")]


def headline(report: StormReport) -> TonedText:
    """The most of that which fits one line."""
    now = report.situation
    if not now.customers_out:
        return summary(report)[0]
    parts = [f"{now.customers_out:,.0f} out, longest {duration_text(now.longest_h)}"]
    parts.append(counted(len(report.plan.repairs), "fault"))
    parts[-1] += f" + {len(report.suspected):,} not found" if report.suspected else ""
    counts = {
        "past 24 h": now.customers_over(24, inclusive=False),
        "near 24 h": report.customers_near(24),
        "past 12 h": now.customers_over(12, inclusive=True),
        "near 12 h": report.customers_near(12),
    }
    parts += [f"{count:,.0f} {what}" for what, count in counts.items() if count]
    parts += [f"{compact(now.compensation)} {report.currency} owed"] if now.compensation else []
    return f"■ {' · '.join(parts)}", "bad"


def messages(report: StormReport) -> list[TonedText]:
    """All that is neither a step nor a job, the gravest first."""
    return [
        *((f"■ DANGER. {danger.text}", "bad") for danger in report.dangers),
        *((f"■ {note}", "bad") for note in report.call_notes),
        *((f"▲ {note}", "warn") for note in [*report.warnings, *report.switchgear_notes]),
    ]


def hand_over(report: StormReport) -> list[TonedText]:
    """What the next shift must know beside the table."""
    plan = report.plan
    at_work = [f"{r.crew} on {r.segment}" for r in plan.repairs if r.is_begun]
    at_work += [f"{each.crew} behind {each.device}" for each in report.searchers]
    now_s = report.situation.now_s
    lists = {
        "At work": at_work,
        "Resting or on the way": [
            f"{crew.name} until {report.clock(now_s + HOUR_S * crew.from_h)}"
            for crew in plan.crews
            if crew.is_resting or crew.is_on_the_way
        ],
        "Held": [f"{s.id} by {s.hold.owner}" for s in report.switches if s.hold],
        "Off normal": [f"{s.id} {s.text}" for s in report.switches if s.position != s.normal],
        "To reclose": report.to_reclose,
        "Generators at": report.generators,
        "Temporary repairs": report.temporary,
    }
    facts: list[TonedText] = [
        (f"{title}: {some_of(own, 8)}.", "") for title, own in lists.items() if own
    ]
    urgent = messages(report)
    if len(urgent) > _MOST_MESSAGES:
        urgent[_MOST_MESSAGES:] = [
            (f"▲ And {len(urgent) - _MOST_MESSAGES:,} more messages.", "warn")
        ]
    return urgent + facts


def area_sheet(report: StormReport, areas: Columns) -> Sheet:
    def count(key: str, title: str, drop_rank: int, help: str = "") -> Column:
        return Column(
            key, title, areas[key], lambda n: whole(n) if n else "", drop_rank=drop_rank, help=help
        )

    columns = [
        Column("area", "Area", areas["id"], help="A feeder, as it is normally switched."),
        count("customers_out", "Out", 0, "Customers without power."),
        count("customers", "Of", 2),
        Column(
            "longest_h",
            "Longest",
            areas["longest_h"],
            lambda h: "" if np.isnan(h) else duration_text(h),
        ),
        count("over_12_h", ">12 h", 3, "Customers who have been out for 12 h or more."),
        count("over_24_h", ">24 h", 5),
        count("faults", "Faults", 1),
        count("not_found", "Sought", 1, "Faults that are not found."),
        count("crews_at_work", "Crews", 4, "At work there."),
        *back_columns(report, areas),
        count("compensation", f"Owed {report.currency}", 6, "To those who are still out."),
    ]
    return Sheet(
        "Outages by area",
        areas["id"],
        columns,
        "area",
        opens=lambda _: Link("situation", ""),
        empty="None.",
    )
