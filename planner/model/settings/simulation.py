"""Settings for the Monte Carlo simulation."""

from typing import Annotated

from pydantic import Field

from planner.model.settings.base import TomlKeys

MOST_YEARS = 1_000_000


class SimulationSettings(TomlKeys):
    """How years are drawn at random."""

    years: Annotated[int, Field(ge=2, le=MOST_YEARS)] = 10_000
    """How many years are drawn, in the dashboard and wherever no other number is asked for."""
    spell_h: Annotated[float, Field(ge=0.1, le=87_600)] = 12.0
    """About how long a spell of bad weather lasts. Longer spells make the years differ more.
    Illustrative."""
