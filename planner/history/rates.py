"""Fault rates from a log whose rows name a segment or a type, beside what the network predicts."""

import numpy as np
from scipy.special import gammaincinv

from planner.history.log import OutageLog
from planner.model.arrays import NONE, Columns, Floats, pick, ratio, sums
from planner.model.catalogue import catalogue, faults_per_year, quantities, type_rows
from planner.model.network import Network
from planner.model.problems import counted, some_of


def rate_interval(
    faults: Floats, exposure: Floats, confidence: float = 0.95
) -> tuple[Floats, Floats]:
    """The chi-square interval of a Poisson rate: χ²(α/2; 2n) / 2T to χ²(1 − α/2; 2n + 2) / 2T."""
    tail = (1 - confidence) / 2
    low = np.where(faults > 0, gammaincinv(np.maximum(faults, 1), tail), 0.0)
    return ratio(low, exposure), ratio(gammaincinv(faults + 1, 1 - tail), exposure)


def fault_rates(log: OutageLog, years: float, network: Network) -> tuple[Columns, list[str]]:
    """By type. Rows with the same segment and start are steps in one restoration, and one fault."""
    types = catalogue(network)
    empty = np.full(len(log.rows), "", object)
    segments = log.labels.get("segment", empty)
    named = log.labels.get("type", empty)
    of_segment = pick(type_rows(network), network.segments.rows_of(segments), NONE)
    kind = np.where(of_segment == NONE, types.rows_of(named), of_segment)
    ids = log.labels.get("id", log.rows)
    keys = zip(np.where(segments == "", ids, segments).tolist(), log.start_s.tolist(), strict=True)
    firsts = np.array(list({key: row for row, key in enumerate(keys)}.values()), np.intp)
    faults = np.bincount(kind[firsts][kind[firsts] != NONE], minlength=len(types)).astype(
        np.float64
    )

    amount = sums(type_rows(network), quantities(network), len(types))
    expected = sums(type_rows(network), faults_per_year(network), len(types)) * years
    low, high = rate_interval(faults, amount * years)
    table = {
        "id": types.ids,
        "per": types["per"],
        "amount": amount,
        "faults": faults,
        "predicted_faults": expected,
        "rate": ratio(faults, amount * years),
        "low": low,
        "high": high,
        "predicted_rate": ratio(expected, amount * years),
    }
    notes = [
        "Rates count only the faults in the log, so those that interrupted nobody may be missing."
    ]
    if (unplaced := kind == NONE).any():
        names = sorted({*segments[unplaced], *named[unplaced]} - {""})
        example = f" ({some_of(names)})" if names else ""
        notes.append(
            "No known segment or type, and left out of the rates: "
            f"{counted(unplaced.sum(), 'row')}{example}."
        )
    return {key: values[(amount > 0) | (faults > 0)] for key, values in table.items()}, notes
