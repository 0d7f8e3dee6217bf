"""Names for the kinds of column."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Columns = dict[str, Array]

NONE = -1  # an index that points nowhere


def sums(groups: Indices, values: Array, size: int) -> Floats:
    """The sum of the values in each of `size` groups.

    Groups [0, 2, 0] and values [1, 5, 3] give [4, 0, 5].
    """
    return np.bincount(groups, values, size).astype(np.float64, copy=False)


def ratio(numerator: Array | float, denominator: Array | float) -> Floats:
    """A quotient that is NaN, without a warning, where the denominator is zero."""
    quotient: Floats = np.divide(numerator, np.where(denominator == 0, np.nan, denominator))
    return quotient


def filled(values: Floats, fallback: Array | float) -> Floats:
    """The values, with the fallback where they are missing."""
    return np.where(np.isnan(values), fallback, values)


def pick(values: Array, indices: Indices, otherwise: object) -> Array:
    """`values[indices]`, with `otherwise` where the index is NONE."""
    if not len(values):
        return np.full(len(indices), otherwise, values.dtype)
    picked = values.take(indices)
    picked[indices == NONE] = otherwise
    return picked
