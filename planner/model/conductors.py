"""Typical data for conductors, from names such as `Al 50` and `Cu 16/10`."""

import re
from dataclasses import dataclass

_CROSS_SECTIONS_MM2 = (10, 16, 25, 35, 50, 70, 95, 150, 240)
_OHM_PER_KM_AT_20_C = {
    "al": (3.08, 1.91, 1.20, 0.868, 0.641, 0.443, 0.320, 0.206, 0.125),
    "cu": (1.83, 1.15, 0.727, 0.524, 0.387, 0.268, 0.193, 0.124, 0.0754),
}
# Round figures. A maker's rating depends on the insulation, the soil and the weather.
_CABLE_MAX_A = {
    "al": (60, 75, 100, 120, 145, 180, 220, 280, 370),
    "cu": (75, 100, 130, 160, 190, 235, 285, 365, 480),
}
_OPEN_WIRE_MAX_A = {
    "al": (80, 110, 145, 170, 210, 255, 340, 455, 625),
    "cu": (90, 125, 160, 200, 250, 310, 380, 510, 700),
}
RISE_PER_KELVIN = 0.004
_NAME = re.compile(r"(al|cu)\s*(\d+)(?:\s*/\s*(\d+))?", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Conductor:
    """Resistances are for one conductor at 20 °C."""

    mm2: int
    pen_mm2: int
    r_ohm_per_km: float
    pen_r_ohm_per_km: float
    cable_max_a: float
    open_wire_max_a: float


def parse_conductor(name: str) -> Conductor:
    match = _NAME.fullmatch(name)
    if not match:
        raise ValueError("write the metal and mm², as 'Al 50' or 'Cu 16/10'")
    metal, phase, pen = match.groups()
    metal = metal.lower()
    mm2 = int(phase)
    pen_mm2 = int(pen or phase)
    if mm2 not in _CROSS_SECTIONS_MM2 or pen_mm2 not in _CROSS_SECTIONS_MM2:
        sizes = ", ".join(map(str, _CROSS_SECTIONS_MM2))
        raise ValueError(f"the known sizes are {sizes} mm²; for another, give r_ohm_per_km")
    size = _CROSS_SECTIONS_MM2.index(mm2)
    return Conductor(
        mm2=mm2,
        pen_mm2=pen_mm2,
        r_ohm_per_km=_OHM_PER_KM_AT_20_C[metal][size],
        pen_r_ohm_per_km=_OHM_PER_KM_AT_20_C[metal][_CROSS_SECTIONS_MM2.index(pen_mm2)],
        cable_max_a=_CABLE_MAX_A[metal][size],
        open_wire_max_a=_OPEN_WIRE_MAX_A[metal][size],
    )


def warming(temperature_c: float) -> float:
    """k = 1 + 0.004 · (T − 20): what a resistance at 20 °C is multiplied by."""
    return 1 + RISE_PER_KELVIN * (temperature_c - 20)


def check_conductor(name: str) -> str:
    parse_conductor(name)
    return name
