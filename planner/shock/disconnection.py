"""How long an earth fault lasts on each segment: as given, or estimated from fuse and conductor."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, filled, pick, ratio
from planner.model.catalogue import of_type, type_is
from planner.model.conductors import loop_ohm_per_km
from planner.model.network import Network, derived
from planner.model.settings import ShockSettings
from planner.model.states import Arrangement
from planner.shock.fuse_curves import fuse_curve
from planner.shock.protection import protection
from planner.topology.forest import Forest
from planner.topology.supply import supply


@dataclass(frozen=True)
class Disconnection:
    """By segment, for a fault at its far end."""

    time_s: Floats  # NaN if unknown; infinite if the fuse may never melt
    estimated: Mask
    current_a: Floats  # where estimated
    slow_share: Floats  # the part of its length that is slower than `slow_s`
    transformer_assumed: Mask


def transformer_ohm(rating_kva: Floats, rules: ShockSettings) -> Floats:
    """Z = u · U² / S, with U the rated line voltage, 400 V for 230 V."""
    line_voltage_v = rules.phase_voltage_v * 400 / 230
    return rules.transformer_impedance * line_voltage_v**2 / (1000 * rating_kva)


@derived
def disconnection(network: Network, arrangement: Arrangement) -> Disconnection:
    rules, zones = network.settings.shock, protection(network, arrangement)
    time_s = network.segments["disconnection_s"].copy()
    slow_share = (~(time_s <= rules.slow_s)).astype(np.float64)  # unknown counts as slow
    rating_a = zones.sole_rating_a[zones.segment_zone]
    estimated = np.isnan(time_s) & zones.low_voltage & ~np.isnan(rating_a)
    current_a = np.full(len(time_s), np.nan)
    if not estimated.any():
        return Disconnection(time_s, estimated, current_a, slow_share, estimated)

    own_ohm, loop_ohm, transformer_assumed = _loop_impedance(network, arrangement)
    estimated &= loop_ohm > 0
    driving_v = rules.voltage_factor * rules.phase_voltage_v
    for rating in np.unique(rating_a[estimated]).tolist():
        rows = np.flatnonzero(estimated & (rating_a == rating))
        curve = fuse_curve(rating, rules)
        if curve is None:
            estimated[rows] = False
            continue
        current_a[rows] = driving_v / loop_ohm[rows]
        time_s[rows] = curve.seconds(current_a[rows])
        beyond_ohm = loop_ohm[rows] - driving_v / curve.amperes(rules.slow_s)
        slow_share[rows] = filled(np.clip(ratio(beyond_ohm, own_ohm[rows]), 0, 1), beyond_ohm > 0)
    return Disconnection(time_s, estimated, current_a, slow_share, transformer_assumed & estimated)


def _loop_impedance(network: Network, arrangement: Arrangement) -> tuple[Floats, Floats, Mask]:
    """Each segment's own ohms, those up to its far end, and whether the transformer is a guess."""
    segments, rules = network.segments, network.settings.shock
    is_main = protection(network, arrangement).low_voltage & np.isnan(segments["rating_kva"])
    ohm_per_km = filled(
        segments["loop_ohm_per_km"],
        filled(_conductor_ohm_per_km(network), of_type(network, "loop_ohm_per_km")),
    )
    own_ohm = np.where(type_is(network, "per", "km"), ohm_per_km * segments["length_km"], 0.0)
    parent = supply(network, arrangement).tree.parent
    is_first = ~(is_main & pick(is_main, parent, False))
    mains = Forest(np.where(is_first, NONE, parent))
    rating_kva = pick(segments["rating_kva"], parent, np.nan)
    # Magnitudes are added, which errs on the slow side.
    behind_ohm = transformer_ohm(filled(rating_kva, rules.transformer_kva), rules)
    loop_ohm = mains.down(own_ohm + is_first * behind_ohm)
    return own_ohm, loop_ohm, mains.down(is_first & np.isnan(rating_kva), np.logical_or)


@derived
def _conductor_ohm_per_km(network: Network) -> Floats:
    names = network.segments["conductor"].tolist()
    temperature_c = network.settings.shock.conductor_temperature_c
    ohms = {name: loop_ohm_per_km(name, temperature_c) if name else np.nan for name in set(names)}
    return np.fromiter(map(ohms.__getitem__, names), np.float64, len(names))
