"""The application: starts the live planner, and hands its snapshots to the screen."""

import asyncio
import logging
import shlex
from collections.abc import Iterable
from contextlib import AsyncExitStack
from functools import partial
from typing import Any

from textual import events
from textual.app import App, SystemCommand
from textual.screen import Screen

from planner.live.server.figures import ANALYSES
from planner.live.service import LivePlanner
from planner.model.states import current_states
from storage.server.assembly import runner_for
from storage.sqlite.locations import default_database, demo_database
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.store import SqliteStore
from tui.dashboard.editor import Editor
from tui.dashboard.keys import KeyQueue
from tui.dashboard.main_screen import VIEWS, MainScreen
from tui.text import printable

# The palette reads its titles as markup, and escaping does not hold for every name.
_NO_MARKUP = str.maketrans("[]\\", "⟦⟧⧵")


async def _stop(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)


class Dashboard(App[None]):
    TITLE = "gridrisk"
    CSS_PATH = "dashboard.tcss"

    def __init__(self, store: SqliteStore) -> None:
        super().__init__()
        self.animation_level = "none"  # kind to slow links
        wanted = dict.fromkeys(analysis for view in VIEWS.values() for analysis in view.ANALYSES)
        self.planner = LivePlanner(store, [*wanted, *(a for a in ANALYSES if a not in wanted)])
        self._runner = None if store.read_only else runner_for(self.planner, store, is_server=False)
        named = {default_database(): "", demo_database(): " --demo"}
        option = named.get(store.path, f" --db {shlex.quote(str(store.path))}")
        self.main_screen = MainScreen(
            Editor(self, self.planner, SqliteRunLog(store)), f"gridrisk{option}"
        )
        self._running_parts = AsyncExitStack()
        self._keys = KeyQueue(self, self.main_screen.must_wait)

    async def on_event(self, event: events.Event) -> None:
        if not self._keys.holds_back(event):
            await super().on_event(event)

    def get_default_screen(self) -> Screen[Any]:
        return self.main_screen

    async def on_mount(self) -> None:
        self.planner.subscribe(self.main_screen.show)
        await self._running_parts.enter_async_context(self.planner)
        self._running_parts.callback(asyncio.create_task(self._keys.deliver()).cancel)
        if self._runner:
            # Its log would be written across the screen. The History view has the record.
            logging.getLogger("gridrisk").handlers = [logging.NullHandler()]
            self._running_parts.push_async_callback(_stop, asyncio.create_task(self._runner.run()))

    async def on_unmount(self) -> None:
        await self._running_parts.aclose()

    async def settled(self) -> None:
        """Waits until the view in sight shows the newest revision."""
        await self._keys.delivered()
        self.main_screen.show(await self.planner.settled())
        while self.main_screen.view.is_drawing or self.main_screen.view.is_plotting:
            await asyncio.sleep(0.002)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        """The palette offers what applies now."""
        main_screen = self.main_screen
        editor = self.main_screen.editor
        if screen is main_screen:
            for key, view in VIEWS.items():
                yield SystemCommand(
                    f"Go to {view.TITLE}", key, partial(main_screen.action_view, key)
                )
            current = current_states(editor.network).values()
            for state in [state for state in editor.network.states.ids if state not in current]:
                name = f"Switch to {printable(state).translate(_NO_MARKUP)}"
                yield SystemCommand(name, "W", partial(editor.set_state, state))
            link = main_screen.view.table.link
            if editor.can_edit(link):
                yield SystemCommand("Edit this row", "e", main_screen.action_edit)
            if link and link.kind == "segment":
                yield SystemCommand("Add a switch to this segment", "a", main_screen.action_add)
            yield SystemCommand("Report a fault", "r", main_screen.action_report)
            yield SystemCommand(
                "Record that a switch was operated", "O", main_screen.action_operated
            )
            yield SystemCommand("Hold or release a switch", "H", main_screen.action_hold)
            yield SystemCommand("Record a customer's call", "C", main_screen.action_call)
            yield SystemCommand("Record anything else in a storm", "R", main_screen.action_record)
            yield SystemCommand("Look a load up", "L", main_screen.action_look_up)
            if link and link.kind in ("switch", "fuse"):
                yield SystemCommand("Remove this switch", "Delete", main_screen.action_remove)
            for binding in [
                key for key in main_screen.view.own_keys() if key.key not in ("r", "C", "R", "L")
            ]:
                act = partial(self.run_action, binding.action, main_screen.view)
                yield SystemCommand(binding.tooltip, binding.key, act)
            if editor.what_if:
                yield SystemCommand("Leave the what-if", "Esc", main_screen.action_back)
            yield SystemCommand("Undo the last change", "u", main_screen.action_undo)
            yield SystemCommand("Filter this table", "/", main_screen.action_filter)
            yield SystemCommand("Sort this table", "s", main_screen.action_sort)
            yield SystemCommand("Export this table", "x", main_screen.action_export)
            yield SystemCommand("Help", "?", main_screen.action_help)
        yield SystemCommand("Theme", "Light, dark and more", self.action_change_theme)
        yield SystemCommand("Quit", "q", self.action_quit)
