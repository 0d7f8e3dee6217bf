"""The template curves."""

from math import nan, tanh

from planner.model.problems import InputError
from planner.model.settings.reference import Curve, ReferenceSettings


def mod_tanh(metres_per_customer: float, curve: Curve) -> float:
    k0, k1, k2, k3, k4 = curve
    return float((k1 + k2 * tanh(k3 * (metres_per_customer - k4))) ** (k0**2))


def template(rules: ReferenceSettings, name: str, metres_per_customer: float) -> float:
    """NaN if there is no such curve."""
    curve = next((curve for key, curve in rules.curves.items() if key == name), None)
    try:
        return nan if curve is None else mod_tanh(metres_per_customer, curve)
    except (TypeError, OverflowError):  # a root of a negative number, or a huge power
        raise InputError(
            f"reference.curves.{name} has no value at {metres_per_customer:.0f} m per customer. "
            "Check its constants, which are k0 to k4."
        ) from None
