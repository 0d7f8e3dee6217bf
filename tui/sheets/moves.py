"""How far figures moved with the last change."""

import numpy as np

from planner.model.arrays import Array, Columns, Floats, pick
from planner.model.numbers import compact
from planner.model.table import look_up
from tui.sheets.sheet import Column, Tone


def earlier(now: Columns, before: Columns | None, key: str) -> Array:
    """A column's former values, lined up by id. Rows that are new have their present ones."""
    if before is None or key not in before:
        return now[key]
    if before["id"] is now["id"]:
        return before[key]
    rows = look_up({name: row for row, name in enumerate(before["id"].tolist())}, now["id"])
    return np.where(rows < 0, now[key], pick(before[key], rows, np.nan))


def moved(now: Floats, before: Floats) -> Floats:
    """The difference, with 0 where it is only rounding or cannot be told."""
    differs = np.isfinite(now) & np.isfinite(before) & ~np.isclose(now, before, 1e-9, 0)
    return np.subtract(now, before, out=np.zeros_like(now), where=differs)


def arrow(difference: float) -> str:
    return f"{'▲' if difference > 0 else '▼'} {compact(abs(difference))}" if difference else ""


def move_column(key: str, moves: Floats, drop_rank: int = 0, more_is_worse: bool = True) -> Column:
    def tone(row: int) -> Tone:
        return "bad" if (moves[row] > 0) == more_is_worse else "good"

    about = "How far the figure to its left moved when it was last recomputed."
    return Column(
        key=f"{key}_change",
        title="Change",
        values=moves,
        show=arrow,
        tone=tone,
        drop_rank=drop_rank,
        help=about,
    )
