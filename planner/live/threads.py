"""Calculations off the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

T = TypeVar("T")


async def in_background(calculate: Callable[[], T]) -> T:
    """Runs a calculation in a daemon thread. Unlike an executor's, it does not delay quitting."""
    future: Future[T] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(calculate())
            except Exception as failure:
                future.set_exception(failure)

    Thread(target=run, name="calculation", daemon=True).start()
    return await asyncio.wrap_future(future)
