"""Impedances in series, of which some are known only by their magnitude."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Array, Floats, Indices, Mask, filled, ratio


@dataclass(frozen=True, kw_only=True)
class Impedance:
    """The two parts may be arrays or single numbers."""

    complex_ohm: Array  # R + jX of what has a known angle
    magnitude_ohm: Floats  # the sum of |Z| of the rest

    @property
    def ohm(self) -> Floats:
        """|R + jX| + Σ|Z|. Whatever the unknown angles are, the true magnitude is no larger."""
        total: Floats = np.abs(self.complex_ohm) + self.magnitude_ohm
        return total

    def __add__(self, other: "Impedance") -> "Impedance":
        return Impedance(
            complex_ohm=self.complex_ohm + other.complex_ohm,
            magnitude_ohm=self.magnitude_ohm + other.magnitude_ohm,
        )

    def __mul__(self, factor: Array | float) -> "Impedance":
        return Impedance(
            complex_ohm=self.complex_ohm * factor, magnitude_ohm=self.magnitude_ohm * factor
        )

    def __getitem__(self, rows: Indices | Mask | int) -> "Impedance":
        return Impedance(complex_ohm=self.complex_ohm[rows], magnitude_ohm=self.magnitude_ohm[rows])


def share_beyond(limit_ohm: Floats | float, near: Impedance, own: Impedance) -> Floats:
    """The share of a segment's length on which the loop has more than `limit_ohm`.

    The loop has `near` at the segment's near end, and `near + s · own` at the share s of its
    length. `own` is either complex or a magnitude, and not both.
    """
    # With a complex `own`, |near + s · own| = room is the quadratic a·s² + 2·b·s + c = 0.
    room_ohm = np.maximum(limit_ohm - near.magnitude_ohm, 0.0)
    a = np.abs(own.complex_ohm) ** 2
    b = (near.complex_ohm * np.conj(own.complex_ohm)).real
    c = np.minimum(np.abs(near.complex_ohm) ** 2 - room_ohm**2, 0.0)
    with np.errstate(invalid="ignore"):  # an infinite limit
        by_quadratic = ratio(np.sqrt(b**2 - a * c) - b, a)
    by_line = ratio(limit_ohm - near.ohm, own.magnitude_ohm)
    within = np.clip(filled(by_quadratic, filled(by_line, 0.0)), 0, 1)
    return np.where((near + own).ohm > limit_ohm, 1 - within, 0.0)
