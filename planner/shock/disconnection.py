"""How long an earth fault lasts on each segment: as given, or estimated from fuse and conductor."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, filled, pick, ratio
from planner.model.catalogue import of_type, type_is
from planner.model.conductors import loop_ohm_per_km
from planner.model.network import Network, derived
from planner.model.settings.shock import ShockSettings
from planner.model.states import Arrangement
from planner.shock.fuse_curves import fuse_curve, has_curve
from planner.shock.protection import protection
from planner.topology.forest import Forest
from planner.topology.supply import supply


@dataclass(frozen=True, kw_only=True)
class Disconnection:
    """By segment, for a fault at its far end."""

    time_s: Floats  # NaN if unknown; infinite if the fuse may never melt
    estimated: Mask
    current_a: Floats  # where estimated
    slow_share: Floats  # the part of its length that is slower than `slow_s`
    transformer_assumed: Mask
    at_least: Mask  # estimated from incomplete data


def transformer_ohm(rating_kva: Floats, rules: ShockSettings) -> Floats:
    """Z = u · U² / S.

    u is the relative impedance, S the rating, and U the rated line voltage: 400 V for 230 V.
    """
    line_voltage_v = rules.phase_voltage_v * 400 / 230
    return rules.transformer_impedance * line_voltage_v**2 / (1000 * rating_kva)


@derived
def disconnection(network: Network, arrangement: Arrangement) -> Disconnection:
    """A missing time is read off the fuse's curve, at the least fault current I = c · U / Z.

    c is the voltage factor, U the phase voltage, and Z the impedance of the loop: the transformer,
    the phase conductor out to the fault, and the PEN conductor back.
    """
    rules = network.settings.shock
    zones = protection(network, arrangement)
    time_s = network.segments["disconnection_s"].copy()
    slow_share = (~(time_s <= rules.slow_s)).astype(np.float64)  # unknown counts as slow
    rating_a = zones.rating_a[zones.segment_zone]
    estimated = np.isnan(time_s) & zones.low_voltage & ~np.isnan(rating_a)
    current_a = np.full(len(time_s), np.nan)
    if not estimated.any():
        return Disconnection(
            time_s=time_s,
            estimated=estimated,
            current_a=current_a,
            slow_share=slow_share,
            transformer_assumed=estimated,
            at_least=estimated,
        )

    loop = _loop_impedance(network, arrangement)
    estimated &= loop.total_ohm > 0
    at_least = loop.has_gap | ~zones.singly_fed[zones.segment_zone]
    driving_v = rules.voltage_factor * rules.phase_voltage_v
    for rating in np.unique(rating_a[estimated]).tolist():
        rows = np.flatnonzero(estimated & (rating_a == rating))
        curve = fuse_curve(rating, rules)
        at_least[rows] |= not has_curve(rating, rules)
        # Incomplete data only shows that the fault lasts at least so long. That settles the matter
        # if it is too long already. Otherwise the time stays unknown.
        too_long = curve.seconds(driving_v / loop.total_ohm[rows]) > rules.no_disconnection_s
        estimated[rows] = ~at_least[rows] | too_long
        rows = rows[estimated[rows]]
        current_a[rows] = driving_v / loop.total_ohm[rows]
        time_s[rows] = curve.seconds(current_a[rows])

        # The slow part of a segment begins where Z is so large that the fuse takes `slow_s`.
        beyond_ohm = loop.total_ohm[rows] - driving_v / curve.amperes(rules.slow_s)
        share = np.clip(ratio(beyond_ohm, loop.own_ohm[rows]), 0, 1)
        slow_share[rows] = filled(share, beyond_ohm > 0)  # all or none, if its own Z is 0
    return Disconnection(
        time_s=time_s,
        estimated=estimated,
        current_a=current_a,
        slow_share=slow_share,
        transformer_assumed=loop.transformer_assumed & estimated,
        at_least=at_least & estimated,
    )


@dataclass(frozen=True, kw_only=True)
class _Loop:
    """The fault loop of each segment."""

    own_ohm: Floats  # of the segment alone
    total_ohm: Floats  # of what is known, from the transformer to the segment's far end
    has_gap: Mask  # whether a conductor on the way is unknown
    transformer_assumed: Mask


def _loop_impedance(network: Network, arrangement: Arrangement) -> _Loop:
    segments = network.segments
    rules = network.settings.shock
    is_main = protection(network, arrangement).low_voltage & np.isnan(segments["rating_kva"])
    ohm_per_km = filled(
        segments["loop_ohm_per_km"],
        filled(_conductor_ohm_per_km(network), of_type(network, "loop_ohm_per_km")),
    )
    own_ohm = np.where(type_is(network, "per", "km"), ohm_per_km * segments["length_km"], 0.0)

    # Cut the supply tree at the transformers, so that sums run down each low-voltage main alone.
    parent = supply(network, arrangement).tree.parent
    is_first = ~(is_main & pick(is_main, parent, False))
    mains = Forest(np.where(is_first, NONE, parent))
    line_ohm = mains.down(filled(own_ohm, 0.0))
    has_gap = mains.down(np.isnan(own_ohm), np.logical_or)

    # A main's first segment takes the rating of what feeds it, and hands it down.
    rating_kva = mains.down(np.where(is_first, pick(segments["rating_kva"], parent, np.nan), 0.0))
    is_assumed = np.isnan(rating_kva)
    source_ohm = transformer_ohm(filled(rating_kva, rules.transformer_kva), rules)
    source_ohm[is_assumed & has_gap & (line_ohm == 0)] = 0  # a guess alone is no estimate
    return _Loop(
        own_ohm=filled(own_ohm, 0.0),
        total_ohm=line_ohm + source_ohm,  # adding magnitudes errs on the slow side
        has_gap=has_gap,
        transformer_assumed=is_assumed,
    )


@derived
def _conductor_ohm_per_km(network: Network) -> Floats:
    names = network.segments["conductor"].tolist()
    temperature_c = network.settings.shock.conductor_temperature_c
    ohms = {name: loop_ohm_per_km(name, temperature_c) if name else np.nan for name in set(names)}
    return np.fromiter(map(ohms.__getitem__, names), np.float64, len(names))
