"""The switching to do, and the switches that are off normal."""

from itertools import groupby

import numpy as np

from planner.model.problems import some_of
from planner.model.times import duration_text
from planner.storm.report import StormReport
from planner.storm.switching.steps import Step
from planner.storm.switching.wording import step_wording
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet, Tone, blank_if_missing, numbers, texts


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
            duration_text,
            help="The switching time. Remote switches come first.",
        ),
        Column(
            "restores",
            "Restores",
            numbers(step.restores for step in steps),
            lambda n: f"{n:,.0f}" if n else "",
            help="Customers who get power back with this step.",
        ),
        Column("why", "Why", texts(why for _, why in words), drop_rank=1, stretch=True),
    ]
    order = np.flatnonzero([step.batch in batches for step in steps])
    return Sheet(
        title=f"Switching, in order ({len(order):,})",
        ids=ids,
        columns=columns,
        kind=lambda n: Link("step", ids[n], detail=steps[n].action),
        order=order,
        describe=lambda n: ". ".join(words[n]),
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


def position_sheet(report: StormReport) -> Sheet:
    switches = report.switches
    holds = [switch.hold for switch in switches]

    def tone(n: int) -> Tone:
        return "bad" if switches[n].position == "tripped" else "warn"

    def describe(n: int) -> str:
        switch = switches[n]
        probably = "probably " if switch.is_inferred else ""
        text = f"{switch.id} is {probably}{switch.position}, and normally {switch.normal}."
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
            label=lambda n: switches[n].position + ("?" if switches[n].is_inferred else ""),
            help="Tripped is open by its own protection. For work it must be recorded open. "
            "With ?, only calls tell of it.",
        ),
        Column("normal", "Normally", texts(switch.normal for switch in switches), drop_rank=1),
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
