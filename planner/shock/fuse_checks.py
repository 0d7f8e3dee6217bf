"""What else may be wrong with a fuse: its load, its selectivity, and what is given for it."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from planner.electrical.implausible import too_small
from planner.electrical.per_unit import load_kw
from planner.model.arrays import NONE, Array, Columns, Floats, Indices, Mask, filled, pick
from planner.model.network import Network, derived
from planner.model.settings.shock import ShockSettings
from planner.model.states import Arrangement
from planner.shock.disconnection import disconnection, has_electrical_data, mains
from planner.shock.protection import protection
from planner.topology.forest import Forest
from planner.topology.supply import supply

# What a fuse is warned of. None of these changes its verdict.
Concern = Literal[
    "overloaded", "not_selective", "time_in_doubt", "data_in_doubt", "depends_on_body_impedance"
]
CONCERNS: tuple[Concern, ...] = get_args(Concern)

# Standard ratings are rounded, so that 100 A on 63 A and 125 A on 80 A count as 1.6 to 1.
_ROUNDING_OF_RATINGS = 0.975


@dataclass(frozen=True, kw_only=True)
class FuseChecks:
    """By fuse, in the order of `Protection.fuses`. What cannot be checked raises no warning."""

    peak_a: Floats  # NaN if other fuses share the load, or it lies ahead of the transformer
    overloaded: Mask
    not_selective: Mask
    time_in_doubt: Mask
    data_in_doubt: Mask
    evidence: Columns  # for the words of the warnings


def is_selective(ahead_a: Floats | float, behind_a: Floats | float, rules: ShockSettings) -> Mask:
    """Whether the fuse behind blows alone. False if a rating is unknown."""
    return np.greater_equal(ahead_a, behind_a * rules.selectivity_ratio * _ROUNDING_OF_RATINGS)


def load_current_a(
    kva: Array | complex, phase_voltage_v: Floats | float, rules: ShockSettings
) -> Floats:
    """I = |P + jQ| / (3 · c · U): spread evenly over the phases, and at the lowest voltage."""
    current_a: Floats = 1000 * np.abs(kva) / (3 * rules.voltage_factor * phase_voltage_v)
    return current_a


def peak_kva(network: Network) -> Array:
    """By load: P + jQ at its peak."""
    kva: Array = load_kw(network, "peak") * (
        1 + 1j * np.tan(np.arccos(network.loads["power_factor"]))
    )
    return kva


@derived
def fuse_checks(network: Network, arrangement: Arrangement) -> FuseChecks:
    zones = protection(network, arrangement)
    rating_a = network.switches["rating_a"]
    peak_a = _peak_a(network, arrangement)
    rival = _rivals(network, arrangement)
    doubted = _doubted_segments(network, arrangement)
    small_values = _small_values(network, arrangement)
    return FuseChecks(
        peak_a=peak_a,
        overloaded=peak_a > rating_a[zones.fuses],
        not_selective=rival != NONE,
        time_in_doubt=doubted != NONE,
        data_in_doubt=small_values != "",
        evidence={
            "small_values": small_values,
            "rival_id": pick(network.switches.ids, rival, None),
            "rival_a": pick(rating_a, rival, np.nan),
            "doubted_id": pick(network.segments.ids, doubted, None),
            "doubted_given_s": pick(network.segments["disconnection_s"], doubted, np.nan),
            "doubted_calculated_s": pick(
                disconnection(network, arrangement).calculated_s, doubted, np.nan
            ),
        },
    )


@derived
def _peak_a(network: Network, arrangement: Arrangement) -> Floats:
    """All the loads behind a fuse are taken to peak together."""
    zones = protection(network, arrangement)
    if not len(zones.fuses):
        return np.zeros(0)
    phase_voltage_v = np.full(zones.zones, network.settings.shock.phase_voltage_v)
    if has_electrical_data(network, arrangement):
        by_segment = mains(network, arrangement).phase_voltage_v
        phase_voltage_v = filled(
            zones.least_by_zone(by_segment, zones.low_voltage), phase_voltage_v
        )
    kva = peak_kva(network)
    fed_kva = zones.fed(kva.real) + 1j * zones.fed(kva.imag)
    peak_a = load_current_a(fed_kva, phase_voltage_v, network.settings.shock)
    return np.where(zones.singly_fed & ~zones.is_transforming, peak_a, np.nan)[zones.fuse_zone]


@derived
def _rivals(network: Network, arrangement: Arrangement) -> Indices:
    """By fuse: the switch's row of a fuse in series that it is not selective with, or NONE.

    It is tried against the smallest fuse ahead of it, and then against the largest behind it.
    """
    rules = network.settings.shock
    zones = protection(network, arrangement)
    rated = np.flatnonzero(zones.rated_fuse != NONE)
    if len(rated) < 2:
        return np.full(len(zones.fuses), NONE)
    # `by_size` lists the zones that have a rated fuse, from the smallest fuse up. `rank` is each
    # zone's place in that list, so the least rank on the way is the smallest fuse on the way.
    by_size = rated[np.argsort(zones.rating_a[rated], kind="stable")]
    rank = np.full(zones.zones, np.nan)
    rank[by_size] = np.arange(len(by_size))
    parent = np.where(zones.is_transforming, NONE, zones.zone_tree.parent)
    at_one_voltage = Forest(parent)
    least_ahead = pick(at_one_voltage.down(rank, np.fmin), parent, np.nan)
    most_behind = np.full(zones.zones, np.nan)
    has_parent = parent != NONE
    np.fmax.at(most_behind, parent[has_parent], at_one_voltage.up(rank, np.fmax)[has_parent])

    def fuses_of(ranks: Floats) -> Indices:
        places = filled(ranks[zones.fuse_zone], NONE).astype(np.intp)
        return pick(zones.rated_fuse[by_size], places, NONE)

    rating_a = network.switches["rating_a"]
    own_a = rating_a[zones.fuses]
    ahead = fuses_of(least_ahead)
    behind = fuses_of(most_behind)
    is_rated = ~np.isnan(own_a) & ~zones.is_transforming[zones.fuse_zone]
    fails_ahead = (ahead != NONE) & ~is_selective(rating_a[ahead], own_a, rules)
    fails_behind = (behind != NONE) & ~is_selective(own_a, rating_a[behind], rules)
    return np.select([~is_rated, fails_ahead, fails_behind], [NONE, ahead, behind], NONE)


def _small_values(network: Network, arrangement: Arrangement) -> Array:
    """By fuse, in words: for each column, a segment in its fault loops whose value is too small."""
    zones = protection(network, arrangement)
    words = np.full(len(zones.fuses), "", object)
    has_estimate = disconnection(network, arrangement).estimated.any()
    if not has_estimate and not has_electrical_data(network, arrangement):
        return words
    for column, is_small in too_small(network).items():
        if not is_small.any():
            continue
        own_row = np.where(is_small, np.arange(len(is_small)), np.nan)
        on_the_way = supply(network, arrangement).tree.down(own_row, np.fmax)
        row = zones.most_by_zone(on_the_way, zones.low_voltage)[zones.fuse_zone]
        for fuse in np.flatnonzero(~np.isnan(row)).tolist():
            value = f"{column} of {network.segments.ids[int(row[fuse])]}"
            words[fuse] = f"{words[fuse]}, {value}" if words[fuse] else value
    return words


def _doubted_segments(network: Network, arrangement: Arrangement) -> Indices:
    """By fuse: a segment whose given time is within a limit that the calculated one is not."""
    rules = network.settings.shock
    zones = protection(network, arrangement)
    given_s = network.segments["disconnection_s"]
    calculated_s = disconnection(network, arrangement).calculated_s
    service_s = np.where(network.segments["service"] == 1, rules.service_line_s, np.nan)
    by_zone = np.full(zones.zones, NONE)
    for limit_s in (rules.slow_s, service_s, rules.no_disconnection_s):  # the gravest is kept
        rows = np.flatnonzero((given_s <= limit_s) & (calculated_s > limit_s))
        by_zone[zones.segment_zone[rows]] = rows
    return by_zone[zones.fuse_zone]
