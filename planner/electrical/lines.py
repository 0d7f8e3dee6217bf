"""Each line's resistance, reactance, capacitance and rating: as given, or else typical.

A value comes from the first of these that has it: the segment's own column, its `conductor`, its
type's column, and the typical conductor of a built-in type. A PEN or a rating that is meant for a
heavier phase conductor than the segment's own `r_ohm_per_km` is scaled down to it.
"""

from dataclasses import dataclass
from math import pi

import numpy as np

from planner.model.arrays import Floats, Mask, filled, pick, ratio
from planner.model.catalogue import catalogue, of_type, type_is, type_rows
from planner.model.conductors import parse_conductor
from planner.model.network import Network, derived

TYPICAL_CONDUCTORS = {
    "lv_bare": "Cu 25",
    "lv_insulated": "Al 50",
    "lv_aerial_cable": "Cu 16",
    "lv_aerial_bundled": "Al 50",
    "lv_ground_cable": "Al 95",
    "lv_submarine": "Al 95",
    "urban_lv_cable": "Al 150",
    "urban_mv_cable": "Al 150",
    "mv_overhead": "Al 70",
    "mv_cable": "Al 95",
}
# Exposed to weather, but with the conductors twisted together as in a cable.
_BUNDLED_TYPES = ("lv_aerial_cable", "lv_aerial_bundled")
_LV_CABLE_X_OHM_PER_KM = 0.08
_MV_CABLE_X_OHM_PER_KM = 0.12
_MV_CABLE_C_NF_PER_KM = 250.0
_MV_OPEN_WIRE_C_NF_PER_KM = 9.0
_RATING_EXPONENT = 0.7  # the known conductors' ratings go about as 1 / r^0.6, so this errs low
_THINNEST_MM2 = 10.0  # has the highest reactance, so it stands in for an unknown size


@dataclass(frozen=True, kw_only=True)
class Lines:
    """By segment, for one conductor at 20 °C. NaN is unknown. A per-unit type counts as 1 km."""

    r_ohm_per_km: Floats
    x_ohm_per_km: Floats
    pen_r_ohm_per_km: Floats
    pen_x_ohm_per_km: Floats
    typical_x_ohm_per_km: Floats
    typical_pen_x_ohm_per_km: Floats
    c_nf_per_km: Floats
    max_a: Floats
    is_open_wire: Mask
    has_typical_conductor: Mask  # nothing is known but the built-in type
    has_typical_max_a: Mask
    is_assumed: Mask  # its resistance or reactance is not given as a number


@dataclass(frozen=True, kw_only=True)
class _Conductors:
    """What the names of conductors tell. NaN where there is no name."""

    r_ohm_per_km: Floats
    pen_r_ohm_per_km: Floats
    mm2: Floats
    pen_mm2: Floats
    cable_max_a: Floats
    open_wire_max_a: Floats


def open_wire_x_ohm_per_km(mm2: Floats, spacing_m: Floats) -> Floats:
    """x = 0.0628 × ln(spacing / (0.78 × radius)), at 50 Hz."""
    radius_m = np.sqrt(mm2 / pi) / 1000
    reactance: Floats = 0.0628 * np.log(spacing_m / (0.78 * radius_m))
    return reactance


@derived
def lines(network: Network) -> Lines:
    segments = network.segments
    rules = network.settings.flow
    is_low_voltage = type_is(network, "voltage", "lv")
    is_open_wire = _is_open_wire(network)

    has_conductor = _has_conductor(network)
    has_own_r = ~np.isnan(segments["r_ohm_per_km"])
    given_r = np.where(has_conductor & ~has_own_r, np.nan, _given(network, "r_ohm_per_km"))
    loop_ohm_per_km = filled(
        segments["loop_ohm_per_km"],
        np.where(has_conductor, np.nan, of_type(network, "loop_ohm_per_km")),
    )
    known_r = filled(given_r, loop_ohm_per_km / 2)
    uses_name = np.isnan(known_r)
    named = _named_conductors(network)
    r_ohm_per_km = filled(known_r, named.r_ohm_per_km)
    has_typical_conductor = uses_name & ~has_conductor & ~np.isnan(r_ohm_per_km)
    # A type's typical conductor says nothing about a line whose resistance is known to be another.
    name_holds = uses_name | has_conductor

    def typical_x(mm2: Floats) -> Floats:
        size = filled(np.where(name_holds, mm2, np.nan), _THINNEST_MM2)
        spacing_m = np.where(is_low_voltage, rules.lv_spacing_m, rules.mv_spacing_m)
        in_cable = np.where(is_low_voltage, _LV_CABLE_X_OHM_PER_KM, _MV_CABLE_X_OHM_PER_KM)
        per_km = np.where(is_open_wire, open_wire_x_ohm_per_km(size, spacing_m), in_cable)
        return np.where(type_is(network, "per", "km"), per_km * (rules.frequency_hz / 50), 0.0)

    given_x = _given(network, "x_ohm_per_km")
    typical_c = np.where(is_open_wire, _MV_OPEN_WIRE_C_NF_PER_KM, _MV_CABLE_C_NF_PER_KM)
    typical_max_a = np.where(is_open_wire, named.open_wire_max_a, named.cable_max_a)
    typical_max_a = np.where(name_holds, typical_max_a, np.nan)

    def for_its_conductor(field: str, typical: Floats) -> Floats:
        """A segment's own conductor goes before its type's figure, which may be for another."""
        by_type = of_type(network, field)
        return np.where(has_conductor, typical, filled(by_type, typical))

    # Those figures go with a certain phase conductor, and the segment's own may be thinner.
    own_r = segments["r_ohm_per_km"]
    their_r = np.where(has_conductor, named.r_ohm_per_km, of_type(network, "r_ohm_per_km"))
    times_thinner = np.fmax(ratio(own_r, their_r), 1.0)

    typical_pen_r = np.where(name_holds, named.pen_r_ohm_per_km, r_ohm_per_km)
    their_pen_r = for_its_conductor("pen_r_ohm_per_km", typical_pen_r)
    pen_r = np.where(own_r == their_r, their_pen_r, np.fmax(their_pen_r * times_thinner, own_r))
    their_max_a = for_its_conductor("max_a", typical_max_a)
    max_a = filled(segments["max_a"], their_max_a / times_thinner**_RATING_EXPONENT)
    has_type_max_a = ~has_conductor & (times_thinner == 1) & ~np.isnan(of_type(network, "max_a"))
    phase_x = typical_x(named.mm2)
    pen_x = typical_x(named.pen_mm2)
    return Lines(
        r_ohm_per_km=r_ohm_per_km,
        x_ohm_per_km=filled(given_x, phase_x),
        pen_r_ohm_per_km=filled(segments["pen_r_ohm_per_km"], pen_r),
        pen_x_ohm_per_km=filled(_given(network, "pen_x_ohm_per_km"), filled(given_x, pen_x)),
        typical_x_ohm_per_km=phase_x,
        typical_pen_x_ohm_per_km=pen_x,
        # Capacitance lifts the voltage, so none is assumed beside a resistance that is given.
        c_nf_per_km=filled(
            _given(network, "c_nf_per_km"), np.where(uses_name & ~is_low_voltage, typical_c, 0.0)
        ),
        max_a=max_a,
        is_open_wire=is_open_wire,
        has_typical_conductor=has_typical_conductor,
        has_typical_max_a=np.isnan(segments["max_a"]) & ~has_type_max_a & ~np.isnan(max_a),
        is_assumed=np.isnan(given_r) | np.isnan(given_x),
    )


def _given(network: Network, field: str) -> Floats:
    return filled(network.segments[field], of_type(network, field))


def _is_open_wire(network: Network) -> Mask:
    """A type whose exposure is unknown counts as open wire, which has the higher reactance."""
    types = catalogue(network)
    by_type = (types["exposed"] != 0) & ~np.isin(types.ids, _BUNDLED_TYPES)
    return pick(by_type, type_rows(network), True)


@derived
def _has_conductor(network: Network) -> Mask:
    return network.segments["conductor"].astype(np.bool_)


@derived
def _named_conductors(network: Network) -> _Conductors:
    """From each segment's `conductor`, or else from its type's typical one."""
    typical = np.array([TYPICAL_CONDUCTORS.get(name) for name in catalogue(network).ids], object)
    names = np.where(
        _has_conductor(network),
        network.segments["conductor"],
        pick(typical, type_rows(network), None),
    ).tolist()
    # There are few distinct names, so each is parsed once.
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    of_segment = np.fromiter(map(numbers.__getitem__, names), np.intp, len(names))
    parsed = [parse_conductor(name) if name else None for name in numbers]

    def column(field: str) -> Floats:
        values = [getattr(each, field) if each else np.nan for each in parsed]
        return np.array(values, np.float64).take(of_segment)

    return _Conductors(
        r_ohm_per_km=column("r_ohm_per_km"),
        pen_r_ohm_per_km=column("pen_r_ohm_per_km"),
        mm2=column("mm2"),
        pen_mm2=column("pen_mm2"),
        cable_max_a=column("cable_max_a"),
        open_wire_max_a=column("open_wire_max_a"),
    )
