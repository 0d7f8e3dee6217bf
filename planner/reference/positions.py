"""Where the real network's loads and sources stand."""

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, pick
from planner.model.links import load_nodes, source_nodes
from planner.model.network import Network
from planner.model.problems import InputError, counted, some_of, suggestion
from planner.model.states import Arrangement
from planner.topology.geometry import centres
from planner.topology.supply import supply


def load_positions(network: Network, counting: Mask) -> Floats:
    loads = network.loads
    points = np.column_stack([loads["x"], loads["y"]])[counting]
    if len(missing := loads.ids[counting][np.isnan(points).any(axis=1)]):
        raise InputError(
            f"The loads table lacks x or y for {counted(len(missing), 'load')} "
            f"({some_of(missing)}). The reference network is built from them: give both in metres."
        )
    return points


def source_positions(network: Network, counting: Mask) -> dict[str, tuple[float, float]]:
    """As given, or else the centre of the power that each feeds. An idle one is left out."""
    given = network.settings.reference.source_positions
    names = network.sources.index
    for name in given:
        if name not in names:
            raise InputError(
                f"reference.source_positions: there is no source '{name}'.{suggestion(name, names)}"
            )
    paths = supply(network, Arrangement())
    node = load_nodes(network)[counting]
    fed_from = paths.tree.down(
        np.where(paths.tree.parent == NONE, paths.upstream_node, NONE), np.maximum
    )
    segment = paths.feeding_segment[node]
    origin = np.where(segment == NONE, node, pick(fed_from, segment, NONE))
    points = load_positions(network, counting)
    kw = network.loads["average_kw"][counting]
    middle = centres(points, origin, kw, len(paths.live_node))[source_nodes(network)].tolist()
    return {
        name: given.get(name, (x, y))
        for name, (x, y) in zip(network.sources.ids, middle, strict=True)
        if name in given or not np.isnan(x)
    }
