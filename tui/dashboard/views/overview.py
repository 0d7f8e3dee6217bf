"""What state are we in, what is at risk, and what comes first."""

import numpy as np
from textual.app import ComposeResult
from textual.containers import Grid

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.reliability.analysis import Reliability
from planner.shock.assessment import ShockRisk
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View, result_of
from tui.sheets.reliability import feeder_sheet, segment_sheet, system_sheet
from tui.sheets.sheet import Column, Sheet, Tone, texts
from tui.sheets.shock import VERDICT_LABELS


class Overview(View):
    TITLE = "Overview"
    ABOUT = (
        "The figures for the current state beside those for every weather state, what needs "
        "attention first, and where the outages come from. Tab moves between the tables."
    )
    ANALYSES = (analyses.reliability, analyses.shock, analyses.indices_by_state)

    def compose_body(self) -> ComposeResult:
        yield Grid(*map(SheetTable, ("figures", "first", "feeders", "segments")))

    def lay_out(self, snapshot: Snapshot) -> Page:
        sheets, lines = {}, []
        risk = snapshot.value(analyses.shock)
        if found := result_of(snapshot, analyses.reliability):
            network, result = found
            before = snapshot.previous(analyses.reliability)
            by_state = snapshot.value(analyses.indices_by_state) or {}
            sheets["figures"] = system_sheet(network, result, before, by_state)
            sheets["feeders"] = feeder_sheet(network, result, before)
            sheets["segments"] = segment_sheet(network, result)
            lines = _notes(result)
        if risk is not None:
            sheets["first"] = _first(risk)
        return Page(sheets, lines)


def _notes(result: Reliability) -> list[tuple[str, Tone]]:
    if result.unsupplied:
        return [(f"■ {result.notes[0]}", "bad"), *((note, "dim") for note in result.notes[1:])]
    return [(note, "dim") for note in result.notes]


def _first(risk: ShockRisk) -> Sheet:
    order = risk.worst_first()
    fuses = risk.fuses
    columns = [
        Column("id", "Fuse", fuses["id"]),
        Column(
            "verdict",
            "Verdict",
            texts(map(VERDICT_LABELS.get, fuses["verdict"])),
            tone=lambda _: "bad",
        ),
        Column("reason", "Why", risk.reason, stretch=True),
    ]
    title = f"Do first: fuses that fail the shock analysis ({np.sum(risk.failing):,})"
    return Sheet(
        title,
        fuses["id"],
        columns,
        "fuse",
        order[risk.failing[order]],
        risk.reason,
        empty="No fuse fails.",
    )
