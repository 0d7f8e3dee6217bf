"""A quick estimate of what a new tie would save, for many pairs of nodes at once.

    S ── A ─/─ B ─/─ C ┄┄┄┄┐      A to D are zones.
         └──/─ D ┄┄┄┄┄┄┄┄┄┄┘      The new tie would join C and D.

With the tie, a fault in B no longer keeps C waiting. A fault in A, where the two ends' paths to the
source meet, still takes out both. Say that B has 0.1 faults a year, which take 1 h to isolate and
4 h to repair, and that an hour without power costs C's customers 1,000. The tie then saves
0.1 × (4 − 1) × 1,000 = 300 a year.
"""

from collections.abc import Sequence

import numpy as np

from planner.backfeed.stages import back_feeds
from planner.model.arrays import Floats, Indices, pick, sums
from planner.model.links import load_nodes
from planner.model.network import Network
from planner.model.states import Arrangement, Conditions
from planner.reliability.contributions import contributions
from planner.reliability.indices import load_weights
from planner.reliability.outages import Outages
from planner.topology.ancestors import common_ancestors
from planner.topology.forest import Forest
from planner.topology.stages import later_stages, with_end_times
from planner.topology.wiring import sections


def estimated_savings(
    network: Network,
    states: Sequence[tuple[float, Conditions]],
    one_node: Indices,
    other_node: Indices,
) -> Floats:
    """By pair of nodes, in interruption cost a year. Each state comes with its weight."""
    hours = contributions(network).hours
    parts = sections(network, Arrangement())
    section_cost_per_h = sums(
        parts.of_node[load_nodes(network)], load_weights(network, "cost_per_h"), parts.count
    )
    outages = [(share, Outages(network, conditions)) for share, conditions in states]
    one_section = parts.of_node[one_node]
    other_section = parts.of_node[other_node]
    total = np.zeros(len(one_node))
    # In these trees, an existing tie is closed unless some fault brings it to a limit.
    real = back_feeds(network, Arrangement())
    first, *_ = real.stages
    trees = [first, *later_stages(network, Arrangement(), tuple(real.limits))]
    for (stage, until_h), real_stage in zip(with_end_times(trees), real.stages, strict=True):
        from_h = max(stage.time_h, network.settings.measures.remote_h)
        if until_h <= from_h:
            continue
        # By segment: the hours a year that its faults last in this stage, once the tie can close.
        waited_h = np.zeros(len(parts.of_segment))
        for share, each in outages:
            waited_h += share * (each.accrued(hours, until_h) - each.accrued(hours, from_h))

        # By zone: those hours, and what an hour costs in the zone and all that is behind it.
        tree = stage.tree
        zone = stage.zone_of_section
        zone_h = sums(zone[parts.of_segment], waited_h, stage.zones)
        own_cost_per_h = sums(zone, section_cost_per_h, stage.zones)
        cost_per_h = tree.up(own_cost_per_h)
        if real.limits:  # no more can be saved than what such ties leave waiting beyond the parent
            cut_off = np.zeros(stage.zones)
            cut_off[zone] = real_stage.cut_off(section_cost_per_h)
            cost_per_h = np.minimum(cost_per_h, pick(cut_off - own_cost_per_h, tree.parent, 0.0))
        # With a second feed, a zone does not wait for its parent's faults. Nor does the parent
        # wait for the grandparent's, and so on. `saved` is that sum, all the way from the root.
        saved = tree.down(cost_per_h * pick(zone_h, tree.parent, 0.0))

        # By pair. Faults from the meeting zone up take out both ends, so their part is taken off.
        # Above, the end C saves saved[C] − saved[B], and the end D saves saved[D] − saved[D].
        one = zone[one_section]
        other = zone[other_section]
        meeting = common_ancestors(tree, one, other)
        for end in (one, other):
            total += saved[end] - saved[_just_below(tree, meeting, end)]
    return total


def _just_below(tree: Forest, top: Indices, end: Indices) -> Indices:
    """The child of `top` on the way down to `end`, or `end` if that is `top`."""
    # It is the last child of `top` whose position is not after `end`'s: see `Forest.preorder`.
    # `keys` sorts the vertices by parent and then by position, so that one search finds it.
    count = len(tree.parent)
    position = tree.preorder(tree.sizes(), np.arange(count))
    keys = tree.parent * count + position
    order = np.argsort(keys)
    wanted = top * count + position[end]
    child = order[np.searchsorted(keys[order], wanted, side="right") - 1]
    return np.where(top == end, end, child)
