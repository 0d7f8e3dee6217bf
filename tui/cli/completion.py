"""What the shell offers for an argument that names something in the database."""

from collections.abc import Callable
from pathlib import Path

import typer

from planner.model.problems import InputError, OperationError
from tui.cli.context import GlobalOptions

Completer = Callable[[typer.Context, str], list[str]]


def ids_of(table: str | None = None) -> Completer:
    """With no table, the one that the command's own TABLE names."""

    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        from planner.model.settings import Settings
        from planner.model.tables import TABLES

        name = table or ctx.params.get("table")
        common = ctx.find_root().params
        if name == "settings":
            return list(Settings.model_fields)
        given = GlobalOptions(
            common["db"] and Path(common["db"]), bool(common["demo"]), read_only=True
        )
        try:
            with given.open() as store:
                ids = store.ids_starting(name, incomplete) if name in TABLES else []
        except (InputError, OperationError):
            return []
        return [key for key in ids if key.isprintable()]

    return complete


def tables() -> list[str]:
    from planner.model.tables import INPUT_TABLES

    return [*INPUT_TABLES, "alternatives", "faults", "settings"]


def limits() -> list[str]:
    from planner.model.settings.running import LimitSettings

    return [f"{name}=" for name in LimitSettings.model_fields]
