"""The definitions of the reliability indices.

Each is a weighted sum of the loads' own figures. With N for a load's customers, and U for its hours
without power in a year:

    SAIDI = Σ N × U / Σ N
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from planner.model.arrays import Floats, Indices, filled
from planner.model.network import Network, derived
from planner.model.units import Category
from planner.reliability.contributions import long_outage_column

ALWAYS_LONGER_THAN_H = (12.0, 24.0)
_CATEGORIES = get_args(Category)

# What a load counts for: its customers, its mean power, or what one interruption and one hour
# without power cost its customers.
Weight = Literal["customers", "kw", "cost_each", "cost_per_h"]


class Term(NamedTuple):
    """Σ over the loads of weight × figure."""

    weight: Weight
    figure: str  # a column of `Contributions.by_column`


@dataclass(frozen=True)
class Index:
    terms: tuple[Term, ...]  # added together
    per_customers: float | None = None  # given per this many customers; None for a plain total


def indices(limits_h: Iterable[float]) -> dict[str, Index]:
    """The indices that add up over segments. CAIDI and ASAI follow from them."""

    def customer_mean(figure: str, per_customers: float = 1) -> Index:
        return Index((Term("customers", figure),), per_customers)

    definitions = {
        "saifi": customer_mean("frequency"),
        "saidi_h": customer_mean("hours"),
        "maifi": customer_mean("momentary"),
        "regulated_saidi_h": customer_mean("regulated_hours"),
        "ens_kwh": Index((Term("kw", "hours"),)),
        "interruption_cost": Index((Term("cost_each", "frequency"), Term("cost_per_h", "hours"))),
    }
    for limit_h in limits_h:
        figure = long_outage_column(limit_h)
        definitions[long_outage_key(limit_h)] = customer_mean(figure, per_customers=1000)
    return definitions


def long_outage_key(limit_h: float) -> str:
    return f"r{limit_h:g}"


def long_outage_limits(network: Network, more_h: Iterable[float] = ()) -> list[float]:
    return sorted({*ALWAYS_LONGER_THAN_H, *network.settings.reliability.longer_than_h, *more_h})


@derived
def load_weights(network: Network, weight: Weight) -> Floats:
    if weight == "customers":
        return network.loads["customers"]
    kw = filled(network.loads["average_kw"], 0.0)
    if weight == "kw":
        return kw
    costs = network.settings.interruption_cost
    prices = {"cost_each": costs.per_kw, "cost_per_h": costs.per_kwh}[weight]
    price = np.array([prices[category] for category in _CATEGORIES]).take(_categories(network))
    cost: Floats = kw * price * costs.price_factor
    return cost


@derived
def _categories(network: Network) -> Indices:
    """Each load's place in _CATEGORIES. Going through bytes is the quickest way to an array."""
    numbers = {name: number for number, name in enumerate(_CATEGORIES)}
    numbers[None] = numbers["household"]
    return np.frombuffer(
        bytes(map(numbers.__getitem__, network.loads["category"].tolist())), np.uint8
    )
