"""Path 2: the current through a person who bridges the touch voltage."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.model.arrays import Floats
from planner.model.settings.shock import ShockSettings

# The impedance of a dry body falls as the voltage rises. There is a row for each percentile.
_VOLTS = (25, 50, 75, 100, 125, 220)
_HAND_TO_HAND_OHM = {
    5: (1750, 1450, 1250, 1200, 1125, 1000),
    50: (3250, 2625, 2200, 1875, 1625, 1350),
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


def body_currents(voltage_v: Floats, floor_ohm: Floats, rules: ShockSettings) -> BodyCurrents:
    """I = U / Z hand to hand, and I = U / (Z · 0.75 / 0.8 + R) hand to feet.

    U is the touch voltage, Z the body's impedance from hand to hand, and R the floor's resistance.
    """
    body_ohm = np.interp(voltage_v, _VOLTS, _HAND_TO_HAND_OHM[rules.body_percentile])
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
