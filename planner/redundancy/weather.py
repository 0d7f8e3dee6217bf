"""Figures for each weather state, and compiled over a year of them."""

from collections.abc import Callable

import numpy as np

from planner.model.arrays import Columns
from planner.model.network import Network
from planner.model.states import (
    AVERAGE,
    Conditions,
    conditions_of,
    main_group,
    probability_of,
    state_groups,
)
from planner.switchgear.conditions import as_switched

COMPILED = "compiled"


def by_weather(
    network: Network, now: Conditions, figures: Callable[[Conditions], dict[str, float]]
) -> Columns:
    """Rows for the average, each state, and last their compiled mean. Other groups stay as now."""
    states = state_groups(network).get(main_group(network) or "", [])
    kept = [state for state in now.states if state not in states]
    rows = [
        figures(as_switched(network, conditions_of(network, [*kept, state])))
        for state in (AVERAGE, *states)
    ]
    probabilities = [probability_of(network, state) for state in states]
    # By row. The average takes no part in the compiled mean, unless it is the only row.
    weights = np.array([0.0, *probabilities] if states else [1.0])
    columns: Columns = {
        "state": np.array([AVERAGE, *states, COMPILED], dtype=object),
        "probability": np.array([np.nan, *probabilities, np.nan]),
    }
    for key in rows[0]:
        values = np.array([row[key] for row in rows])
        columns[key] = np.append(values, weights @ values)
    return columns
