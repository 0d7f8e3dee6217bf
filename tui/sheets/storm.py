"""The present storm as sheets and text."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from planner.model.arrays import Columns, Floats
from planner.model.numbers import compact
from planner.model.problems import counted
from planner.model.times import length_text, moment_of
from planner.model.units import stamp
from planner.storm.crews import crew_text
from planner.storm.repairs import Repair
from planner.storm.report import StormReport
from planner.storm.steps import Step
from planner.storm.wording import step_wording
from tui.sheets.sheet import Column, Link, Sheet, Tone, blank_if_missing, numbers, texts, whole

NO_FAULTS = "No faults. Report one with r in the dashboard, or: gridrisk fault report SEGMENT"
_NEAR_H = 3.0


def iso(seconds: float) -> str | None:
    return stamp(moment_of(seconds)) if np.isfinite(seconds) else None


def time_column(
    key: str, title: str, seconds: Floats, clock: Callable[[float], str], spare: int = 0
) -> Column:
    """Shown in local time, and exported in ISO 8601."""
    return Column(
        key,
        title,
        texts(map(iso, seconds)),
        label=lambda n: clock(seconds[n]),
        spare=spare,
        sort_by=-seconds,
    )


def headline(report: StormReport) -> list[tuple[str, Tone]]:
    now, faults = report.situation, counted(len(report.plan.repairs), "fault")
    if report.suspected:
        faults += f" and {len(report.suspected):,} not found"
    accrued = f"{compact(now.compensation)} {report.currency}"
    if not now.customers_out:
        calm = f"● {faults}, and nobody is without power."
        if now.customer_hours:
            calm += f" Since {report.clock(now.began_s)}: {compact(now.customer_hours)} "
            calm += f"customer hours, and {accrued} in compensation."
        return [("▲" + calm[1:], "warn") if report.suspected else (calm, "good")]
    over = now.customers_over(12, inclusive=True), now.customers_over(24, inclusive=False)
    state = f"■ {faults}, {now.customers_out:,.0f} without power, "
    state += f"the longest for {length_text(now.longest_h)}."
    if over[0]:
        state += f" Past 12 h: {over[0]:,.0f}. Past 24 h: {over[1]:,.0f}."
    money = f"Compensation: {accrued} so far."
    if now.falling_due:
        money += f" {compact(now.falling_due)} more is about to fall due, "
        money += f"from {report.clock(now.next_due_s)}."
    elif np.isfinite(now.next_due_s):
        money += f" The next falls due {report.clock(now.next_due_s)}."
    return [(state, "bad"), (money, "warn" if now.falling_due else "")]


def _status(repair: Repair) -> str:
    if repair.is_begun:
        return "overdue" if repair.overdue_h else "at work"
    return "no part" if repair.awaits else "queued"


def fault_sheet(report: StormReport, *, by_crew: bool = False) -> Sheet:
    repairs = report.plan.repairs
    if by_crew:
        crews = {repair.crew: None for repair in repairs}
        repairs = [repair for crew in crews for repair in repairs if repair.crew == crew]

    def clock(key: str, title: str, value: Callable[[Repair], float], spare: int = 0) -> Column:
        return time_column(key, title, numbers(map(value, repairs)), report.clock, spare)

    def describe(n: int) -> str:
        repair = repairs[n]
        crew = crew_text(repair.crew)
        begins = "is at work on it" if repair.is_begun else f"begins {report.clock(repair.start_s)}"
        waits = f", when {repair.awaits} has come" if repair.awaits else ""
        waits += f", {length_text(repair.overdue_h)} over the estimate" if repair.overdue_h else ""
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
            spare=2,
            help="Those who get power when it is done. The others wait for another fault too.",
        ),
        Column("crew", "Crew", texts(repair.crew for repair in repairs)),
        Column(
            "status",
            "Status",
            states,
            tone=lambda n: "warn" if repairs[n].awaits or repairs[n].overdue_h else "",
            spare=1,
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
            spare=5,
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


def step_sheet(report: StormReport, fault: str | None = None) -> Sheet:
    steps = report.steps
    words = [step_wording(step) for step in steps]
    ids = texts(step.switch for step in steps)
    ranks = np.arange(1, len(steps) + 1)
    batches = _batches_for(steps, fault)
    columns = [
        Column("step", "#", ranks, sort_by=-ranks),
        Column("do", "Do", texts(what for what, _ in words)),
        Column(
            "switching_h",
            "Takes",
            numbers(step.after_h for step in steps),
            length_text,
            help="The switching time. Remote switches come first.",
        ),
        Column(
            "restores",
            "Restores",
            numbers(step.restores for step in steps),
            lambda n: f"{n:,.0f}" if n else "",
            help="Customers who get power back with this step.",
        ),
        Column("why", "Why", texts(why for _, why in words), spare=1, stretch=True),
    ]
    order = np.flatnonzero([step.batch in batches for step in steps])
    return Sheet(
        f"Switching, in order ({len(order):,})",
        ids,
        columns,
        lambda n: Link("step", ids[n], (steps[n].action,)),
        order,
        lambda n: f"{words[n][0]}. {words[n][1]}",
        opens=lambda n: Link("switch", ids[n]),
        empty="Nothing to switch.",
        is_queue=True,
    )


def _batches_for(steps: list[Step], fault: str | None) -> set[int]:
    """Those of one fault, with the earlier ones that they are not safe without."""
    batches = {step.batch for step in steps if fault in (None, step.fault)}
    needed: set[str] = set()
    for batch, own in groupby(reversed(steps), lambda step: step.batch):
        together = list(own)
        if batch in batches or any(step.switch in needed for step in together):
            batches.add(batch)
            needed.update(name for step in together for name in step.only_after)
    return batches


def outage_sheet(report: StormReport, rows: Columns, *, by_load: bool) -> Sheet:
    def limit(hours: int) -> Column:
        left_h = rows[f"to_{hours}_h"]

        def tone(n: int) -> Tone:
            will_pass = rows["expected_s"][n] > report.situation.now_s + 3600 * left_h[n]
            return "bad" if left_h[n] <= 0 else "warn" if will_pass or left_h[n] < _NEAR_H else ""

        def label(n: int) -> str:
            return (
                "■ passed"
                if left_h[n] <= 0
                else ("▲ " if tone(n) == "warn" else "") + length_text(left_h[n])
            )

        about = f"Time left to {hours} h. ▲ marks that it is near, or expected to be passed."
        return Column(f"to_{hours}_h", f"To {hours} h", left_h, tone=tone, label=label, help=about)

    def cause(n: int) -> str:
        device = rows["device"][n]
        return str(rows["cause"][n] or (f"{device} trip" if device else "switching"))

    columns = [
        *([Column("load", "Load", rows["id"])] if by_load else []),
        Column(
            "cause",
            "Cause",
            rows["cause"],
            label=cause,
            spare=3 if by_load else 0,
        ),
        Column("customers", "Customers", rows["customers"], whole, help="Without power."),
        Column(
            "waits_for",
            "Needs",
            rows["waits_for"],
            lambda what: what.removesuffix("ing"),
            spare=2,
            help="What brings power back: a switch, a repair, the location of a fault, or the "
            "release of a hold.",
        ),
        Column(
            "out_h",
            "Out for",
            rows["out_h"],
            length_text,
            help="By the compensation rule, which may bridge a short return of power.",
        ),
        limit(12),
        limit(24),
        replace(
            time_column("expected", "Back at", rows["expected_s"], report.clock),
            help="If the advised switching and repairs go as planned.",
        ),
        Column(
            "compensation",
            f"Owed {report.currency}",
            rows["compensation"],
            spare=1,
            help="Compensation so far.",
        ),
        time_column("since", "Since", rows["since_s"], report.clock, 4),
    ]
    kind = "load" if by_load else "dark"
    return Sheet(
        "Without power",
        rows["id"],
        columns,
        kind,
        opens=lambda n: Link("dark" if not by_load else "load", rows["id"][n]),
        empty="Nobody.",
    )
