"""Lists the commands in --help under headings.

Typer can do that only with Rich's panels, which are slow to import and take [brackets] for markup.
"""

from collections.abc import Callable, Mapping
from typing import Any

import typer
from typer.core import TyperGroup

Commands = Mapping[str, Callable[..., None] | typer.Typer]  # by the name that the user types
_MARGINS = 6  # the indent, the gap between a name and its summary, and the right margin


def add_commands(app: typer.Typer, by_heading: Mapping[str, Commands]) -> None:
    """Adds the commands to the app, which then lists them in this order."""

    class HeadedGroup(TyperGroup):
        def format_commands(self, ctx: Any, formatter: Any) -> None:
            name_width = max(map(len, self.commands))
            summary_width = formatter.width - name_width - _MARGINS
            for heading, names in by_heading.items():
                rows = [
                    (name.ljust(name_width), self.commands[name].get_short_help_str(summary_width))
                    for name in names
                ]
                with formatter.section(heading):
                    formatter.write_dl(rows)

    app.info.cls = HeadedGroup
    for commands in by_heading.values():
        for name, command in commands.items():
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name)
            else:
                app.command(name)(command)
