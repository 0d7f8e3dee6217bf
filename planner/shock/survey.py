"""Screening: each fuse's stretch and customers. Nothing here depends on the weather."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from planner.electrical.fault_current import segment_loops
from planner.model.arrays import Floats, Mask, filled, sums
from planner.model.catalogue import faults_per_year, of_type
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.model.units import Dwelling
from planner.shock.coincidence import coincidences_per_year, contact_habits
from planner.shock.customers import (
    at_risk_by_dwelling,
    customers_at_risk,
    has_neighbours_at_risk,
    is_empty,
    worst_floor_ohm,
)
from planner.shock.disconnection import disconnection, earth_fault_loops
from planner.shock.protection import protection
from planner.shock.touch_voltage import touch_voltages

# What a segment must be, all of it, to be in the stretch.
Screen = Literal["exposed", "rural", "old", "slow"]
SCREENS: tuple[Screen, ...] = get_args(Screen)

# What may have to be assumed for a fuse. `wording.assumptions` says what each means.
Assumption = Literal[
    "voltage",
    "exposed",
    "rural",
    "built_year",
    "time",
    "service_time",
    "unchecked_time",
    "estimate",
    "at_least",
    "transformer",
    "transformer_impedance",
    "stiff_grid",
    "mv_voltage",
    "mv_conductor",
    "reactance",
    "touch_voltage",
    "raised_touch_voltage",
    "pen_drop",
    "electrodes",
    "neighbours",
    "customers",
    "bonded",
    "floor",
    "dwelling",
]


@dataclass(frozen=True, kw_only=True)
class Survey:
    """By fuse, in the order of `Protection.fuses`, and in the state `average`."""

    longest_s: Floats
    fault_current_a: Floats  # the least in its zone
    slow_service_line: Mask
    screens_passed: Floats  # the most of SCREENS, taken in order, that one segment passes
    stretch_km: Floats
    touch_voltage_v: Floats  # the highest in the stretch
    floor_ohm: Floats  # the least under a customer who is not bonded
    customers: Floats
    worst_coincidences: Floats  # a year, for the customer most at risk
    all_coincidences: Floats  # a year, for all its customers together
    assumed: dict[Assumption, Mask]


class _Coincidences(NamedTuple):
    """A year, by zone."""

    worst_customer: Floats
    all_customers: Floats


@derived
def screens(network: Network, arrangement: Arrangement) -> dict[Screen, Mask]:
    """By segment. Each test is written so that an unknown answer passes it."""
    segments = network.segments
    return {
        "exposed": of_type(network, "exposed") != 0,
        "rural": segments["rural"] != 0,
        "old": ~(segments["built_year"] >= network.settings.shock.built_before),
        "slow": disconnection(network, arrangement).slow_share > 0,
    }


@derived
def in_stretch(network: Network, arrangement: Arrangement) -> Mask:
    passes = list(screens(network, arrangement).values())
    stretch: Mask = protection(network, arrangement).low_voltage & np.all(passes, axis=0)
    return stretch


@derived
def survey(network: Network, arrangement: Arrangement) -> Survey:
    segments = network.segments
    rules = network.settings.shock
    zones = protection(network, arrangement)
    times = disconnection(network, arrangement)
    low = zones.low_voltage
    stretch = in_stretch(network, arrangement)

    # By segment. The running product stays 1 until the first screen that the segment fails.
    passed = np.cumprod(list(screens(network, arrangement).values()), axis=0).sum(axis=0)
    time_s = np.fmax(times.time_s, segments["mean_disconnection_s"])
    slow_service_line = low & (segments["service"] == 1) & ~(times.time_s <= rules.service_line_s)
    slow_km = filled(segments["length_km"], 0.0) * times.slow_share
    voltages = touch_voltages(network, arrangement)

    # By zone, and then by fuse.
    customers = zones.fed(network.loads["customers"])
    # Electrodes lift the station's earth too, and with it the customers on its other mains.
    lifts_station = stretch & (voltages.station_v > rules.safe_voltage_v)
    neighbours = has_neighbours_at_risk(network, arrangement, lifts_station)
    own_floor_ohm = worst_floor_ohm(network, arrangement)
    floor_ohm = np.where(neighbours, min(rules.floor_ohm.values()), own_floor_ohm)
    coincidences = _coincidences(network, arrangement, anybody=(customers == 0) | neighbours)
    assumed = _assumptions(network, arrangement, nobody=customers == 0)
    assumed["neighbours"] = neighbours
    # An unknown current may be the least. One from incomplete data is shown if it is too low.
    lacks_current = zones.any_by_zone(low & np.isnan(times.current_a)) & ~assumed["at_least"]
    least_a = np.where(lacks_current, np.nan, zones.least_by_zone(times.current_a, low))
    zone = zones.fuse_zone
    return Survey(
        longest_s=zones.most_by_zone(time_s, low)[zone],
        fault_current_a=least_a[zone],
        slow_service_line=zones.any_by_zone(slow_service_line)[zone],
        screens_passed=zones.most_by_zone(passed.astype(np.float64), low)[zone],
        stretch_km=sums(zones.segment_zone, slow_km * stretch, zones.zones)[zone],
        touch_voltage_v=zones.most_by_zone(voltages.highest_v, stretch)[zone],
        floor_ohm=floor_ohm[zone],
        customers=customers[zone],
        worst_coincidences=coincidences.worst_customer[zone],
        all_coincidences=coincidences.all_customers[zone],
        assumed={name: mask[zone] for name, mask in assumed.items()},
    )


def _assumptions(
    network: Network, arrangement: Arrangement, nobody: Mask
) -> dict[Assumption, Mask]:
    """By zone. `nobody` marks the zones that feed no customers."""
    segments = network.segments
    rules = network.settings.shock
    zones = protection(network, arrangement)
    times = disconnection(network, arrangement)
    low = zones.low_voltage
    stretch = in_stretch(network, arrangement)
    unknown_time = np.isnan(times.time_s)
    at_risk = customers_at_risk(network)
    voltages = touch_voltages(network, arrangement)
    has_usual_voltage = (
        np.isnan(segments["touch_voltage_v"]) & ~voltages.is_calculated & ~voltages.is_raised
    )
    has_stretch = zones.any_by_zone(stretch)

    def in_the_stretch(mask: Mask) -> Mask:
        return zones.any_by_zone(stretch & mask)

    def among_customers(mask: Mask) -> Mask:
        return has_stretch & (zones.fed(at_risk * mask) > 0)

    by_dwelling = bool(rules.contacts_per_year_by_dwelling or rules.contact_s_by_dwelling)
    return {
        "voltage": zones.any_by_zone(low & zones.voltage_unknown),
        "exposed": in_the_stretch(np.isnan(of_type(network, "exposed"))),
        "rural": in_the_stretch(np.isnan(segments["rural"])),
        "built_year": in_the_stretch(np.isnan(segments["built_year"])),
        "time": in_the_stretch(unknown_time),
        "service_time": zones.any_by_zone(low & (segments["service"] == 1) & unknown_time),
        "unchecked_time": zones.any_by_zone(low & unknown_time),
        "estimate": zones.any_by_zone(times.estimated),
        "at_least": zones.any_by_zone(times.at_least),
        **_assumed_in_fault_loops(network, arrangement),
        "touch_voltage": in_the_stretch(has_usual_voltage),
        "raised_touch_voltage": in_the_stretch(voltages.is_raised),
        "pen_drop": in_the_stretch(voltages.is_calculated & ~voltages.counts_electrodes),
        "electrodes": in_the_stretch(voltages.counts_electrodes),
        "customers": has_stretch & nobody,
        "bonded": among_customers(np.isnan(network.loads["bonded"])),
        "floor": among_customers(is_empty(network, "floor")),
        "dwelling": among_customers(is_empty(network, "dwelling") & by_dwelling),
    }


def _assumed_in_fault_loops(network: Network, arrangement: Arrangement) -> dict[Assumption, Mask]:
    """By zone."""
    zones = protection(network, arrangement)
    has_current = ~np.isnan(disconnection(network, arrangement).current_a)
    if not has_current.any():
        return {}
    loops = earth_fault_loops(network, arrangement)
    assumed: dict[Assumption, Mask] = {
        name: zones.any_by_zone(applies & has_current) for name, applies in loops.assumed.items()
    }
    typical = loops.mains.down(segment_loops(network).has_typical_reactance, np.logical_or)
    assumed["reactance"] = zones.any_by_zone(typical & has_current)
    return assumed


def _coincidences(network: Network, arrangement: Arrangement, anybody: Mask) -> _Coincidences:
    """Sums f = f1 · f2 · (t1 + t2) over each zone's stretch.

    `anybody` marks the zones where an unbonded customer of any kind may be at risk.
    """
    rules = network.settings.shock
    zones = protection(network, arrangement)
    times = disconnection(network, arrangement)
    stretch = in_stretch(network, arrangement)

    # t1, unless it is given, lies midway between `slow_s` and the stretch's longest time.
    # The cap only keeps sums finite: beyond it the verdict is no_disconnection.
    known_s = filled(times.time_s, times.least_s)
    longest_s = np.minimum(zones.most_by_zone(known_s, stretch), rules.no_disconnection_s)
    midway_s = (rules.slow_s + longest_s[zones.segment_zone]) / 2
    usual_s = np.where(np.isnan(times.time_s), np.fmax(rules.unknown_mean_s, midway_s), midway_s)
    mean_s = filled(network.segments["mean_disconnection_s"], usual_s)[stretch]
    # f1 counts only the slow part of a segment.
    earth_faults = (faults_per_year(network) * times.slow_share)[stretch] * rules.earth_fault_share

    # f2 and t2 depend on the kind of dwelling. These two lists are [kind of dwelling, zone].
    per_customer = []
    customers = []
    for dwelling in get_args(Dwelling):
        habits = contact_habits(dwelling, rules)
        each = coincidences_per_year(
            earth_faults, habits.contacts_per_year, mean_s, habits.contact_s
        )
        per_customer.append(sums(zones.segment_zone[stretch], each, zones.zones))
        customers.append(at_risk_by_dwelling(network, arrangement, dwelling))
    per_customer.append(np.max(per_customer, axis=0))  # an unknown dwelling is the worst kind
    customers.append(at_risk_by_dwelling(network, arrangement, None))
    risks = np.array(per_customer)
    counts = np.array(customers)
    present = (counts > 0) | anybody
    return _Coincidences(
        worst_customer=(risks * present).max(axis=0),
        all_customers=(risks * counts).sum(axis=0),
    )
