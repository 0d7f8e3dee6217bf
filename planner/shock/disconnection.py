"""How long an earth fault lasts on each segment: as given, or estimated from fuse and conductor."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.fault_current import FaultLoops, fault_loops, least_current_a
from planner.electrical.impedance import share_beyond
from planner.electrical.levels import has_voltages
from planner.electrical.mains import Mains, low_voltage_mains
from planner.electrical.transformers import is_transformer
from planner.model.arrays import NONE, Floats, Mask, pick
from planner.model.catalogue import line_km, of_type
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.shock.fuse_curves import RATINGS_A, fuse_curve, has_curve
from planner.shock.protection import protection
from planner.topology.forest import Forest
from planner.topology.supply import supply


@dataclass(frozen=True, kw_only=True)
class Disconnection:
    """By segment, for a fault at its far end."""

    time_s: Floats  # NaN if unknown; infinite if the fuse may never melt
    estimated: Mask
    current_a: Floats  # NaN if unknown
    slow_share: Floats  # the part of its length that is slower than `slow_s`
    at_least: Mask  # estimated from incomplete data: the time is longer, and the current lower
    calculated_s: Floats  # from fuse and conductor alone, even where a time is given
    least_s: Floats  # that, or else the lower bound that incomplete data gives


@derived
def mains(network: Network, arrangement: Arrangement) -> Mains:
    low_voltage = protection(network, arrangement).low_voltage
    return low_voltage_mains(network, arrangement, low_voltage)


@derived
def earth_fault_loops(network: Network, arrangement: Arrangement) -> FaultLoops:
    return fault_loops(network, mains(network, arrangement))


@derived
def has_electrical_data(network: Network, arrangement: Arrangement) -> bool:
    """Whether a voltage or a low-voltage conductor is given. If not, the loops tell nothing."""
    segments = network.segments
    low_voltage = protection(network, arrangement).low_voltage
    if not low_voltage.any():
        return False
    has_data = segments["conductor"].astype(np.bool_)
    for field in ("loop_ohm_per_km", "r_ohm_per_km"):
        has_data |= (segments[field] > 0) | (of_type(network, field) > 0)
    has_secondary = (segments["secondary_kv"] > 0) | (of_type(network, "secondary_kv") > 0)
    return bool((has_data & low_voltage).any() or has_secondary.any() or has_voltages(network))


@derived
def disconnection(network: Network, arrangement: Arrangement) -> Disconnection:
    """A missing time is read off the fuse's curve, at the least fault current."""
    rules = network.settings.shock
    zones = protection(network, arrangement)
    given_s = network.segments["disconnection_s"]
    slow_share = (~(given_s <= rules.slow_s)).astype(np.float64)  # unknown counts as slow
    rating_a = np.where(zones.low_voltage, zones.rating_a[zones.segment_zone], np.nan)
    calculated_s = np.full(len(given_s), np.nan)
    # With no conductor known, only a transformer, or a cabinet beside it, can give an estimate.
    has_known_part = is_transformer(network).any() | (line_km(network) == 0)
    can_estimate = np.isnan(given_s) & ~np.isnan(rating_a) & has_known_part
    if not can_estimate.any() and not has_electrical_data(network, arrangement):
        return Disconnection(
            time_s=given_s,
            estimated=can_estimate,
            current_a=calculated_s,
            slow_share=slow_share,
            at_least=can_estimate,
            calculated_s=calculated_s,
            least_s=calculated_s,
        )

    loops = earth_fault_loops(network, arrangement)
    current_a = least_current_a(loops.far, loops.phase_voltage_v, rules)
    # An assumed transformer, with no known line after it, is only a guess.
    is_guess = loops.assumed["transformer"] & loops.has_gap & (loops.far.ohm == loops.busbar.ohm)
    current_a[is_guess | ~zones.low_voltage] = np.nan
    is_current_known = ~loops.has_gap & zones.singly_fed[zones.segment_zone]

    is_complete = is_current_known & ~np.isnan(rating_a)
    # A fuse of unknown size is no quicker than the smallest.
    has_own_fuse = np.zeros(zones.zones, np.bool_)
    has_own_fuse[zones.fuse_zone] = ~zones.is_transforming[zones.fuse_zone]
    is_unrated = zones.low_voltage & has_own_fuse[zones.segment_zone] & np.isnan(rating_a)
    rating_a[is_unrated] = RATINGS_A[0]
    slow_a = np.full(len(given_s), np.nan)  # the current at which the fuse takes `slow_s`
    for rating in np.unique(rating_a[~np.isnan(rating_a)]).tolist():
        rows = np.flatnonzero(rating_a == rating)
        curve = fuse_curve(rating, rules)
        calculated_s[rows] = curve.seconds(current_a[rows])
        slow_a[rows] = curve.amperes(rules.slow_s)
        is_complete[rows] &= has_curve(rating, rules)
    # Incomplete data only shows that the fault lasts at least so long. That settles the matter
    # if it is too long already. Otherwise the time stays unknown.
    least_s = calculated_s.copy()
    calculated_s[~is_complete & (calculated_s <= rules.no_disconnection_s)] = np.nan
    estimated = np.isnan(given_s) & ~np.isnan(calculated_s)
    at_least = estimated & ~is_complete

    rows = np.flatnonzero(estimated)
    slow_ohm = rules.voltage_factor * loops.phase_voltage_v[rows] / slow_a[rows]
    slow_share[rows] = share_beyond(slow_ohm, loops.near[rows], loops.own[rows])

    # A fault further out cannot clear sooner than the time that is given for one nearer the fuse.
    nearer_s = _longest_given_on_the_way_s(network, arrangement)
    slow_share[estimated & (nearer_s > rules.slow_s)] = 1.0
    return Disconnection(
        time_s=np.where(estimated, np.fmax(calculated_s, nearer_s), given_s),
        estimated=estimated,
        current_a=np.where(is_current_known | at_least, current_a, np.nan),
        slow_share=slow_share,
        at_least=at_least,
        calculated_s=calculated_s,
        least_s=least_s,
    )


def _longest_given_on_the_way_s(network: Network, arrangement: Arrangement) -> Floats:
    """By segment: the longest given time between its fuse and its far end, or NaN."""
    given_s = network.segments["disconnection_s"]
    if np.isnan(given_s).all():
        return given_s
    zone = protection(network, arrangement).segment_zone
    parent = supply(network, arrangement).tree.parent
    within_zones = Forest(np.where(pick(zone, parent, NONE) == zone, parent, NONE))
    return within_zones.down(given_s, np.fmax)
