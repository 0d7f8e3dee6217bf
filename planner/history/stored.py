"""The latest calibration as text, so that the dashboard can show it without the files."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from planner.history.calibration import Calibration
from planner.model.arrays import Columns
from planner.model.network import Network

STATUS_KEY = "calibration"


def calibration_text(result: Calibration) -> str:
    return json.dumps(asdict(result), default=np.ndarray.tolist)


def stored_calibration(network: Network) -> Calibration | None:
    row = network.tables["status"].find(STATUS_KEY)
    if row is None:
        return None
    parts = json.loads(str(row["value"]))
    parts["vulnerability"] = {
        name: _columns(table) for name, table in parts["vulnerability"].items()
    }
    return Calibration(**parts | {name: _columns(parts[name]) for name in ("states", "held_out")})


def _columns(lists: dict[str, list[Any]]) -> Columns:
    return {
        key: np.array(values, object if key in ("id", "when") else np.float64)
        for key, values in lists.items()
    }
