"""How earth electrodes divide the voltage along a PEN conductor.

    station ●━━━━━━━ PEN ━━━━━━━● fault      The fault current enters the PEN at the fault, and
            │                   │            leaves it at the station. A little of it goes through
         electrode          electrode        the ground, so true earth lies between the two ends.

The PEN and its electrodes form a tree, which is solved exactly in two passes. Three impedances to
true earth describe it: Z_ss at the station, Z_ff at the fault, and Z_sf between the two. Then

    U_fault = I · (Z_ff − Z_sf)        U_station = I · (Z_sf − Z_ss)
"""

from dataclasses import dataclass

import numpy as np

from planner.electrical.fault_current import FaultLoops, segment_loops
from planner.model.arrays import NONE, Array, Indices, Mask, filled, pick
from planner.model.network import Network


@dataclass(frozen=True, kw_only=True)
class PenRise:
    """The PEN's voltage to true earth, for each ampere of fault current. Complex."""

    at_fault_ohm: Array
    at_station_ohm: Array


@dataclass(frozen=True, kw_only=True)
class Earthing:
    """By segment. The impedances hold only where `is_known`."""

    is_known: Mask
    pen_ohm: Array  # of the segment alone
    beyond_siemens: Array  # to earth from its far end, through its electrode and all behind it
    station_ohm: Array  # Z_ss
    near_ohm: Array  # Z_ff, for a fault at its near end
    near_mutual_ohm: Array  # Z_sf, likewise

    def rise(self, rows: Indices, share: Array) -> PenRise:
        """For a fault at this share of each segment's length."""
        before_ohm = share * self.pen_ohm[rows]
        beyond = _seen_through((1 - share) * self.pen_ohm[rows], self.beyond_siemens[rows])
        passed_on = 1 / (1 + before_ohm * beyond)
        fault_ohm = passed_on**2 * self.near_ohm[rows] + passed_on * before_ohm
        mutual_ohm = passed_on * self.near_mutual_ohm[rows]
        return PenRise(
            at_fault_ohm=fault_ohm - mutual_ohm, at_station_ohm=mutual_ohm - self.station_ohm[rows]
        )


def earthing(network: Network, loops: FaultLoops, wanted: Mask) -> Earthing:
    """Of each busbar that feeds a `wanted` segment.

    It is known if the station's electrode is, and the PEN from there to every other electrode.
    """
    earth_ohm = network.segments["earth_ohm"]
    station_earth_ohm = pick(earth_ohm, loops.transformer, np.nan)
    busbar = loops.busbar_node
    is_out_of_reach = loops.is_main & ~np.isnan(earth_ohm) & ~loops.is_pen_known
    is_known = ~np.isnan(station_earth_ohm)
    is_known[is_known] = np.isin(
        busbar[is_known], np.setdiff1d(busbar[wanted & is_known], busbar[is_out_of_reach])
    )
    pen_ohm = segment_loops(network).pen_ohm
    beyond = filled(1 / earth_ohm, 0.0).astype(complex)
    station_ohm = np.zeros_like(beyond)
    near_ohm = np.zeros_like(beyond)
    near_mutual_ohm = np.zeros_like(beyond)
    parent = loops.mains.parent
    rows = np.flatnonzero(is_known)
    depth = loops.mains.down(is_known.astype(np.intp)) if len(rows) else rows
    outwards = rows[np.argsort(depth[rows])].tolist()

    # Inwards: gather the admittance to earth behind each segment, and then at each busbar.
    at_busbar = {busbar[row]: 1 / station_earth_ohm[row] for row in outwards}
    for row in reversed(outwards):
        siemens = _seen_through(pen_ohm[row], beyond[row])
        if parent[row] == NONE:
            at_busbar[busbar[row]] += siemens
        else:
            beyond[parent[row]] += siemens

    # Outwards: a segment passes on a share of the voltage at its near end.
    for row in outwards:
        above = parent[row]
        station_ohm[row] = 1 / at_busbar[busbar[row]]
        if above == NONE:
            near_ohm[row] = near_mutual_ohm[row] = station_ohm[row]
        else:
            passed_on = 1 / (1 + pen_ohm[above] * beyond[above])
            near_ohm[row] = passed_on**2 * near_ohm[above] + passed_on * pen_ohm[above]
            near_mutual_ohm[row] = passed_on * near_mutual_ohm[above]
    return Earthing(
        is_known=is_known,
        pen_ohm=pen_ohm,
        beyond_siemens=beyond,
        station_ohm=station_ohm,
        near_ohm=near_ohm,
        near_mutual_ohm=near_mutual_ohm,
    )


def _seen_through(series_ohm: Array, siemens: Array) -> Array:
    """An admittance Y behind an impedance Z is Y / (1 + Z · Y)."""
    seen: Array = siemens / (1 + series_ohm * siemens)
    return seen
