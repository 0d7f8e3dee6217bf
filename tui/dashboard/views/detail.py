"""What lies behind a row. Like the numbered views, it follows every change."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from planner.live import analyses
from planner.live.snapshot import Analysis, Snapshot
from tui.dashboard.chart import Chart
from tui.dashboard.details.allocation import matrix_page, part_page
from tui.dashboard.details.network import network_page
from tui.dashboard.details.storm import STORM_PAGES, forecast_detail, messages_detail, storm_detail
from tui.dashboard.editor import Editor
from tui.dashboard.selection import Selected
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View
from tui.sheets.figures import figure
from tui.sheets.link import Link, LinkKind

_Source = tuple[Callable[[Snapshot, Link], Page], tuple[Analysis[Any], ...]]
_NETWORK: _Source = (network_page, (analyses.reliability, analyses.shock))
_PAGES: dict[LinkKind, _Source] = {
    "alternative": (matrix_page, (analyses.matrix,)),
    "cell": (matrix_page, (analyses.matrix,)),
    "part": (part_page, (analyses.spares_by_state,)),
    "forecast": (forecast_detail, (analyses.forecast,)),
    "messages": (messages_detail, (analyses.storm, analyses.forecast)),
    **dict.fromkeys(STORM_PAGES, (storm_detail, (analyses.storm,))),
}
_ABOUT: dict[LinkKind, str] = {
    "forecast": "Each coming period's state, by the states' `when` rules, with the faults to "
    "expect and the crews and parts that they need. ▲ marks a need above what is on hand.",
    "positions": "Every switch that is tripped, held or off its normal position.",
    "candidates": "For each trip whose fault is not found: the segments in the device's zone, "
    "less those that a trial, an indicator or a patrol has ruled out.",
    "crews": "The repairs of each crew, in the order that restores the most customers soonest.",
}


class Detail(View):
    ABOUT = "What lies behind the row that you opened. Enter goes further, and Esc goes back."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "next_plot", "figure", show=False, tooltip="Plot the next figure"),
    ]

    def __init__(self, editor: Editor, link: Link) -> None:
        super().__init__(editor)
        self.link = link
        self._page_for, self.ANALYSES = _PAGES.get(link.kind, _NETWORK)
        self.set_class(link.kind in ("messages", "loads"), "wordy")
        self.set_class(link.kind == "feeder", "profile")
        self.ABOUT = _ABOUT.get(link.kind, self.ABOUT)
        self.SHOWS_WHAT_IF = link.kind not in _PAGES

    @property
    def trail_name(self) -> str:
        link = self.link
        if link.kind == "cell":
            return f"{link.id}, {link.state or 'compiled'}"
        return figure(link.id).name if link.kind == "figure" else f"{link.kind} {link.id}".strip()

    def own_keys(self) -> list[Binding]:
        if self.link.kind == "fuse":
            return [Binding("f", "next_plot", "curve or text", tooltip="Show the fuse's curve")]
        return super().own_keys() if self.link.kind == "forecast" else []

    def action_next_plot(self) -> None:
        """A low screen has room for a fuse's text or its curve, but not for both."""
        if self.has_class("fuse"):
            self.toggle_class("curve")
        super().action_next_plot()

    def present(self, page: Page, selected: Mapping[str, Selected]) -> None:
        self.set_class(self.link.kind in ("fuse", "switch") and bool(page.plots), "fuse")
        super().present(page, selected)

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        if self.link.kind in ("load", "segment"):
            yield SheetTable("redundancy")
        if self.link.kind == "crews":
            yield SheetTable("searches")
        yield Chart()

    def lay_out(self, snapshot: Snapshot) -> Page:
        return self._page_for(snapshot, self.link)
