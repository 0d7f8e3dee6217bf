"""What a user can say about a file that does not say it itself, and the limits on its size."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

MOST_BYTES = 1_000_000_000  # of text, once unpacked
MOST_WORKBOOK_BYTES = 2_000_000_000  # once unpacked
MOST_ROWS = 10_000_000
MOST_COLUMNS = 1_000

DateOrder = Literal["ymd", "dmy", "mdy"]  # of year, month and day


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: DateOrder | None = None
    repeated_hour: Literal["earlier", "later"] | None = None  # on the night when clocks go back
    # Is called with a file's name and the share of the work that is done.
    progress: Callable[[str, float], object] = lambda _name, _done: None


DEFAULTS = ReadOptions()
