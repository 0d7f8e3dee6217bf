"""How changes to a network change the value of what is owned, and its maintenance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Floats
from planner.model.catalogue import of_type, quantities
from planner.model.change import Edit
from planner.model.network import Network, derived


@dataclass(frozen=True)
class Assets:
    """How an alternative changes what is owned."""

    value: float = 0.0
    maintenance: float = 0.0
    unvalued: tuple[str, ...] = ()  # what has no cost, and so is left out of the value


def asset_change(network: Network, after: Network, edits: Sequence[Edit]) -> Assets:
    """`after` is the network as these edits leave it."""
    if not edits:
        return Assets()
    unvalued = set()
    value = _total(after, "cost") - _total(network, "cost")
    for edit in edits:
        fields = (edit.old or {}) | (edit.new or {})
        for owner, sign in ((network, -1), (after, 1)):
            if edit.table == "segments" and {"type", "length_km"} & fields.keys():
                row = owner.segments.index.get(edit.id)
                if row is not None and np.isnan(_costs(owner)[row]):
                    unvalued.add(f"type {owner.segments['type'][row]}")
            elif edit.table == "switches" and {"kind", "switching_h"} & fields.keys():
                other = after if owner is network else network
                for part in _switch_parts(owner, edit.id) - _switch_parts(other, edit.id):
                    cost: float | None = getattr(network.settings.measures, part)
                    value += sign * (cost or 0.0)
                    unvalued |= set() if cost else {f"measures.{part}"}
    maintenance = _total(after, "maintenance_cost") - _total(network, "maintenance_cost")
    return Assets(value, maintenance, tuple(sorted(unvalued)))


def _total(network: Network, field: str) -> float:
    return float(np.nansum(of_type(network, field) * quantities(network)))


@derived
def _costs(network: Network) -> Floats:
    return of_type(network, "cost")


def _switch_parts(network: Network, name: str) -> set[str]:
    """The unit costs that a switch is made of."""
    switches = network.switches
    if (row := switches.index.get(name)) is None:
        return set()
    if (kind := switches["kind"][row]) != "disconnector":
        return {"recloser" if kind == "breaker" else "fuse"}
    is_remote = switches["switching_h"][row] <= network.settings.measures.remote_h
    return {"disconnector", "remote_control"} if is_remote else {"disconnector"}
