"""The fault rate of one type's segments in a year of their life."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planner.model.arrays import Floats
from planner.model.lives import Normal, Repair, Weibull


def ages_with_time(segment_type: Mapping[str, Any]) -> bool:
    return segment_type["weibull_shape"] not in (None, 1) or segment_type["life_years"] is not None


def aged_rates(segment_type: Mapping[str, Any], rates: Floats, age_years: Floats) -> Floats:
    """The expected faults, per km or unit, in the twelve months around each age.

    That is the faults from new until the end of those months, less the faults until their start.
    """
    start = np.maximum(age_years - 0.5, 0)
    start_and_end = np.stack([start, start + 1])
    repair: Repair = "renewal" if segment_type["renewed"] else "minimal"
    shape = segment_type["weibull_shape"]
    rate_age_years = segment_type["rate_age_years"]
    if shape not in (None, 1):
        if rate_age_years is not None:
            # The λ whose hazard, shape · λ^shape · t^(shape - 1), is the given rate at that age.
            rates = (rates / (shape * rate_age_years ** (shape - 1))) ** (1 / shape)
        # λ only stretches time, so one curve serves every segment.
        before, after = Weibull(1, shape).expected_faults(rates * start_and_end, repair)
        rates = after - before
    if segment_type["life_years"] is not None:
        wear = Normal(segment_type["life_years"], segment_type["life_deviation_years"])
        before, after = wear.expected_faults(start_and_end, repair)
        rates = rates + (after - before)
    return rates
