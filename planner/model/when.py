"""The `when` rules of states: comparisons joined by `and` and `or`. Parsed, never evaluated."""

import operator
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from math import isnan, nan
from typing import NamedTuple

from planner.model.problems import suggestion

QUANTITIES = ("wind_ms", "gust_ms", "snow_mm_6h", "temperature_c", "month", "weekday", "hour")
_COMPARISON = re.compile(r"(\w+) ?(<=|>=|==|!=|<|>|=) ?([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))")
_OPERATORS: dict[str, Callable[[float, float], bool]] = {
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


def holds(rule: str, values: Mapping[str, float]) -> bool:
    """A comparison with a value that is missing, or NaN, does not hold."""

    def is_true(term: Comparison) -> bool:
        value = values.get(term.quantity, nan)
        return not isnan(value) and _OPERATORS[term.operator](value, term.limit)

    return any(all(map(is_true, option)) for option in parse_rule(rule))


def check_rule(rule: str) -> str:
    parse_rule(rule)
    return rule


def _comparison(term: str) -> Comparison:
    match = _COMPARISON.fullmatch(term)
    if not match:
        raise ValueError(
            f"'{term}' is no comparison. Write them as gust_ms>=21, joined by 'and' or 'or'"
        )
    if match[1] not in QUANTITIES:
        raise ValueError(f"'{match[1]}' cannot be compared.{suggestion(match[1], QUANTITIES)}")
    return Comparison(match[1], match[2], float(match[3]))
