"""Sends one alert: as JSON to a webhook, or through apprise to any other address."""

import httpx

from planner.live.server.records import Alert
from planner.model.problems import OperationError
from planner.model.units import stamp
from storage.forecast.feed import user_agent

_WEBHOOK_TIMEOUT_S = 10.0


def deliver(target: str, alert: Alert, network_name: str) -> None:
    status = "raised" if alert.is_raised else "cleared"
    title = f"gridrisk {network_name}: {'ALERT' if alert.is_raised else 'cleared'}"
    if not target.startswith(("http://", "https://")):
        _through_apprise(target, title, alert.message)
        return
    body = {
        "id": alert.id,
        "at": stamp(alert.at),
        "network": network_name,
        "name": alert.name,
        "status": status,
        "value": alert.value,
        "limit": alert.limit,
        "text": f"{title}. {alert.message}.",
    }
    headers = {"User-Agent": user_agent()}
    try:
        # Streamed, so that an endless answer is not read.
        with httpx.stream(
            "POST", target, json=body, headers=headers, timeout=_WEBHOOK_TIMEOUT_S
        ) as answer:
            if not answer.is_success:
                raise OperationError(f"it answered {answer.status_code}.")
    except (httpx.HTTPError, httpx.InvalidURL) as failure:
        raise OperationError(f"{type(failure).__name__}: {failure}.") from None


def _through_apprise(target: str, title: str, body: str) -> None:
    try:
        import apprise
    except ImportError:
        raise OperationError(
            'it needs apprise. Install gridrisk with its extra: ".[alerts]".'
        ) from None
    sender = apprise.Apprise()
    if not sender.add(target):
        raise OperationError("apprise does not understand the address.")
    if not sender.notify(body=body, title=title):
        raise OperationError("apprise could not deliver it.")
