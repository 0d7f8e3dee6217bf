"""The shock verdict of each low-voltage fuse."""

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.problems import some_of
from planner.storm.switching.off_normal import switch_statuses
from tui.dashboard.view import Page, View
from tui.sheets.sheet import TonedText
from tui.sheets.shock import fuse_sheet, tally


class ShockView(View):
    TITLE = "Shock"
    ABOUT = (
        "An earth fault makes earthed appliances live until the fuse blows. For each fuse: can "
        "that take long, how often would someone be touching one, and how much current would flow?"
    )
    SHOWS_WHAT_IF = True
    ANALYSES = (analyses.shock,)

    def lay_out(self, snapshot: Snapshot) -> Page:
        risk = snapshot.value(analyses.shock)
        if risk is None:
            return Page()
        lines: list[TonedText] = [(tally(risk), "")]
        network = snapshot.revision.network
        if fuses := [
            f"{name} {status.text}"
            for name, status in switch_statuses(network).items()
            if network.switches["kind"][network.switches.index[name]] == "fuse"
        ]:
            lines.append((f"▲ {some_of(fuses)}. A fuse that is not closed is left out.", "warn"))
        lines += [(note, "warn") for note in risk.notes[:-1]]
        lines.append((risk.notes[-1], "dim"))
        return Page({"main": fuse_sheet(risk, snapshot.previous(analyses.shock))}, lines)
