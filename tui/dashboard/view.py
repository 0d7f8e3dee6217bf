"""What the views share: laying a snapshot out off the event loop, and showing the result."""

import asyncio
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import Static

from planner.live.service import describe
from planner.live.snapshot import Analysis, Snapshot
from planner.live.threads import in_background
from planner.live.what_if import what_if_snapshot
from planner.model.network import Network
from planner.model.problems import InputError
from tui.dashboard.chart import Chart
from tui.dashboard.editor import Editor
from tui.dashboard.header import KeyBar
from tui.dashboard.selection import Selected, Selection
from tui.dashboard.table import SheetTable
from tui.dashboard.tones import tone_style
from tui.sheets.plot import Plot
from tui.sheets.records import NO_NETWORK
from tui.sheets.sheet import Sheet, TonedText, texts
from tui.text import printable_lines

T = TypeVar("T")


@dataclass(frozen=True)
class Page:
    sheets: Mapping[str, Sheet] = field(default_factory=dict)  # by the id of a table
    lines: Sequence[TonedText] = ()  # shown above them
    plots: Sequence[Plot] = ()
    missing: str = "Computing…"  # shown in a table that gets no sheet
    brief_lines: Sequence[TonedText] = ()  # after `lines`, each cut to the screen's width


GONE = Page(missing="This is no longer there. Esc goes back.")


def result_of(snapshot: Snapshot, analysis: Analysis[T]) -> tuple[Network, T] | None:
    """An analysis's value with the network that it belongs to, which may not be the newest."""
    outcome = snapshot.outcome(analysis)
    if outcome is None or outcome.value is None:
        return None
    return outcome.revision.network, outcome.value


class View(Vertical):
    TITLE: ClassVar[str] = ""
    ABOUT = ""
    ANALYSES: tuple[Analysis[Any], ...] = ()
    SHOWS_WHAT_IF = False

    class Drawn(Message):
        pass

    @dataclass
    class Wanted(Message):
        """Asks for another view to be put in front."""

        view: "View"

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor
        self.display = False
        self.page = Page()
        self._plot = 0
        self._wanted: Snapshot | None = None
        self._drawn: tuple[object, ...] = ()
        self._drawing: asyncio.Task[None] | None = None
        self._table: SheetTable | None = None

    def compose(self) -> ComposeResult:
        yield Static(classes="headline")
        yield Static(classes="brief")
        yield from self.compose_body()
        yield Static(classes="about-row")
        if keys := self.own_keys():
            yield KeyBar(keys)

    def own_keys(self) -> list[Binding]:
        return [b for b in vars(type(self)).get("BINDINGS", ()) if isinstance(b, Binding)]

    @property
    def trail_name(self) -> str:
        return self.TITLE

    def options(self) -> tuple[object, ...]:
        """Whatever else than the snapshot its page depends on."""
        return ()

    def action_next_plot(self) -> None:
        self._plot += 1
        self.post_message(SheetTable.Highlighted(self.table))

    def redraw(self) -> None:
        self.post_message(self.Drawn())

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")

    def lay_out(self, snapshot: Snapshot) -> Page:
        """Runs in a thread, so it must not touch widgets."""
        raise NotImplementedError

    @property
    def table(self) -> SheetTable:
        """The table that has the focus, or had it last."""
        if self._table is None or not self._table.display:
            return self.query(SheetTable).first()
        return self._table

    @property
    def is_drawing(self) -> bool:
        return self._drawing is not None or any(t.is_selecting for t in self.query(SheetTable))

    @property
    def is_plotting(self) -> bool:
        return any(chart.is_building for chart in self.query(Chart))

    @property
    def is_blank(self) -> bool:
        """Whether its first page is still on its way."""
        return self._drawing is not None and not self._drawn

    def show(self, snapshot: Snapshot) -> None:
        self._wanted = snapshot
        if self._drawing is None and not self._is_drawn(snapshot):
            self._drawing = asyncio.create_task(self._draw())

    def on_unmount(self) -> None:
        if self._drawing:
            self._drawing.cancel()

    def on_sheet_table_highlighted(self, event: SheetTable.Highlighted) -> None:
        if event.table.has_focus:
            self._table = event.table
        table = self.table
        about = Content(printable_lines(table.description))
        self.query_one(".about-row", Static).update(about, layout=False)
        for chart in self.query(Chart):
            of_row = (
                table.sheet.plot(table.row) if table.sheet.plot and table.row is not None else None
            )
            plots = self.page.plots
            chart.show(of_row or (plots[self._plot % len(plots)] if plots else None))

    def write_headline(self) -> None:
        for selector, own in ((".headline", self.page.lines), (".brief", self.page.brief_lines)):
            lines = [Text(printable_lines(text), tone_style(self, tone)) for text, tone in own]
            widget = self.query_one(selector, Static)
            if widget.content != (text := Text("\n").join(lines)):  # an update lays out the screen
                widget.update(text)
            widget.display = bool(lines)

    def present(self, page: Page, selected: Mapping[str, Selected]) -> None:
        self.page = page
        self.write_headline()
        for table in self.query(SheetTable):
            nothing = Sheet(table.sheet.title, texts(()), (), empty=page.missing)
            table.show(selected.get(table.id or "") or table.choices.applied_to(nothing))

    def _contents(self, snapshot: Snapshot) -> tuple[object, ...]:
        outcomes = map(snapshot.outcome, self.ANALYSES)
        marks = [o and (o.revision.number, o.computed_at) for o in outcomes]
        return (
            snapshot.revision.number,
            snapshot.store_error,
            self.editor.what_if,
            self.options(),
            *marks,
        )

    def _is_drawn(self, snapshot: Snapshot) -> bool:
        return self._contents(snapshot) == self._drawn

    async def _draw(self) -> None:
        try:
            while self._wanted and not self._is_drawn(snapshot := self._wanted):
                contents = self._contents(snapshot)
                choices = {table.id: table.choices for table in self.query(SheetTable)}
                page, selected = await in_background(partial(self._prepare, snapshot, choices))
                self._drawn = contents
                self.present(page, selected)
        finally:
            self._drawing = None
            self.post_message(self.Drawn())

    def _prepare(
        self, snapshot: Snapshot, choices: Mapping[str | None, Selection]
    ) -> tuple[Page, dict[str, Selected]]:
        page = self._page(snapshot)
        sheets = page.sheets.items()
        return page, {n: choices.get(n, Selection()).applied_to(sheet) for n, sheet in sheets}

    def _page(self, snapshot: Snapshot) -> Page:
        if not len(snapshot.revision.network.segments):
            return Page(missing=NO_NETWORK)
        outcomes = [(analysis.__name__, snapshot.outcome(analysis)) for analysis in self.ANALYSES]
        errors = [
            f"The {n.replace('_', ' ')} analysis failed: {o.error}"
            for n, o in outcomes
            if o and o.error
        ]
        if snapshot.store_error:
            errors.append(f"The database cannot be read: {snapshot.store_error}")
        try:
            if self.SHOWS_WHAT_IF and (name := self.editor.what_if):
                snapshot = what_if_snapshot(snapshot, name)
            page = self.lay_out(snapshot)
        except InputError as refusal:
            page = Page()
            errors = [*errors, str(refusal)]
        except Exception as failure:
            page = Page()
            errors = [*errors, f"This view failed: {describe(failure)}"]
        if not errors:
            return page
        lines: list[TonedText] = [(f"■ {error}", "bad") for error in errors]
        return replace(
            page, lines=[*lines, *page.lines], missing="No figures: see the error above."
        )
