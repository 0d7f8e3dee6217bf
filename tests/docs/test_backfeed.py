from functools import partial

import numpy as np
import pytest

from planner.api import analyze
from planner.electrical.solved import solved
from planner.model.states import Arrangement
from tests.builders import ROOT, build
from tests.docs.worked_examples import assert_shown
from tests.planner.backfeed.test_voltage_and_current import pair

shown = partial(assert_shown, "backfeed.md")


@pytest.mark.parametrize(
    ("opened", "lowest_pu", "highest_a"),
    [("A4-1", "0.951", "86"), ("A3-1", "0.920", "118"), ("A2-1", "0.880", "152")],
)
def test_each_row_of_the_example(opened, lowest_pu, highest_a):
    switched = Arrangement(
        switches_closed=frozenset({"NO"}), switches_opened=frozenset({opened, "A1-1"})
    )
    flow = solved(build(**pair()), switched, "peak")
    shown(lowest_pu, np.nanmin(flow.voltage_pu))
    shown(highest_a, np.nanmax(flow.current_pu) * 1000 / (np.sqrt(3) * 11))


def test_the_note():
    page = " ".join((ROOT / "docs/backfeed.md").read_text("utf-8").split())
    assert analyze(build(**pair())).notes[-1] in page
