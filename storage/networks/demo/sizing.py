"""Chooses the example's transformers, fuses and conductors as a designer would."""

from collections.abc import Sequence

from planner.model.conductors import RISE_PER_KELVIN, parse_conductor
from planner.model.settings.shock import ShockSettings
from planner.shock.fuse_checks import load_current_a
from planner.shock.fuse_curves import fuse_curve

POWER_FACTOR = 0.95
LOAD_LOSS_KW = {50: 1.1, 100: 1.75, 200: 2.8, 315: 3.9, 500: 5.5, 800: 8.4}  # by rating in kVA
_IMPEDANCE = 0.04
_FUSES_A = (25, 35, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400)
_VOLTS = 400
_LONGEST_S = 8.0
_LARGEST_DROP_V = 12.0
_GRID_OHM = 0.015  # the medium-voltage line ahead of the transformer, seen from 400 V


def transformer_kva(peak_kw: float) -> int:
    return next(kva for kva in LOAD_LOSS_KW if kva >= 1.15 * peak_kw / POWER_FACTOR)


def fuse_a(peak_kw: float) -> int:
    rules = ShockSettings()
    peak_a = load_current_a(peak_kw / POWER_FACTOR, rules.phase_voltage_v, rules)
    return next(rating_a for rating_a in _FUSES_A if rating_a >= peak_a)


def thinnest_conductor(
    conductors: Sequence[str], *, length_km: float, x_ohm_per_km: float, rating_a: int, kva: int
) -> int:
    """The place of the first that carries the fuse's current, and lets it clear the far end."""
    rules = ShockSettings()
    needed_a = fuse_curve(rating_a, rules).amperes(_LONGEST_S)
    warming = 1 + RISE_PER_KELVIN * (rules.conductor_temperature_c - 20)
    transformer_ohm = _IMPEDANCE * _VOLTS**2 / (1000 * kva)
    for place, name in enumerate(conductors):
        conductor = parse_conductor(name)
        line_ohm = 2 * length_km * complex(warming * conductor.r_ohm_per_km, x_ohm_per_km)
        loop_ohm = abs(line_ohm + transformer_ohm * complex(0.5, 0.87)) + _GRID_OHM
        fault_a = rules.voltage_factor * rules.phase_voltage_v / loop_ohm
        # The loads are spread along the line, so on average they are two thirds of the way out.
        drop_v = rating_a * conductor.r_ohm_per_km * length_km * 2 / 3
        carries_it = conductor.cable_max_a >= rating_a and drop_v <= _LARGEST_DROP_V
        if carries_it and fault_a >= needed_a:
            return place
    return len(conductors) - 1
