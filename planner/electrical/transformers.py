"""Which segments are transformers, and their data: as given, or else typical."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats, Mask, filled
from planner.model.catalogue import of_type, type_is
from planner.model.network import Network, derived

LOW_VOLTAGE_KV = 0.4
HIGHEST_LOW_VOLTAGE_KV = 1.0
_STATION_IMPEDANCE = 0.10  # of a transformer whose secondary is at medium voltage


@dataclass(frozen=True, kw_only=True)
class Transformers:
    """By segment. Impedances are shares of U²/S, with S for the transformer's own rating."""

    is_transformer: Mask
    rating_kva: Floats  # NaN if unknown
    secondary_kv: Floats
    has_secondary_kv: Mask  # it is given
    impedance: Floats
    typical_impedance: Floats
    resistance: Floats
    no_load_loss_kw: Floats
    tap_ratio: Floats
    is_assumed: Mask  # its impedance, load loss or secondary voltage is not given

    @property
    def reactance(self) -> Floats:
        return np.sqrt(np.maximum(self.impedance**2 - self.resistance**2, 0.0))


def typical_resistance(rating_kva: Floats) -> Floats:
    """Load loss over rating: 1.75 % at 100 kVA, and falling with the fourth root of the size."""
    share: Floats = 0.0175 * (100 / rating_kva) ** 0.25
    return share


@derived
def is_transformer(network: Network) -> Mask:
    found = type_is(network, "id", "transformer")
    for field in ("rating_kva", "secondary_kv"):
        found |= ~np.isnan(network.segments[field]) | ~np.isnan(of_type(network, field))
    return found


@derived
def transformers(network: Network) -> Transformers:
    def given(field: str) -> Floats:
        return filled(network.segments[field], of_type(network, field))

    rating_kva = given("rating_kva")
    given_kv = given("secondary_kv")
    given_impedance = given("impedance_pct") / 100
    given_resistance = given("load_loss_kw") / rating_kva
    secondary_kv = filled(given_kv, LOW_VOLTAGE_KV)
    typical_impedance = np.where(
        secondary_kv <= HIGHEST_LOW_VOLTAGE_KV,
        network.settings.shock.transformer_impedance,
        _STATION_IMPEDANCE,
    )
    impedance = filled(given_impedance, typical_impedance)
    return Transformers(
        is_transformer=is_transformer(network),
        rating_kva=rating_kva,
        secondary_kv=secondary_kv,
        has_secondary_kv=~np.isnan(given_kv),
        impedance=impedance,
        typical_impedance=typical_impedance,
        resistance=filled(given_resistance, np.minimum(typical_resistance(rating_kva), impedance)),
        no_load_loss_kw=filled(given("no_load_loss_kw"), 0.0),
        tap_ratio=filled(given("tap_ratio"), 1.0),
        is_assumed=np.isnan(given_kv) | np.isnan(given_impedance) | np.isnan(given_resistance),
    )
