"""Follows a figure to what causes it, and a fault to whom it hits."""

import numpy as np

from planner.model.arrays import Columns, Mask, ratio
from planner.model.network import Network
from planner.model.states import Conditions
from planner.reliability.contributions import contributions
from planner.reliability.outages import Outages, cut_off


def causes_for(network: Network, conditions: Conditions, loads: Mask) -> Columns:
    """The segments whose faults interrupt these loads, with figures for their mean customer."""
    weights = network.loads["customers"] * loads
    if not weights.any():
        weights = loads.astype(np.float64)
    cut = cut_off(network, conditions.arrangement, weights)
    outages = Outages(network, conditions)
    columns = contributions(network).by_column()
    figures = {
        name: ratio(outages.by_segment(cut, columns[name]), weights.sum())
        for name in ("frequency", "hours", "momentary")
    }
    return _rows_hit({"id": network.segments.ids, "type": network.segments["type"]}, figures)


def effects_of(network: Network, conditions: Conditions, segment: int) -> Columns:
    """The loads that this segment's faults interrupt."""
    columns = contributions(network).by_column()
    names = ("frequency", "hours", "momentary")
    suffered = Outages(network, conditions).by_load([columns[n] for n in names], segment)
    labels = {"id": network.loads.ids, "customers": network.loads["customers"]}
    return _rows_hit(labels, dict(zip(names, suffered, strict=True)))


def _rows_hit(labels: Columns, figures: Columns) -> Columns:
    rows = np.flatnonzero(figures["frequency"] + figures["momentary"] > 0)
    rows = rows[np.argsort(-figures["hours"][rows], kind="stable")]
    columns = labels | figures | {"mean_outage_h": ratio(figures["hours"], figures["frequency"])}
    return {name: values[rows] for name, values in columns.items()}
