"""The reliability indices, each as a measure of one interruption and a weight for each load."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args

import numpy as np

from planner.model.arrays import Floats, Indices, filled
from planner.model.network import Network, derived
from planner.model.units import Category
from planner.reliability.durations import Durations
from planner.reliability.outages import Measure

ALWAYS_LONGER_THAN_H = (12.0, 24.0)
_CATEGORIES = get_args(Category)


@dataclass(frozen=True)
class Index:
    """Σ over loads of weight × measure, over one or more terms, divided by `per` customers."""

    terms: tuple[tuple[str, str], ...]  # a load weight and a measure
    per_customers: float | None = None  # None for a plain total


def long_outage_key(limit_h: float) -> str:
    return f"r{limit_h:g}"


def long_outage_limits(network: Network, more_h: Iterable[float] = ()) -> list[float]:
    return sorted({*ALWAYS_LONGER_THAN_H, *network.settings.reliability.longer_than_h, *more_h})


def measures(network: Network, limits_h: Iterable[float]) -> dict[str, Measure]:
    """By the name that each has among a load's figures."""
    rules = network.settings.reliability

    def sustained(lengths: Durations) -> Floats:
        return (lengths.mean_h > rules.momentary_h).astype(np.float64)

    def longer_than(limit_h: float) -> Measure:
        return lambda lengths: sustained(lengths) * lengths.chance_over(limit_h)

    return {
        "frequency": sustained,
        "hours": lambda lengths: sustained(lengths) * lengths.mean_h,
        "momentary": lambda lengths: 1 - sustained(lengths),
        "regulated_hours": lambda lengths: (
            sustained(lengths) * lengths.hours_within(rules.regulated_h)
        ),
    } | {f"over_{limit_h:g}h": longer_than(limit_h) for limit_h in limits_h}


def indices(limits_h: Iterable[float]) -> dict[str, Index]:
    """The indices that add up over segments. CAIDI and ASAI follow from them."""
    return {
        "saifi": Index((("customers", "frequency"),), 1),
        "saidi_h": Index((("customers", "hours"),), 1),
        "maifi": Index((("customers", "momentary"),), 1),
        "regulated_saidi_h": Index((("customers", "regulated_hours"),), 1),
        "ens_kwh": Index((("kw", "hours"),)),
        "interruption_cost": Index((("cost_each", "frequency"), ("cost_per_h", "hours"))),
    } | {long_outage_key(h): Index((("customers", f"over_{h:g}h"),), 1000) for h in limits_h}


@derived
def load_weights(network: Network, name: str) -> Floats:
    if name == "customers":
        return network.loads["customers"]
    kw = filled(network.loads["average_kw"], 0.0)
    if name == "kw":
        return kw
    costs = network.settings.interruption_cost
    prices = costs.per_kw if name == "cost_each" else costs.per_kwh
    price = np.array([prices[category] for category in _CATEGORIES]).take(_categories(network))
    cost: Floats = kw * price * costs.price_factor
    return cost


@derived
def _categories(network: Network) -> Indices:
    numbers = {name: number for number, name in enumerate(_CATEGORIES)}
    numbers[None] = numbers["household"]
    return np.frombuffer(
        bytes(map(numbers.__getitem__, network.loads["category"].tolist())), np.uint8
    )
