"""A past storm, entry by entry, and the Storm view as it stood at any of them."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from planner.live.snapshot import Snapshot
from planner.model.change import replay
from planner.model.states import current_states
from planner.model.times import moment_of
from planner.storm.report import storm_report
from planner.switchgear.events import storms
from planner.switchgear.rewiring import as_of
from tui.dashboard.chart import Chart
from tui.dashboard.editor import Editor
from tui.dashboard.table import SheetTable
from tui.dashboard.view import GONE, Page, View
from tui.dashboard.views.storm import storm_page, storm_tables
from tui.sheets.replay import replay_sheet

_MOST_ENTRIES = 20_000


class ReplayView(View):
    TITLE = "Replay"
    ABOUT = "What was recorded during a storm, in order of time. Move down the rows to play it."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "p",
            "earlier",
            "an earlier storm",
            show=False,
            tooltip="Replay the storm before this one",
        ),
    ]

    _storms_back = 0

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def options(self) -> tuple[object, ...]:
        return (self._storms_back,)

    def lay_out(self, snapshot: Snapshot) -> Page:
        network = snapshot.revision.network
        if not storms(network):
            return GONE
        entries = self.editor.read(lambda run_log: run_log.storm_entries(_MOST_ENTRIES))
        return Page(
            {
                "main": replay_sheet(
                    network, (-1 - self._storms_back) % len(storms(network)), entries
                )
            }
        )

    def action_earlier(self) -> None:
        self._storms_back += 1
        self.redraw()

    def on_sheet_table_opened(self, event: SheetTable.Opened) -> None:
        event.stop()
        self.post_message(
            self.Wanted(Moment(self.editor, int(event.link.id), float(event.link.detail)))
        )


class Moment(View):
    ABOUT = "The storm as it stood just after this entry, with the advice that applied then."

    def __init__(self, editor: Editor, revision: int, at_s: float) -> None:
        super().__init__(editor)
        self._revision = revision
        self._at_s = at_s

    @property
    def trail_name(self) -> str:
        return f"revision {self._revision}"

    def compose_body(self) -> ComposeResult:
        yield storm_tables()

    def lay_out(self, snapshot: Snapshot) -> Page:
        then = self.editor.read(lambda run_log: run_log.store.network_at(self._revision))
        # An entry may be recorded long after it happened, and the state switched in between.
        for entry in reversed(
            self.editor.read(lambda run_log: run_log.storm_entries(_MOST_ENTRIES))
        ):
            if entry.revision <= self._revision and entry.at.timestamp() > self._at_s:
                then = replay(then, [e.reversed() for e in entry.edits if e.table == "current"])
        report = storm_report(as_of(then, moment_of(self._at_s)))
        page = storm_page(report)
        state = "+".join(current_states(then).values())
        mark = f"◀ REPLAY of {report.clock(self._at_s)}, in the state {state}"
        # The line of messages is left out, since its key would show today's.
        return Page(page.sheets, [(mark, "warn"), *page.lines], brief_lines=page.brief_lines[:1])

    def on_sheet_table_opened(self, event: SheetTable.Opened) -> None:
        event.stop()  # what lies behind a row would be today's
