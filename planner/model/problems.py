"""What is wrong with a user's input, where it is, and what to do about it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_MOST_NAMES_TO_LIST = 12
_MOST_NAMES_TO_COMPARE = 3000


@dataclass(frozen=True)
class Problem:
    """One finding. `row` counts from 0 in the table; `place` is how the user would find it."""

    message: str
    table: str = ""
    row: int | None = None
    column: str = ""
    place: str = ""

    def __str__(self) -> str:
        parts = [self.place or self.table, f"column {self.column}" if self.column else ""]
        where = ", ".join(part for part in parts if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """The input was refused, and nothing was changed. `problems` holds every reason."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = [Problem(problems)] if isinstance(problems, str) else list(problems)
        super().__init__("\n".join(map(str, self.problems)))


class OperationError(RuntimeError):
    """Something outside the input failed, such as a locked database. The message says what."""


def suggestion(name: str, known: Collection[str]) -> str:
    """A sentence, after a space, with the nearest known name, or all of them if few."""
    folded = name.casefold()
    candidates: Iterable[str] = known
    if len(known) > _MOST_NAMES_TO_COMPARE:
        # Comparing with all would be slow, so only those that begin alike are compared.
        stem = folded[: max(1, len(folded) - 2)]
        candidates = [other for other in known if other.casefold().startswith(stem)]
        candidates = candidates[:_MOST_NAMES_TO_COMPARE]
    by_folded = {other.casefold(): other for other in candidates}
    if near := get_close_matches(folded, by_folded):
        # The same letters in another order are the likeliest slip.
        swapped = [other for other in near if sorted(other) == sorted(folded)]
        return f" Did you mean '{by_folded[(swapped or near)[0]]}'?"
    if 0 < len(known) <= _MOST_NAMES_TO_LIST:
        return f" Choose from: {', '.join(known)}."
    return ""


def counted(count: float, noun: str, plural: str = "") -> str:
    """'1 load', '1,200 loads'."""
    return f"{count:,.0f} {noun if count == 1 else plural or noun + 's'}"


def some_of(names: Collection[str], most: int = 3) -> str:
    """'A, B, C and 4 more'."""
    shown = ", ".join(name for name, _ in zip(names, range(most), strict=False))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
