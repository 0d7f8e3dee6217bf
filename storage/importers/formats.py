"""Which importer reads which file."""

from collections.abc import Callable
from pathlib import Path

from storage.files.options import ReadOptions
from storage.importers.draft import Draft
from storage.importers.opendss import read_opendss
from storage.importers.pandapower import read_pandapower


def importer_for(path: Path) -> Callable[[Path, ReadOptions], Draft] | None:
    return {".json": read_pandapower, ".dss": read_opendss}.get(path.suffix.lower())
