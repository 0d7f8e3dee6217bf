"""Writes a run's figures as a text file for Prometheus."""

from collections.abc import Collection
from pathlib import Path

from planner.live.server.records import Run
from storage.tables.writing import replacing


def write_metrics(path: str, run: Run, raised: Collection[str]) -> None:
    gauges = {
        **run.figures,
        "revision": run.revision,
        "last_run_timestamp_seconds": run.at.timestamp(),
    }
    lines = [
        f"# TYPE gridrisk_{name} gauge\ngridrisk_{name} {value!r}" for name, value in gauges.items()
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
