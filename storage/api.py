"""The public ways to get a network, as in docs/python.md. Every other module may change."""

import warnings
from datetime import UTC, datetime
from pathlib import Path

from planner.model.network import Network
from planner.structure.diagram import Diagram
from storage.networks import diagram, reader
from storage.sqlite.store import SqliteStore

__all__ = ["read_database", "read_diagram", "read_network"]


def read_network(path: str | Path) -> Network:
    """From a folder of CSV files or a workbook. What is ignored is reported as a UserWarning."""
    return reader.read_network(Path(path), warnings.warn).at(datetime.now(UTC).astimezone())


def read_diagram(path: str | Path) -> Diagram:
    """A block diagram, from its TOML file."""
    return diagram.read_diagram(Path(path), warnings.warn)


def read_database(path: str | Path) -> Network:
    """The stored network as it is now."""
    with SqliteStore(Path(path)) as store:
        return store.latest().network.at(datetime.now(UTC).astimezone())
