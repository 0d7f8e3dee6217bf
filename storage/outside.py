"""The runner's ways out of the process: the forecast, alerts and metrics."""

from collections.abc import Collection, Mapping
from datetime import datetime
from pathlib import Path

import httpx

from planner.live.server.records import Alert, Observation, Run
from planner.model.problems import OperationError
from planner.model.settings import Settings
from planner.model.units import stamp
from storage.files.writing import replacing
from storage.forecast.feed import refresh, user_agent

_WEBHOOK_TIMEOUT_S = 10.0


class World:
    def refresh_forecast(
        self, settings: Settings, status: Mapping[str, str], now: datetime
    ) -> Observation | None:
        return refresh(settings, status, now)

    def deliver(self, target: str, alert: Alert, network_name: str) -> None:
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

    def write_metrics(self, path: str, run: Run, raised: Collection[str]) -> None:
        gauges = {
            **run.figures,
            "revision": run.revision,
            "last_run_timestamp_seconds": run.at.timestamp(),
        }
        lines = [
            f"# TYPE gridrisk_{name} gauge\ngridrisk_{name} {value!r}"
            for name, value in gauges.items()
        ]
        state = "".join(c if c.isprintable() else "\ufffd" for c in run.state)
        state = state.replace("\\", r"\\").replace('"', r"\"")
        lines += [
            "# TYPE gridrisk_state gauge",
            f'gridrisk_state{{state="{state}"}} 1',
            "# TYPE gridrisk_alert gauge",
        ]
        lines += [f'gridrisk_alert{{name="{name}"}} {int(name in raised)}' for name in run.figures]
        with replacing(Path(path)) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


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
