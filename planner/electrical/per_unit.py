"""The network in per unit, on a base of 1 MVA and each node's rated voltage.

In per unit a transformer is a series impedance like a line, so every segment is one kind of branch.

    z = Z / U²      b = ω C U²      with Z in Ω, C in F and U in kV
"""

from dataclasses import dataclass
from math import pi
from typing import Literal

import numpy as np

from planner.electrical.implausible import LEAST_OHM_PER_KM, LEAST_TRANSFORMER_IMPEDANCE
from planner.electrical.levels import SAME_LEVEL, levels
from planner.electrical.lines import lines
from planner.electrical.transformers import HIGHEST_LOW_VOLTAGE_KV, transformers
from planner.model.arrays import Array, Floats, Indices, Mask, filled, sums
from planner.model.catalogue import quantities, type_is
from planner.model.links import load_nodes, nodes
from planner.model.network import Network, derived
from planner.model.problems import counted, some_of

LoadLevel = Literal["peak", "mean"]

_MOST_OHM_PER_KM = 50.0  # steel wire has about 15
_MOST_NF_PER_KM = 5_000.0  # heavy cable has about 1,000
_MOST_TRANSFORMER_IMPEDANCE = 0.3


@dataclass(frozen=True, kw_only=True)
class Branches:
    """By segment."""

    one: Indices  # its from_node, or a transformer's primary side
    other: Indices
    is_turned: Mask  # `one` is its to_node
    resistance: Floats
    reactance: Floats
    conductance: Floats
    susceptance: Floats
    ratio: Floats  # the voltage at `other` over that at `one`, with no load
    level_ratio: Floats  # the part of that which is due to a level that differs from its own
    rating_mva: Floats  # its rated current at `kv`. NaN if unknown
    kv: Floats  # at `other`

    has_voltage: Mask  # the rated voltage is known at both ends

    # What is wrong with its data. A segment with any of these cannot be solved.
    lacks_impedance: Mask
    is_absurd: Mask
    joins_two_levels: Mask
    lacks_transformer: Mask  # a low-voltage line at a medium voltage
    lacks_secondary_kv: Mask  # a medium-voltage line at a low voltage that was only assumed

    has_zero_impedance: Mask  # or next to none. It is solved as it is given

    @property
    def is_usable(self) -> Mask:
        has_defect = self.lacks_impedance | self.is_absurd | self.joins_two_levels
        return self.has_voltage & ~(has_defect | self.lacks_transformer | self.lacks_secondary_kv)


@derived
def branches(network: Network) -> Branches:
    line = lines(network)
    made = transformers(network)
    level = levels(network)
    is_transformer = made.is_transformer
    from_node, to_node = nodes(network).of_end.reshape(2, -1)
    one = np.where(level.primary_is_to_node, to_node, from_node)
    other = np.where(level.primary_is_to_node, from_node, to_node)
    kv = level.node_kv[other]

    km = filled(quantities(network), 0.0)
    # A cabinet or a switch has no impedance unless one is given, and nor has a line of no length.
    is_link = type_is(network, "per", "unit") | (km == 0)
    r_ohm = np.where(is_link, filled(line.r_ohm_per_km, 0.0), line.r_ohm_per_km) * km
    x_ohm = line.x_ohm_per_km * km
    farad = np.where(is_link, 0.0, line.c_nf_per_km) * km * 1e-9
    omega = 2 * pi * network.settings.flow.frequency_hz
    # A transformer of unknown size is taken as ideal.
    mva = made.rating_kva / 1000
    transformer_r = filled(made.resistance / mva, 0.0)
    transformer_x = filled(made.reactance / mva, 0.0)

    # A transformer's secondary_kv, or a line's far end, may differ a little from the level there.
    rated_kv = np.where(is_transformer, made.secondary_kv, level.node_kv[one])
    mismatch = filled(rated_kv / kv, 1.0)
    is_absurd_line = (np.fmax(line.r_ohm_per_km, line.x_ohm_per_km) > _MOST_OHM_PER_KM) | (
        line.c_nf_per_km > _MOST_NF_PER_KM
    )
    is_absurd_transformer = (
        (made.impedance > _MOST_TRANSFORMER_IMPEDANCE)
        | (made.resistance > made.impedance)
        | (made.no_load_loss_kw > made.rating_kva)
    )
    is_line = ~is_link & ~is_transformer
    lower_kv = np.minimum(kv, level.node_kv[one])
    return Branches(
        one=one,
        other=other,
        is_turned=level.primary_is_to_node,
        resistance=np.where(is_transformer, transformer_r * mismatch**2, r_ohm / kv**2),
        reactance=np.where(is_transformer, transformer_x * mismatch**2, x_ohm / kv**2),
        conductance=np.where(is_transformer, made.no_load_loss_kw / 1000 / mismatch**2, 0.0),
        susceptance=np.where(is_transformer, 0.0, omega * farad * kv**2),
        ratio=np.where(is_transformer, made.tap_ratio, 1.0) * mismatch,
        level_ratio=mismatch,
        rating_mva=np.where(is_transformer, mva / mismatch, np.sqrt(3) * kv * line.max_a / 1000),
        kv=kv,
        has_voltage=~np.isnan(kv + level.node_kv[one]),
        lacks_impedance=~is_transformer & np.isnan(r_ohm),
        is_absurd=np.where(is_transformer, is_absurd_transformer, is_absurd_line),
        joins_two_levels=np.abs(mismatch - 1) > SAME_LEVEL,
        lacks_transformer=is_line
        & type_is(network, "voltage", "lv")
        & (lower_kv > HIGHEST_LOW_VOLTAGE_KV),
        lacks_secondary_kv=is_line & type_is(network, "voltage", "mv") & level.is_assumed[other],
        has_zero_impedance=np.where(
            is_transformer,
            made.impedance < LEAST_TRANSFORMER_IMPEDANCE,
            is_line & (line.r_ohm_per_km < LEAST_OHM_PER_KM),
        ),
    )


def load_kw(network: Network, level: LoadLevel) -> Floats:
    """By load. What is not given follows from the other power, or else from the customers.

    The peak is never below the mean. One that is given so counts as not given.
    """
    loads = network.loads
    rules = network.settings.actions
    mean_kw = loads["average_kw"]
    if rules.peak_factor:
        mean_kw = filled(mean_kw, loads["peak_kw"] / rules.peak_factor)
    mean_kw = filled(mean_kw, loads["customers"] * rules.kw_per_customer)
    if level == "mean":
        return mean_kw
    given_kw = np.where(has_peak_below_mean(network), np.nan, loads["peak_kw"])
    return np.maximum(filled(given_kw, mean_kw * rules.peak_factor), mean_kw)


def has_peak_below_mean(network: Network) -> Mask:
    """By load."""
    is_below: Mask = network.loads["peak_kw"] < network.loads["average_kw"]
    return is_below


def low_peak_notes(network: Network) -> list[str]:
    if not len(ids := network.loads.ids[has_peak_below_mean(network)]):
        return []
    factor = max(network.settings.actions.peak_factor, 1)
    return [
        f"The peak is taken as {factor:g} times average_kw for {counted(len(ids), 'load')} "
        f"({some_of(ids)}), since peak_kw is below average_kw. Correct one of them."
    ]


@derived
def node_power_mva(network: Network, level: LoadLevel) -> Array:
    """P + jQ of each node's loads."""
    mw = load_kw(network, level) / 1000
    mvar = mw * np.tan(np.arccos(network.loads["power_factor"]))
    count = len(nodes(network).first_end)
    return sums(load_nodes(network), mw, count) + 1j * sums(load_nodes(network), mvar, count)
