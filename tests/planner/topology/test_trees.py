"""The examples in the docstrings of the tree algorithms, worked by hand."""

import numpy as np

from planner.model.arrays import NONE
from planner.topology.ancestors import common_ancestors
from planner.topology.forest import Forest
from planner.topology.graph import dominator_tree, search_tree

# 0 ── 1 ── 2 ── 4
#      └─── 3
TREE = Forest(np.array([NONE, 0, 1, 1, 2]))


def test_sums_up_and_down():
    values = np.array([10, 20, 30, 40, 50])
    assert TREE.up(values).tolist() == [150, 140, 80, 40, 50]
    assert TREE.down(values).tolist() == [10, 30, 60, 70, 110]


def test_the_topmost_marked_vertex():
    marked = np.isin(range(5), [2, 4])
    assert TREE.topmost(marked).tolist() == [NONE, NONE, 2, NONE, 2]


def test_preorder_lists_each_subtree_whole():
    assert TREE.sizes().tolist() == [5, 4, 2, 1, 1]
    assert TREE.preorder(TREE.sizes()).tolist() == [0, 1, 2, 4, 3]


def test_common_ancestors():
    assert common_ancestors(TREE, np.array([4, 4, 3]), np.array([3, 2, 3])).tolist() == [1, 2, 3]


def test_a_vertex_on_a_loop_depends_only_on_the_top_of_the_loop():
    one, other = np.array([(0, 1), (1, 2), (1, 3), (2, 4), (3, 4), (4, 5)]).T
    assert search_tree(6, one, other, root=0).parent.tolist() == [NONE, 0, 1, 1, 2, 4]
    assert dominator_tree(6, one, other, root=0).parent.tolist() == [NONE, 0, 1, 1, 1, 4]
