"""System states, and the conditions that one state from each group add up to."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from math import prod

from planner.model.arrays import filled
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.table import Record, Table

AVERAGE = "average"
WEATHER = "weather"

_DEFAULT_STATES: tuple[Record, ...] = (
    {"id": "normal", "probability": 0.9511, "failure_factor": 0.875, "repair_factor": 0.754},
    {
        "id": "severe",
        "probability": 0.0422,
        "failure_factor": 3.11,
        "repair_factor": 1.87,
        "automation_effect": 0.5,
        "when": "gust_ms>=21 or snow_mm_6h>=5",
    },
    {
        "id": "extreme",
        "probability": 0.0067,
        "failure_factor": 5.44,
        "repair_factor": 3.74,
        "automation_effect": 0.0,
        "force_majeure": True,
        "when": "gust_ms>=25 or gust_ms>=21 and snow_mm_6h>=5",
    },
)


def default_states() -> Table:
    return Table.from_records("states", _DEFAULT_STATES)


@dataclass(frozen=True)
class Arrangement:
    """How the network is connected, where that differs from its tables."""

    segments_out: frozenset[str] = frozenset()
    switches_closed: frozenset[str] = frozenset()
    switches_opened: frozenset[str] = frozenset()
    faulted: frozenset[str] = frozenset()  # segments. Their zones are dead.
    sources_off: frozenset[str] = frozenset()  # switched off by their own protection
    locked_open: frozenset[str] = frozenset()  # switches that nothing may count on closing
    not_clearing: frozenset[str] = frozenset()  # breakers and fuses that act as disconnectors


@dataclass(frozen=True)
class Conditions:
    """What an analysis assumes. The defaults are the state `average`."""

    states: tuple[str, ...] = ()
    failure_factor: float = 1.0
    repair_factor: float = 1.0
    contact_factor: float = 1.0
    arrangement: Arrangement = Arrangement()

    @property
    def name(self) -> str:
        return "+".join(self.states) or AVERAGE


def state_groups(network: Network) -> dict[str, list[str]]:
    """The states of each group, in table order."""
    groups: dict[str, list[str]] = {}
    for group, state in zip(network.states["group"], network.states.ids, strict=True):
        groups.setdefault(group, []).append(state)
    return groups


def main_group(network: Network) -> str | None:
    """The weather group, or else the first one."""
    groups = state_groups(network)
    return WEATHER if WEATHER in groups else next(iter(groups), None)


def group_of(network: Network, state: str) -> str:
    row = network.states.index.get(state)
    if row is None:
        hint = suggestion(state, [*network.states.index, AVERAGE])
        raise InputError(f"There is no state '{state}'.{hint}")
    return str(network.states["group"][row])


def probability_of(network: Network, state: str) -> float:
    return float(network.states["probability"][network.states.index[state]])


def held_groups(network: Network) -> set[str]:
    current = network.tables["current"]
    return set(current.ids[current["held"] == 1])


def is_strained(network: Network, states: Iterable[str]) -> bool:
    table = network.states
    rows = table.rows_of([state for state in states if state != AVERAGE])
    return bool(filled(table["strained"], table["force_majeure"])[rows].any())


def current_states(network: Network) -> dict[str, str]:
    """The state of each group: the one chosen, if it still exists, or else the most probable."""
    current = network.tables["current"]
    chosen = dict(zip(current.ids, current["state"], strict=True))
    return {
        group: chosen[group]
        if chosen.get(group) in (*states, AVERAGE)
        else max(states, key=lambda state: probability_of(network, state))
        for group, states in state_groups(network).items()
    }


def conditions_of(network: Network, states: Iterable[str] = ()) -> Conditions:
    """These states together, with every other group at its average."""
    by_group: dict[str, str] = {}
    for state in states:
        if state != AVERAGE and by_group.setdefault(group_of(network, state), state) != state:
            group = group_of(network, state)
            raise InputError(
                f"'{by_group[group]}' and '{state}' are both {group} states. Choose one of them."
            )
    table = network.states
    rows = sorted(table.index[state] for state in by_group.values())

    def product(field: str) -> float:
        return float(prod(table[field][rows]))

    def named(field: str, other: Table) -> frozenset[str]:
        cells = [cell for cell in table[field][rows] if cell]
        return frozenset(name for cell in cells for name in split_ids(cell, other.index))

    return Conditions(
        states=tuple(table.ids[rows]),
        failure_factor=product("failure_factor"),
        repair_factor=product("repair_factor"),
        contact_factor=product("contact_factor"),
        arrangement=Arrangement(
            segments_out=named("out_of_service", network.segments),
            switches_closed=named("closed_ties", network.switches),
        ),
    )


def split_ids(cell: str, known: Container[str]) -> list[str]:
    """The ids in a cell. Spaces separate them too, unless the words together are a known id."""
    if cell in known:
        return [cell]
    parts = [part.strip() for part in re.split(r"[;,|]", cell)]
    return [name for part in parts for name in ([part] if part in known else part.split())]
