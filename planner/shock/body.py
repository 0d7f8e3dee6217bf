"""Path 2: the current through a person who bridges the touch voltage."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.model.arrays import Floats
from planner.model.settings.shock import BodyImpedance, ShockSettings

# The impedance of a dry body from hand to hand, in Ω by the voltage, for a source and a percentile.
_HAND_TO_HAND_OHM: dict[tuple[BodyImpedance, int], dict[int, int]] = {
    ("guideline", 5): {25: 1750, 50: 1450, 75: 1250, 100: 1200, 125: 1125, 220: 1000},
    ("guideline", 50): {25: 3250, 50: 2625, 75: 2200, 100: 1875, 125: 1625, 220: 1350},
    ("iec", 50): {25: 3250, 50: 2500, 75: 2000, 100: 1725, 125: 1550, 225: 1225},
}
_HAND_TO_FEET_SHARE = 0.75 / 0.8  # one foot is hand to hand ÷ 0.8, and both feet 0.75 of that

# Hand to hand, this much more current gives the same risk of fibrillation as hand to feet.
HEART_CURRENT_RATIO = 2.5
CRAMP_MA = 10.0

Band = Literal["green", "yellow", "red"]


@dataclass(frozen=True, kw_only=True)
class BodyCurrents:
    hand_to_hand_ma: Floats
    hand_to_feet_ma: Floats

    @property
    def highest_ma(self) -> Floats:
        return np.maximum(self.hand_to_hand_ma, self.hand_to_feet_ma)


def body_currents(
    voltage_v: Floats, floor_ohm: Floats, rules: ShockSettings, source: BodyImpedance | None = None
) -> BodyCurrents:
    """I = U / Z hand to hand, and I = U / (Z · 0.75 / 0.8 + R) hand to feet.

    U is the touch voltage, Z the body's impedance from hand to hand, and R the floor's resistance.
    Z comes from `source`, or else from the one that the settings choose.
    """
    table = _HAND_TO_HAND_OHM[source or rules.body_impedance, rules.body_percentile]
    body_ohm = np.interp(voltage_v, list(table), list(table.values()))
    if rules.wet_skin:
        body_ohm = body_ohm / 2
    to_feet_ohm = body_ohm * _HAND_TO_FEET_SHARE + floor_ohm
    return BodyCurrents(
        hand_to_hand_ma=1000 * voltage_v / body_ohm,
        hand_to_feet_ma=1000 * voltage_v / to_feet_ohm,
    )


def current_band(current_ma: float, rules: ShockSettings) -> Band:
    if current_ma <= rules.safe_current_ma:
        return "green"
    return "yellow" if current_ma <= rules.dangerous_current_ma else "red"
