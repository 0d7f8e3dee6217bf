"""The commands of an OpenDSS script that define its circuit.

Scripts also solve, plot, write files and run programs, and were often written where the letter
case of file names does not count. So they are followed here, and only definitions are passed on.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from storage.files.options import ReadOptions
from storage.files.text import read_text, refusal
from storage.importers.draft import Draft

_DEFINING = {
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
_BASES = re.compile(
    r"calcv\w*$|set\s+(voltagebases|defaultbasefrequency)\s*=\s*([\[(\"'][^\])\"']*[\])\"']|[\d.]+)$",
    re.IGNORECASE,
)
_INCLUDE = re.compile(r"(redirect|compile)\s*[\[(\"']?(.+?)[\])\"']?$", re.IGNORECASE)
_WRITES = re.compile(
    r"\b(act\w*\s*=\s*\S*save\w*|debugtrace\s*=\s*\S+|(user|shaft)model\s*=\s*\S+)", re.IGNORECASE
)
_MOST_NESTED = 30


def commands(
    path: Path, options: ReadOptions, draft: Draft, depth: int = 0
) -> Iterator[tuple[Path, int, str]]:
    """Each with its file and line."""
    if depth > _MOST_NESTED:
        raise refusal(path, "redirects to itself.")
    text = re.sub(
        r"(?ms)^\s*/\*.*?\*/",
        lambda block: "\n" * block[0].count("\n"),
        read_text(path, options)[0],
    )
    for number, whole in enumerate(text.splitlines(), start=1):
        line = re.split(r"!|//", whole, maxsplit=1)[0].strip()
        verb = re.split(r"[\s=]", line, maxsplit=1)[0].lower()
        if include := _INCLUDE.fullmatch(line):
            yield from commands(_file(path, include[2], number), options, draft, depth + 1)
        elif (
            verb in _DEFINING
            or verb.startswith("~")
            or _BASES.match(line)
            or ("." in verb and "=" in line)
        ):
            yield path, number, _WRITES.sub("", line)
        elif line:
            draft.left_out[f"the command {verb}"] += 1


def _file(script: Path, name: str, line: int) -> Path:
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
