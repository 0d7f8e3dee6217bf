"""Tests the fitted states: each year is predicted from the other years, and from its weather."""

import numpy as np

from planner.model.arrays import Columns, Floats, Indices, Mask, filled, ratio, sums

_COLUMNS = (
    "hours",
    "saifi",
    "saifi_by_states",
    "saifi_by_average",
    "saidi_h",
    "saidi_h_by_states",
    "saidi_h_by_average",
    "daily_skill",
)


def held_out_years(
    by_hour: Columns, *, state: Indices, day: Indices, year: Indices, states: int
) -> Columns:
    """Each year's indices, and how well the other years foretell them with states and without.

    All the arrays have a value for each hour. The skill is 1 − (the squared daily errors in SAIFI
    with states) / (those without): 0 if the states are no help, and 1 if they foretell every day.
    """
    years = np.unique(year).tolist()
    if len(years) < 2:
        years = []
    rows = []
    for tested_year in years:
        tested = year == tested_year
        row = {"hours": float(tested.sum())}
        for index in ("saifi", "saidi_h"):
            observed = by_hour[index][tested]
            by_average = float(by_hour[index][~tested].mean())
            by_state = filled(_mean_by_state(by_hour[index], state, ~tested, states), by_average)
            by_states = by_state[state[tested]]
            row[index] = observed.sum()
            row[f"{index}_by_states"] = by_states.sum()
            row[f"{index}_by_average"] = by_average * tested.sum()
            if index == "saifi":
                with_states = _squared_daily_error(day[tested], observed - by_states)
                without = _squared_daily_error(day[tested], observed - by_average)
                row["daily_skill"] = 1 - float(ratio(with_states, without))
        rows.append(row)
    table = {name: np.array([row[name] for row in rows], np.float64) for name in _COLUMNS}
    return {"id": np.array(list(map(str, years)), object), **table}


def _mean_by_state(by_hour: Floats, state: Indices, hours: Mask, states: int) -> Floats:
    """NaN for a state that none of these hours is in."""
    totals = sums(state[hours], by_hour[hours], states)
    return ratio(totals, np.bincount(state[hours], minlength=states))


def _squared_daily_error(day: Indices, error_by_hour: Floats) -> float:
    return float((np.bincount(day, error_by_hour) ** 2).sum())
