"""Loop resistance of low-voltage conductors, from names such as `Al 50` and `Cu 16/10`."""

import re

_CROSS_SECTIONS_MM2 = (10, 16, 25, 35, 50, 70, 95, 150, 240)
_OHM_PER_KM_AT_20_C = {
    "al": (3.08, 1.91, 1.20, 0.868, 0.641, 0.443, 0.320, 0.206, 0.125),
    "cu": (1.83, 1.15, 0.727, 0.524, 0.387, 0.268, 0.193, 0.124, 0.0754),
}
_RISE_PER_KELVIN = 0.004
_NAME = re.compile(r"(al|cu)\s*(\d+)(?:\s*/\s*(\d+))?", re.IGNORECASE)


def loop_ohm_per_km(conductor: str, temperature_c: float) -> float:
    """Resistance of phase plus PEN."""
    match = _NAME.fullmatch(conductor)
    if not match:
        raise ValueError("write the metal and mm², as 'Al 50' or 'Cu 16/10'")
    metal, phase, pen = match.groups()
    phase_mm2 = int(phase)
    pen_mm2 = int(pen or phase)
    ohm_per_km = dict(zip(_CROSS_SECTIONS_MM2, _OHM_PER_KM_AT_20_C[metal.lower()], strict=True))
    if phase_mm2 not in ohm_per_km or pen_mm2 not in ohm_per_km:
        sizes = ", ".join(map(str, _CROSS_SECTIONS_MM2))
        raise ValueError(f"the known sizes are {sizes} mm²; for another, give loop_ohm_per_km")
    warming = 1 + _RISE_PER_KELVIN * (temperature_c - 20)
    return (ohm_per_km[phase_mm2] + ohm_per_km[pen_mm2]) * warming


def check_conductor(conductor: str) -> str:
    loop_ohm_per_km(conductor, 20)
    return conductor
