"""What the order of the states' rules does, as the last one that matches wins."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product

import numpy as np

from planner.model.arrays import Columns, Indices
from planner.model.problems import InputError, counted
from planner.model.when import Comparison, holds_for, parse_rule

Rules = Mapping[str, str | None]  # by state, in order. None takes the remaining hours.


def classified(values: Columns, rules: Rules) -> Indices:
    rest = [number for number, rule in enumerate(rules.values()) if rule is None]
    if len(rest) != 1 or len(rules) < 2:
        raise InputError(
            "Give one state without a `when` rule and the others with one, or use --rule."
        )
    state = np.full(len(values["hour"]), rest[0])
    for number, rule in enumerate(rules.values()):
        if rule:
            state[holds_for(rule, values)] = number
    return state


def hidden_rules(values: Columns, rules: Rules, state: Indices) -> list[str]:
    """A warning for each rule that loses all its hours to later ones."""
    names, warnings = list(rules), []
    for number, (name, rule) in enumerate(rules.items()):
        if rule and number not in state and len(taken := state[holds_for(rule, values)]):
            takers = " and ".join(names[other] for other in np.unique(taken))
            warnings.append(
                f"{name} is hidden by {takers}: its rule matches {counted(len(taken), 'hour')}, "
                "but the last rule that matches wins. Put the mildest state first."
            )
    return warnings


def swapped_pair(rules: Rules, order: Sequence[str]) -> tuple[str, str] | None:
    """Two states that compete for an hour, and of which the other one would win in this order."""
    for (earlier, one), (later, other) in combinations(rules.items(), 2):
        if one and other and order.index(earlier) > order.index(later):
            options = product(parse_rule(one), parse_rule(other))
            if any(_can_all_hold([*first, *second]) for first, second in options):
                return earlier, later
    return None


def _can_all_hold(terms: Sequence[Comparison]) -> bool:
    """If any value of a quantity fits its terms, one at or next to a limit does."""
    for quantity in {term.quantity for term in terms}:
        own = [term for term in terms if term.quantity == quantity]
        values = {quantity: np.add.outer([term.limit for term in own], [-1e-6, 0, 1e-6])}
        rule = " and ".join(f"{quantity}{term.operator}{term.limit:.20f}" for term in own)
        if not holds_for(rule, values).any():
            return False
    return True
