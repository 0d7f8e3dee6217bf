"""Delivers keys one at a time.

Textual sends each key to the widget in focus the moment it arrives. In a burst, as over a slow
link, the keys before it have not yet moved the focus, so text would land in the wrong field.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

_MOST_WAIT_S = 1.0  # a key that is stuck, say on a locked database, must not hold up the rest
_MOST_WAIT_FOR_ROWS_S = 3.0


class KeyQueue:
    def __init__(self, app: App[Any], must_wait: Callable[[str], bool]) -> None:
        self._app = app
        self._must_wait = must_wait
        self._waiting: asyncio.Queue[events.Event] = asyncio.Queue()
        self._released: set[int] = set()

    def holds_back(self, event: events.Event) -> bool:
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            return False
        if id(event) in self._released:
            self._released.remove(id(event))
            return False
        self._waiting.put_nowait(event)
        return True

    async def delivered(self) -> None:
        await _caught_up(self._app)
        await self._waiting.join()

    async def deliver(self) -> None:
        while True:
            event = await self._waiting.get()
            with suppress(TimeoutError):
                async with asyncio.timeout(_MOST_WAIT_FOR_ROWS_S):
                    while isinstance(event, events.Key) and self._must_wait(event.key):
                        await asyncio.sleep(0.002)
            self._released.add(id(event))
            self._app.post_message(event)
            with suppress(TimeoutError):
                async with asyncio.timeout(_MOST_WAIT_S):
                    await self._taken_effect()
            self._waiting.task_done()

    async def _taken_effect(self) -> None:
        """Follows the key's way from the focus up to the app, until the focus holds still."""
        app = self._app
        calm_rounds = 0
        await _caught_up(app)
        while calm_rounds < 2 and app.screen_stack:
            before = (app.screen, app.focused)
            for node in (app.focused or app.screen).ancestors_with_self:
                await _caught_up(node)
            if not (app.screen_stack and app.screen.is_mounted):
                await asyncio.sleep(0.002)
            elif before == (app.screen, app.focused):
                calm_rounds += 1
                continue
            calm_rounds = 0


async def _caught_up(node: MessagePump) -> None:
    done = asyncio.Event()
    if node.call_later(done.set):
        # A widget that is being removed never gets to it.
        while not done.is_set() and node.is_running:
            with suppress(TimeoutError):
                await asyncio.wait_for(done.wait(), 0.01)
