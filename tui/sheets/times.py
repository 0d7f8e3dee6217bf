"""Times in a sheet."""

from collections.abc import Callable

import numpy as np

from planner.model.arrays import Floats
from planner.model.times import moment_of
from planner.model.units import stamp
from tui.sheets.sheet import Column, texts


def iso(seconds: float) -> str | None:
    return stamp(moment_of(seconds)) if np.isfinite(seconds) else None


def time_column(
    key: str, title: str, seconds: Floats, clock: Callable[[float], str], drop_rank: int = 0
) -> Column:
    """Shown in local time, and exported in ISO 8601."""
    return Column(
        key,
        title,
        texts(map(iso, seconds)),
        label=lambda n: clock(seconds[n]),
        drop_rank=drop_rank,
        sort_by=-seconds,
    )
