"""The command `report`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.model.problems import InputError
from tui.cli.context import NetworkPath, load, now
from tui.cli.messages import say


def report(
    context: typer.Context,
    path: Annotated[Path, typer.Argument(metavar="PATH", help="An .html file to write.")],
    network_path: NetworkPath = None,
) -> None:
    """Write the yearly risk analysis and action plan as HTML."""
    from storage.tables.writing import replacing
    from tui.report.document import report_html

    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"End the report's name in .html, not '{path}'. A NETWORK comes after it.")
    html = report_html(load(context, network_path), now())
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8")
    say(f"Wrote {path}.")
