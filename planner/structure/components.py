"""One component of a block diagram: its chance to fail, and its share of time under repair."""

from math import isinf
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from planner.model.arrays import Floats
from planner.model.lives import Life, Normal, Weibull
from planner.model.settings.base import TomlKeys
from planner.model.units import HOURS_PER_YEAR

MOST_YEARS = 10_000


class Component(TomlKeys):
    # Strict, or `true` would be read as 1.
    reliability: Annotated[float, Field(ge=0, le=1, strict=True)] | None = None
    failure_rate: Annotated[float, Field(ge=0, le=10_000, strict=True)] | None = None
    weibull_shape: Annotated[float, Field(ge=0.1, le=20, strict=True)] | None = None
    mean_years: Annotated[float, Field(ge=1e-6, le=1e9, strict=True)] | None = None
    deviation_years: Annotated[float, Field(ge=1e-6, le=1e9, strict=True)] | None = None
    age_years: Annotated[float, Field(ge=0, le=MOST_YEARS, strict=True)] = 0.0
    repair_h: Annotated[float, Field(ge=0, le=100_000, strict=True)] | None = None

    @model_validator(mode="after")
    def _has_one_life(self) -> Self:
        if (self.mean_years is None) != (self.deviation_years is None):
            raise ValueError("a normal life needs both mean_years and deviation_years")
        if [self.reliability, self.failure_rate, self.mean_years].count(None) != 2:
            raise ValueError("give exactly one of reliability, failure_rate and mean_years")
        if self.weibull_shape is not None and self.failure_rate is None:
            raise ValueError("weibull_shape needs a failure_rate")
        if self.reliability is not None and (self.repair_h is not None or self.age_years):
            raise ValueError("repair_h and age_years need a failure_rate or mean_years")
        if self.life and self.life.cumulative_hazard(self.age_years) > 700:
            raise ValueError("this life cannot last until age_years. Check their units")
        return self

    @property
    def life(self) -> Life | None:
        if self.failure_rate is not None:
            return Weibull(self.failure_rate, self.weibull_shape or 1.0)
        if self.mean_years and self.deviation_years:
            return Normal(self.mean_years, self.deviation_years)
        return None

    @property
    def ages(self) -> bool:
        return self.mean_years is not None or self.weibull_shape not in (None, 1)

    def failure_probability(self, years: ArrayLike) -> Floats:
        """Within so many years of running, from its present age."""
        span = np.asarray(years, dtype=float)
        if (life := self.life) is None:
            return np.full_like(span, 1 - (self.reliability or 0))
        so_far = life.cumulative_hazard(self.age_years)
        return np.asarray(-np.expm1(so_far - life.cumulative_hazard(self.age_years + span)) + 0.0)

    @property
    def mttf_h(self) -> float | None:
        return HOURS_PER_YEAR * self.life.mttf_years if self.life else None

    @property
    def unavailability(self) -> float | None:
        if self.repair_h is None or (mttf_h := self.mttf_h) is None:
            return None
        return 0.0 if isinf(mttf_h) else self.repair_h / (mttf_h + self.repair_h)
