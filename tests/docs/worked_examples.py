"""The manual's example feeder, and a check of a page's figures against the product's."""

import re

import pytest

from tests.builders import ROOT, build, load, segment, switch

ONE_STATE = [{"id": "all-year", "probability": 1}]


def example_feeder(**more_tables):
    """The feeder in docs/figures/reliability-feeder.svg."""
    line = {"id": "line", "per": "km", "failure_rate": 0.1, "repair_h": 4, "exposed": True}
    return build(
        sources=[{"node": "S1"}, {"node": "S2"}],
        types=[line],
        segments=[
            segment("L1", "S1", "a", km=2),
            segment("L2", "a", "b", km=3),
            segment("L3", "a", "c", km=1),
            segment("link", "S2", "b", failure_rate=0),
        ],
        switches=[
            switch("CB", "L1", "S1", "breaker"),
            switch("D", "L2", "a", hours=1),
            switch("F", "L3", "a", "fuse"),
            switch("T", "link", "b", hours=2, open=True),
        ],
        loads=[load("a", "a", 100), load("b", "b", 60), load("c", "c", 40)],
        **more_tables,
    )


def one_line(line, customers=1, km=1, settings=None, **more_tables):
    """A breaker, the segment L of the type `line`, and a load."""
    return build(
        settings,
        sources=[{"node": "S"}],
        types=[{"id": "line", "per": "km", **line}],
        segments=[segment("L", "S", "a", km=km)],
        switches=[switch("CB", "L", "S", "breaker")],
        loads=[load("a", "a", customers)],
        **more_tables,
    )


def assert_shown(page, by_hand, computed):
    """The page shows the number `by_hand`, and the product's figure rounds to it."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert re.search(rf"(?<![\d.,]){re.escape(by_hand)}(?![.,]?\d)", text), by_hand
    decimals = len(by_hand.partition(".")[2])
    value = float(by_hand.replace(",", "").replace("−", "-"))
    assert computed == pytest.approx(value, abs=0.5 * 10**-decimals)
