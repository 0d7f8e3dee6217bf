"""A view of one long computation, which runs in the background until the view is closed."""

import asyncio
from collections.abc import Callable
from threading import Event
from typing import Generic, TypeVar

from textual.app import ComposeResult

from planner.live.service import describe
from planner.live.snapshot import Snapshot
from planner.live.threads import in_background
from planner.model.network import Network, derived
from planner.model.problems import OperationError
from tui.dashboard.chart import Chart
from tui.dashboard.editor import Editor
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View

T = TypeVar("T")
_BAR_WIDTH = 40


@derived
def _grid_token(network: Network) -> object:
    """The same object for as long as the grid and the settings are the same."""
    with network.variants():
        return object()


class LongWorkView(View, Generic[T]):
    def __init__(
        self, editor: Editor, work: Callable[[Network, Callable[[float], None]], T]
    ) -> None:
        super().__init__(editor)
        self.network = editor.network
        self._work = work
        self.result: T | None = None
        self._token = _grid_token(self.network)
        self._closed_down = Event()
        self._done = 0.0
        self._error = ""

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield Chart()

    def on_mount(self) -> None:
        self.run_worker(self._wait_for_result())

    def on_unmount(self) -> None:
        self._closed_down.set()

    def options(self) -> tuple[object, ...]:
        return round(100 * self._done), self.result is None, self._error

    def is_outdated(self, snapshot: Snapshot) -> bool:
        return _grid_token(snapshot.revision.network) is not self._token

    def page_without_result(self, doing: str) -> Page:
        if self._error:
            return self.failure(self._error)
        bar = ("█" * round(_BAR_WIDTH * self._done)).ljust(_BAR_WIDTH, "░")
        return Page(missing=f"{doing} {bar} {100 * self._done:.0f} %. Esc stops it.")

    def failure(self, cause: str) -> Page:
        return Page(lines=[(f"■ The {self.TITLE.lower()} failed: {cause}", "bad")], missing="")

    def _progress(self, done: float) -> None:
        if self._closed_down.is_set():
            raise OperationError("Stopped.")
        self._done = done

    async def _wait_for_result(self) -> None:
        work = asyncio.ensure_future(
            in_background(lambda: self._work(self.network, self._progress))
        )
        try:
            while not (await asyncio.wait([work], timeout=0.2))[0]:
                self.redraw()
            self.result = work.result()
        except Exception as failure:
            self._error = describe(failure)
        finally:
            work.cancel()
        self.redraw()
