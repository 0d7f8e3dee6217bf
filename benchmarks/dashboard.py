"""Runs the dashboard without a terminal, and times its keys."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from time import perf_counter

from textual.events import Key

from planner.model.network import Network
from storage.sqlite.store import SqliteStore
from tui.dashboard.app import Dashboard


class Session:
    def __init__(self, app: Dashboard) -> None:
        self.app = app

    @property
    def screen(self) -> str:
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def press(self, key: str) -> float:
        """Seconds until the key has been handled and the screen drawn."""
        start = perf_counter()
        self.app.post_message(Key(key, key if len(key) == 1 else None))
        await self.app.keys_delivered()
        _ = self.screen
        return perf_counter() - start


@asynccontextmanager
async def session(network: Network, path: Path) -> AsyncIterator[Session]:
    with SqliteStore(path, create=True) as store:
        store.replace(network, "benchmark")
    async with opened(path) as user:
        yield user


@asynccontextmanager
async def opened(path: Path) -> AsyncIterator[Session]:
    with SqliteStore(path) as store:
        app = Dashboard(store)
        async with app.run_test(size=(120, 36)):
            yield Session(app)
