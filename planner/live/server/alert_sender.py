"""Delivers alerts, in order for each target, and keeps trying until they arrive."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import monotonic
from urllib.parse import urlsplit

from planner.live.server.records import Connections, RunLog
from planner.live.service import LivePlanner, describe
from planner.live.threads import in_background

_log = logging.getLogger("gridrisk")
# A target that is not in the settings is still tried, since another process may have been given it.
_TRIES_ONCE_UNSET = 20
_FIRST_WAIT_S = 1.0
_LONGEST_WAIT_S = 300.0


def target_name(url: str) -> str:
    """An address without its path or password, where secrets usually are."""
    scheme = url.partition("://")[0]
    with suppress(ValueError):
        return (
            f"{scheme}://{urlsplit(url).hostname}"
            if scheme in ("http", "https")
            else f"{scheme}://…"
        )
    return f"{scheme}://…"


class AlertSender:
    def __init__(
        self,
        planner: LivePlanner,
        run_log: RunLog,
        connections: Connections,
        targets: Callable[[], list[str]],
    ) -> None:
        self._planner = planner
        self._run_log = run_log
        self._connections = connections
        self._targets = targets
        self._retry_at_s: dict[str, float] = {}
        self.errors: dict[str, str] = {}
        self.wake = asyncio.Event()

    async def deliver(self) -> float:
        """Sends what is due. Gives the time until it is worth calling again."""
        blocked: set[str] = set()  # targets whose later alerts must wait for an earlier one
        for delivery in await self._planner.with_store(self._run_log.undelivered):
            target = delivery.target
            name = f"webhook {target_name(delivery.target)}"
            error = None
            if target in blocked or self._retry_at_s.get(target, 0) > monotonic():
                blocked.add(target)
                continue
            network_name = self._planner.snapshot.revision.network.settings.network.name
            try:
                if target in self._targets() or delivery.attempts < _TRIES_ONCE_UNSET:
                    await in_background(
                        partial(self._connections.deliver, target, delivery.alert, network_name)
                    )
                else:
                    _log.warning(
                        "Alert %d is dropped: the %s is no longer set.", delivery.alert.id, name
                    )
                self.errors.pop(name, None)
            except Exception as failure:
                error = self.errors[name] = describe(failure)
                wait_s = min(_LONGEST_WAIT_S, _FIRST_WAIT_S * 2 ** min(delivery.attempts, 20))
                self._retry_at_s[target] = monotonic() + wait_s
                blocked.add(target)
                _log.warning(
                    "Alert %d did not reach the %s: %s Next try in %g s.",
                    delivery.alert.id,
                    name,
                    error,
                    wait_s,
                )
            await self._planner.with_store(partial(self._run_log.note_delivery, delivery, error))
        return min(
            (self._retry_at_s[target] - monotonic() for target in blocked), default=_LONGEST_WAIT_S
        )
