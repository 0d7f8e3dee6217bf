"""Messages go to standard error, so that standard output holds only results."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence

from planner.model.problems import Problem
from tui.text import printable, printable_lines

_MOST_PER_COLUMN = 100


def say(message: str) -> None:
    print(printable_lines(message), file=sys.stderr)


def warn(message: str) -> None:
    say(f"warning: {message}")


def note(messages: Iterable[str]) -> None:
    sys.stdout.flush()  # so that notes follow the results when both go to one place
    for message in messages:
        say(f"note: {message}")


def report_problems(problems: Sequence[Problem]) -> None:
    """Lists them all, unless one column has so many that they would bury the rest."""
    seen: Counter[tuple[str, str]] = Counter()
    for problem in problems:
        seen[problem.table, problem.column] += 1
        if seen[problem.table, problem.column] <= _MOST_PER_COLUMN:
            say(f"error: {printable(str(problem))}")
    for (table, column), count in seen.items():
        if count > _MOST_PER_COLUMN:
            where = f" in {table}, column {column}" if column else ""
            say(f"error: and {count - _MOST_PER_COLUMN:,} more{where}.")
    if len(problems) > 1:
        say(f"{len(problems):,} errors. Nothing was changed.")
