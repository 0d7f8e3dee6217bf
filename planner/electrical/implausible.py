"""Data that gives less impedance than any real line or transformer has, as a wrong unit does."""

from typing import Literal

import numpy as np

from planner.electrical.lines import lines
from planner.electrical.transformers import transformers
from planner.model.arrays import Floats, Mask, filled
from planner.model.catalogue import of_type, quantities, type_is
from planner.model.network import Network, derived

ImpedanceColumn = Literal[
    "r_ohm_per_km",
    "pen_r_ohm_per_km",
    "loop_ohm_per_km",
    "x_ohm_per_km",
    "pen_x_ohm_per_km",
    "impedance_pct",
    "load_loss_kw",
]

# Less than these suggests Ω/m for Ω/km, a share for a percentage, or MW for kW.
LEAST_OHM_PER_KM = 0.005
LEAST_TRANSFORMER_IMPEDANCE = 0.005
_LEAST_TRANSFORMER_RESISTANCE = 0.001
_LEAST_OPEN_WIRE_X_OHM_PER_KM = 0.05  # at 50 Hz. Even the cores of a cable have more


@derived
def too_small(network: Network) -> dict[ImpedanceColumn, Mask]:
    """By segment: whether the value that it takes from this column, or its type's, is too small."""
    line = lines(network)
    made = transformers(network)
    is_line = type_is(network, "per", "km") & (quantities(network) > 0) & ~made.is_transformer
    least_x = np.where(
        line.is_open_wire,
        _LEAST_OPEN_WIRE_X_OHM_PER_KM * network.settings.flow.frequency_hz / 50,
        LEAST_OHM_PER_KM,
    )

    def on_a_line(column: ImpedanceColumn, used: Floats, least: Floats | float) -> Mask:
        given = filled(network.segments[column], of_type(network, column))
        return is_line & (given < least) & (used < least)

    has_load_loss = ~np.isnan(
        filled(network.segments["load_loss_kw"], of_type(network, "load_loss_kw"))
    )
    return {
        "r_ohm_per_km": on_a_line("r_ohm_per_km", line.r_ohm_per_km, LEAST_OHM_PER_KM),
        "pen_r_ohm_per_km": on_a_line("pen_r_ohm_per_km", line.pen_r_ohm_per_km, LEAST_OHM_PER_KM),
        "loop_ohm_per_km": is_line & (given_loop_ohm_per_km(network) < 2 * LEAST_OHM_PER_KM),
        "x_ohm_per_km": on_a_line("x_ohm_per_km", line.x_ohm_per_km, least_x),
        "pen_x_ohm_per_km": on_a_line("pen_x_ohm_per_km", line.pen_x_ohm_per_km, least_x),
        "impedance_pct": made.is_transformer & (made.impedance < LEAST_TRANSFORMER_IMPEDANCE),
        "load_loss_kw": has_load_loss & (made.resistance < _LEAST_TRANSFORMER_RESISTANCE),
    }


def given_loop_ohm_per_km(network: Network) -> Floats:
    """By segment. Its type's holds only if it has no conductor or resistance of its own."""
    segments = network.segments
    has_own_conductor = segments["conductor"].astype(np.bool_) | (segments["r_ohm_per_km"] > 0)
    return filled(
        segments["loop_ohm_per_km"],
        np.where(has_own_conductor, np.nan, of_type(network, "loop_ohm_per_km")),
    )
