"""Who is at risk from a fault behind each fuse."""

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, filled, pick, sums
from planner.model.links import load_nodes, nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.model.units import Dwelling
from planner.shock.disconnection import mains
from planner.shock.protection import protection
from planner.topology.supply import supply


def customers_at_risk(network: Network) -> Floats:
    """By load. Bonding leaves no voltage to bridge, but an unknown answer counts as no bonding."""
    at_risk: Floats = network.loads["customers"] * (network.loads["bonded"] != 1)
    return at_risk


@derived
def worst_floor_ohm(network: Network, arrangement: Arrangement) -> Floats:
    """By zone: the least resistance under a customer at risk, in it or behind it."""
    rules = network.settings.shock
    zones = protection(network, arrangement)
    at_risk = customers_at_risk(network) > 0
    usual_ohm = rules.floor_ohm[rules.floor]
    ohm = np.full(len(at_risk), usual_ohm)
    for floor, floor_ohm in rules.floor_ohm.items():
        ohm[network.loads["floor"] == floor] = floor_ohm
    least = np.full(zones.zones, np.nan)
    np.fmin.at(least, zones.load_zone[at_risk], ohm[at_risk])
    return filled(zones.zone_tree.up(least, np.fmin), usual_ohm)


@derived
def at_risk_by_dwelling(
    network: Network, arrangement: Arrangement, kind: Dwelling | None
) -> Floats:
    """By zone: the customers at risk in it or behind it, in this kind of dwelling."""
    lives_so = network.loads["dwelling"] == np.array(kind)
    return protection(network, arrangement).fed(customers_at_risk(network) * lives_so)


def has_neighbours_at_risk(network: Network, arrangement: Arrangement, faulted: Mask) -> Mask:
    """By zone with a `faulted` segment: whether its busbar also feeds others who are not bonded."""
    zones = protection(network, arrangement)
    if not faulted.any():
        return zones.any_by_zone(faulted)
    at_risk = customers_at_risk(network)
    busbar = mains(network, arrangement).busbar_node
    node = load_nodes(network)
    load_busbar = pick(busbar, supply(network, arrangement).feeding_segment[node], NONE)
    load_busbar = np.where(load_busbar == NONE, node, load_busbar)
    at_busbar = sums(load_busbar, at_risk, len(nodes(network).first_end))
    return zones.most_by_zone(at_busbar[busbar], faulted) > zones.fed(at_risk)


@derived
def is_empty(network: Network, field: str) -> Mask:
    """By load."""
    empty: Mask = network.loads[field] == np.array(None)
    return empty
