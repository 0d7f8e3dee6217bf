"""The examples in the docstrings of wiring, switch points, stages and supply, worked by hand."""

from math import inf

import numpy as np
from pytest import approx

from planner.backfeed.stages import stages
from planner.model.arrays import NONE
from planner.model.states import Arrangement
from planner.topology.supply import feeders, supply
from planner.topology.switch_points import switch_points
from planner.topology.wiring import sections, wiring
from tests.builders import TYPES, build, load, segment, switch

NORMAL = Arrangement()


def two_lines(with_tie):
    """S ─[breaker]── L1 ── a ─/── L2 ── b, and perhaps a tie from b to the source R."""
    sources = [{"node": "S"}]
    segments = [segment("L1", "S", "a"), segment("L2", "a", "b")]
    switches = [switch("B", "L1", "S", "breaker"), switch("D", "L2", "a", hours=1)]
    if with_tie:
        sources.append({"node": "R"})
        segments.append(segment("T", "R", "b"))
        switches.append(switch("NO", "T", "b", hours=2, open=True))
    loads = [load("a", "a"), load("b", "b")]
    return build(sources=sources, types=TYPES, segments=segments, switches=switches, loads=loads)


def test_segment_ends_and_sections():
    network = two_lines(with_tie=False)
    assert wiring(network, NORMAL).end_segment.tolist() == [0, 1, 0, 1]
    assert wiring(network, NORMAL).end_node.tolist() == [2, 3, 3, 4]
    parts = sections(network, NORMAL)
    assert parts.of_node.tolist() == [0, 1, 2]
    assert parts.of_segment.tolist() == [1, 2]


def test_the_two_times_of_a_switch_point():
    network = two_lines(with_tie=True)
    points = switch_points(network, NORMAL)
    assert points.bounds_from_h.tolist() == [0, 1, 0]
    assert points.closes_at_h.tolist() == [-inf, -inf, 2]
    locked = switch_points(network, Arrangement(locked_open=frozenset(["NO"])))
    assert locked.bounds_from_h.tolist() == [0, 1, 0]
    assert locked.closes_at_h.tolist() == [-inf, -inf, inf]


def test_what_each_stage_cuts_off():
    network = two_lines(with_tie=True)
    parts = sections(network, NORMAL)
    lines = parts.of_segment[:2]  # a lies in the section of L1, and b in that of L2
    customers = np.zeros(parts.count)
    customers[lines] = [10, 30]
    found = stages(network, NORMAL)
    assert [stage.time_h for stage in found] == [0, 1, 2]
    cut_off = [stage.cut_off(customers)[lines].tolist() for stage in found]
    assert cut_off == [[40, 40], [40, 30], [10, 30]]

    faults = np.zeros((parts.count, 1))
    faults[lines] = 0.1
    assert found[1].summed_over_causes(faults)[lines, 0] == approx([0.1, 0.2])


def radial(*lines):
    segments = [segment(*line) for line in lines]
    return build(sources=[{"node": "S"}], types=TYPES, segments=segments, loads=[load("a", "a")])


def test_the_supply_of_a_branching_feeder():
    paths = supply(radial(("L1", "S", "a"), ("L2", "a", "b"), ("L3", "a", "c")), NORMAL)
    assert paths.upstream_node.tolist() == [0, 1, 1]  # the nodes are S, a, b and c
    assert paths.tree.parent.tolist() == [NONE, 0, 0]
    assert paths.feeding_segment.tolist() == [NONE, 0, 1, 2]


def test_feeders_are_numbered_by_their_first_lines():
    network = radial(
        ("L0", "S", "a"), ("L1", "a", "b"), ("L2", "S", "c"), ("L3", "c", "d"), ("L4", "b", "e")
    )
    found = feeders(network, NORMAL)
    assert found.head_segment.tolist() == [0, 2]
    assert found.of_segment.tolist() == [0, 0, 1, 1, 0]
