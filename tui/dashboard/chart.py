"""The one plot widget. A plot is slow to build, so that is done off the event loop."""

import asyncio
from functools import partial
from typing import Any

from rich.console import Console
from rich.segment import Segment
from rich.text import Text
from textual.geometry import Size
from textual.strip import Strip
from textual.widget import Widget

from planner.live.service import describe
from planner.live.threads import in_background
from tui.sheets.plot import Plot
from tui.text import printable

_LEAST_SIZE = Size(24, 6)


class Chart(Widget):
    _plot: Plot | None = None
    _built_for: tuple[Plot | None, Size] = (None, Size(0, 0))
    _building: asyncio.Task[None] | None = None
    _lines: tuple[Strip, ...] = ()

    @property
    def is_building(self) -> bool:
        return self._building is not None

    def show(self, plot: Plot | None) -> None:
        self._plot = plot
        self.display = plot is not None
        self.on_resize()

    def on_resize(self) -> None:
        if self._building is None and self._built_for != (self._plot, self.size):
            self._building = asyncio.create_task(self._build())

    def on_unmount(self) -> None:
        if self._building:
            self._building.cancel()

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else Strip([])
        return line.adjust_cell_length(self.size.width).apply_style(self.rich_style)

    async def _build(self) -> None:
        try:
            while self._built_for != (wanted := (self._plot, self.size)):
                try:
                    lines = await in_background(
                        partial(_lines, *wanted, self.app.console, self.app.no_color)
                    )
                except Exception as failure:
                    lines = (
                        Strip([Segment(printable(f" ■ The plot failed: {describe(failure)}"))]),
                    )
                self._lines = lines
                self._built_for = wanted
                self.refresh()
        finally:
            self._building = None


def _lines(plot: Plot | None, size: Size, console: Console, no_color: bool) -> tuple[Strip, ...]:
    if plot is None or size.width < _LEAST_SIZE.width or size.height < _LEAST_SIZE.height:
        return ()
    from textual_plotext.plot import Plot as Figure

    figure: Any = Figure()
    figure._limit_size(False, False)  # it may not know the terminal's size
    figure.plot_size(*size)
    figure.theme("clear")
    plot.paint(figure)
    drawn = Text.from_ansi(figure.build())
    texts = (Text(drawn.plain) if no_color else drawn).split("\n")
    return tuple(Strip(Segment.simplify(text.render(console))) for text in texts)
