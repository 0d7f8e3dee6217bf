"""Maintenance closes no tie that leaves a fuse unable to protect its line."""

import pytest

from planner.model.states import Conditions
from planner.redundancy.maintenance import maintenance
from tests.planner.shock.tied_mains import tied_mains


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({}, "fuse F would fail the shock check. A fault lasts 67"),
        ({"voltage_kv": None}, "fuse F would fail"),
        ({"disconnection_s": 1}, "fuse F would fail"),
        ({"fuse_a": 200}, "fuse F, which fails the shock check, would get more line"),
        ({"fuse_a": None, "disconnection_s": 1}, "fuse F would"),
    ],
)
def test_a_tie_that_makes_a_fuse_unsafe_is_not_closed(changes, why):
    work = maintenance(tied_mains(**changes), Conditions(), "N")
    assert work.ties == []
    assert work.customers("loses supply") == 2
    assert any(note.startswith(f"Do not close O, since {why}") for note in work.notes)
    assert not any("may be fed by" in note for note in work.notes)


def test_a_smaller_fuse_allows_the_tie():
    assert maintenance(tied_mains(fuse_a=20), Conditions(), "N").ties == ["O"]


def test_another_tie_is_tried():
    network = tied_mains(voltage_kv=None, second_tie=True)
    assert maintenance(network, Conditions(), "N").ties == ["P"]
