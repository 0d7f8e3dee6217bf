"""What is out of limits, and the limit that binds each tie."""

import numpy as np

from planner.backfeed.notes import TieCheck
from planner.model.arrays import Array, Columns, Floats, Mask
from planner.model.settings.flow import FlowSettings

_NOISE_PU = 1e-7  # the solver's own. A source that is set to a limit is not beyond it


def is_too_low(voltage_pu: Floats, rules: FlowSettings) -> Mask:
    return voltage_pu < rules.lowest_voltage_pu - _NOISE_PU


def is_too_high(voltage_pu: Floats, rules: FlowSettings) -> Mask:
    return voltage_pu > rules.highest_voltage_pu + _NOISE_PU


def violations(
    rules: FlowSettings, *, nodes: Columns, segments: Columns, diverging_feeders: Array
) -> Columns:
    """Feeders that cannot be fed, overloads, and low and high voltages. Each kind's worst first."""
    count = len(diverging_feeders)
    diverging = {
        "kind": np.full(count, "no_convergence", object),
        "target": diverging_feeders,
        "feeder": diverging_feeders,
        "value": np.full(count, np.nan),
        "allowed": np.full(count, np.nan),
        "estimated": np.zeros(count, np.bool_),
    }
    loading = segments["loading"]
    voltage_pu = nodes["voltage_pu"]
    parts = [
        diverging,
        _rows("current", segments, loading, rules.highest_loading, segments["overloaded"]),
        _rows("low_voltage", nodes, voltage_pu, rules.lowest_voltage_pu, nodes["too_low"]),
        _rows("high_voltage", nodes, voltage_pu, rules.highest_voltage_pu, nodes["too_high"]),
    ]
    return {key: np.concatenate([part[key] for part in parts]) for key in diverging}


def _rows(kind: str, table: Columns, values: Floats, allowed: float, is_beyond: Mask) -> Columns:
    rows = np.flatnonzero(is_beyond)
    rows = rows[np.argsort(-np.abs(values[rows] - allowed), kind="stable")]
    return {
        "kind": np.full(len(rows), kind, object),
        "target": table["id"][rows],
        "feeder": table["feeder"][rows],
        "value": values[rows],
        "allowed": np.full(len(rows), allowed),
        "estimated": table["estimated"][rows],
    }


def tie_table(ties: list[TieCheck]) -> Columns:
    limits = [tie.limit for tie in ties]
    return {
        "id": np.array([tie.id for tie in ties], object),
        "checked": np.array([tie.is_checked for tie in ties], np.bool_),
        "limit": np.array([limit and limit.kind for limit in limits], object),
        "target": np.array([(limit.target or None) if limit else None for limit in limits], object),
        "value": np.array([limit.value if limit else np.nan for limit in limits], np.float64),
        "allowed": np.array([limit.allowed if limit else np.nan for limit in limits], np.float64),
        "reason": np.array([limit and limit.text for limit in limits], object),
    }
