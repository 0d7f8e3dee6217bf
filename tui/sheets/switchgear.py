"""The switches that are off normal, and where unlocated faults may be, as sheets."""

from planner.model.numbers import percent
from planner.model.problems import some_of
from planner.storm.report import StormReport
from planner.storm.wording import suspect_text
from tui.sheets.sheet import Column, Sheet, Tone, blank_if_missing, numbers, texts, whole


def position_sheet(report: StormReport) -> Sheet:
    switches = report.switches
    holds = [switch.hold for switch in switches]

    def tone(n: int) -> Tone:
        return "bad" if switches[n].position == "tripped" else "warn"

    def describe(n: int) -> str:
        switch = switches[n]
        text = f"{switch.id} is {switch.position}, and normally {switch.normal}."
        if hold := switch.hold:
            text += f" Held by {hold.owner} since {report.clock(hold.since_s)}: {hold.reason}."
            text += f" It keeps {some_of(hold.keeps_dead)} dead." if hold.keeps_dead else ""
        return text

    ids = texts(switch.id for switch in switches)
    columns = [
        Column("switch", "Switch", ids),
        Column(
            "position",
            "Now",
            texts(switch.position for switch in switches),
            tone=tone,
            help="Tripped is open by its own protection. For work it must be recorded open.",
        ),
        Column("normal", "Normally", texts(switch.normal for switch in switches), spare=1),
        Column(
            "owner",
            "Held by",
            texts(hold and hold.owner for hold in holds),
            blank_if_missing,
            help="No advice moves a held switch.",
        ),
        Column(
            "reason",
            "Reason",
            texts(hold and hold.reason for hold in holds),
            blank_if_missing,
            stretch=True,
        ),
    ]
    return Sheet(
        f"Switches off normal or held ({len(ids):,})",
        ids,
        columns,
        "switch",
        describe=describe,
        empty="Every switch is in its normal position, and none is held.",
    )


def candidate_sheet(report: StormReport) -> Sheet:
    suspects = [suspect for suspect in report.suspected for _ in suspect.candidates]
    candidates = [candidate for suspect in report.suspected for candidate in suspect.candidates]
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
