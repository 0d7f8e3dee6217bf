"""What becomes of a given disconnection time when its fuse or its conductors are changed.

A given time tells the fault current, by the old fuse's curve, and so the loop's impedance. What the
work takes out of the loop is subtracted from that, and the new fuse's curve gives the new time.
So an impedance that only the given time knows of, such as a bad joint, is not lost.
"""

import numpy as np

from planner.electrical.fault_current import segment_loops
from planner.model.arrays import Floats, Indices, Mask, filled, ratio
from planner.model.network import Network
from planner.model.settings.shock import ShockSettings
from planner.model.states import Arrangement
from planner.shock.disconnection import disconnection, earth_fault_loops
from planner.shock.fuse_curves import fuse_curve, has_curve
from planner.shock.protection import protection

GIVEN_FIELDS = ("disconnection_s", "mean_disconnection_s", "touch_voltage_v")
# A time is cleared if the work takes this many times more out of the loop than the given time and
# the estimate disagree by. It is then the work that makes the fuse pass, and not the clearing.
_LEAST_GAIN_PER_DISAGREEMENT = 3.0


def with_times_updated(old: Network, new: Network, rows: Indices, is_rebuilt: Mask) -> Network:
    """`rows` holds, for each segment of the new network, its row in the old one."""
    segments = new.segments
    if all(np.isnan(segments[field]).all() for field in GIVEN_FIELDS):
        return new
    rules = new.settings.shock
    given_s = segments["disconnection_s"]
    old_rating_a = _rating_a(old)[rows]
    new_rating_a = _rating_a(new)

    # By segment: what was done between the busbar and its far end.
    mains = earth_fault_loops(new, Arrangement()).mains
    own = segment_loops(new)
    has_new_pen = own.pen_ohm != segment_loops(old).pen_ohm[rows]
    is_old_line = ~is_rebuilt & (own.is_unknown | (own.impedance.ohm > 0))
    is_path_rebuilt = mains.down(is_rebuilt, np.logical_or)
    is_path_changed = mains.down(is_rebuilt | has_new_pen, np.logical_or)
    is_path_new = is_path_rebuilt & ~mains.down(is_old_line, np.logical_or)

    # The loop's impedance, as 1 / current since the voltage stays the same.
    given_z = ratio(1.0, _currents_a(given_s, old_rating_a, rules))
    old_z = ratio(1.0, _calculated_a(old)[rows])
    new_z = ratio(1.0, _calculated_a(new))
    gain_z = np.where(is_path_changed, filled(old_z - new_z, 0.0), 0.0)
    carried_z = np.fmax(given_z - gain_z, given_z * (1 - ratio(gain_z, old_z)))
    # A real fuse is quicker than its slow curve, so a measured time can overstate the current.
    carried_z = np.maximum(carried_z, filled(new_z, 0.0))
    is_affected = (gain_z > 0) | (new_rating_a < old_rating_a)
    time_s = _shortened(given_s, ratio(1.0, carried_z), new_rating_a, is_affected, rules)

    limit_s = np.where(segments["service"] == 1, rules.service_line_s, rules.no_disconnection_s)
    is_outweighed = gain_z > _LEAST_GAIN_PER_DISAGREEMENT * np.abs(given_z - old_z)
    is_cleared = is_path_new | (is_outweighed & (time_s <= limit_s))
    is_cleared &= ~np.isnan(new_z) & ~np.isnan(new_rating_a)

    mean_s = segments["mean_disconnection_s"]
    mean_a = np.minimum(_currents_a(mean_s, old_rating_a, rules), filled(1 / new_z, np.inf))
    mean_s = _shortened(mean_s, mean_a, new_rating_a, new_rating_a < old_rating_a, rules)
    mean_s = np.where(is_affected & (time_s < mean_s), time_s, mean_s)
    # A new phase conductor can raise the PEN's share, so a low touch voltage no longer holds.
    touch_v = segments["touch_voltage_v"]
    is_outdated = is_path_rebuilt & (touch_v < rules.touch_voltage_v)
    updated = segments.with_columns(
        disconnection_s=np.where(is_cleared, np.nan, time_s),
        mean_disconnection_s=np.where(is_cleared, np.nan, mean_s),
        touch_voltage_v=np.where(is_outdated, np.nan, touch_v),
    )
    return new.replaced([updated])


def _rating_a(network: Network) -> Floats:
    """By segment: of the one fuse that clears its faults, or NaN."""
    zones = protection(network, Arrangement())
    return np.where(zones.singly_fed, zones.rating_a, np.nan)[zones.segment_zone]


def _calculated_a(network: Network) -> Floats:
    times = disconnection(network, Arrangement())
    return np.where(times.at_least, np.nan, times.current_a)


def _currents_a(time_s: Floats, rating_a: Floats, rules: ShockSettings) -> Floats:
    """NaN where the time lies off the fuse's curve."""
    current_a = np.full(len(time_s), np.nan)
    for rating in np.unique(rating_a[(time_s > 0) & (rating_a > 0)]).tolist():
        if has_curve(rating, rules):
            curve = fuse_curve(rating, rules)
            longest_s = np.exp(curve.log_seconds.max())
            shortest_s = np.exp(curve.log_seconds.min())
            rows = (rating_a == rating) & (time_s > shortest_s) & (time_s <= longest_s)
            current_a[rows] = curve.currents(time_s[rows])
    return current_a


def _shortened(
    time_s: Floats, current_a: Floats, rating_a: Floats, chosen: Mask, rules: ShockSettings
) -> Floats:
    """The chosen times as read at these currents, rounded up to a tenth of a second."""
    time_s = time_s.copy()
    chosen = chosen & (current_a > 0) & (rating_a > 0)
    for rating in np.unique(rating_a[chosen]).tolist():
        rows = chosen & (rating_a == rating)
        read_s = fuse_curve(rating, rules).seconds(current_a[rows])
        time_s[rows] = np.minimum(time_s[rows], np.ceil(10 * read_s) / 10)
    return time_s
