"""The live planner: notices changes, recomputes what they made stale, and publishes snapshots."""

import asyncio
import logging
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from time import monotonic
from typing import Any, Self, TypeVar

from planner.live.snapshot import Analysis, Outcome, Snapshot
from planner.live.store import Proposal, Review, Revision, Store
from planner.live.threads import in_background
from planner.model.journal import JournalEntry
from planner.model.problems import InputError, OperationError

T = TypeVar("T")
_log = logging.getLogger(__name__)
_LONGEST_HEAD_START_S = 0.3


class LivePlanner:
    """Use as `async with`. Nothing here blocks the event loop.

    Each analysis has a task of its own, so a slow or failing one holds up no other. That task runs
    one computation at a time, always on the newest revision. So changes that arrive meanwhile are
    merged into one, and a result can never replace a newer one. The first analysis gets a head
    start, since threads share the interpreter and its figures are the ones awaited.
    """

    def __init__(
        self,
        store: Store,
        analyses: Iterable[Analysis[Any]],
        poll_s: float = 0.2,
        settle_s: float = 0.01,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC).astimezone(),
    ) -> None:
        self._store = store
        self._store_thread = ThreadPoolExecutor(1, "store")
        self._wake = {analysis: asyncio.Event() for analysis in analyses}
        self._first = next(iter(self._wake), None)
        self._poll_s = poll_s
        self._settle_s = settle_s
        self.clock = clock
        self._listeners: list[Callable[[Snapshot], object]] = []
        self._published = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self.snapshot: Snapshot

    async def __aenter__(self) -> Self:
        revision = await self.with_store(self._store.latest)
        self._publish(Snapshot(replace(revision, network=revision.network.at(self.clock()))))
        self._tasks = [
            asyncio.create_task(self._keep_up_to_date(analysis)) for analysis in self._wake
        ]
        self._tasks.append(asyncio.create_task(self._watch_store()))
        return self

    async def __aexit__(self, *_: object) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await asyncio.to_thread(self._store_thread.shutdown)

    def subscribe(self, listener: Callable[[Snapshot], object]) -> None:
        """Calls the listener on the event loop with every snapshot from now on."""
        self._listeners.append(listener)

    def unsubscribe(self, listener: Callable[[Snapshot], object]) -> None:
        self._listeners.remove(listener)

    async def commit(
        self, proposal: Proposal, *, automatic: bool = False, review: Review | None = None
    ) -> JournalEntry | None:
        """Returns once the change is stored. Raises InputError or OperationError if it is not."""
        entry = await self.with_store(
            lambda: self._store.commit(proposal, automatic=automatic, review=review)
        )
        await self.catch_up()
        return entry

    async def next_to_undo(self) -> JournalEntry | None:
        return await self.with_store(self._store.next_to_undo)

    async def undo(self, expected_revision: int | None = None) -> JournalEntry:
        entry = await self.with_store(lambda: self._store.undo(expected_revision))
        await self.catch_up()
        return entry

    async def settled(self) -> Snapshot:
        """Waits until every analysis is up to date with the store."""
        await self.catch_up()
        while self.snapshot.stale:
            await self._published.wait()
        return self.snapshot

    async def head_start(self) -> None:
        """Waits for the first analysis, and for twice as long again while it is being shown."""
        began_s = monotonic()
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_HEAD_START_S):
                while self._first in self.snapshot.stale:
                    await self._published.wait()
                await asyncio.sleep(2 * (monotonic() - began_s))

    def retry_failed(self) -> None:
        failed = [analysis for analysis, outcome in self.snapshot.outcomes.items() if outcome.error]
        if failed:
            # A failure holds only for the very revision object that it came from.
            self._publish(replace(self.snapshot, revision=replace(self.snapshot.revision)))

    def blocking(self, call: Callable[[], T]) -> T:
        """Like `with_store`, for a caller that is off the event loop."""
        return self._store_thread.submit(call).result()

    async def with_store(self, call: Callable[[], T]) -> T:
        """Runs a call on the one thread that may use the store."""
        return await asyncio.get_running_loop().run_in_executor(self._store_thread, call)

    async def catch_up(self) -> None:
        """Publishes a snapshot if the store has a newer revision, or the minute has changed."""
        try:
            revision = await self.with_store(self._store.latest)
        except Exception as failure:
            if (error := describe(failure)) != self.snapshot.store_error:
                self._publish(replace(self.snapshot, store_error=error))
            return
        known = self.snapshot.revision
        newest = revision if revision.is_after(known) else known
        network = newest.network.at(self.clock())
        if network is not known.network:
            network.reuse_results_of(known.network)
            newest = replace(newest, network=network)
        if newest is not known or self.snapshot.store_error:
            self._publish(replace(self.snapshot, revision=newest, store_error=None))

    async def _watch_store(self) -> None:
        while True:
            await asyncio.sleep(self._poll_s)
            await self.catch_up()

    async def _keep_up_to_date(self, analysis: Analysis[Any]) -> None:
        while True:
            await self._wake[analysis].wait()
            await asyncio.sleep(self._settle_s)
            if analysis is not self._first:
                await self.head_start()
            self._wake[analysis].clear()
            if analysis not in self.snapshot.stale:
                continue
            revision = self.snapshot.revision
            outcome = await self._compute(analysis, revision)
            outcome = replace(outcome, previous=self.snapshot.value(analysis))
            self.snapshot.revision.network.reuse_results_of(revision.network)
            self._publish(
                replace(self.snapshot, outcomes={**self.snapshot.outcomes, analysis: outcome})
            )

    async def _compute(self, analysis: Analysis[T], revision: Revision) -> Outcome[T]:
        try:
            value = await in_background(lambda: analysis(revision.network))
        except Exception as failure:
            return Outcome(revision, self.clock(), error=describe(failure))
        return Outcome(revision, self.clock(), value=value)

    def _publish(self, snapshot: Snapshot) -> None:
        """Carries over the outcomes that still hold, and wakes the analyses of the others."""
        revision = snapshot.revision
        outcomes = dict(snapshot.outcomes)
        stale = set()
        for analysis, wake in self._wake.items():
            outcome = outcomes.get(analysis)
            if outcome is not None and _still_holds(analysis, outcome, revision):
                outcomes[analysis] = replace(outcome, revision=revision)
            else:
                stale.add(analysis)
                wake.set()
        self.snapshot = replace(snapshot, outcomes=outcomes, stale=frozenset(stale))
        # Wakes all who wait now. Those who wait from here on get the next snapshot.
        self._published.set()
        self._published = asyncio.Event()
        for listener in self._listeners:
            try:
                listener(self.snapshot)
            except Exception:
                _log.exception("A listener failed")


def _still_holds(analysis: Analysis[Any], outcome: Outcome[Any], revision: Revision) -> bool:
    """Whether the outcome is of this revision, or nothing that it read has changed since."""
    if outcome.revision is revision:
        return True
    network = revision.network
    return outcome.error is None and network.knows(analysis) and analysis(network) is outcome.value


def describe(failure: Exception) -> str:
    if isinstance(failure, InputError | OperationError):
        return str(failure)
    return f"{type(failure).__name__}: {failure}"
