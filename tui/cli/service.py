"""The server's process: its log, its signals, and the planner and runner within it."""

import asyncio
import logging
import os
import signal
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from planner.live.server.figures import ANALYSES
from planner.live.service import LivePlanner
from storage.server.assembly import runner_for
from storage.sqlite.store import SqliteStore
from tui.text import printable


class _OneLine(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


async def run_service(store: SqliteStore, overrides: Mapping[str, Any]) -> None:
    """Returns on SIGTERM or SIGINT, once whatever was being written is complete."""
    log = logging.getLogger("gridrisk")
    handler = logging.StreamHandler()
    time = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # systemd adds its own
    handler.setFormatter(_OneLine(f"{time}%(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)

    async def work() -> None:
        async with LivePlanner(store, ANALYSES) as planner:
            log.info("Serving %s at revision %d.", store.path, planner.snapshot.revision.number)
            await runner_for(planner, store, is_server=True, overrides=overrides).run()

    task = asyncio.create_task(work())
    for number in (signal.SIGTERM, signal.SIGINT):
        with suppress(NotImplementedError):  # on Windows, where ctrl+c cancels by itself
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
    with suppress(asyncio.CancelledError):
        await task
    log.info("Stopped.")
