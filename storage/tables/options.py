"""What a user can say about a file that does not say it itself, and the limits on its size."""

from collections.abc import Callable
from dataclasses import dataclass

MOST_BYTES = 1_000_000_000  # of text, once unpacked
MOST_WORKBOOK_BYTES = 2_000_000_000  # once unpacked
MOST_ROWS = 10_000_000
MOST_COLUMNS = 1_000


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "ymd", "dmy" or "mdy"
    repeated_hour: str | None = None  # "earlier" or "later"
    progress: Callable[[str, float], object] = lambda _name, _done: None


DEFAULTS = ReadOptions()
