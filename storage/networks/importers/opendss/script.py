"""Picks out the commands that define an OpenDSS circuit.

Scripts also solve, plot, write files and run programs, and were often written where the letter
case of file names does not count. So they are followed here, and only definitions are passed on.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from storage.networks.draft import Draft
from storage.tables.options import ReadOptions
from storage.tables.text import read_text, refusal

_DEFINING_VERBS = {
    "new",
    "edit",
    "more",
    "m",
    "~",
    "clear",
    "open",
    "close",
    "enable",
    "disable",
    "batchedit",
    "select",
    "var",
}
_VOLTAGE_BASES = re.compile(
    r"calcv\w*$|set\s+(voltagebases|defaultbasefrequency)\s*=\s*([\[(\"'][^\])\"']*[\])\"']|[\d.]+)$",
    re.IGNORECASE,
)
_INCLUDE = re.compile(r"(redirect|compile)\s*[\[(\"']?(.+?)[\])\"']?$", re.IGNORECASE)
# These write files or load program code.
_UNSAFE_PROPERTIES = re.compile(
    r"\b(act\w*\s*=\s*\S*save\w*|debugtrace\s*=\s*\S+|(user|shaft)model\s*=\s*\S+)", re.IGNORECASE
)
_MOST_NESTED = 30
_BLOCK_COMMENT = re.compile(r"(?ms)^\s*/\*.*?\*/")


class Command(NamedTuple):
    file: Path
    line: int
    text: str


def defining_commands(
    path: Path, options: ReadOptions, draft: Draft, depth: int = 0
) -> Iterator[Command]:
    """The commands that define the circuit, in a script and in those that it redirects to."""
    if depth > _MOST_NESTED:
        raise refusal(path, "redirects to itself.")
    # A block comment leaves its line ends behind, so that the lines keep their numbers.
    text = _BLOCK_COMMENT.sub(
        lambda block: "\n" * block[0].count("\n"), read_text(path, options).text
    )
    for number, whole in enumerate(text.splitlines(), start=1):
        line = re.split(r"!|//", whole, maxsplit=1)[0].strip()
        verb = re.split(r"[\s=]", line, maxsplit=1)[0].lower()
        if include := _INCLUDE.fullmatch(line):
            yield from defining_commands(
                _included_file(path, include[2], number), options, draft, depth + 1
            )
        elif (
            verb in _DEFINING_VERBS
            or verb.startswith("~")
            or _VOLTAGE_BASES.match(line)
            or ("." in verb and "=" in line)  # as in line.a.length=2
        ):
            yield Command(path, number, _UNSAFE_PROPERTIES.sub("", line))
        elif line:
            draft.left_out[f"the command {verb}"] += 1


def _included_file(script: Path, name: str, line: int) -> Path:
    """Found as Windows would find it: with backslashes, and in any letter case."""
    found = script.parent
    for part in Path(name.strip().replace("\\", "/")).parts:
        if not (found / part).exists() and found.is_dir():
            part = next(
                (other.name for other in found.iterdir() if other.name.lower() == part.lower()),
                part,
            )
        found /= part
    if not found.is_file():
        raise refusal(f"{script}, line {line}", f"'{name}' is not there.")
    return found
