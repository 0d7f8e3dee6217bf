"""Who is without power, and where a generator would help most."""

from planner.model.arrays import Columns
from planner.model.times import duration_text
from planner.model.units import HOUR_S
from planner.storm.report import StormReport
from tui.sheets.link import Link, LinkKind
from tui.sheets.sheet import Column, Sheet, Tone, numbers, texts, whole
from tui.sheets.storm.times import back_columns
from tui.sheets.times import time_column

_NEAR_H = 3.0


def cause_text(rows: Columns, n: int) -> str:
    device = rows["device"][n]
    return str(rows["cause"][n] or (f"{device} trip" if device else "switching"))


def outage_sheet(report: StormReport, rows: Columns, *, by_load: bool) -> Sheet:
    def limit(hours: int) -> Column:
        left_h = rows[f"to_{hours}_h"]

        def tone(n: int) -> Tone:
            will_pass = rows["latest_s"][n] > report.situation.now_s + HOUR_S * left_h[n]
            return "bad" if left_h[n] <= 0 else "warn" if will_pass or left_h[n] < _NEAR_H else ""

        def label(n: int) -> str:
            return (
                "■ passed"
                if left_h[n] <= 0
                else ("▲ " if tone(n) == "warn" else "") + duration_text(left_h[n])
            )

        about = f"Time left to {hours} h. ▲ marks that it is near, or may be passed."
        return Column(f"to_{hours}_h", f"To {hours} h", left_h, tone=tone, label=label, help=about)

    columns = [
        *([Column("load", "Load", rows["id"])] if by_load else []),
        Column(
            "cause",
            "Cause",
            rows["cause"],
            label=lambda n: cause_text(rows, n),
            drop_rank=3 if by_load else 0,
        ),
        Column("customers", "Customers", rows["customers"], whole, help="Without power."),
        Column(
            "waits_for",
            "Needs",
            rows["waits_for"],
            lambda what: what.removesuffix("ing"),
            drop_rank=2,
            help="What brings power back: a switch, a repair, the location of a fault, or the "
            "release of a hold.",
        ),
        Column(
            "out_h",
            "Out for",
            rows["out_h"],
            duration_text,
            help="By the compensation rule, which may bridge a short return of power.",
        ),
        limit(12),
        limit(24),
        *back_columns(report, rows),
        Column(
            "compensation",
            f"Owed {report.currency}",
            rows["compensation"],
            drop_rank=1,
            help="Compensation so far.",
        ),
        time_column("since", "Since", rows["since_s"], report.clock, 4),
    ]
    kind: LinkKind = "load" if by_load else "outage"
    return Sheet(
        f"Without power ({rows['customers'].sum():,.0f})",
        rows["id"],
        columns,
        kind,
        opens=lambda n: Link(kind, rows["id"][n]),
        empty="Nobody.",
    )


def generator_sheet(report: StormReport) -> Sheet:
    sites = report.generator_sites
    ids = texts(site.load for site in sites)
    columns = [
        Column("load", "Load", ids),
        Column("customers", "Customers", numbers(site.customers for site in sites), whole),
        Column(
            "average_kw", "Mean kW", numbers(site.kw for site in sites), help="The peak is higher."
        ),
        Column(
            "customer_hours",
            "Saves customer h",
            numbers(site.customer_hours for site in sites),
            whole,
            help="If it is sent now.",
        ),
        Column(
            "compensation",
            f"Saves {report.currency}",
            numbers(site.compensation for site in sites),
            whole,
            help="In compensation.",
        ),
    ]
    return Sheet(
        "Where a generator saves most",
        ids,
        columns,
        "load",
        describe=lambda n: f"Part {ids[n]} from the network before a generator is connected there.",
        empty="Nowhere: no load that one could carry has long enough to wait.",
    )
