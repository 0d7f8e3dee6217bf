"""The least current in a fault from a phase to the PEN, at low voltage.

    I = c · U / | Z_busbar + Σ length · (k · (r + r_pen) + j · (x + x_pen)) |

c is the voltage factor and U the phase voltage. k warms the resistances from 20 °C. The sum runs
from the busbar to the fault.
"""

from dataclasses import dataclass

import numpy as np

from planner.electrical.busbars import BusbarAssumption, busbars
from planner.electrical.impedance import Impedance
from planner.electrical.implausible import LEAST_OHM_PER_KM, given_loop_ohm_per_km, too_small
from planner.electrical.lines import lines
from planner.electrical.mains import Mains
from planner.model.arrays import NONE, Array, Floats, Indices, Mask, filled, pick, ratio
from planner.model.catalogue import line_km, of_type, quantities
from planner.model.conductors import warming
from planner.model.network import Network, derived
from planner.model.settings.shock import ShockSettings
from planner.topology.forest import Forest


@dataclass(frozen=True, kw_only=True)
class SegmentLoops:
    """By segment: its own part of a fault loop. What is not known is 0."""

    phase_ohm: Array  # complex
    pen_ohm: Array  # complex
    magnitude_ohm: Floats  # from `loop_ohm_per_km`, which tells neither the angle nor the PEN
    is_unknown: Mask
    has_typical_reactance: Mask

    @property
    def impedance(self) -> Impedance:
        return Impedance(
            complex_ohm=self.phase_ohm + self.pen_ohm, magnitude_ohm=self.magnitude_ohm
        )


@dataclass(frozen=True, kw_only=True)
class FaultLoops:
    """By segment. The figures hold only where `is_main`."""

    is_main: Mask  # a live segment between a low-voltage busbar and the customers
    mains: Forest  # the supply tree, cut at those busbars
    busbar_node: Indices
    busbar: Impedance  # behind the busbar: the grid and the transformer
    transformer: Indices  # the segment that feeds the busbar, or NONE
    transformer_impedance: Impedance  # 0 unless its size is given
    own: Impedance  # of the segment alone
    near: Impedance  # the whole loop, for a fault at the segment's near end
    far: Impedance  # and at its far end
    phase_voltage_v: Floats
    has_gap: Mask  # a conductor on the way is unknown, so the real loop has more
    is_pen_known: Mask  # all the way, apart from the phase, and with no other way round
    assumed: dict[BusbarAssumption, Mask]


def conductor_ohm(
    *,
    km: Floats | float,
    r_ohm_per_km: Floats | float,
    x_ohm_per_km: Floats | float,
    rules: ShockSettings,
) -> Array:
    """Z = length · (k · r + j · x), of one conductor. A loop has a phase and a PEN."""
    k = warming(rules.conductor_temperature_c)
    return np.asarray(km * (k * r_ohm_per_km + 1j * x_ohm_per_km))


def least_current_a(
    loop: Impedance, phase_voltage_v: Floats | float, rules: ShockSettings
) -> Floats:
    """I = c · U / |Z|. NaN if the loop has no impedance."""
    return ratio(rules.voltage_factor * phase_voltage_v, loop.ohm)


@derived
def segment_loops(network: Network) -> SegmentLoops:
    """A built-in type's typical conductor does not count as known, nor does too small a value."""
    segments = network.segments
    rules = network.settings.shock
    line = lines(network)
    small = too_small(network)
    has_length = line_km(network) != 0  # a cabinet has no impedance unless one is given
    loop_ohm_per_km = np.where(small["loop_ohm_per_km"], np.nan, given_loop_ohm_per_km(network))
    has_magnitude = ~np.isnan(loop_ohm_per_km)
    lesser_r = np.minimum(line.r_ohm_per_km, line.pen_r_ohm_per_km)
    has_resistance = np.where(has_length, lesser_r >= LEAST_OHM_PER_KM, lesser_r > 0)
    is_complex = has_resistance & ~line.has_typical_conductor & ~has_magnitude
    km = filled(quantities(network), 0.0)
    # A PEN with no reactance of its own has the phase's.
    given_pen_x = filled(segments["pen_x_ohm_per_km"], of_type(network, "pen_x_ohm_per_km"))
    has_small_pen_x = small["pen_x_ohm_per_km"] | (small["x_ohm_per_km"] & np.isnan(given_pen_x))
    phase_x = np.where(small["x_ohm_per_km"], line.typical_x_ohm_per_km, line.x_ohm_per_km)
    pen_x = np.where(has_small_pen_x, line.typical_pen_x_ohm_per_km, line.pen_x_ohm_per_km)
    phase_ohm = conductor_ohm(
        km=km, r_ohm_per_km=line.r_ohm_per_km, x_ohm_per_km=phase_x, rules=rules
    )
    pen_ohm = conductor_ohm(
        km=km, r_ohm_per_km=line.pen_r_ohm_per_km, x_ohm_per_km=pen_x, rules=rules
    )
    given_x = filled(segments["x_ohm_per_km"], of_type(network, "x_ohm_per_km"))
    return SegmentLoops(
        phase_ohm=np.where(is_complex, phase_ohm, 0),
        pen_ohm=np.where(is_complex, pen_ohm, 0),
        magnitude_ohm=filled(loop_ohm_per_km * line_km(network), 0.0),
        is_unknown=has_length & ~is_complex & ~has_magnitude,
        has_typical_reactance=has_length & is_complex & np.isnan(given_x),
    )


def fault_loops(network: Network, layout: Mains) -> FaultLoops:
    """Where there are several ways to a fault, one is followed."""
    mains = layout.tree
    place = layout.place
    behind = busbars(network, layout)

    def picked(impedance: Impedance, rows: Indices) -> Impedance:
        return Impedance(
            complex_ohm=pick(impedance.complex_ohm, rows, 0),
            magnitude_ohm=pick(impedance.magnitude_ohm, rows, 0),
        )

    # Another way round lowers a line's impedance but also turns it, so there the angle is unknown.
    alone = segment_loops(network)
    meshed_ohm = (np.abs(alone.phase_ohm) + np.abs(alone.pen_ohm)) * layout.is_meshed
    own = Impedance(
        complex_ohm=np.where(layout.is_meshed, 0, alone.impedance.complex_ohm),
        magnitude_ohm=alone.magnitude_ohm + meshed_ohm,
    )
    along = Impedance(
        complex_ohm=mains.down(own.complex_ohm), magnitude_ohm=mains.down(own.magnitude_ohm)
    )
    busbar = picked(behind.impedance, place)
    has_gap = mains.down(alone.is_unknown, np.logical_or)
    return FaultLoops(
        is_main=layout.is_main,
        mains=mains,
        busbar_node=layout.busbar_node,
        busbar=busbar,
        transformer=pick(behind.transformer, place, NONE),
        transformer_impedance=picked(behind.transformer_impedance, place),
        own=own,
        near=busbar + picked(along, mains.parent),
        far=busbar + along,
        phase_voltage_v=layout.phase_voltage_v,
        has_gap=has_gap,
        is_pen_known=~has_gap & (along.magnitude_ohm == 0),
        assumed={name: pick(applies, place, False) for name, applies in behind.assumed.items()},
    )
