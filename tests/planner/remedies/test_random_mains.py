"""Remedies are carried out, and held against every cheaper set."""

import numpy as np
import pytest

from planner.actions.fuses import fuse_actions
from planner.api import apply_changes, shock
from planner.model.states import Conditions
from tests.planner.remedies import oracle


def remedies(network):
    return [action for action in fuse_actions(network, Conditions()) if action.kind == "fuse"]


def assert_sound(network, action):
    after = apply_changes(network, action.changes)
    assert oracle.passes(network, action.changes, action.target)
    assert not shock(after).fuses["time_unknown"].any()
    old_a = oracle.fuse_ratings_a(network)
    new_a = oracle.fuse_ratings_a(after)
    changed = [span for span in new_a if new_a[span] != old_a.get(span)]
    assert oracle.are_ratings_sound(network, new_a, changed)
    for old, new in zip(network.segments["conductor"], after.segments["conductor"], strict=True):
        assert old is None or oracle.OHM_PER_KM[new] <= oracle.OHM_PER_KM[old]


@pytest.mark.parametrize("seed", [15, 20, 39])
def test_no_cheaper_set_passes(seed):
    network = oracle.random_main(seed, fuses_behind=0.2)
    (action,) = remedies(network)
    assert_sound(network, action)
    assert "not every cheaper set" not in action.effect
    cheaper = oracle.cheaper_sets(network, action.cost)
    assert len(cheaper) > 3
    assert not [each for each in cheaper if oracle.passes(network, each, action.target)]


@pytest.mark.parametrize("seed", [7])
def test_nested_fuses_pass_one_by_one_and_all_together(seed):
    network = oracle.random_main(seed, 7, fuses_behind=0.4, given_times=0.2)
    found = remedies(network)
    assert len(found) > 1
    for action in found:
        assert_sound(network, action)
    # A change that several list is made once.
    changes = {repr(change): change for action in found for change in action.changes}
    together = apply_changes(network, changes.values())
    assert not oracle.failing(together)
    assert np.isfinite([action.cost for action in found]).all()
