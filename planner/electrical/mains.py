"""The low-voltage mains: which busbar each begins at, and its voltage. No length matters here."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.levels import SAME_LEVEL
from planner.electrical.transformers import HIGHEST_LOW_VOLTAGE_KV, is_transformer
from planner.model.arrays import NONE, Floats, Indices, Mask, filled, pick
from planner.model.catalogue import of_type, type_is
from planner.model.links import nodes, source_nodes
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.topology.forest import Forest
from planner.topology.supply import Supply, supply
from planner.topology.wiring import live_ends, open_switches

_PHASE_V_PER_KV = 230 / 0.4  # the rated 230 V stands for 400 V / √3


@dataclass(frozen=True, kw_only=True)
class Mains:
    """By segment, but for `first`."""

    paths: Supply
    is_main: Mask  # a live segment between a low-voltage busbar and the customers
    tree: Forest  # the supply tree, cut at those busbars
    first: Indices  # the segments that begin at a busbar
    place: Indices  # where the first segment of its main stands in `first`, or NONE
    busbar_node: Indices
    is_meshed: Mask  # its busbar's mains hold a ring, or are fed from a second place
    source: Indices  # the row of the source that feeds it, or NONE
    stated_kv: Floats  # by the last transformer on the way, or else by the source. Or NaN
    kv: Floats  # that, or else the usual one for a main or for a line ahead of it
    phase_voltage_v: Floats  # NaN unless `is_main`


def low_voltage_mains(network: Network, arrangement: Arrangement, is_low_voltage: Mask) -> Mains:
    paths = supply(network, arrangement)
    rules = network.settings.shock
    parent = paths.tree.parent
    is_main = _is_main(network, paths, is_low_voltage)
    follows_main = is_main & pick(is_main, parent, False)
    tree = Forest(np.where(follows_main, parent, NONE))
    first = np.flatnonzero(is_main & ~follows_main)
    number = np.zeros(len(parent), np.intp)
    number[first] = 1 + np.arange(len(first))
    place = tree.down(number) - 1
    busbar_node = pick(paths.upstream_node[first], place, NONE)

    source = _source_rows(network, paths)
    stated_kv = _stated_kv(network, paths, source)
    usual_v = rules.phase_voltage_v
    low_kv = np.where(stated_kv <= HIGHEST_LOW_VOLTAGE_KV, stated_kv, usual_v / _PHASE_V_PER_KV)
    # A transformer wound for 420 V still feeds a network of 230 V.
    wound_v = np.where(is_main, low_kv * _PHASE_V_PER_KV, np.nan)
    is_usual_level = wound_v <= usual_v * (1 + SAME_LEVEL)
    return Mains(
        paths=paths,
        is_main=is_main,
        tree=tree,
        first=first,
        place=place,
        busbar_node=busbar_node,
        is_meshed=is_main & _is_meshed(network, arrangement, busbar_node),
        source=source,
        stated_kv=stated_kv,
        kv=np.where(is_main, low_kv, filled(stated_kv, rules.mv_kv)),
        phase_voltage_v=np.where(is_usual_level, np.minimum(wound_v, usual_v), wound_v),
    )


def _is_main(network: Network, paths: Supply, is_low_voltage: Mask) -> Mask:
    """A type that states no voltage counts too, if it leads from a transformer to a main."""
    transforms = is_transformer(network)
    is_main: Mask = is_low_voltage & ~transforms
    is_unstated = type_is(network, "voltage", None) & ~is_low_voltage & ~transforms
    if is_unstated.any():
        parent = paths.tree.parent
        from_above = Forest(np.where(is_unstated, parent, NONE))
        from_below = Forest(np.where(pick(is_unstated, parent, False), parent, NONE))
        follows_transformer = from_above.down(transforms, np.logical_or)
        leads_to_main = from_below.up(is_main, np.logical_or)
        is_main |= is_unstated & follows_transformer & leads_to_main
    return is_main


def _is_meshed(network: Network, arrangement: Arrangement, busbar_node: Indices) -> Mask:
    """A closed segment that feeds no node closes a ring. It marks the busbars of both its ends."""
    paths = supply(network, arrangement)
    closed = live_ends(network, arrangement, without=open_switches(network, arrangement))
    closes_ring = closed.reshape(2, -1).all(axis=0) & paths.live_segment
    closes_ring[paths.feeding_segment[paths.feeding_segment != NONE]] = False
    ends = nodes(network).of_end.reshape(2, -1)[:, closes_ring].ravel()
    busbars = pick(busbar_node, paths.feeding_segment[ends], NONE)
    return np.isin(busbar_node, np.append(ends, busbars))


def _source_rows(network: Network, paths: Supply) -> Indices:
    """By segment: the source that feeds it, or NONE."""
    at_node = np.full(len(nodes(network).first_end), NONE)
    at_node[source_nodes(network)] = np.arange(len(network.sources.ids))
    own = np.where(paths.tree.parent == NONE, pick(at_node, paths.upstream_node, NONE), NONE)
    return paths.tree.down(own + 1) - 1  # only the root of each tree adds to the sum


def _stated_kv(network: Network, paths: Supply, source: Indices) -> Floats:
    """By segment: the voltage that the last transformer states, or else the source. Or NaN."""
    secondary_kv = filled(network.segments["secondary_kv"], of_type(network, "secondary_kv"))
    is_top = is_transformer(network) | (paths.tree.parent == NONE)
    source_kv = pick(network.sources["voltage_kv"], source, np.nan)
    own_kv = np.where(is_transformer(network), secondary_kv, source_kv)
    return Forest(np.where(is_top, NONE, paths.tree.parent)).down(np.where(is_top, own_kv, 0.0))
