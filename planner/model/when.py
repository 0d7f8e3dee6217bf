"""The `when` rules of states: comparisons joined by `and` and `or`.

They are parsed here, and never run as Python. `and` binds closer than `or`.
"""

import operator
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, Mask
from planner.model.problems import suggestion

QUANTITIES = ("wind_ms", "gust_ms", "snow_mm_6h", "temperature_c", "month", "weekday", "hour")
_COMPARISON = re.compile(r"(\w+) ?(<=|>=|==|!=|<|>|=) ?([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))")
_OPERATORS: dict[str, Callable[[Array, float], Mask]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}


class Comparison(NamedTuple):
    quantity: str
    operator: str
    limit: float


@lru_cache
def parse_rule(rule: str) -> list[list[Comparison]]:
    """The rule as alternatives, each a list of comparisons that must all hold."""
    plain = " ".join(rule.lower().split())
    return [[_comparison(term) for term in option.split(" and ")] for option in plain.split(" or ")]


def holds_for(rule: str, values: Mapping[str, Array]) -> Mask:
    """For columns of values. A comparison with NaN does not hold."""

    def is_true(term: Comparison) -> Mask:
        column = values[term.quantity]
        return np.asarray(~np.isnan(column) & _OPERATORS[term.operator](column, term.limit))

    return np.asarray(
        np.any([np.all(list(map(is_true, option)), axis=0) for option in parse_rule(rule)], axis=0)
    )


def holds(rule: str, values: Mapping[str, float]) -> bool:
    return bool(holds_for(rule, {name: np.array(values.get(name, np.nan)) for name in QUANTITIES}))


def check_rule(rule: str) -> str:
    parse_rule(rule)
    return rule


def _comparison(term: str) -> Comparison:
    match = _COMPARISON.fullmatch(term)
    if not match:
        raise ValueError(
            f"'{term}' is no comparison. Write them as gust_ms>=21, joined by 'and' or 'or'"
        )
    quantity, sign, limit = match.groups()
    if quantity not in QUANTITIES:
        raise ValueError(f"'{quantity}' cannot be compared.{suggestion(quantity, QUANTITIES)}")
    return Comparison(quantity, sign, float(limit))
