"""What the commands share: their common options, and the way to the network."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from storage.sqlite.locations import default_database, demo_database
from storage.tables.options import DEFAULTS, ReadOptions
from tui.cli.messages import progress_line, say, warn

if TYPE_CHECKING:
    from planner.model.network import Network
    from planner.model.states import Conditions
    from storage.sqlite.store import SqliteStore

NetworkPath = Annotated[
    Path | None,
    typer.Argument(
        metavar="NETWORK", help="A folder or workbook to read, instead of the stored network."
    ),
]
States = Annotated[
    list[str] | None,
    typer.Option(
        "--state",
        metavar="ID",
        help="A state, or 'average'; one for each group if repeated. "
        "Default: the current state, or average for a NETWORK.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write a .csv or .xlsx file.")]


@dataclass(frozen=True)
class GlobalOptions:
    """The options that go with every command: which database, and how to read files."""

    db: Path | None
    demo: bool
    read_only: bool = False
    reading: ReadOptions = DEFAULTS
    year: int | None = None

    @property
    def path(self) -> Path:
        return demo_database() if self.demo else self.db or default_database()

    def or_demo(self) -> "GlobalOptions":
        """The demo, if it is all there is. Not for figures, which could be taken for real ones."""
        is_named = self.db or self.demo or os.environ.get("GRIDRISK_DB")
        if is_named or self.path.exists() or not demo_database().exists():
            return self
        say("note: No network has been imported, so this is the demo's.")
        return replace(self, demo=True)

    def open(self, *, create: bool = False, via: str = "command") -> "SqliteStore":
        from storage.sqlite.store import SqliteStore

        if not create and not self.path.exists():
            if self.demo:
                raise InputError("The demo has not been started yet. Run: gridrisk demo")
            demo = (
                "add --demo to use the demo" if demo_database().exists() else "try `gridrisk demo`"
            )
            raise InputError(
                f"There is no database at {self.path}. Run `gridrisk import NETWORK`, or {demo}."
            )
        return SqliteStore(self.path, create=create, via=via, read_only=self.read_only)


def now() -> datetime:
    return datetime.now(UTC).astimezone()


def global_options(context: typer.Context) -> GlobalOptions:
    given: GlobalOptions = context.obj
    return given


@contextmanager
def reading(context: typer.Context) -> Iterator[ReadOptions]:
    """How to read files, with a line of progress once that takes long."""
    with progress_line() as progress:
        yield replace(global_options(context).reading, progress=progress)


def load(context: typer.Context, path: Path | None) -> "Network":
    from planner.model.settings import merged, parse_settings

    network = _read(context, path)
    if (year := global_options(context).year) is None:
        return network
    values = merged(network.settings.changed_values(), {"reliability": {"year": year}})
    return network.replaced(settings=parse_settings(values, "--year"))


def _read(context: typer.Context, path: Path | None) -> "Network":
    if path is not None:
        from storage.networks.reader import read_network

        with reading(context) as options:
            return read_network(path, warn, options).at(now())
    with global_options(context).open() as store:
        network = store.latest().network
    if not len(network.segments):
        raise InputError(f"{store.path} holds no network. Run `gridrisk import NETWORK`.")
    return network.at(now())


def conditions(network: "Network", path: Path | None, states: Sequence[str] | None) -> "Conditions":
    from planner.model.states import conditions_of
    from planner.switchgear.conditions import current_conditions

    return (current_conditions if path is None else conditions_of)(network, states or ())
