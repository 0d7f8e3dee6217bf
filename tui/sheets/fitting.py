"""Chooses the columns that fit a width. Numbers are never cut; whole columns go instead."""

from collections.abc import Sequence

from tui.sheets.sheet import Column

GAP = 2
_WIDEST_TEXT = 36
_NARROWEST_TEXT = 8
_NARROWEST_STRETCH = 24
EXPORT_ONLY = 99  # as a column's `drop_rank`


def fit(columns: Sequence[Column], wanted: Sequence[int], room: int) -> dict[int, int]:
    """The width of each column that is shown, by its number."""
    widths = {
        n: min(width, _NARROWEST_STRETCH)
        if column.stretch
        else width
        if column.numeric
        else min(width, _WIDEST_TEXT)
        for n, (column, width) in enumerate(zip(columns, wanted, strict=True))
        if column.drop_rank != EXPORT_ONLY
    }

    def left() -> int:
        return room - sum(widths.values()) - GAP * (len(widths) - 1)

    for n in sorted(widths, key=lambda n: (-columns[n].drop_rank, -n)):
        if left() < 0 and columns[n].drop_rank:
            del widths[n]
    for n in sorted(widths, key=lambda n: -widths[n]):
        if left() < 0 and not columns[n].numeric:
            widths[n] = max(widths[n] + left(), min(widths[n], _NARROWEST_TEXT))
    while left() < 0 and len(widths) > 1:
        widths.popitem()
    for n in sorted(widths, key=lambda n: not columns[n].stretch):
        widths[n] += max(0, min(left(), wanted[n] - widths[n]))
    return widths
