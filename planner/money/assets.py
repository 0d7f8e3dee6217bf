"""How changes to a network change the value of what is owned, and its maintenance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.model.arrays import Floats
from planner.model.catalogue import of_type, quantities
from planner.model.change import Edit
from planner.model.network import Network, derived

_SwitchPart = Literal["disconnector", "remote_control", "recloser", "fuse"]


@dataclass(frozen=True, kw_only=True)
class Assets:
    """How an alternative changes what is owned."""

    value: float = 0.0
    maintenance: float = 0.0  # a year
    unvalued: tuple[str, ...] = ()  # what has no cost, and so is left out of the value


def asset_change(network: Network, after: Network, edits: Sequence[Edit]) -> Assets:
    """`after` is the network as these edits leave it."""
    if not edits:
        return Assets()
    # Segments are valued by their types, and switches by the unit costs of their parts.
    value = _total(after, "cost") - _total(network, "cost")
    unvalued: set[str] = set()
    for edit in edits:
        fields = (edit.old or {}) | (edit.new or {})
        if edit.table == "segments" and {"type", "length_km"} & fields.keys():
            unvalued |= _unvalued_type(network, edit.id) | _unvalued_type(after, edit.id)
        elif edit.table == "switches" and {"kind", "switching_h"} & fields.keys():
            old = _switch_parts(network, edit.id)
            new = _switch_parts(after, edit.id)
            for part in old - new:
                value -= _own_cost(network, part)
            for part in new - old:
                value += _own_cost(network, part)
            unvalued |= {f"measures.{part}" for part in old ^ new if not _own_cost(network, part)}
    maintenance = _total(after, "maintenance_cost") - _total(network, "maintenance_cost")
    return Assets(value=value, maintenance=maintenance, unvalued=tuple(sorted(unvalued)))


def _total(network: Network, field: Literal["cost", "maintenance_cost"]) -> float:
    """Over all segments, each with its type's figure per km or unit."""
    return float(np.nansum(of_type(network, field) * quantities(network)))


@derived
def _costs(network: Network) -> Floats:
    return of_type(network, "cost")


def _unvalued_type(network: Network, segment: str) -> set[str]:
    """The segment's type, if the network has that segment and the type has no cost."""
    row = network.segments.index.get(segment)
    if row is None or not np.isnan(_costs(network)[row]):
        return set()
    return {f"type {network.segments['type'][row]}"}


def _own_cost(network: Network, part: _SwitchPart) -> float:
    """0 unless the user has given it: an illustrative cost earns no capital compensation."""
    cost: float | None = getattr(network.settings.measures, part)
    return cost or 0.0


def _switch_parts(network: Network, name: str) -> set[_SwitchPart]:
    """The unit costs that a switch is made of."""
    switches = network.switches
    if (row := switches.index.get(name)) is None:
        return set()
    if (kind := switches["kind"][row]) != "disconnector":
        return {"recloser" if kind == "breaker" else "fuse"}
    is_remote = switches["switching_h"][row] <= network.settings.measures.remote_h
    return {"disconnector", "remote_control"} if is_remote else {"disconnector"}
