"""The feeders as a tree."""

from planner.flow.analysis import peak_flow
from planner.live import analyses
from planner.live.snapshot import Snapshot
from tui.dashboard.view import Page, View, result_of
from tui.sheets.flow_words import summary
from tui.sheets.network import network_sheet


class NetworkView(View):
    TITLE = "Network"
    ABOUT = (
        "Each feeder with its segments, switches and loads. A main line runs straight down and "
        "side branches are indented. Space folds a branch, and - and + fold and unfold all. "
        "Sorting or filtering gives a flat list. a adds a switch to a segment; Delete removes one. "
        "Enter on a load shows its redundancy, and on a segment the risk of taking it out. "
        "If the sources have a voltage_kv, voltage and loading are those at peak load, and Enter "
        "on a feeder shows its voltage profile. The filter `limits` lists what is out of limits."
    )
    SHOWS_WHAT_IF = True
    ANALYSES = (analyses.reliability,)

    def lay_out(self, snapshot: Snapshot) -> Page:
        if not (found := result_of(snapshot, analyses.reliability)):
            return Page()
        network, result = found
        # Of the same network and switching as the other figures, so that the rows agree.
        flow = peak_flow(network, result.conditions)
        sheet = network_sheet(network, result, snapshot.previous(analyses.reliability), flow)
        return Page({"main": sheet}, brief_lines=[summary(flow)] if flow else [])
