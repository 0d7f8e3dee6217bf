"""What the order of the states' rules does, as the last one that matches wins."""

from collections.abc import Mapping

import numpy as np

from planner.model.arrays import Columns, Indices
from planner.model.problems import InputError, counted
from planner.model.when import holds_for

Rules = Mapping[str, str | None]  # by state, in order. None takes the remaining hours.


def classified(values: Columns, rules: Rules) -> Indices:
    rest = [number for number, rule in enumerate(rules.values()) if rule is None]
    if len(rest) != 1 or len(rules) < 2:
        raise InputError(
            "Give one state without a `when` rule and the others with one, or pass `rules`."
        )
    state = np.full(len(values["hour"]), rest[0])
    for number, rule in enumerate(rules.values()):
        if rule:
            state[holds_for(rule, values)] = number
    return state


def hidden_rules(values: Columns, rules: Rules, state: Indices) -> list[str]:
    """A warning for each rule that loses all its hours to later ones."""
    names = list(rules)
    warnings = []
    for number, (name, rule) in enumerate(rules.items()):
        if rule and number not in state and len(taken := state[holds_for(rule, values)]):
            takers = " and ".join(names[other] for other in np.unique(taken))
            warnings.append(
                f"{name} is hidden by {takers}: its rule matches {counted(len(taken), 'hour')}, "
                "but the last rule that matches wins. Put the mildest state first."
            )
    return warnings
