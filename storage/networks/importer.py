"""What an importer is, and which one reads a given file."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from storage.networks import importers
from storage.networks.draft import Draft
from storage.tables.options import ReadOptions


@dataclass(frozen=True, kw_only=True)
class Importer:
    takes: str  # in words, for the user whose file nothing recognises
    recognises: Callable[[Path], bool]
    read: Callable[[Path, ReadOptions], Draft]


def with_suffix(suffix: str) -> Callable[[Path], bool]:
    return lambda path: path.is_file() and path.suffix.lower() == suffix


def all_importers() -> list[Importer]:
    """They are found by their files, so that a new format needs no entry elsewhere."""
    return [
        import_module(f"{importers.__name__}.{module.name}").IMPORTER
        for module in iter_modules(importers.__path__)
    ]


def importer_for(path: Path) -> Importer | None:
    return next((importer for importer in all_importers() if importer.recognises(path)), None)
