"""Whether each fuse carries its peak load, and is selective against the fuses ahead of it."""

import numpy as np

from planner.electrical.per_unit import load_kw
from planner.model.arrays import Array, Floats, Mask
from planner.model.network import Network
from planner.model.settings.shock import ShockSettings

# Standard ratings are rounded, so that 100 A on 63 A and 125 A on 80 A count as 1.6 to 1.
_ROUNDING_OF_RATINGS = 0.975


def is_selective(ahead_a: Floats | float, behind_a: Floats | float, rules: ShockSettings) -> Mask:
    """Whether the fuse behind blows alone. False if a rating is unknown."""
    return np.greater_equal(ahead_a, behind_a * rules.selectivity_ratio * _ROUNDING_OF_RATINGS)


def load_current_a(kva: Array | complex, phase_voltage_v: Floats | float) -> Floats:
    """I = |P + jQ| / (3 · U), for a load that is spread evenly over the phases."""
    current_a: Floats = 1000 * np.abs(kva) / (3 * phase_voltage_v)
    return current_a


def peak_kva(network: Network) -> Array:
    """By load: P + jQ at its peak."""
    kva: Array = load_kw(network, "peak") * (
        1 + 1j * np.tan(np.arccos(network.loads["power_factor"]))
    )
    return kva
