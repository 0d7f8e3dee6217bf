"""The impedance that an earth fault meets behind a low-voltage busbar.

    Z = (2/3) · Z_grid + Z_transformer

Z_grid is all that lies ahead of the transformer: the source, lines and other transformers. It
counts by 2/3, since the transformer passes no zero-sequence current on. The transformer's own
zero-sequence impedance is taken to be no more than its short-circuit impedance, as in Dyn and Yzn.

The sums are made in per unit on 1 MVA, so that z = Z / U² with U in kV.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.electrical.impedance import Impedance
from planner.electrical.implausible import LEAST_OHM_PER_KM, ImpedanceColumn, too_small
from planner.electrical.lines import lines, open_wire_x_ohm_per_km
from planner.electrical.mains import Mains
from planner.electrical.transformers import HIGHEST_LOW_VOLTAGE_KV, transformers, typical_resistance
from planner.model.arrays import NONE, Array, Floats, Indices, Mask, filled, pick
from planner.model.catalogue import line_km, of_type
from planner.model.conductors import parse_conductor, warming
from planner.model.network import Network

# What may have to be assumed behind a busbar.
BusbarAssumption = Literal[
    "transformer", "transformer_impedance", "stiff_grid", "mv_voltage", "mv_conductor"
]


@dataclass(frozen=True, kw_only=True)
class Busbars:
    """For each segment of `Mains.first`."""

    impedance: Impedance
    transformer: Indices  # the segment that feeds the busbar, or NONE if that is no transformer
    transformer_impedance: Impedance  # 0 unless its size is given
    assumed: dict[BusbarAssumption, Mask]


def busbars(network: Network, mains: Mains) -> Busbars:
    rules = network.settings.shock
    made = transformers(network)
    paths = mains.paths
    first = mains.first
    kv = mains.kv[first]
    parent = paths.tree.parent[first]
    has_transformer = pick(made.is_transformer, parent, False)
    transformer = np.where(has_transformer, parent, NONE)

    # A source that states a low voltage and its short-circuit power is the busbar itself.
    source_pu = _source_pu(network)[mains.source[first]]
    is_low_voltage = mains.stated_kv[first] <= HIGHEST_LOW_VOLTAGE_KV
    is_source = (parent == NONE) & is_low_voltage & (source_pu != 0)
    last_ahead = np.where(has_transformer, pick(paths.tree.parent, parent, NONE), parent)
    ahead = _ahead(network, mains)
    grid_pu = source_pu + pick(ahead.pu, last_ahead, 0)

    rating_kva = pick(made.rating_kva, transformer, np.nan)
    mva = filled(rating_kva, rules.transformer_kva) / 1000
    given_pct = pick(_believed(network, "impedance_pct"), transformer, np.nan)
    has_impedance = given_pct > 0
    impedance = np.where(has_impedance, given_pct / 100, rules.transformer_impedance)
    resistance = pick(_believed(network, "load_loss_kw"), transformer, np.nan) / rating_kva
    reactance = np.sqrt(np.maximum(impedance**2 - resistance**2, 0.0))
    has_angle = ~np.isnan(resistance)
    own = Impedance(
        complex_ohm=np.where(has_angle, resistance + 1j * reactance, 0),
        magnitude_ohm=np.where(has_angle, 0.0, impedance),
    ) * np.where(is_source, 0.0, kv**2 / mva)
    grid = Impedance(
        complex_ohm=np.where(is_source, 1, 2 / 3) * grid_pu * kv**2,
        magnitude_ohm=np.zeros(len(first)),
    )
    has_size = ~np.isnan(rating_kva)
    return Busbars(
        impedance=grid + own,
        transformer=transformer,
        transformer_impedance=own * has_size,
        assumed={
            "transformer": ~has_size & ~is_source,
            "transformer_impedance": ~has_impedance & ~is_source,
            "stiff_grid": (source_pu == 0) | pick(ahead.lacks_size, last_ahead, False),
            "mv_voltage": pick(ahead.lacks_voltage, last_ahead, False),
            "mv_conductor": pick(ahead.lacks_conductor, last_ahead, False),
        },
    )


@dataclass(frozen=True, kw_only=True)
class _Ahead:
    """By segment: what lies between the source and its far end."""

    pu: Array  # the positive-sequence impedance
    lacks_size: Mask  # a transformer with no rating, which then adds nothing
    lacks_voltage: Mask
    lacks_conductor: Mask


def _ahead(network: Network, mains: Mains) -> _Ahead:
    rules = network.settings.shock
    line = lines(network)
    made = transformers(network)
    km = np.where(made.is_transformer, 0.0, filled(line_km(network), 0.0))

    thin = parse_conductor(rules.mv_conductor)
    thin_x = open_wire_x_ohm_per_km(
        np.array(thin.mm2), np.array(network.settings.flow.mv_spacing_m)
    )
    thin_x = thin_x * network.settings.flow.frequency_hz / 50
    small = too_small(network)
    is_known = (line.r_ohm_per_km >= LEAST_OHM_PER_KM) & ~line.has_typical_conductor
    r_ohm_per_km = np.where(is_known, line.r_ohm_per_km, thin.r_ohm_per_km)
    own_x = np.where(small["x_ohm_per_km"], line.typical_x_ohm_per_km, line.x_ohm_per_km)
    x_ohm_per_km = np.where(is_known | ~line.is_open_wire, own_x, thin_x)
    line_ohm = km * (warming(rules.conductor_temperature_c) * r_ohm_per_km + 1j * x_ohm_per_km)
    impedance = np.where(small["impedance_pct"], made.typical_impedance, made.impedance)
    resistance = filled(
        _believed(network, "load_loss_kw") / made.rating_kva,
        np.minimum(typical_resistance(made.rating_kva), impedance),
    )
    reactance = np.sqrt(np.maximum(impedance**2 - resistance**2, 0.0))
    transformer_pu = (resistance + 1j * reactance) * (1000 / made.rating_kva)
    own_pu = np.where(made.is_transformer, filled(transformer_pu, 0.0), line_ohm / mains.kv**2)

    def on_the_way(marked: Mask) -> Mask:
        return mains.paths.tree.down(marked, np.logical_or) if marked.any() else marked

    return _Ahead(
        pu=mains.paths.tree.down(own_pu),
        lacks_size=on_the_way(made.is_transformer & np.isnan(made.rating_kva)),
        lacks_voltage=on_the_way((km > 0) & np.isnan(mains.stated_kv) & ~mains.is_main),
        lacks_conductor=on_the_way((km > 0) & ~is_known),
    )


def _source_pu(network: Network) -> Array:
    """By source: 1 / S_k, split by R/X. A stiff source has 0."""
    r_over_x = network.sources["r_over_x"]
    magnitude = filled(1 / network.sources["short_circuit_mva"], 0.0)
    impedance: Array = magnitude * (r_over_x + 1j) / np.hypot(r_over_x, 1)
    return impedance


def _believed(network: Network, column: ImpedanceColumn) -> Floats:
    """As given, or NaN if that is too small to be true."""
    given = filled(network.segments[column], of_type(network, column))
    return np.where(too_small(network)[column], np.nan, given)
