"""Reads a block diagram from its TOML file."""

from collections.abc import Callable
from pathlib import Path

from planner.structure.diagram import Diagram, parse_diagram
from storage.tables.options import DEFAULTS, ReadOptions
from storage.tables.text import read_toml


def read_diagram(
    path: Path, warn: Callable[[str], None], options: ReadOptions = DEFAULTS
) -> Diagram:
    document, warnings = read_toml(path, options)
    for warning in warnings:
        warn(warning)
    return parse_diagram(document, str(path))
