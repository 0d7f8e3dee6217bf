"""A plot, described once for the command line and the dashboard."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Any, Literal

from planner.model.numbers import compact
from tui.text import printable


@dataclass(frozen=True)
class Series:
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "bars", "points"] = "line"
    marker: str = "hd"  # differs between series, so that colour is not needed
    colour: str = "blue+"


@dataclass(frozen=True)
class Plot:
    title: str  # also says what the axes and markers are
    series: Sequence[Series]
    x_labels: Sequence[tuple[float, str]] = ()
    whole_x: bool = False
    y_labels: Sequence[tuple[float, str]] = ()  # rising. If given, the axis spans just these
    y_range: tuple[float, float] | None = None  # by default from 0 to the highest value

    def paint(self, figure: Any) -> None:
        """Onto a plotext figure."""
        drawn = [series for series in self.series if len(series.x)]
        figure.title(printable(self.title))
        for series in drawn:
            draw = figure.plot if series.style == "line" else figure.scatter
            fill = {"fillx": True} if series.style == "bars" else {}
            draw(list(series.x), list(series.y), marker=series.marker, color=series.colour, **fill)
        if not drawn:
            return
        xs, ys = ([v for s in drawn for v in getattr(s, axis)] for axis in "xy")
        if self.y_labels:
            heights = [height for height, _ in self.y_labels]
            figure.ylim(heights[0], heights[-1])
            figure.yticks(heights, [label for _, label in self.y_labels])
        else:
            bottom, top = self.y_range or (0, max(ys) or 1)
            figure.ylim(bottom, top)
            figure.yticks(*_ticks(bottom, top, whole=False))
        low = min(xs)
        high = max(xs) if max(xs) > min(xs) else min(xs) + 1
        figure.xlim(low, high)
        labelled = [list(each) for each in zip(*self.x_labels, strict=True)]
        figure.xticks(*(labelled or _ticks(low, high, whole=self.whole_x)))


def _ticks(low: float, high: float, *, whole: bool) -> tuple[list[float], list[str]]:
    rough = max((high - low) / 5, 1e-12)
    unit = 10.0 ** floor(log10(rough))
    step = max(next(n * unit for n in (1, 2, 5, 10) if n * unit >= rough), 1 if whole else 0)
    ticks = [n * step for n in range(ceil(low / step), floor(high / step) + 1)]
    return ticks, [f"{tick:.6g}" if abs(tick) < 10_000 else compact(tick) for tick in ticks]
