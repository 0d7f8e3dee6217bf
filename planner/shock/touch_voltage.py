"""The touch voltage during an earth fault, from the PEN's share of the fault loop.

    U = c_max · U_phase · |Z_pen| / |Z_transformer + Z_phase + Z_pen|

c_max is the high voltage factor, and the impedances run from the busbar to the fault. Earth
electrodes divide U between the fault and the station.
"""

from dataclasses import dataclass

import numpy as np

from planner.electrical.earthing import earthing
from planner.electrical.fault_current import FaultLoops, segment_loops
from planner.electrical.impedance import Impedance
from planner.model.arrays import Array, Floats, Mask, filled, ratio
from planner.model.links import nodes
from planner.model.network import Network, derived
from planner.model.settings.shock import ShockSettings
from planner.model.states import Arrangement
from planner.shock.disconnection import disconnection, earth_fault_loops, has_electrical_data, mains
from planner.shock.protection import protection

_FAULTS_TRIED = 17  # along the slow part of a segment. The worst is mostly at one of its ends


@dataclass(frozen=True, kw_only=True)
class TouchVoltages:
    """By segment, for the worst fault on its slow part. They hold only if it has such a part."""

    highest_v: Floats  # anywhere on the PEN
    station_v: Floats  # at the station, and so on its other mains. 0 unless `counts_electrodes`
    is_calculated: Mask
    counts_electrodes: Mask
    is_raised: Mask  # not settled by the data, but a thin PEN may lift it above the usual figure


@derived
def touch_voltages(network: Network, arrangement: Arrangement) -> TouchVoltages:
    """A segment's own `touch_voltage_v` goes first. Where nothing settles it, the setting holds."""
    rules = network.settings.shock
    given_v = network.segments["touch_voltage_v"]
    slow_share = disconnection(network, arrangement).slow_share
    wanted = protection(network, arrangement).low_voltage & (slow_share > 0) & np.isnan(given_v)
    highest_v = filled(given_v, rules.touch_voltage_v)
    station_v = np.zeros(len(given_v))
    if not wanted.any() or not has_electrical_data(network, arrangement):
        nowhere = np.zeros(len(given_v), np.bool_)
        return TouchVoltages(
            highest_v=highest_v,
            station_v=station_v,
            is_calculated=nowhere,
            counts_electrodes=nowhere,
            is_raised=nowhere,
        )

    loops = earth_fault_loops(network, arrangement)
    wanted &= loops.is_main
    is_meshed = mains(network, arrangement).is_meshed
    has_line = loops.far.ohm > loops.busbar.ohm
    is_calculated = wanted & loops.is_pen_known & has_line
    unsettled = wanted & ~is_calculated
    usual_v = rules.touch_voltage_v * np.fmax(loops.phase_voltage_v / rules.phase_voltage_v, 1)
    highest_v[unsettled] = np.fmax(usual_v, _thin_pen_v(network, loops, is_meshed))[unsettled]

    # The arrays below are [fault tried, segment]. `share` is how far along the segment it lies.
    rows = np.flatnonzero(is_calculated)
    own = segment_loops(network)
    share = 1 - np.linspace(0, 1, _FAULTS_TRIED)[:, np.newaxis] * slow_share[rows]
    phase_ohm = loops.mains.down(own.phase_ohm)[rows] - (1 - share) * own.phase_ohm[rows]
    pen_ohm = loops.mains.down(own.pen_ohm)[rows] - (1 - share) * own.pen_ohm[rows]

    # With no electrodes known, the station may be at true earth, and the fault gets the whole drop.
    earths = earthing(network, loops, is_calculated)
    rise = earths.rise(rows, share)
    at_fault_ohm = np.where(earths.is_known[rows], rise.at_fault_ohm, pen_ohm)
    at_station_ohm = np.where(earths.is_known[rows], rise.at_station_ohm, 0)
    current_a = _highest_current_a(
        phase_ohm + at_fault_ohm - at_station_ohm,
        loops.transformer_impedance[rows],
        loops.phase_voltage_v[rows],
        rules,
    )
    station_v[rows] = np.fmax.reduce(np.abs(at_station_ohm) * current_a)
    highest_v[rows] = np.fmax(np.fmax.reduce(np.abs(at_fault_ohm) * current_a), station_v[rows])
    return TouchVoltages(
        highest_v=highest_v,
        station_v=station_v,
        is_calculated=is_calculated,
        counts_electrodes=is_calculated & earths.is_known,
        is_raised=unsettled & (highest_v > rules.touch_voltage_v),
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


def _thin_pen_v(network: Network, loops: FaultLoops, is_meshed: Mask) -> Floats:
    """By segment: the drop if all the way were like the thinnest known PEN on it, or 0.

    In a mesh, any segment may be on the way.
    """
    rules = network.settings.shock
    own = segment_loops(network)
    is_thin = loops.is_main & (np.abs(own.pen_ohm) > np.abs(own.phase_ohm))
    if not is_thin.any():
        return np.zeros(len(is_thin))
    share = np.where(is_thin, ratio(np.abs(own.pen_ohm), np.abs(own.phase_ohm + own.pen_ohm)), 0.0)
    by_busbar = np.zeros(len(nodes(network).first_end))
    np.maximum.at(by_busbar, loops.busbar_node[is_thin], share[is_thin])
    on_the_way = np.where(
        is_meshed, by_busbar[loops.busbar_node], loops.mains.down(share, np.maximum)
    )
    drop_v: Floats = rules.high_voltage_factor * loops.phase_voltage_v * on_the_way
    return drop_v
