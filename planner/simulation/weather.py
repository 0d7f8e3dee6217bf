"""How much of each year the weather spends in each state."""

import numpy as np

from planner.model.arrays import Floats
from planner.model.units import HOURS_PER_YEAR


def draw_shares(
    random: np.random.Generator, probabilities: Floats, spell_h: float, years: int
) -> Floats:
    """A row for each year and a column for each state. A column's mean is its probability.

    The state is drawn anew at the times of a Poisson process, `spell_h` apart on average. The
    pieces that those times cut a year into are Dirichlet distributed, and so are their sums by
    state. That gives the shares exactly, without stepping through the year.
    """
    pieces = 1 + random.poisson(HOURS_PER_YEAR / spell_h, years)
    lengths = random.standard_gamma(random.multinomial(pieces, probabilities))
    shares: Floats = lengths / lengths.sum(axis=1, keepdims=True)
    return shares
