"""Puts a command's flags into the planner's messages, which know nothing of the command line.

The planner writes "Raise `years`", which suits a Python caller. The command shows "Raise --years".
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from planner.model.problems import InputError

Flags = Mapping[str, str]  # the planner's words, and the command's words for the same thing


def with_flags(messages: Iterable[str], flags: Flags) -> list[str]:
    return [_reworded(message, flags) for message in messages]


@contextmanager
def errors_with_flags(flags: Flags) -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        raise InputError(
            replace(problem, message=_reworded(problem.message, flags))
            for problem in refusal.problems
        ) from None


def _reworded(message: str, flags: Flags) -> str:
    for words, flag in flags.items():
        message = message.replace(words, flag)
    return message
