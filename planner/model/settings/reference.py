"""Settings of the reference-network assessment."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.model.settings.base import TomlKeys
from planner.model.units import Amount, Coordinate, Hours, Positive, Rate

Shape = Annotated[float, Field(ge=0.3, le=20)]
Constant = Annotated[float, Field(ge=-1e6, le=1e6)]
Curve = tuple[Constant, Constant, Constant, Constant, Constant]
CurveName = Literal[
    "reserve_1",
    "reserve_2",
    "reserve_3",
    "reserve_4",
    "outages_1",
    "outages_2",
    "outages_3",
    "outages_4",
]


class ReferenceSettings(TomlKeys):
    """The reference network. Only the template curves are the regulator's figures."""

    source_level: Annotated[int, Field(ge=2, le=4)] = 2
    """The level that the sources feed: 2 is up to 20 kV, 3 is 20-50 kV and 4 is 70-130 kV."""
    source_positions: dict[str, tuple[Coordinate, Coordinate]] = {}
    """The x and y of each source, by its name. A source that is left out is placed at the centre of
    the loads that it feeds."""
    geometry_factor: Annotated[float, Field(ge=1, le=5)] = 1.25
    """A line's length divided by the straight distance. It is also used for new ties in the real
    network."""
    reach_m: tuple[Positive, Positive, Positive] = (600, 15_000, 50_000)
    """How far a load or a smaller station may lie from the station that feeds it, on levels 1 to
    3."""
    station_kw: tuple[Positive, Positive, Positive] = (300, 10_000, 60_000)
    """The largest mean power that one station may feed, on levels 1 to 3."""
    line_faults_per_km: tuple[Rate, Rate, Rate, Rate] = (0.03, 0.065, 0.02, 0.005)
    """Faults a year on 1 km of line, on levels 1 to 4."""
    line_repair_h: tuple[Hours, Hours, Hours, Hours] = (4, 5, 8, 12)
    """The mean repair time of a line, on levels 1 to 4."""
    line_cost_per_km: tuple[Positive, Positive, Positive, Positive] = (220e3, 350e3, 900e3, 2e6)
    """The cost of 1 km of reserve line, on levels 1 to 4."""
    feed_switch_cost: tuple[Positive, Positive, Positive, Positive] = (10e3, 60e3, 400e3, 1.5e6)
    """The cost of the switchgear for one reserve feed, on levels 1 to 4."""
    transformer_faults: tuple[Rate, Rate, Rate] = (0.005, 0.02, 0.02)
    """Faults a year of a transformer fed from level 2, 3 and 4."""
    transformer_repair_h: tuple[Hours, Hours, Hours] = (10, 120, 240)
    """The mean repair time of a transformer fed from level 2, 3 and 4."""
    transformer_cost: tuple[Positive, Positive, Positive] = (100e3, 3e6, 10e6)
    """The cost of a spare transformer fed from level 2, 3 and 4."""
    switching_h: Hours = 1.0
    """The time until a reserve feed or a spare transformer has taken over."""
    years: Annotated[int, Field(ge=2, le=100_000)] = 100
    """How many years of random faults are drawn, each time that the outage cost is worked out."""
    seed: Annotated[int, Field(ge=0, le=2**63 - 1)] = 1
    """The same seed gives the same faults."""
    gap_shape: Shape = 0.8
    """The Weibull shape of the time between faults. Below 1, faults come in bunches."""
    repair_shape: Shape = 1.5
    """The Weibull shape of the repair times."""
    reported_saifi: Rate | None = None
    """The reported outages per customer and year. Empty uses the real network's analysis."""
    reported_saidi_h: Annotated[Amount, Field(le=8_760)] | None = None
    """The reported outage hours per customer and year. Give it together with `reported_saifi`."""
    most_real_feeds: Annotated[int, Field(ge=0, le=1_000)] = 20
    """The search for reserve feeds that would pay in the real network stops when it has found this
    many."""
    curves: dict[CurveName, Curve] = {
        "reserve_1": (1, 0.07, 0.07, -0.02, 0),
        "outages_1": (1, 0, 0.40, 0.025, 0),
        "reserve_2": (1, 0.21, 0.05, -0.02, 0),
        "outages_2": (1, 0, 0.22, 0.01, 0),
    }
    """The constants k0 to k4 of each template curve. Each level has one for reserve lines and one
    for expected outages."""

    @model_validator(mode="after")
    def _reported_together(self) -> Self:
        if (self.reported_saifi is None) != (self.reported_saidi_h is None):
            raise ValueError("give the reported SAIFI and SAIDI together, or neither")
        return self
