"""Drives the dashboard with real key presses, and reads its screen."""

import asyncio
from contextlib import asynccontextmanager, suppress

from textual.events import Key
from textual.keys import _character_to_key

from storage.sqlite.store import SqliteStore
from tui.dashboard.app import Dashboard


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.01)


class Operator:
    def __init__(self, app, pilot):
        self.app = app
        self.pilot = pilot

    async def press(self, *keys):
        """All at once, as they arrive over a slow link."""
        for key in keys:
            character = key if len(key) == 1 else " " if key == "space" else None
            self.app.post_message(Key(_character_to_key(key) if len(key) == 1 else key, character))
        await self.pilot.pause()
        await self.app.settled()
        await self.pilot.pause()

    async def type(self, text):
        """Types text, and then Enter."""
        await self.press(*text, "enter")

    async def find(self, text):
        await self.press("slash")
        await self.type(text)

    async def sees(self, text):
        """Waits for text to appear, with no key pressed."""
        with suppress(TimeoutError):
            async with asyncio.timeout(20):
                while text not in self.screen:
                    await asyncio.sleep(0.02)
        assert text in self.screen, self.screen

    @property
    def lines(self):
        strips = self.app.screen._compositor.render_strips()
        return [" ".join(strip.text.split()) for strip in strips]

    @property
    def screen(self):
        return "\n".join(self.lines)

    @property
    def cursor_line(self):
        return next((line for line in self.lines if line.startswith("›")), self.screen)


@asynccontextmanager
async def dashboard(path, size=(80, 24), read_only=False, **options):
    with SqliteStore(path, via="dashboard", read_only=read_only) as store:
        app = Dashboard(store)
        async with app.run_test(size=size, **options) as pilot:
            operator = Operator(app, pilot)
            await operator.press()
            yield operator
