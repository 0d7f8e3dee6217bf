"""The feeders as a tree."""

from planner.live import analyses
from planner.live.snapshot import Snapshot
from tui.dashboard.view import Page, View, result_of
from tui.sheets.network import network_sheet


class NetworkView(View):
    TITLE = "Network"
    ABOUT = (
        "Each feeder with its segments, switches and loads. A main line runs straight down and "
        "side branches are indented. Space folds a branch, and - and + fold and unfold all. "
        "Sorting or filtering gives a flat list. a adds a switch to a segment; Delete removes one. "
        "Enter on a load shows its redundancy, and on a segment the risk of taking it out."
    )
    SHOWS_WHAT_IF = True
    ANALYSES = (analyses.reliability,)

    def lay_out(self, snapshot: Snapshot) -> Page:
        if not (found := result_of(snapshot, analyses.reliability)):
            return Page()
        return Page({"main": network_sheet(*found, snapshot.previous(analyses.reliability))})
