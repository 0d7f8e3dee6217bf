"""Messages go to standard error, so that standard output holds only results."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from planner.model.problems import Problem
from tui.text import printable, printable_lines

if TYPE_CHECKING:
    from planner.model.network import Network

_MOST_PER_COLUMN = 100
_PATIENCE_S = 0.3


def say(message: str) -> None:
    _wipe()
    print(printable_lines(message), file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[str, float], None]]:
    """Takes what is being done and the share of it. Shown on a terminal, if the work is long."""
    began_s = monotonic()

    def show(what: str, done: float) -> None:
        if sys.stderr.isatty() and monotonic() - began_s > _PATIENCE_S:
            _wipe()
            bar = ("█" * round(20 * done)).ljust(20, "░")
            print(f"{bar} {done:4.0%} {printable(what)[:50]}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        _wipe()


def _wipe() -> None:
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"warning: {message}")


def warn_of_dangers(before: "Network", after: "Network") -> None:
    """For a change outside the `fault` commands, which may yet bear on a storm."""
    from planner.model.switched import is_disturbed

    if is_disturbed(before) or is_disturbed(after):
        from planner.storm.outcome import notes_on
        from planner.storm.switching.dangers import warnings_of

        for warning in warnings_of(before, after):
            warn(warning)
        note(notes_on(before, after))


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
