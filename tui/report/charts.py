"""Bar charts, as the data that the template draws."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from planner.model.numbers import compact
from tui.text import printable


@dataclass(frozen=True)
class Bar:
    label: str
    text: str
    percent: float  # of the chart's width
    tone: str


@dataclass(frozen=True)
class Bars:
    title: str
    bars: list[Bar]


def bars(title: str, rows: Iterable[tuple[str, float, str]]) -> Bars:
    """Each row is a label, a value and a tone."""
    known = [(name, value, tone) for name, value, tone in rows if isfinite(value)]
    largest = max((value for _, value, _ in known), default=0) or 1
    return Bars(
        title,
        [
            Bar(printable(name), compact(value), round(100 * value / largest, 2), tone)
            for name, value, tone in known
        ],
    )
