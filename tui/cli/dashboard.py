"""The commands that open the dashboard."""

import gc
import os
import sys
import time
from contextlib import suppress
from dataclasses import replace
from threading import Thread
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError
from storage.sqlite.locations import demo_database
from tui.cli.context import GlobalOptions, global_options

if TYPE_CHECKING:
    from storage.sqlite.store import SqliteStore

_DEMO = "the demo"
_M_ARENA_MAX = -8


def demo(
    context: typer.Context,
    reset: Annotated[bool, typer.Option("--reset", help="Start from the example again.")] = False,
) -> None:
    """Open the dashboard on an illustrative network. It has a database of its own."""
    from storage.networks.demo.network import demo_network

    # GRIDRISK_DB is passed over on purpose: it names a real network.
    path = global_options(context).db or demo_database()
    with GlobalOptions(path, demo=False).open(create=True, via="dashboard") as store:
        network = store.latest().network
        is_empty = not len(network.segments)
        if not (is_empty or network.settings.network.illustrative or path == demo_database()):
            raise InputError(f"{path} holds a real network. Give the demo another --db, or none.")
        if is_empty or reset:
            store.replace(demo_network(), _DEMO, afresh=True)
    open_stored(replace(global_options(context), db=path, demo=False))


def open_stored(given: GlobalOptions) -> None:
    with given.open(via="dashboard") as store:
        _run(store)


def _run(store: "SqliteStore") -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "The dashboard needs a terminal (over SSH, use ssh -t). "
            f"For figures without one, run: gridrisk analyze --db {store.path}"
        )
    from tui.dashboard.app import Dashboard

    Thread(target=_exit_with_the_terminal, args=[os.dup(0)], daemon=True).start()
    dashboard = Dashboard(store)
    # A collection holds up the keys, so they are kept small, and the full ones rare.
    gc.freeze()
    gc.set_threshold(2_000, 10, 100)
    _share_memory_between_threads()
    dashboard.run()
    raise typer.Exit(dashboard.return_code or 0)


def _share_memory_between_threads() -> None:
    """With glibc's pool for each thread, a large network takes a quarter more memory."""
    import ctypes

    with suppress(AttributeError, OSError, TypeError):  # another C library
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _exit_with_the_terminal(terminal: int) -> None:
    """Where a dropped connection's SIGHUP does not arrive, Textual would spin on the dead input."""
    while os.isatty(terminal):
        time.sleep(1)
    os._exit(129)  # as SIGHUP does. Every change is already stored, and nothing can be shown
