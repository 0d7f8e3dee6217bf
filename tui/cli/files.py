"""The commands `init`, `import`, `export` and `backup`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.model.problems import InputError, counted, some_of
from tui.cli.context import global_options, load
from tui.cli.messages import note, progress_line, say, warn, warn_of_dangers

Force = Annotated[bool, typer.Option("--force", help="Overwrite files that are in the way.")]


def init(folder: Annotated[Path, typer.Argument(metavar="FOLDER")], force: Force = False) -> None:
    """Write an example network, to edit into your own."""
    from storage.networks.demo.network import demo_network
    from storage.networks.writer import write_network

    write_network(demo_network(), folder, overwrite=force)
    say(f"Wrote an illustrative network to {folder}. Edit it, then run: gridrisk import {folder}")


def import_network(
    context: typer.Context,
    path: Annotated[
        Path, typer.Argument(metavar="NETWORK", help="A folder, workbook, .json or .dss.")
    ],
) -> None:
    """Check a network, then store it in place of the present one."""
    from planner.allocation.variants import variants_of
    from planner.model.alternatives import alternatives
    from planner.reliability.notes import assumptions
    from planner.switchgear.conditions import current_conditions

    network = load(context, path)
    with global_options(context).open(create=True) as store, progress_line() as progress:
        known = network.tables["alternatives"].index
        before = store.latest().network
        dropped = [name for name in before.tables["alternatives"].ids if name not in known]
        store.replace(network, path.resolve().name, progress=progress)
        network = store.latest().network
    sizes = [
        counted(len(network.segments), "segment"),
        counted(len(network.switches), "switch", "switches"),
        counted(network.loads["customers"].sum(), "customer"),
    ]
    say(f"Imported {', '.join(sizes)} into {store.path}. `gridrisk undo` takes it back.")
    warn_of_dangers(before, network)
    if dropped:
        warn(
            f"These alternatives were not in the files, and are gone: {some_of(dropped)}. "
            "To keep them, undo and export first."
        )
    note(assumptions(network, current_conditions(network)))
    for alternative in alternatives(network):
        try:
            variants_of(network, alternative.changes)
        except InputError as refusal:
            warn(f"The alternative {alternative.id} is stored, but cannot be compared: {refusal}")


def export(
    context: typer.Context,
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A folder, or an .xlsx file.")],
    force: Force = False,
) -> None:
    """Write the stored network as CSV files or a workbook."""
    from storage.networks.writer import write_network

    write_network(load(context, None), path, overwrite=force)
    say(f"Wrote {path}.")


def backup(
    context: typer.Context,
    path: Annotated[Path, typer.Argument(metavar="PATH", help="The file to write.")],
    force: Force = False,
) -> None:
    """Copy the whole database, with its journal and runs. It may be in use."""
    from storage.sqlite.backup import back_up

    with global_options(context).open() as store:
        back_up(store.path, path, overwrite=force)
    say(f"Wrote {path}. It is a database like any other: gridrisk --db {path}")
