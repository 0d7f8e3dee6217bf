"""The touch voltage during an earth fault, from the PEN's share of the fault loop."""

import numpy as np

from planner.electrical.impedance import Impedance
from planner.model.arrays import Array, Floats, ratio
from planner.model.settings.shock import ShockSettings


def pen_drop_v(
    *,
    phase_ohm: Array,
    pen_ohm: Array,
    transformer: Impedance,
    phase_voltage_v: Floats | float,
    rules: ShockSettings,
) -> Floats:
    """U = c_max · U_phase · |Z_pen| / |Z_transformer + Z_phase + Z_pen|, from busbar to fault.

    This is the touch voltage where no earth electrodes are known.
    """
    return np.abs(pen_ohm) * _highest_current_a(
        phase_ohm + pen_ohm, transformer, phase_voltage_v, rules
    )


def _highest_current_a(
    line_ohm: Array, transformer: Impedance, phase_voltage_v: Floats | float, rules: ShockSettings
) -> Floats:
    """The grid is taken as stiff. An unknown angle is 0° or 90°, whichever gives more current."""
    known_ohm = line_ohm + transformer.complex_ohm
    least_ohm = np.minimum(
        np.abs(known_ohm + transformer.magnitude_ohm),
        np.abs(known_ohm + 1j * transformer.magnitude_ohm),
    )
    return ratio(rules.high_voltage_factor * phase_voltage_v, least_ohm)
